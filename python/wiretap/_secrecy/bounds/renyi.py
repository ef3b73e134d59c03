# SPDX-License-Identifier: GPL-3.0-or-later
"""δ from a bound on every codeword's Rényi divergence. Any order gives a true bound."""

import math
from typing import Any

import numpy as np

# The order is 1 + θ. These are the ends of the search for θ.
LOWEST_THETA, HIGHEST_THETA = 1e-6, 1 - 1e-6


def noise_divergence(theta: float, extra: Any) -> Any:
    """Gives A(b), the Rényi divergence of CN(0, 1) from CN(0, 1 + extra), in nats."""
    return ((1 + theta) * np.log1p(extra) - np.log1p((1 + theta) * extra)) / theta


def log_delta(theta: float, random_nats: float, divergence: float) -> float:
    """Gives ln δ = ln C - ρ (R - D), with ρ = θ / (1 + θ)."""
    q = 2 * theta / (1 + theta)
    log_c = theta * math.log(theta) - (1 + theta) * math.log1p(theta)
    log_constant = (1 - q) * (log_c - math.log1p(-q)) - q * math.log(2 * q)
    return log_constant - q / 2 * (random_nats - divergence)
