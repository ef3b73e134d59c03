# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the SNR at which something changes."""

import functools
from collections.abc import Callable

from .lazy_scipy import optimize

LOWEST_SNR, HIGHEST_SNR = -60.0, 100.0


def crossing(
    rising: Callable[[float], float], start: float, step: float = 0.1, tolerance: float = 2e-3
) -> float:
    """Finds the SNR at which a rising function passes zero, or else gives the range's end."""
    value = functools.cache(rising)
    near = min(max(start, LOWEST_SNR), HIGHEST_SNR)
    step = -step if value(near) > 0 else step
    while True:
        far = min(max(near + step, LOWEST_SNR), HIGHEST_SNR)
        if far == near:
            return near
        if (value(far) > 0) != (value(near) > 0):
            return float(optimize.brentq(value, near, far, xtol=tolerance))
        near, step = far, 2 * step
