# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of this installation: whether it is whole, and how fast it is."""
