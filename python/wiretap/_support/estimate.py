# SPDX-License-Identifier: GPL-3.0-or-later
"""A number that a simulation gave."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class Estimate(float):
    """A float that also has its standard `error`."""

    error: float

    def __new__(cls, value: float, error: float) -> Estimate:
        made = super().__new__(cls, value)
        made.error = error
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Estimate, (float(self), self.error)

    def __repr__(self) -> str:
        return f"{float(self):.6g} ± {self.error:.2g}"

    def __str__(self) -> str:
        return str(float(self))


def error_of(value: float) -> float:
    return value.error if isinstance(value, Estimate) else 0.0


def standard_error(trials: ArrayLike) -> Any:
    """Of the mean along the first axis."""
    values = np.asarray(trials)
    return values.std(axis=0, ddof=1) / math.sqrt(len(values))
