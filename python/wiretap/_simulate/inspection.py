# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code is, and how well it does on a link."""

from __future__ import annotations

import math
from dataclasses import asdict, replace
from typing import Any

from .._channels.awgn import AWGN
from .._channels.channel import Channel, channel_record, has_antennas, made_for_fading
from .._channels.linear import LINEAR
from .._channels.pairs import eves_keys
from .._codec.fields import count_role, energy_cap_of, modulation_of
from .._codec.frames import enough_frames, frame_powers, prior_power_db
from .._codes.code import Code
from .._secrecy.finite_length import FiniteLength
from .._secrecy.leakage import leakage_estimate
from .._secrecy.promise import (
    METRICS,
    DeltaPromise,
    Figures,
    LeakagePromise,
    Promise,
    eve_limit,
    security_gap,
    steady_limit,
)
from .._secrecy.rates import information
from .._secrecy.still_room import still_room_outage
from .._support.batches import in_parallel
from .._support.roots import LOWEST_SNR
from .trials import EVE_BER_LIST, eve_snr_by_ber

ANTENNA_SNRS = (0, 5, 10, 20, 30, math.inf)  # Eve's, against artificial noise


def _leakage_figures(
    code: Code, promise: LeakagePromise, snr_bob: float, snr_eve: float | None, channel: Channel
) -> Figures:
    start = code.design.get("snr_eve") or snr_bob - 4
    limits = in_parallel(
        lambda by: eve_limit(replace(promise, metric=by), code, channel, start), METRICS
    )
    snrs = dict(zip(METRICS, limits, strict=True))
    snrs["eve_ber"] = eve_snr_by_ber(code, channel, snrs["estimate"] + 1, 2 * enough_frames(code))
    gaps = {name: security_gap(snr_bob, snr) for name, snr in snrs.items()}
    ideal = FiniteLength(modulation_of(code), code.block_length, channel, leakage=promise.limit)
    best = ideal.best_gap(snr_bob, code.message_bits)
    if has_antennas(channel):
        best = math.inf  # that approximation takes Eve's gains to be like Bob's
    known = gaps["estimate"] is not None and best <= gaps["estimate"]  # else Bob cannot decode
    figures: Figures = {}
    if snr_eve is not None:
        figures["leakage"] = {"snr_eve": snr_eve} | asdict(code.leakage(snr_eve, channel, seed=0))
    return figures | {
        "leakage_limit": promise.limit,
        "gap": gaps,
        "eve_ber_list_size": EVE_BER_LIST,
        "estimate_at_eve_ber": leakage_estimate(code, snrs["eve_ber"], channel),
        "limit_gap": best if math.isfinite(best) else None,
        "distance_from_limit": snr_bob - snrs["estimate"] - best if known else None,
    }


def _delta_figures(
    code: Code, promise: DeltaPromise, snr_bob: float, snr_eve: float | None, channel: Channel
) -> Figures:
    if channel.antennas > 1:
        snrs = sorted({*ANTENNA_SNRS, math.inf if snr_eve is None else snr_eve})
    else:
        if snr_eve is None:
            snr_eve = round(2 * eve_limit(promise, code, channel, snr_bob - 5)) / 2
        snrs = [min(max(snr_eve + step / 2, -200), 200) for step in range(-4, 5)]
    steady = {"flat": AWGN, "linear": LINEAR}
    points = [
        {"snr_eve": snr}
        | promise.measure(code, snr, channel)
        | {
            f"{name}_secrecy_bits": promise.figure(code, min(snr, 200), one)
            for name, one in steady.items()
        }
        for snr in snrs
    ]
    limits = {name: steady_limit(promise, code, one) for name, one in steady.items()}
    # A fading design's SNR for Eve is a mean, and says nothing of a room.
    designed = None if made_for_fading(code.design) else code.design.get("snr_eve")
    on_the_air = None if designed is None else promise.figure(code, designed, LINEAR)
    return {
        "energy_cap": energy_cap_of(code),
        "secrecy": points,
        "target_secrecy_bits": promise.bits,
        "eve_limit": {name: snr if snr > LOWEST_SNR else None for name, snr in limits.items()},
        "secrecy_bits_on_the_air": on_the_air,
        "short_on_the_air": on_the_air is not None and on_the_air < promise.bits,
    } | ({"still_room_outage": still_room_outage(code, channel)} if channel.antennas > 1 else {})


def inspect(
    code: Code,
    promise: Promise,
    snr_bob: float,
    snr_eve: float | None,
    channel: Channel,
    hers: Channel | None = None,
) -> Figures:
    power = float(frame_powers(code, enough_frames(code)).mean())
    open_bits = count_role(code, "A") + code.random_bits
    secrecy: Any = _delta_figures if promise.covers_any_message else _leakage_figures
    return {
        "modulation": code.modulation,
        "block_length": code.block_length,
        "message_bits": code.message_bits,
        "crc_bits": code.crc.bits,
        "random_bits": code.random_bits,
        "shaping_bits": code.shaping_bits,
        "frozen_bits": count_role(code, "F"),
        "nu": code.nu,
        **channel_record(channel),
        **eves_keys(channel, hers or channel),
        "snr_bob": snr_bob,
        "message_rate": code.message_bits / code.block_length,
        "decoded_rate": open_bits / code.block_length,
        "bob_information": information(modulation_of(code), code.nu, snr_bob, channel),
        "power": power,
        "power_over_target_db": 10 * math.log10(power) - prior_power_db(code),
        "design": code.design,
    } | secrecy(code, promise, snr_bob, snr_eve, hers or channel)
