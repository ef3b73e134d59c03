# SPDX-License-Identifier: GPL-3.0-or-later
"""The outage of artificial noise in a still room, where Eve has one draw of her gains."""

import math

import numpy as np

from .._channels.channel import Channel, share_of
from .._channels.linear import LINEAR
from .._channels.sinr import cancels_the_noise, log_exceedance_of_sinr
from .._codec.fields import CodeFields, modulation_of
from .._support.lazy_scipy import special
from .._support.roots import LOWEST_SNR
from .._support.rounding import round_up
from .promise import delta_promise, steady_limit

NOTE = "model figure, not measured"
ON_SYMBOLS = "that is on symbols: on the air it is higher, as budget and the transmitter give it"
# A transmitter's I/Q image is a second antenna to an Eve who hears it above her noise.
HIGHEST_EVE_DB = 40
ASSUMPTIONS: tuple[str, ...] = (
    "Eve's gains are Rayleigh, alike for all of Alice's antennas, and independent of Bob's: "
    "she is neither near him nor in line with him",
    "she keeps still, and has fewer antennas than Alice; each polarisation counts as one",
    "she is passive: by repeating a sounding to Bob she can turn the beam on herself, which no "
    "authentication cures",
    f"on hardware, her SNR is at most {HIGHEST_EVE_DB} dB, and no more than the transmitter's "
    "rejection of its I/Q image, which acts as a second antenna of hers",
    "her channel is flat, and the gains that Alice beams by are truly Bob's",
    "outages add up over soundings, transfers, places and listeners",
)


def tolerated_sinr(code: CodeFields, channel: Channel, noise_bandwidth: float) -> float:
    """Gives Eve's highest safe SINR, as if all noise lay in one symbol rate; 0 if none is."""
    limit = steady_limit(delta_promise(code), code, LINEAR)
    if cancels_the_noise(channel) or limit <= LOWEST_SNR:
        return 0.0
    return 10 ** (limit / 10) * modulation_of(code).dimensions / 2 / noise_bandwidth


def still_room_outage(code: CodeFields, channel: Channel, noise_bandwidth: float = 1) -> float:
    """The probability that an Eve with no noise of her own breaks the code's target δ.

    The artificial noise is spread over `noise_bandwidth` symbol rates, of which only one harms her.
    The limit is the linear bound's, which covers the pulse's ripple.
    """
    tolerated = tolerated_sinr(code, channel, noise_bandwidth)
    return math.exp(log_exceedance_of_sinr(channel, math.inf, tolerated)) if tolerated else 1.0


def outage_with_delay(code: CodeFields, channel: Channel, noise_bandwidth: float = 1) -> float:
    """Gives the outage for an Eve whose paths differ in delay. See docs/antennas.md.

    What counts is then the mean of her SINR over the band. If she has several antennas, and only
    one fewer than Alice, nothing below 1 is claimed.
    """
    flat = still_room_outage(code, channel, noise_bandwidth)
    if channel.antennas == 2:
        return min(2 * flat, 1.0)
    hers, spare = channel.eve_antennas, channel.antennas - channel.eve_antennas
    if spare < 2 or flat == 1:
        return 1.0
    share = share_of(channel)
    t = tolerated_sinr(code, channel, noise_bandwidth) * (1 - share) / share
    t /= channel.antennas - 1
    # X is beta-prime at every frequency, so Pr[mean of X > t] ≤ E (X - c)⁺ / (t - c) for any c < t.
    c = t * np.arange(200) / 200
    mean_above = hers / (spare - 1) * special.betainc(spare - 1, hers + 1, 1 / (1 + c))
    excess = mean_above - c * special.betainc(spare, hers, 1 / (1 + c))
    return min(float(np.min(excess / (t - c))), 1.0)


def percent(outage: float) -> str:
    """Writes a probability as a percentage, rounded up to two digits."""
    return f"{round_up(100 * max(outage, 1e-30), 2):g} %"
