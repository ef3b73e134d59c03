# SPDX-License-Identifier: GPL-3.0-or-later
"""δ under independent fades that Eve knows, of any law and any coherence."""

import functools
import math
from typing import Any

import numpy as np

from ..._channels.channel import Channel
from ..._support.checks import Floats
from ..._support.lazy_scipy import optimize, special
from . import renyi
from .ensemble import Ensemble
from .staircase import Staircase, staircase

_SEARCH_STEP = 0.08
_ROUNDING_NATS = 0.3  # the random nats that rounding the fades up may cost


def holds_on(channel: Channel) -> bool:
    return channel.fades


def _log_sum(logs: Floats) -> float:
    """Computes what SciPy's logsumexp does, ten times as fast on short arrays."""
    top = logs.max()
    return top + math.log(np.exp(logs - top).sum())


def _log_delta(code: Ensemble, snr: float, coherence: int, law: Staircase, free: Any) -> float:
    """Gives a bound on ln δ. `free` holds logit θ, ln κ and β, and any values are sound."""
    theta = min(max(special.expit(free[0]), renyi.LOWEST_THETA), renyi.HIGHEST_THETA)
    alpha, rho = 1 + theta, theta / (1 + theta)
    fades, size = code.fades(coherence)
    # A frame that fills its fades only in part is padded with silence.
    cap = min(code.energy_cap, code.peak_energy) * code.block_length / (fades * size)
    symbols = size * code.modulation.dimensions / 2

    faded = snr * law.powers
    extra = np.maximum(math.exp(min(free[1], 30)) * faded - free[2], 0)
    fixed = symbols * renyi.noise_divergence(theta, extra)
    per_energy = symbols * alpha * faded / (1 + alpha * extra)
    tilted = law.log_weights + theta * fixed - theta * rho * (fixed + cap * per_energy)
    at_cap, silent, loudest = (
        _log_sum(tilted + theta * energy * per_energy) for energy in (cap, 0, code.peak_energy)
    )
    share = cap / code.peak_energy
    divergence = fades * (at_cap + ((1 - share) * silent + share * loudest) / theta)
    return renyi.log_delta(theta, code.random_nats, divergence)


def secrecy_bits(code: Ensemble, snr_db: float, channel: Channel) -> float:
    log_delta = functools.partial(_log_delta, code, 10 ** (snr_db / 10), channel.coherence)
    search = functools.partial(log_delta, staircase(channel, _SEARCH_STEP, round_up=False))
    weak = max(-snr_db, 0) * math.log(10) / 20  # G is then best wider than the signal
    starts = ((logit, *rest) for logit in range(-10, 5) for rest in ((0, 0), (weak, 0)))
    best = np.array(min(starts, key=search), float)
    for size in (0.5, 0.1):
        simplex = best + size * np.vstack([np.zeros(3), np.eye(3)])
        settings = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-4, "maxfev": 400}
        best = optimize.minimize(search, best, method="Nelder-Mead", options=settings).x

    law = staircase(channel, min(max(2 * _ROUNDING_NATS / code.block_length, 5e-5), 1e-3))
    beyond = law.log_rest + math.log(code.fades(channel.coherence)[0])
    return -np.logaddexp(log_delta(law, best), beyond) / math.log(2)
