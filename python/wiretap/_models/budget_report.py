# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link budget says of Eve, what it assumes, and where its model fails."""

import math
from collections.abc import Iterator
from typing import Any

from .._channels.channel import Channel, recorded_channel, share_of
from .._codes.record import is_unchecked
from .._secrecy import still_room
from .._secrecy.promise import DeltaPromise, delta_text, promise_of
from .._secrecy.still_room import outage_with_delay, still_room_outage
from .budget import NOISE_KELVIN, Budget, distance_text

NEAR_FIELD_WAVELENGTHS = 2
LOWEST_USEFUL_SHARE = 0.01


def eve_figures(budget: Budget) -> dict[str, Any]:
    promise, limit = promise_of(budget.code), budget.eve_limit
    if not isinstance(promise, DeltaPromise):
        reason = "this is a paper code, which has no delta; take a secret- code"
    elif limit is None:
        reason = f"this code reaches {delta_text(promise.bits)} at no SNR"
    else:
        return {
            "eve_distance_m": budget.eve_distance(limit),
            "eve_limit_db": limit,
            "secrecy_bits": promise.bits,
            "channel": "linear",
        }
    return {"eve_distance_m": None, "reason": reason}


def beam_figures(budget: Budget, channel: Channel, sps: int) -> dict[str, Any]:
    """The signal takes what Bob needs, and the artificial noise all the rest."""
    share = share_of(channel)
    protected = promise_of(budget.code).covers_any_message
    return {
        "transmit_dbm": budget.beamed_dbm(channel.antennas) - 10 * math.log10(share),
        "antennas": channel.antennas,
        "eve_antennas": channel.eve_antennas,
        "signal_share": share,
        "sps": sps,
        "outage": still_room_outage(budget.code, channel, sps) if protected else None,
        "outage_with_delay": outage_with_delay(budget.code, channel, sps) if protected else None,
        "outage_on_symbols": still_room_outage(budget.code, channel) if protected else None,
        "outage_note": still_room.NOTE,
    }


def assumptions_of(budget: Budget) -> Iterator[str]:
    yield (
        f"{budget.frequency_hz / 1e6:g} MHz and {budget.symbol_rate_hz:,.0f} symbols per second; "
        f"thermal noise at {NOISE_KELVIN} K"
    )
    yield (
        f"free space for the first metre, then a path-loss exponent of "
        f"{budget.path_loss_exponent:g}; no shadowing and no fading"
    )
    for who, one in (("Bob", budget.bob), ("Eve, with all her antennas,", budget.eve)):
        yield (
            f"{who} has a noise figure of {one.noise_figure_db:g} dB and an antenna gain of "
            f"{one.gain_db:g} dB"
        )
    yield f"Bob needs {budget.snr_bob:g} dB, and gets a margin of {budget.margin_db:g} dB"
    if recorded_channel(budget.code.design).fades:
        yield "the code was made for fading: Bob's SNR is its mean, and Eve's limit is not"
    yield (
        "Alice radiates this power towards both, and no more: each further dB moves Eve's limit "
        f"out by {100 * (10 ** (0.1 / budget.path_loss_exponent) - 1):.0f} %"
    )
    yield "echoes bring Eve no more energy than that loss leaves her"


def link_warnings(
    budget: Budget, transmit_dbm: float, eve_distance: float | None, lowest_dbm: float
) -> Iterator[str]:
    if (excess := lowest_dbm - transmit_dbm) > 0:
        warning = (
            f"{transmit_dbm:.1f} dBm is below the {lowest_dbm:g} dBm that a radio can set "
            f"(--lowest-power), so add an attenuator of {excess:.1f} dB or more"
        )
        if eve_distance is not None:
            farther = eve_distance * 10 ** (excess / (10 * budget.path_loss_exponent))
            warning += f"; without it, Eve must be beyond {distance_text(farther)}"
        yield warning
    nearest = min(budget.bob_distance_m, eve_distance or budget.bob_distance_m)
    if nearest < NEAR_FIELD_WAVELENGTHS * budget.wavelength_m:
        yield (
            f"{nearest:.3g} m is in the near field at a wavelength of {budget.wavelength_m:.3g} m, "
            "where this model of the loss does not hold"
        )
    if budget.margin_db < 0:
        yield "with a negative margin, Bob gets less than he needs"
    if is_unchecked(budget.code.design):
        yield "the code's record is unchecked, so Bob may need another SNR than it says"


def beam_warnings(beam: dict[str, Any]) -> Iterator[str]:
    if beam and beam["signal_share"] < LOWEST_USEFUL_SHARE:
        yield "with so much noise, any error in Bob's gains will drown him; lower the power"
    if beam and beam["eve_antennas"] >= beam["antennas"]:
        yield "with as many antennas as Alice, Eve cancels the artificial noise"
