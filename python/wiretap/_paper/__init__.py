# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's results. Each has a `measure`, which gives rows of data, and a `draw`."""
