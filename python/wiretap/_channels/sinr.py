# SPDX-License-Identifier: GPL-3.0-or-later
"""What Eve has after her best combiner, when there are several antennas. See docs/antennas.md."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks
from .._support.checks import Floats
from .._support.lazy_scipy import special
from .channel import Channel, has_antennas, parameters_of, share_of

_NOISELESS_DB = 80  # in a simulation, for an Eve whom nothing limits
_LOG_RANGE = -600.0, 300.0


def log_exceedance_of_sinr(channel: Channel, es_n0: float, sinr: ArrayLike) -> Floats:
    """ln Pr[SINR > sinr], for independent Rayleigh gains. `es_n0` may be infinite.

    After Gao, Smith and Clark, that is the probability that a Poisson count, for her noise, and a
    binomial one, for the artificial noise, add up to fewer than her antennas.
    """
    share, others = share_of(channel), channel.antennas - 1
    mean = np.asarray(sinr, float)[..., None] / (share * es_n0)
    t = np.asarray(sinr, float)[..., None] * (1 - share) / (share * max(others, 1))
    pairs = [
        (i, k)
        for i in range(min(others + 1, channel.eve_antennas))
        for k in range(channel.eve_antennas - i)
    ]
    i, k = np.array(pairs).T
    binomial = np.log(special.comb(others, i)) + special.xlogy(i, t) - others * np.log1p(t)
    poisson = special.xlogy(k, mean) - mean - special.gammaln(k + 1)
    return np.minimum(np.logaddexp.reduce(binomial + poisson, axis=-1), 0)


class Combined(Channel, kind=None, title="Eve's combiner"):
    """Eve's antennas combined into one, whose noise and artificial noise add up to one."""

    _takes_antennas = True
    es_n0: float = 1
    dimensions: int = 2  # ASK meets the noise of only one of the two

    def __new__(cls, *_arguments: Any, **_keywords: Any) -> Combined:
        return object.__new__(cls)

    def _quantile(self, surprisal: Floats) -> Floats:
        low, high = (np.full(len(surprisal), end) for end in _LOG_RANGE)
        for _ in range(44):
            middle = (low + high) / 2
            rare = log_exceedance_of_sinr(self, self.es_n0, np.exp(middle)) < -surprisal
            low, high = np.where(rare, low, middle), np.where(rare, middle, high)
        return np.where(high < _LOG_RANGE[1], np.exp(high) * 2 / self.dimensions, np.inf)


def cancels_the_noise(channel: Channel) -> bool:
    return 1 < channel.antennas <= channel.eve_antennas


def checked_eve_snr(snr_db: object, channel: Channel, name: str = "snr_db") -> float:
    snr = checks.snr(snr_db, name, infinite=True)
    if snr == math.inf and channel.antennas == 1:
        raise ValueError(f"{name} may be infinite only with several antennas and artificial noise")
    return snr


def as_eve_has_it(snr_db: float, channel: Channel, dimensions: int) -> tuple[float, Channel]:
    """Gives the SNR and the channel of one antenna that is worth as much as all of Eve's."""
    snr_db = checked_eve_snr(snr_db, channel)
    if not has_antennas(channel) or isinstance(channel, Combined):
        return snr_db, channel
    if cancels_the_noise(channel):
        snr_db = min(snr_db, _NOISELESS_DB)
    es_n0 = 10 ** (snr_db / 10) * dimensions / 2
    return 0.0, Combined("rayleigh", **parameters_of(channel), es_n0=es_n0, dimensions=dimensions)
