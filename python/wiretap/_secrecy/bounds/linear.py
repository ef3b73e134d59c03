# SPDX-License-Identifier: GPL-3.0-or-later
"""δ for any echoes and antennas, from all the energy of a frame that reaches Eve."""

import math
from collections.abc import Callable

from ..._channels.channel import Channel
from ..._support.lazy_scipy import optimize
from . import renyi
from .ensemble import Ensemble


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
    touch = optimize.brentq(lambda u: u * slope(u) - f(u), 1.2, 10) + 1e-6
    # Where the derivative vanishes: u² slope(u) = snr cap, a quadratic beyond the line.
    energy, half = snr * cap, (1 / alpha + snr * cap) / 2
    u = half + math.sqrt(half**2 + energy * (1 - 1 / alpha))
    if u < touch:
        u = math.sqrt(energy / slope(touch))
    at = max(u, touch)
    return energy / u + f(at) + slope(at) * (u - at)


def _least_over_orders(figure: Callable[[float], float]) -> float:
    """Any order gives a true bound, so a search that misses the best one only loses a little."""
    ends = math.log(renyi.LOWEST_THETA), math.log(renyi.HIGHEST_THETA)
    found = optimize.minimize_scalar(
        lambda log_theta: figure(math.exp(log_theta)),
        bounds=ends,
        method="bounded",
        options={"xatol": 1e-7},
    )
    return float(found.fun)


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
