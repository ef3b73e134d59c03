# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
from pathlib import Path
from typing import Any

from .._secrecy.promise import delta_text, outage_text
from .._simulate.sweep.call import sweep
from .._support.files import PICTURE_FORMATS
from .._support.rounding import visible
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--code", nargs="+", action="extend", help="presets or code files (default: 8ask-awgn)")
    for flag in ("--snr-bob", "--snr-eve"):
        common.add_snr_list(add, flag, "; with neither, both go around the first code's design")
    common.add_channel(parser)
    add("--eve-channel", metavar="KIND", help="default: --channel, or else the code's design")
    for name, meaning in (
        ("frame_errors", "end a point after so many"),
        ("max_frames", "or after so many frames"),
        ("leakage_frames", "behind the bounds at each of Eve's points"),
    ):
        common.add_option_of(sweep, parser, name, "N", meaning)
    common.add_list_size(parser, "of both decoders")
    add("--seed", type=int, help="gives the same counts on any number of workers")
    add("--workers", type=int, metavar="N", help="local threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")
    add("--output", default="sweep", metavar="DIR", help="resumed or added to (default: sweep)")
    add("--figure", choices=PICTURE_FORMATS, help="pdf or svg adds a plot that is a column wide")
    common.add_json(parser)


def _cells(row: dict[str, Any]) -> list[str]:
    if "leakage_estimate" in row:
        shares = (visible(row[f"leakage_{name}"], 3) for name in ("estimate", "lower", "upper"))
        secrecy = "{} [{}, {}]".format(*shares)
    elif "outage" in row:
        secrecy = outage_text(row)
    else:
        secrecy = delta_text(row["secrecy_bits"]) if "secrecy_bits" in row else ""
    errors = row | {"ber_interval": (row["ber_low"], row["ber_high"])}
    return [
        row["code"],
        row["receiver"].capitalize(),
        f"{float(row['snr_db']):g}",  # JSON has an infinite SNR as text
        f"{row['frame_errors']}/{row['frames']}",
        common.rate_with_interval(errors, "ber"),
        secrecy,
    ]


def run(options: argparse.Namespace) -> int:
    codes = {name: common.load_code(name) for name in options.code or ["8ask-awgn"]}
    folder = Path(options.output)
    given = common.given_options(options, "code", "output")
    result = sweep(codes, output=folder, progress=True, **given)
    figures = result.as_dict()
    secrecy = "leakage estimate [bounds], or delta"
    heading = ["code", "", "dB", "frame errors", "BER [95 %]", secrecy]
    lines = [*common.table([heading, *map(_cells, figures["points"])], left=2), ""]
    if isinstance(result.list_size, tuple):
        each = (f"{size} for {name}" for name, size in zip(codes, result.list_size, strict=True))
        lines.append(f"The lists differ: {', '.join(each)}")
    lines.append(f"Saved as sweep.json, sweep.csv and sweep.png in {folder}")
    if options.figure not in (None, "png"):
        lines.append(f"The plot to print is sweep.{options.figure}")
    common.report(options, figures, lines)
    return 0
