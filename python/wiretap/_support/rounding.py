# SPDX-License-Identifier: GPL-3.0-or-later
"""Rounding a figure for print, to the side on which its claim still holds."""

import math


def round_up(value: float, digits: int) -> float:
    """Rounds a positive number up, to so many significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return math.ceil(value / unit) * unit


def fixed(value: float, places: int, sign: str = "") -> str:
    """Writes a number with so many decimal places, and never as a negative zero."""
    return f"{round(value, places) + 0.0:{sign}.{places}f}"


def visible(value: float, places: int) -> str:
    """Writes a rate or a share like `fixed`, but by its exponent where that would show none."""
    return f"{value:.1e}" if 0 < value < 10**-places else fixed(value, places)
