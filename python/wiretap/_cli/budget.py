# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import math
import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from .._channels.channel import Channel, checked_share, recorded_channel
from .._codes.record import is_unchecked
from .._secrecy import still_room
from .._secrecy.promise import DeltaPromise, delta_text, promise_of
from .._secrecy.still_room import outage_with_delay, still_room_outage
from .._support import checks
from .._tools.budget import NOISE_KELVIN, Budget, Listener, distance_text, plot
from . import common

NEAR_FIELD_WAVELENGTHS = 2
DEFAULT_SHARE = 0.1
LOWEST_USEFUL_SHARE = 0.01


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_code(parser, "secret-64qam")
    add("--frequency", "--freq", required=True, metavar="HZ", help="such as 2.45G")
    add("--symbol-rate", required=True, metavar="HZ", help="the sample rate over --sps")
    add("--bob-distance", required=True, metavar="M", help="from Alice, in metres")
    for flag, default, meaning in (
        ("--bob-noise-figure", 8, "of his receiver"),
        ("--eve-noise-figure", 0, "of the best receiver that she may have"),
        ("--bob-gain", 0, "of his antenna"),
        ("--eve-gain", 0, "of all her antennas together"),
        ("--margin", 1, "above the SNR that Bob needs"),
    ):
        add(flag, default=default, metavar="DB", help=f"{meaning} (default: {default})")
    add("--path-loss-exponent", type=float, default=2, metavar="N", help="default: 2, free space")
    add("--snr-bob", metavar="DB", help="that Bob needs (default: the code's design)")
    add(
        "--lowest-power",
        type=float,
        default=-40,
        metavar="DBM",
        help="that your radio can set without an attenuator (default: -40)",
    )
    beam = parser.add_argument_group("artificial noise").add_argument
    beam("--antennas", type=int, metavar="N", help="Alice's (default: the code's design, or 1)")
    beam("--eve-antennas", type=int, metavar="N", help="default: the code's design, or 1")
    beam(
        "--transmit-power",
        type=float,
        metavar="DBM",
        help="of all antennas together (default: 10 dB above what Bob needs)",
    )
    beam(
        "--signal-share",
        type=float,
        metavar="SHARE",
        help="of that power, in place of --transmit-power",
    )
    beam("--sps", type=int, help="the noise is white over so many symbol rates (default: 2)")
    add(
        "--plot",
        nargs="?",
        const="budget.png",
        metavar="FILE",
        help="draw delta against Eve's distance as PNG, PDF or SVG (default: %(const)s)",
    )
    common.add_json(parser)


def _metres(flag: str, text: str) -> float:
    try:
        value = float(re.sub(r"\s*m\s*$", "", text))
    except ValueError:
        raise ValueError(f"{flag} must be a number of metres, not {checks.shown(text)}") from None
    return checks.real(flag, value, 1e-3, 1e12)


def _budget(options: argparse.Namespace) -> Budget:
    def decibels(name: str, low: float) -> float:
        flag = "--" + name.replace("_", "-")
        return checks.real(flag, checks.snr(getattr(options, name), flag), low, 100)

    code = common.load_code(options.code)
    return Budget(
        code,
        common.hertz("--frequency", options.frequency, 1),
        common.hertz("--symbol-rate", options.symbol_rate, 1),
        checks.real("--path-loss-exponent", options.path_loss_exponent, 1, 10),
        _metres("--bob-distance", options.bob_distance),
        common.designed(code, "snr_bob", options.snr_bob),
        decibels("margin", -100),
        Listener(decibels("bob_noise_figure", 0), decibels("bob_gain", -100)),
        Listener(decibels("eve_noise_figure", 0), decibels("eve_gain", -100)),
    )


def _eve_figures(budget: Budget) -> dict[str, Any]:
    promise, limit = promise_of(budget.code), budget.eve_limit
    if not isinstance(promise, DeltaPromise):
        reason = "this code is of the paper's kind, and has no delta; take a secret- code"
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


