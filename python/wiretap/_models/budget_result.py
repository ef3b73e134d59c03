# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link budget says of Eve, what it assumes, and where its model fails."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from .._channels.channel import Channel, made_for_fading, share_of
from .._codes.code import Code
from .._codes.intended_use import scale_warnings
from .._codes.record import is_unchecked
from .._secrecy import still_room
from .._secrecy.promise import DeltaPromise, delta_text, promise_of
from .._secrecy.still_room import outage_with_delay, still_room_outage
from .._support.options import as_flags
from .link_model import NOISE_KELVIN, LinkModel, Listener, distance_text

NEAR_FIELD_WAVELENGTHS = 2
LOWEST_USEFUL_SHARE = 0.01


@dataclass(frozen=True)
class ArtificialNoise:
    """How the noise from several antennas protects a link. A paper code gets no outages.

    Attributes:
        antennas: How many Alice has.
        eve_antennas: How many Eve has.
        signal_share: The share of the power that Bob's signal takes. The rest is noise.
        sps: The noise is white over so many symbol rates.
        outage: The probability that an Eve who keeps still breaks δ, in flat Rayleigh scatter.
        outage_with_delay: The same if her paths differ in delay.
        outage_on_symbols: What `outage` would be with all the noise in one symbol rate.
    """

    antennas: int
    eve_antennas: int
    signal_share: float
    sps: int
    outage: float | None = None
    outage_with_delay: float | None = None
    outage_on_symbols: float | None = None


@dataclass(frozen=True)
class BudgetResult:
    """What `budget` found, with the inputs that it follows from.

    Attributes:
        code: The code.
        name: The code's name or path as it was given, or else a description.
        transmit_dbm: The power that Alice radiates, from all her antennas together, in dBm.
        eve_distance_m: The distance beyond which the code's δ holds, in metres, or None.
        eve_limit_db: Eve's SNR at that distance, in dB.
        secrecy_bits: −log₂ δ there, for one frame on any linear channel.
        reason: If no distance is safe, why not. The three above are then None.
        frequency_hz: The carrier's frequency.
        symbol_rate_hz: The symbols per second.
        path_loss_exponent: How fast the signal weakens with distance.
        bob_distance_m: Bob's distance from Alice.
        snr_bob: The SNR that he needs, in dB.
        margin_db: What he gets above that.
        bob: His receiver.
        eve: Her receiver.
        artificial_noise: What several antennas add, or None for one.
        bob_path_loss_db: The loss on the way to Bob.
        bob_noise_dbm: The power of his noise.
        assumptions: What the model assumes, in sentences.
        warnings: Where the model or the radio falls short, in sentences.
    """

    code: Code
    name: str
    transmit_dbm: float
    eve_distance_m: float | None
    eve_limit_db: float | None
    secrecy_bits: float | None
    reason: str | None
    frequency_hz: float
    symbol_rate_hz: float
    path_loss_exponent: float
    bob_distance_m: float
    snr_bob: float
    margin_db: float
    bob: Listener
    eve: Listener
    artificial_noise: ArtificialNoise | None
    bob_path_loss_db: float
    bob_noise_dbm: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        """Returns what `gr_wiretap budget` prints as JSON."""
        figures = asdict(self)
        figures["code"] = figures.pop("name")
        if noise := figures.pop("artificial_noise"):
            figures |= noise | {"outage_note": still_room.NOTE}
        if self.reason:
            del figures["eve_limit_db"], figures["secrecy_bits"]
        else:
            del figures["reason"]
            figures["channel"] = "linear"
        warnings = [as_flags(warning) for warning in self.warnings]
        return figures | {"assumptions": list(self.assumptions), "warnings": warnings}


def artificial_noise(code: Code, channel: Channel, sps: int) -> ArtificialNoise:
    setup = channel.antennas, channel.eve_antennas, share_of(channel), sps
    if not promise_of(code).covers_any_message:
        return ArtificialNoise(*setup)
    flat, delayed = still_room_outage(code, channel, sps), outage_with_delay(code, channel, sps)
    return ArtificialNoise(*setup, flat, delayed, still_room_outage(code, channel))


