# SPDX-License-Identifier: GPL-3.0-or-later
"""δ under few fades: either one of them is strong, or Eve is no better than a steady one."""

import math
from typing import Any

import numpy as np

from ..._channels.channel import Channel
from ..._support.lazy_scipy import optimize
from ..._support.roots import crossing
from . import flat, linear
from .ensemble import Ensemble
from .staircase import log_exceedance

_FEW = 32  # with more fades in a frame, their averaging gives the better bound


def holds_on(channel: Channel) -> bool:
    return channel.fades


def secrecy_bits(code: Ensemble, snr_db: float, channel: Channel) -> float:
    fades = code.fades(channel.coherence)[0]
    if fades > _FEW:
        return 0.0

    def log_outage(limit_db: float) -> float:
        return math.log(fades) + log_exceedance(channel, 10 ** ((limit_db - snr_db) / 10))

    def log_steady(limit_db: float, bound: Any = linear) -> float:
        return -bound.secrecy_bits(code, limit_db, channel) * math.log(2)

    # Any limit gives a bound. The best is a little below the one where the two terms are equal.
    level = crossing(lambda db: min(log_steady(db), -1e-3) - log_outage(db), snr_db, 1, 1e-5)
    found = optimize.minimize_scalar(
        lambda db: np.logaddexp(log_outage(db), log_steady(db)),
        bounds=(level - 3, level + 1),
        method="bounded",
    )
    # An Eve on a flat channel at the limit can imitate any fades below it.
    steady = min(log_steady(found.x), log_steady(found.x, flat))
    return -np.logaddexp(log_outage(found.x), steady) / math.log(2)