def _beam_figures(options: argparse.Namespace, budget: Budget) -> dict[str, Any]:
    """Empty for one antenna. The signal takes what Bob needs, and the noise all the rest."""
    design = recorded_channel(budget.code.design)
    antennas, eve_antennas = (
        getattr(design, name) if getattr(options, name) is None else getattr(options, name)
        for name in ("antennas", "eve_antennas")
    )
    channel = Channel("rayleigh", antennas=antennas, eve_antennas=eve_antennas)
    given = [
        name
        for name in ("transmit_power", "signal_share", "sps", "eve_antennas")
        if getattr(options, name) is not None
    ]
    if channel.antennas == 1:
        if given:
            raise ValueError(f"--{given[0].replace('_', '-')} needs --antennas 2 or more")
        return {}
    if {"transmit_power", "signal_share"} <= set(given):
        raise ValueError("give --transmit-power or --signal-share, not both")
    signal_dbm = budget.transmit_dbm - 10 * math.log10(channel.antennas)  # the beam's mean gain
    share = DEFAULT_SHARE if options.signal_share is None else checked_share(options.signal_share)
    if options.transmit_power is not None:
        spare = checks.real("--transmit-power", options.transmit_power, -300, 100) - signal_dbm
        if spare <= 0:
            raise ValueError(
                f"Bob needs {signal_dbm:.1f} dBm, so --transmit-power leaves none for the noise"
            )
        share = 10 ** (-spare / 10)
    channel = replace(channel, signal_share=share)
    sps = checks.integer("--sps", 2 if options.sps is None else options.sps, 2, 16)
    protected = promise_of(budget.code).covers_any_message
    return {
        "transmit_dbm": signal_dbm - 10 * math.log10(share),
        "antennas": channel.antennas,
        "eve_antennas": channel.eve_antennas,
        "signal_share": share,
        "sps": sps,
        "outage": still_room_outage(budget.code, channel, sps) if protected else None,
        "outage_with_delay": outage_with_delay(budget.code, channel, sps) if protected else None,
        "outage_on_symbols": still_room_outage(budget.code, channel) if protected else None,
        "outage_note": still_room.NOTE,
    }


def _beam_rows(beam: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield (
        "signal share",
        f"{beam['signal_share']:.3g}, from {beam['antennas']} antennas; the rest is noise",
    )
    if beam["outage"] is not None:
        yield (
            "Eve at any distance",
            f"an outage of {still_room.percent(beam['outage'])} if she has {beam['eve_antennas']} "
            f"of them, at {beam['sps']} samples per symbol",
        )
        yield "", f"or {still_room.percent(beam['outage_with_delay'])} if her paths differ in delay"
        yield "", f"({still_room.percent(beam['outage_on_symbols'])} on symbols; {still_room.NOTE})"


def _assumptions(budget: Budget) -> Iterator[str]:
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


def _warnings(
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


def run(options: argparse.Namespace) -> int:
    budget = _budget(options)
    eve, assumptions = _eve_figures(budget), list(_assumptions(budget))
    distance, beam = eve["eve_distance_m"], _beam_figures(options, budget)
    transmit_dbm = beam.get("transmit_dbm", budget.transmit_dbm)
    assumptions += still_room.ASSUMPTIONS if beam else ()
    lowest = checks.real("--lowest-power", options.lowest_power, -300, 100)
    warnings = list(_warnings(budget, transmit_dbm, distance, lowest))
    if beam and beam["signal_share"] < LOWEST_USEFUL_SHARE:
        warnings.append(
            "with so much noise, any error in Bob's gains will drown him; lower the power"
        )
    if beam and beam["eve_antennas"] >= beam["antennas"]:
        warnings.append("with as many antennas as Alice, Eve cancels the artificial noise")
    heading = f"{options.code}: {common.describe(budget.code)}"
    if options.plot:
        if distance is None:
            raise ValueError(f"there is nothing to plot: {eve['reason']}")
        plot(options.plot, heading, budget, eve["eve_limit_db"])
    common.warn(warnings)

    inputs = {name: value for name, value in asdict(budget).items() if name != "code"}
    figures = {"code": options.code, "transmit_dbm": budget.transmit_dbm} | eve | inputs | beam
    loss, noise = budget.path_loss_db(budget.bob_distance_m), budget.noise_dbm(budget.bob)
    figures |= {"bob_path_loss_db": loss, "bob_noise_dbm": noise}
    figures |= {"assumptions": assumptions, "warnings": warnings}
    rows = [
        ("transmit", f"{transmit_dbm:.1f} dBm, radiated"),
        (
            f"Bob at {budget.bob_distance_m:g} m",
            f"an SNR of {budget.snr_bob + budget.margin_db:g} dB, after a loss of {loss:.1f} dB, "
            f"over noise of {noise:.1f} dBm",
        ),
        ("Eve", f"no distance is safe: {eve['reason']}")
        if distance is None
        else (
            f"Eve beyond {distance_text(distance)}",
            f"at most {eve['eve_limit_db']:g} dB, so {delta_text(eve['secrecy_bits'])} per frame "
            "on any linear channel",
        ),
    ]
    rows += _beam_rows(beam) if beam else ()
    lines = [heading, "", *common.table(rows, left=2), ""]
    lines += ["This is a model, not a measurement. Its assumptions:"]
    lines += [f"- {one}" for one in assumptions]
    lines += ["", f"Drawn in {options.plot}"] if options.plot else []
    common.report(options, figures, lines)
    return 0
