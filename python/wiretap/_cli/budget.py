# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from .._channels.channel import Channel, checked_share, recorded_channel
from .._codes.intended_use import designed_snr
from .._models.budget import Budget, Listener, distance_text, plot
from .._models.budget_report import (
    assumptions_of,
    beam_figures,
    beam_warnings,
    eve_figures,
    link_warnings,
)
from .._secrecy import still_room
from .._secrecy.promise import delta_text
from .._support import checks
from .._support.options import hertz
from . import common

DEFAULT_SHARE = 0.1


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
        hertz("--frequency", options.frequency, 1),
        hertz("--symbol-rate", options.symbol_rate, 1),
        checks.real("--path-loss-exponent", options.path_loss_exponent, 1, 10),
        _metres("--bob-distance", options.bob_distance),
        designed_snr(code, "snr_bob", options.snr_bob),
        decibels("margin", -100),
        Listener(decibels("bob_noise_figure", 0), decibels("bob_gain", -100)),
        Listener(decibels("eve_noise_figure", 0), decibels("eve_gain", -100)),
    )


def _beam(options: argparse.Namespace, budget: Budget) -> dict[str, Any]:
    """Empty for one antenna."""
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
    signal_dbm = budget.beamed_dbm(channel.antennas)
    share = DEFAULT_SHARE if options.signal_share is None else checked_share(options.signal_share)
    if options.transmit_power is not None:
        spare = checks.real("--transmit-power", options.transmit_power, -300, 100) - signal_dbm
        if spare <= 0:
            raise ValueError(
                f"Bob needs {signal_dbm:.1f} dBm, so --transmit-power leaves none for the noise"
            )
        share = 10 ** (-spare / 10)
    sps = checks.integer("--sps", 2 if options.sps is None else options.sps, 2, 16)
    return beam_figures(budget, replace(channel, signal_share=share), sps)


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


def run(options: argparse.Namespace) -> int:
    budget = _budget(options)
    eve, assumptions = eve_figures(budget), list(assumptions_of(budget))
    distance, beam = eve["eve_distance_m"], _beam(options, budget)
    transmit_dbm = beam.get("transmit_dbm", budget.transmit_dbm)
    assumptions += still_room.ASSUMPTIONS if beam else ()
    lowest = checks.real("--lowest-power", options.lowest_power, -300, 100)
    warnings = [*link_warnings(budget, transmit_dbm, distance, lowest), *beam_warnings(beam)]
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
