# SPDX-License-Identifier: GPL-3.0-or-later
"""Rounding a figure for print, to the side on which its claim still holds."""

import math


def round_up(value: float, digits: int) -> float:
    """Rounds a positive number up, to so many significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return math.ceil(value / unit) * unit
