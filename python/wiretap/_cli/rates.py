# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import math
import sys
from typing import Any

from .._channels.pairs import eves_channel
from .._secrecy.finite_length import FiniteLength
from .._secrecy.rates import GAUSSIAN_INPUTS, parse_input, secrecy_rate
from .._support import checks, files
from .._support.options import MAX_SNR_POINTS, snr_points
from .._support.progress import progress_bar
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--modulation", default="8ask", help="also gaussian or complex-gaussian (default: 8ask)")
    common.add_snr_list(add, "--snr-bob")
    eve = parser.add_mutually_exclusive_group()
    common.add_snr_list(eve.add_argument, "--snr-eve")
    eve.add_argument("--gap", default="3", metavar="DB", help="Eve's SNR below Bob's (default: 3)")
    common.add_channel(parser, "awgn")
    common.add_eve_channel(parser)
    add("--block-length", type=int, metavar="N", help="add the longest message at this length")
    add("--message-rate", type=float, metavar="BITS", help="add the equivocation at this rate")
    add("--csv", metavar="FILE", help="also write the table here")
    common.add_json(parser)


def _row(options: argparse.Namespace, snr_bob: float, snr_eve: float) -> dict[str, Any]:
    modulation, channel = parse_input(options.modulation), common.channel_for(options)
    hers = eves_channel(channel, options.eve_channel)
    shaped = secrecy_rate(modulation.name, snr_bob, snr_eve, True, channel, hers)
    gaussian = GAUSSIAN_INPUTS[modulation.dimensions].name
    row: dict[str, Any] = {
        "snr_bob": snr_bob,
        "snr_eve": snr_eve,
        "nu": shaped.nu,
        "bob": shaped.bob,
        "eve": shaped.eve,
        "shaped": shaped.rate,
        "uniform": secrecy_rate(modulation.name, snr_bob, snr_eve, False, channel, hers).rate,
        "gaussian": secrecy_rate(gaussian, snr_bob, snr_eve, False, channel, hers).rate,
    }
    if options.block_length is not None:
        limit = FiniteLength(
            modulation, checks.block_length(options.block_length), channel, eve_channel=hers
        )
        row["message_bits"] = limit.best_message_bits(snr_bob, snr_eve)
    if options.message_rate is not None:
        rate = checks.real("--message-rate", options.message_rate, 0, math.inf)
        row["equivocation"] = shaped.equivocation(rate) if rate <= shaped.bob else None
    return row


def run(options: argparse.Namespace) -> int:
    bobs = snr_points("snr_bob", options.snr_bob or 13)
    if options.snr_eve:
        eves = snr_points("snr_eve", options.snr_eve)
        checks.integer("the number of SNR pairs", len(bobs) * len(eves), 1, MAX_SNR_POINTS)
        pairs = [(bob, eve) for bob in bobs for eve in eves]
    else:
        pairs = [(bob, round(bob - checks.snr(options.gap, "--gap"), 9)) for bob in bobs]
    rows = []
    with progress_bar("computing", len(pairs), "rows") as bar:
        for pair in pairs:
            rows.append(_row(options, *pair))
            bar.update()
    if options.csv:
        files.write_csv(files.output_path(options.csv), rows)

    names = {"snr_bob": "Bob dB", "snr_eve": "Eve dB", "bob": "I(X;Y)", "eve": "I(X;Z)"}
    plain = ("snr_bob", "snr_eve", "message_bits")
    cells = [
        ["-" if v is None else format(v, "g" if k in plain else ".4f") for k, v in row.items()]
        for row in rows
    ]
    modulation = parse_input(options.modulation)
    hers = f", Eve on {options.eve_channel}" if options.eve_channel else ""
    channels = f"{common.channel_for(options)}{hers}"
    lines = [
        f"{modulation.title}, {channels}: secrecy rates in bits per symbol",
        "",
        *common.table([[names.get(key, key) for key in rows[0]], *cells], left=0),
    ]
    if options.block_length is not None:
        lines += ["", "message_bits is by the normal approximation, at FER 1e-4 and leakage 0.2."]
    to = sys.stderr if files.is_standard_output(options.csv) else None
    common.report(options, {"modulation": modulation.name, "rates": rows}, lines, to)
    return 0
