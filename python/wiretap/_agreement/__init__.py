# SPDX-License-Identifier: GPL-3.0-or-later
"""Key agreement, as two state machines with no I/O and no clock. See docs/key.md.

`alice.py` and `bob.py` have the tables of their states, and `end.py` what a driver must do.
"""
