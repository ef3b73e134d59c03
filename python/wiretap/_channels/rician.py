# SPDX-License-Identifier: GPL-3.0-or-later
"""A line of sight, and scattered paths that together have 1 / k_factor of its power."""

from dataclasses import field

import numpy as np

from .._support import checks
from .._support.checks import Floats
from .._support.lazy_scipy import special, stats
from .channel import Channel

_NEARLY_GAUSSIAN = 2000  # a K above which SciPy is slow, and not needed
_FAR_TAIL = 30  # a surprisal beyond which SciPy loses precision


class Rician(Channel, kind="rician", title="Rician fading"):
    k_factor: float = field(
        default=10.0, metadata={"help": "Rician: the line of sight over the rest, as a ratio (10)"}
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("k_factor", checks.real("k_factor", self.k_factor, 0, 1e300))

    @property
    def _line_of_sight(self) -> float:
        return self.k_factor / (self.k_factor + 1)

    def _quantile(self, surprisal: Floats) -> Floats | None:
        k = self.k_factor
        if k == 0:
            return None
        if k > _NEARLY_GAUSSIAN:  # the part across the line of sight adds about a half
            along = -special.ndtri_exp(-surprisal) / 2**0.5
            return ((k**0.5 + along) ** 2 + 0.6 + abs(along) / k**0.5) / (k + 1)
        powers = (k**0.5 + np.sqrt(surprisal)) ** 2  # as if the scattered paths were in phase
        low, high = surprisal < 1, (surprisal >= 1) & (surprisal < _FAR_TAIL)
        powers[low] = stats.ncx2.ppf(-np.expm1(-surprisal[low]), 2, 2 * k) / 2
        powers[high] = stats.ncx2.isf(np.exp(-surprisal[high]), 2, 2 * k) / 2
        return powers / (k + 1)
