# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code is, and how well it does on a link."""

from __future__ import annotations

import functools
import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .._channels.awgn import AWGN
from .._channels.channel import Channel, channel_record, has_antennas, made_for_fading
from .._channels.linear import LINEAR
from .._channels.sinr import as_eve_has_it
from .._codec.fields import count_role, energy_cap_of, length_of, modulation_of
from .._codec.frames import enough_frames, frame_powers, label_counts, prior_power_db
from .._codes.code import Code
from .._secrecy.bit_channels import bit_channels_of
from .._secrecy.finite_length import FiniteLength
from .._secrecy.leakage import leakage_estimate
from .._secrecy.promise import (
    MAX_DRAWN_BITS,
    METRICS,
    DeltaPromise,
    Figures,
    LeakagePromise,
    Promise,
    eve_limit,
    promise_of,
    security_gap,
    steady_limit,
)
from .._secrecy.rates import information
from .._secrecy.still_room import still_room_outage
from .._support import files, plotting
from .._support.batches import in_parallel
from .._support.palette import BLUE, ROLES
from .._support.roots import LOWEST_SNR
from .trials import EVE_BER_LIST, eve_snr_by_ber

ANTENNA_SNRS = (0, 5, 10, 20, 30, math.inf)  # Eve's, against artificial noise
LEAST_ERROR = 1e-8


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
    code: Code, promise: Promise, snr_bob: float, snr_eve: float | None, channel: Channel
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
        "snr_bob": snr_bob,
        "message_rate": code.message_bits / code.block_length,
        "decoded_rate": open_bits / code.block_length,
        "bob_information": information(modulation_of(code), code.nu, snr_bob, channel),
        "power": power,
        "power_over_target_db": 10 * math.log10(power) - prior_power_db(code),
        "design": code.design,
    } | secrecy(code, promise, snr_bob, snr_eve, channel)


def _draw_roles(axes: Any, code: Code, who: str, snr_db: float, channel: Channel) -> None:
    dimensions = modulation_of(code).dimensions
    heard = as_eve_has_it(snr_db, channel, dimensions) if who == "Eve" else (snr_db, channel)
    found = bit_channels_of(code, *heard)
    roles = np.array(list("".join(code.roles)))
    for panel, values in zip(axes, (found.entropy, found.error.clip(LEAST_ERROR)), strict=True):
        for (role, (name, colour)), marker in zip(ROLES.items(), "so^x", strict=True):
            where = np.flatnonzero(roles == role)
            shade, label = "0.55" if role == "F" else colour, f"{role}, {name}"
            panel.plot(where, values.ravel()[where], marker, ms=3, color=shade, label=label)
        panel.set(xticks=np.arange(len(code.roles) + 1) * length_of(code))
    axes[0].set(title=f"{who}'s bit channels at {snr_db:g} dB", ylabel="entropy (bit)")
    axes[0].legend(loc="center right", markerscale=2, handlelength=1)
    axes[1].set(
        xlabel="position, level after level",
        ylabel=f"error probability\n(drawn at {LEAST_ERROR:g} or above)",
        yscale="log",
    )


def _draw_distribution(axes: Any, code: Code) -> None:
    counts = label_counts(code, enough_frames(code), seed=1).sum(axis=0)
    amplitudes = modulation_of(code).amplitudes
    axes.bar(amplitudes, counts / counts.sum(), 1.5, color="0.75", label="real codewords")
    axes.plot(amplitudes, modulation_of(code).prior(code.nu), "o", color=BLUE, label="target")
    axes.set(title="Amplitudes", xlabel="amplitude", ylabel="probability")
    axes.margins(y=0.3)
    axes.legend(handlelength=1)


def _draw_secrecy(axes: Any, code: Code, snr_bob: float, snr_eve: float, channel: Channel) -> None:
    promise, frames = promise_of(code), max(enough_frames(code) // 4, 16)
    channels = dict.fromkeys((channel, AWGN, LINEAR) if promise.covers_any_message else (channel,))
    for index, one in enumerate(channels):
        if one.antennas > 1:
            snrs = np.linspace(-5, 40, 31)
        elif not promise.covers_any_message:
            snrs = snr_eve + max(snr_bob - snr_eve, 1) * np.linspace(-0.6, 1, 25)
        else:  # δ is steep, so the points go where it changes
            low, high = (
                eve_limit(DeltaPromise(n), code, one, snr_bob) for n in (MAX_DRAWN_BITS, 0.1)
            )
            snrs = np.linspace(low, high, 25)
        measure = functools.partial(promise.measure, code)
        found = in_parallel(lambda snr: measure(snr, one, frames, 0), snrs)  # noqa: B023
        line, lower, upper = zip(*map(promise.band, found), strict=True)
        style = plotting.series(index) | {"marker": None}
        axes.fill_between(snrs, lower, upper, color=style["color"], alpha=0.2, linewidth=0)
        axes.plot(snrs, line, label=str(one).replace(" (", "\n("), **style)
    axes.axvline(snr_eve if snr_eve < math.inf else math.nan, color="0.4", linewidth=1)
    axes.set(title=promise.chart_title, xlabel="Eve's SNR (dB)", ylabel=promise.axis[0])
    axes.legend()


def plot(
    path: files.PathLike, title: str, code: Code, snr_bob: float, snr_eve: float, channel: Channel
) -> None:
    with plotting.figure(path, plotting.plain(title), 3, 2) as axes:
        axes[0, 0].figure.set_size_inches(13, 11)
        _draw_roles(axes[:2, 0], code, "Bob", snr_bob, channel)
        _draw_roles(axes[:2, 1], code, "Eve", snr_eve, channel)
        _draw_distribution(axes[2, 0], code)
        _draw_secrecy(axes[2, 1], code, snr_bob, snr_eve, channel)
