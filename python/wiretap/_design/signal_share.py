# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of Alice's power goes to the signal, and how much to artificial noise."""

import math
from dataclasses import replace

from .._channels.sinr import cancels_the_noise
from .._support.lazy_scipy import optimize, special
from .feasibility import search_failed
from .hashed_family import HashedFamily
from .request import DesignRequest

# Beyond these, an error in Bob's gains or the radio's own noise would decide.
LOWEST_SHARE, HIGHEST_SHARE = 0.001, 0.95


def with_signal_share(request: DesignRequest) -> DesignRequest:
    """Chooses the share that leaves the longest message, by the normal approximation."""
    channel = request.channel
    if cancels_the_noise(channel):
        raise search_failed(
            f"with {channel.eve_antennas} antennas Eve can cancel the noise of Alice's "
            f"{channel.antennas}, so nothing is promised; Alice needs more antennas than Eve"
        )
    if channel.signal_share is not None:
        return request
    snr_eve = math.inf if request.snr_eve is None else request.snr_eve

    def with_share(log_odds: float) -> DesignRequest:
        share = float(f"{special.expit(log_odds):.2g}")
        return replace(request, channel=replace(channel, signal_share=share))

    best = optimize.minimize_scalar(
        lambda log_odds: -HashedFamily.ideal_message(with_share(log_odds), snr_eve),
        bounds=special.logit([LOWEST_SHARE, HIGHEST_SHARE]),
        method="bounded",
        options={"xatol": 0.15},
    )
    return with_share(best.x)
