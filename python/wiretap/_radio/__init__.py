# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for a signal, and why a reception failed."""
