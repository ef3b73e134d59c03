# SPDX-License-Identifier: GPL-3.0-or-later
"""δ for any echoes and antennas, from all the energy of a frame that reaches Eve."""

import math
from collections.abc import Callable

from ..._channels.channel import Channel
from . import renyi
from .ensemble import Ensemble

_GOLDEN_CUT = (3 - math.sqrt(5)) / 2


def holds_on(channel: Channel) -> bool:
    return channel.kind in ("awgn", "linear")


def _divergence(theta: float, snr: float, cap: float) -> float:
    """Bounds a complex symbol's divergence: the least over μ of μ cap + F̂(u), for u = snr / μ."""
    alpha = 1 + theta

    def f(u: float) -> float:
        return renyi.noise_divergence(theta, u - 1 / alpha)

    def slope(u: float) -> float:
        return (u - 1 / alpha) / (u * (u + 1 - 1 / alpha))

    # F̂ is the line from the origin that touches F, and then F. A tangent further on lies above.
    # Each step goes to where F is as steep as the last chord, which is never short of that point.
    touch = 3.0
    for _ in range(5):
        chord = f(touch) / touch
        middle = (1 / chord - 1 + 1 / alpha) / 2
        touch = middle + math.sqrt(middle**2 - 1 / (alpha * chord))
    touch += 1e-6
    # Where the derivative vanishes: u² slope(u) = snr cap, a quadratic beyond the line.
    energy, half = snr * cap, (1 / alpha + snr * cap) / 2
    u = half + math.sqrt(half**2 + energy * (1 - 1 / alpha))
    if u < touch:
        u = math.sqrt(energy / slope(touch))
    at = max(u, touch)
    return energy / u + f(at) + slope(at) * (u - at)


def _least_over_orders(figure: Callable[[float], float]) -> float:
    """Any order gives a true bound, so a search that misses the best one only loses a little.

    This is a golden-section search over ln θ. Importing SciPy's would delay every `send`.
    """

    def tried(log_theta: float) -> tuple[float, float]:
        return figure(math.exp(log_theta)), log_theta

    near, far = math.log(renyi.LOWEST_THETA), math.log(renyi.HIGHEST_THETA)
    best = tried(near + _GOLDEN_CUT * (far - near))
    while abs(far - near) > 1e-7:
        new = tried(best[1] + _GOLDEN_CUT * (far - best[1]))
        if new < best:
            near, best = best[1], new
        else:
            near, far = new[1], near
    return float(best[0])


def secrecy_bits(code: Ensemble, snr_db: float, _channel: Channel) -> float:
    def log_delta(theta: float) -> float:
        divergence = code.complex_symbols * _divergence(theta, 10 ** (snr_db / 10), code.energy_cap)
        return renyi.log_delta(theta, code.random_nats, divergence)

    return -_least_over_orders(log_delta) / math.log(2)


def least_random_bits(symbols: float, energy_cap: float, snr_db: float, bits: float) -> float:
    """Gives the random bits with which so many complex symbols have δ ≤ 2^-bits."""

    def random_nats(theta: float) -> float:
        divergence = symbols * _divergence(theta, 10 ** (snr_db / 10), energy_cap)
        return (renyi.log_delta(theta, 0, divergence) + bits * math.log(2)) * (1 + theta) / theta

    return _least_over_orders(random_nats) / math.log(2)
