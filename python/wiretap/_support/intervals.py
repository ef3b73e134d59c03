# SPDX-License-Identifier: GPL-3.0-or-later
"""The confidence interval of a counted share."""

from .lazy_scipy import special


def binomial_interval(count: int, trials: int, risk: float = 0.05) -> tuple[float, float]:
    """Gives Clopper and Pearson's interval, which misses with a probability up to `risk`."""
    others = trials - count
    return (
        float(special.betaincinv(count, others + 1, risk / 2)) if count else 0.0,
        float(special.betaincinv(count + 1, others, 1 - risk / 2)) if others else 1.0,
    )
