# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
from collections.abc import Iterator

from .._codes.names import title_of
from .._models.budget import budget
from .._models.budget_result import ArtificialNoise, BudgetResult
from .._models.link_model import distance_text
from .._secrecy.promise import KEEPS_STILL, delta_text
from .._secrecy.still_room import HIGHEST_EVE_DB, NOTE, percent
from .._support.rounding import fixed
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_code(parser, "secret-64qam")
    add("--frequency", "--freq", required=True, metavar="HZ", help="such as 2.45G")
    add("--symbol-rate", required=True, metavar="HZ", help="the sample rate over --sps")
    add("--bob-distance", required=True, metavar="M", help="from Alice, in metres")
    for name, unit, meaning in (
        ("bob_noise_figure", "DB", "of his receiver"),
        ("eve_noise_figure", "DB", "of the best receiver that she may have"),
        ("bob_gain", "DB", "of his antenna"),
        ("eve_gain", "DB", "of all her antennas together"),
        ("margin", "DB", "above the SNR that Bob needs"),
        ("path_loss_exponent", "N", "2 is free space"),
        ("lowest_power", "DBM", "that your radio can set without an attenuator"),
    ):
        common.add_option_of(budget, parser, name, unit, meaning)
    add("--snr-bob", metavar="DB", help="that Bob needs (default: the code's design)")
    beam = parser.add_argument_group("artificial noise").add_argument
    beam("--antennas", metavar="N", help="Alice's (default: the code's design, or 1)")
    beam("--eve-antennas", metavar="N", help="default: the code's design, or 1")
    beam(
        "--transmit-power",
        metavar="DBM",
        help="of all antennas together (default: 10 dB above what Bob needs)",
    )
    beam("--signal-share", metavar="SHARE", help="of that power, in place of --transmit-power")
    beam("--sps", help="the noise is white over so many symbol rates (default: 2)")
    common.add_plot(parser, "budget.png", "delta against Eve's distance")
    common.add_json(parser)


def _link_rows(result: BudgetResult) -> Iterator[tuple[str, str]]:
    yield "transmit", f"{fixed(result.transmit_dbm, 1)} dBm, radiated"
    yield (
        f"Bob at {result.bob_distance_m:g} m",
        f"an SNR of {result.snr_bob + result.margin_db:g} dB, after a loss of "
        f"{result.bob_path_loss_db:.1f} dB, over noise of {result.bob_noise_dbm:.1f} dBm",
    )
    if result.eve_distance_m is None or result.secrecy_bits is None:
        yield "Eve", f"no distance is safe: {result.reason}"
    else:
        yield (
            f"Eve beyond {distance_text(result.eve_distance_m)}",
            f"at most {result.eve_limit_db:g} dB, so {delta_text(result.secrecy_bits)} per frame "
            "on any linear channel",
        )


def _noise_rows(noise: ArtificialNoise) -> Iterator[tuple[str, str]]:
    share = f"{noise.signal_share:.3g}, from {noise.antennas} antennas; the rest is noise"
    yield "signal share", share
    outages = noise.outage, noise.outage_with_delay, noise.outage_on_symbols
    if texts := [percent(outage) for outage in outages if outage is not None]:
        flat, delayed, on_symbols = texts
        case = f"if she has {noise.eve_antennas} of them, at {noise.sps} samples per symbol"
        yield (
            f"Eve up to {HIGHEST_EVE_DB} dB",
            f"an outage of {flat} in Rayleigh scatter, {KEEPS_STILL},",
        )
        yield "", f"{case},"
        yield "", f"or {delayed} if her paths differ in delay"
        yield "", f"({on_symbols} on symbols; {NOTE})"


def run(options: argparse.Namespace) -> int:
    result = budget(**common.given_options(options))
    common.warn(result.warnings)
    noise = result.artificial_noise
    rows = [*_link_rows(result), *(_noise_rows(noise) if noise else ())]
    lines = [title_of(result.name, result.code), "", *common.table(rows, left=2), ""]
    lines += ["This is a model, not a measurement. Its assumptions:"]
    lines += [f"- {one}" for one in result.assumptions]
    lines += ["", f"Drawn in {options.plot}"] if options.plot else []
    common.report(options, result.as_dict(), lines)
    return 0
