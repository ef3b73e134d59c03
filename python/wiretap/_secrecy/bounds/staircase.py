# SPDX-License-Identifier: GPL-3.0-or-later
"""A fading law with each power rounded up to a grid. It is safe, since it only helps Eve."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from ..._channels.channel import Channel, power_quantiles
from ..._support.checks import Floats
from ..._support.lazy_scipy import interpolate, optimize

_LOWEST, _BULK_END, _HIGHEST = -14.0, 3.0, 13.0  # ln surprisal
_LARGEST_POWER = 1e100


class Staircase(NamedTuple):
    powers: Floats
    log_weights: Floats
    log_rest: float  # ln of the probability that a power is above them all


@functools.lru_cache(maxsize=16)
def _log_quantile(channel: Channel) -> Any:
    """Interpolates ln |h|² over ln surprisal, since a law's own function may be slow."""
    knots = np.arange(_LOWEST, _HIGHEST + 0.01, 1 / 32)
    with np.errstate(over="ignore", divide="ignore"):
        powers = power_quantiles(channel, np.exp(knots))
    known = powers < _LARGEST_POWER
    margin = 1e-5  # for the interpolation
    return interpolate.PchipInterpolator(knots[known], np.log(powers[known]) + margin)


@functools.lru_cache(maxsize=16)
def staircase(channel: Channel, step: float, round_up: bool = True) -> Staircase:
    """Puts a law on a grid of `step` in ln surprisal. It is a bound only with `round_up`."""
    log_quantile = _log_quantile(channel)
    coarse = max(step, min(30 * step, 0.01))  # where there is next to no probability
    parts = (_LOWEST, -7, coarse), (-7, _BULK_END, step), (_BULK_END, log_quantile.x[-1], coarse)
    edges = np.concatenate([np.arange(*part) for part in parts])
    surprisal = np.exp(edges)
    before = np.concatenate([[0], surprisal[:-1]])
    log_weights = np.log(-np.expm1(before - surprisal)) - before
    at = edges if round_up else np.maximum(edges - step / 2, _LOWEST)
    return Staircase(np.exp(log_quantile(at)), log_weights, -surprisal[-1])


def log_exceedance(channel: Channel, power: float) -> float:
    """Gives an upper bound on ln Pr[|h|² > power]."""
    log_quantile, wanted = _log_quantile(channel), math.log(power)
    low, high = log_quantile.x[[0, -1]]
    if wanted <= log_quantile(low):
        return 0.0
    if wanted >= log_quantile(high):
        return -math.exp(high)
    return -math.exp(optimize.brentq(lambda at: log_quantile(at) - wanted, low, high))
