# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import sys

from .._channels.channel import all_parameters, is_undefined, recorded_channel
from .._channels.pairs import eves_record
from .._codec.frames import enough_frames
from .._codes.catalogue import load
from .._codes.code import Code
from .._codes.names import title_of
from .._codes.record import is_unchecked
from .._design.designer import PROCEDURES, design
from .._secrecy.promise import METRICS, promise_of
from .._support import files
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("modulation_word", nargs="?", metavar="MODULATION", help="the same as --modulation")
    add("length_word", nargs="?", type=int, metavar="N", help="the same as --block-length")
    add("--modulation", help="2ask to 64ask, or 4qam to 4096qam")
    add("--block-length", type=int, metavar="N", help="symbols per frame (default: 1024)")
    add("--snr-bob", metavar="DB", help="at which Bob must decode")
    add("--message-bits", type=int, metavar="K", help="find the smallest gap for this message")
    add("--snr-eve", metavar="DB", help="find the longest message for this Eve")
    common.add_channel(parser, "awgn")
    common.add_eve_channel(parser)
    add("--ber", type=float, help="Bob's limit (default: 1e-5, or 1e-4 under fading)")
    add("--fer", type=float, help="instead of --ber (default for a secret code: 1e-3)")
    add("--leakage", type=float, help="Eve's limit, as a fraction of K (default: 0.2)")
    add("--metric", metavar="|".join(METRICS), help="which number must meet the leakage limit")
    add("--secrecy-bits", type=float, metavar="BITS", help="a secret code, with delta <= 2^-BITS")
    add("--shaped", action=argparse.BooleanOptionalAction, help="default: shaped where it helps")
    add("--uniform", dest="shaped", action="store_false", default=None, help="as --no-shaped")
    add(
        "--list-size",
        type=int,
        help="of Bob's decoder, up to 1024; one above 32 becomes the code's default (default: 16)",
    )
    add("--encoder-list-size", type=int, help="up to 32 (default: 16)")
    add("--crc-bits", type=int, help="default: searched")
    add("--procedure", metavar="|".join(PROCEDURES), help="our search (default), or the paper's")
    add("--quick", action="store_true", help="take seconds, and verify nothing")
    add("--seed", type=int, help="of the simulations (default: 0)")
    add("--fresh-hash", metavar="CODE", help="design nothing: copy this code with a new hash")
    add("--output", metavar="FILE", required=True, help="the code file; - for standard output")
    common.add_json(parser)


def _designed(options: argparse.Namespace) -> Code:
    given = common.given_options(options, "output", "fresh_hash", "modulation_word", "length_word")
    for key, word in (
        ("modulation", options.modulation_word),
        ("block_length", options.length_word),
    ):
        if word is not None and given.setdefault(key, word) != word:
            raise ValueError(f"the {key.replace('_', ' ')} is given twice")
    if options.fresh_hash:
        if any(value is not False for value in given.values()):
            raise ValueError("--fresh-hash designs nothing, so it takes only --output")
        return load(options.fresh_hash).with_fresh_hash()
    given.setdefault("block_length", 1024)
    if "modulation" not in given or "snr_bob" not in given:
        raise ValueError("give --modulation and --snr-bob, and --message-bits or --snr-eve")
    given = {key: value for key, value in given.items() if key not in all_parameters()}
    given["channel"] = common.channel_for(options)
    return design(**given, progress=True)


def run(options: argparse.Namespace) -> int:
    output = files.output_path(options.output)
    files.check_writable(output)
    code = _designed(options)
    code.save(output)

    record = code.design
    sizes = f"{code.random_bits} random, {code.shaping_bits} shaping, {code.crc.bits} CRC"
    rows = [("other bits", sizes), ("Bob's errors", common.verification(record))]
    if record.get("snr_eve") is not None and not is_undefined(eves_record(record)):
        promise, channel = promise_of(code), recorded_channel(eves_record(record))
        figures = promise.measure(code, record["snr_eve"], channel, enough_frames(code), 0)
        rows.append((f"Eve at {record['snr_eve']:g} dB", promise.text(figures).replace("\n", " ")))
    for metric, gap in ({} if is_unchecked(record) else record.get("gap", {})).items():
        rows.append((f"gap, {metric} <= {record['leakage']:g}", common.decibels(gap)))
    if not options.fresh_hash and (known := record.get("limits")):
        share = code.message_bits / max(known["achievable"], 1)
        best = f"some code has K = {known['achievable']} or more, and none over {known['converse']}"
        rows.append(
            (
                "limits",
                best + (f"; this has {share:.0%} of the first" if known["achievable"] else ""),
            )
        )
    names = ("modulation", "block_length", "message_bits", "random_bits", "shaping_bits", "nu")
    figures = {name: getattr(code, name) for name in names} | {"design": record}
    lines = [title_of(options.output, code), "", *common.table(rows, left=2)]
    to = sys.stderr if files.is_standard_output(options.output) else None
    common.report(options, figures, lines, to)
    return 0
