# SPDX-License-Identifier: GPL-3.0-or-later
"""Alice, Bob and Eve in one window."""