def result_of(
    name: str, link: LinkModel, noise: ArtificialNoise | None, lowest_dbm: float
) -> BudgetResult:
    promise, limit = promise_of(link.code), link.eve_limit
    distance = bits = reason = None
    if not isinstance(promise, DeltaPromise):
        reason = "this is a paper code, which has no delta; take a secret- code"
    elif limit is None:
        reason = f"this code reaches {delta_text(promise.bits)} at no SNR"
    else:
        distance, bits = link.eve_distance(limit), promise.bits
    power = link.transmit_dbm
    if noise:
        power = link.beamed_dbm(noise.antennas) - 10 * math.log10(noise.signal_share)
    return BudgetResult(
        **vars(link),
        name=name,
        transmit_dbm=power,
        eve_distance_m=distance,
        eve_limit_db=limit,
        secrecy_bits=bits,
        reason=reason,
        artificial_noise=noise,
        bob_path_loss_db=link.path_loss_db(link.bob_distance_m),
        bob_noise_dbm=link.noise_dbm(link.bob),
        assumptions=(
            *_assumptions(link, beams=bool(noise)),
            *(still_room.ASSUMPTIONS if noise else ()),
        ),
        warnings=(
            *scale_warnings(link.code, name),
            *_link_warnings(link, power, distance, lowest_dbm),
            *(_noise_warnings(noise) if noise else ()),
        ),
    )


def _assumptions(link: LinkModel, beams: bool) -> Iterator[str]:
    yield (
        f"{link.frequency_hz / 1e6:g} MHz and {link.symbol_rate_hz:,.0f} symbols per second; "
        f"thermal noise at {NOISE_KELVIN} K"
    )
    yield (
        f"{'for the power and the distance only: ' * beams}free space for the first metre, then a "
        f"path-loss exponent of {link.path_loss_exponent:g}; no shadowing and no fading"
    )
    if beams:
        yield (
            "for the outage: Rayleigh scatter, with no direct path; in the open it depends on "
            "Bob's angle and can be many times higher, as gr_wiretap room shows"
        )
    for who, one in (("Bob", link.bob), ("Eve, with all her antennas,", link.eve)):
        yield (
            f"{who} has a noise figure of {one.noise_figure_db:g} dB and an antenna gain of "
            f"{one.gain_db:g} dB"
        )
    yield f"Bob needs {link.snr_bob:g} dB, and gets a margin of {link.margin_db:g} dB"
    if made_for_fading(link.code.design):
        yield "the code was made for fading: Bob's SNR is its mean, and Eve's limit is not"
    yield (
        "Alice radiates this power towards both, and no more: each further dB moves Eve's limit "
        f"out by {100 * (10 ** (0.1 / link.path_loss_exponent) - 1):.0f} %"
    )
    yield "echoes bring Eve no more energy than that loss leaves her"


def _link_warnings(
    link: LinkModel, transmit_dbm: float, eve_distance: float | None, lowest_dbm: float
) -> Iterator[str]:
    if (excess := lowest_dbm - transmit_dbm) > 0:
        warning = (
            f"{transmit_dbm:.1f} dBm is below the {lowest_dbm:g} dBm that a radio can set "
            f"(`lowest_power`), so add an attenuator of {excess:.1f} dB or more"
        )
        if eve_distance is not None:
            farther = eve_distance * 10 ** (excess / (10 * link.path_loss_exponent))
            warning += f"; without it, Eve must be beyond {distance_text(farther)}"
        yield warning
    nearest = min(link.bob_distance_m, eve_distance or link.bob_distance_m)
    if nearest < NEAR_FIELD_WAVELENGTHS * link.wavelength_m:
        yield (
            f"{nearest:.3g} m is in the near field at a wavelength of {link.wavelength_m:.3g} m, "
            "where this model of the loss does not hold"
        )
    if link.margin_db < 0:
        yield "with a negative margin, Bob gets less than he needs"
    if is_unchecked(link.code.design):
        yield "the code's record is unchecked, so Bob may need another SNR than it says"


def _noise_warnings(noise: ArtificialNoise) -> Iterator[str]:
    if noise.signal_share < LOWEST_USEFUL_SHARE:
        yield "with so much noise, any error in Bob's gains will drown him; lower the power"
    if noise.eve_antennas >= noise.antennas:
        yield "with as many antennas as Alice, Eve cancels the artificial noise"
