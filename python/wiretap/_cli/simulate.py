# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import math
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._blocks.link import DEFAULT_LIST_BUDGET
from .._channels.channel import Channel, channel_record, has_antennas, with_recorded_share
from .._channels.sinr import cancels_the_noise, checked_eve_snr
from .._codec.fields import list_for
from .._codes.intended_use import designed_snr
from .._codes.names import title_of
from .._secrecy import still_room
from .._secrecy.promise import delta_text, outage_text
from .._stations.simulation import Scenario, simulate_file, simulate_random
from .._support import checks, files
from .._support.batches import seed_or_fresh
from .._support.rounding import visible
from . import common

PREVIEW_BYTES = 72


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_code(parser, "8ask-awgn")
    common.add_designed_snrs(parser)
    common.add_channel(parser)
    common.add_list_size(parser, "of both decoders")
    parser.add_argument(
        "--list-budget",
        type=float,
        default=DEFAULT_LIST_BUDGET,
        metavar="PATHS",
        help="Eve's, for lists above 32; inf makes her exact, as Bob is (default: %(default)g)",
    )
    parser.add_argument(
        "--seed", type=int, help="makes the run repeatable, but for artificial noise"
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--frames", type=int, help="random messages to send (default: 2000)")
    source.add_argument("--input", metavar="FILE", help="a file to send; - for standard input")
    parser.add_argument("--output-bob", metavar="FILE", help="Bob's copy, written only if whole")
    parser.add_argument("--output-eve", metavar="FILE", help="Eve's copy, unchecked")
    common.add_repair(parser)
    common.add_json(parser)


def _preview(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in file.read(PREVIEW_BYTES))


def _send_file(options: argparse.Namespace, scenario: Scenario) -> tuple[dict[str, Any], list[str]]:
    source = files.input_path(options.input)
    with tempfile.TemporaryDirectory() as folder:
        bob, eve = (
            files.output_path(given) if given else Path(folder, name)
            for given, name in ((options.output_bob, "bob"), (options.output_eve, "eve"))
        )
        if eve.resolve() in {source.resolve(), bob.resolve()} - {Path(os.devnull)}:
            raise ValueError("--output-eve would overwrite the input or Bob's copy")
        figures, loss = simulate_file(scenario, source, bob, eve, options.repair)
        if loss:
            figures["file"]["missing"] = loss.missing
            print(f"gr_wiretap: Bob has no copy: {loss}", file=sys.stderr)
        rows = [
            ("Alice", f"{figures['file']['bytes']} bytes", _preview(source)),
            ("Bob", "incomplete", "") if loss else ("Bob", "intact", _preview(bob)),
            ("Eve", "unchecked", _preview(eve)),
        ]
    return figures, [*common.table(rows, left=3), ""]


def _error_lines(figures: dict[str, Any]) -> list[str]:
    rows = [("", "SNR", "bit errors", "BER [95 %]", "frame errors", "FER [95 %]")]
    for who in ("bob", "eve"):
        errors = figures[who]
        rows.append(
            (
                who.capitalize(),
                f"{figures[f'snr_{who}']:.4g} dB",
                f"{errors['bit_errors']}/{errors['bits']}",
                common.rate_with_interval(errors, "ber"),
                f"{errors['frame_errors']}/{errors['frames']}",
                common.rate_with_interval(errors, "fer"),
            )
        )
    lines = common.table(rows)
    if denied := figures["eve"]["denied_frames"]:
        lines += [
            f"To save time, {denied} of Eve's frames were denied the list of "
            f"{figures['list_size']}, so her errors may be overstated.",
            "--list-budget inf makes them exact. The secrecy figures do not depend on her decoder.",
        ]
    return lines


def _antenna_lines(figures: dict[str, Any], channel: Channel) -> Iterator[str]:
    if not has_antennas(channel):
        return
    hers = "one antenna" if channel.eve_antennas == 1 else f"{channel.eve_antennas} antennas"
    yield f"Eve has {hers}, and the best linear receiver."
    if cancels_the_noise(channel):
        yield "With at least as many antennas as Alice, she cancels the artificial noise."
    elif channel.antennas > 1 and "outage" in figures.get("secrecy", {}):
        yield f"The outage is a {still_room.NOTE}; {still_room.ON_SYMBOLS}. Its assumptions:"
        yield from (f"- {one}" for one in still_room.ASSUMPTIONS)
    elif channel.antennas > 1:
        yield "Alice knows each of Bob's fades in advance, which no radio does."


def _delta_lines(figures: dict[str, Any], channel: Channel) -> Iterator[str]:
    secrecy, frames = figures["secrecy"], figures["frames"]
    level = f"{'a mean of ' if channel.fades else ''}{figures['snr_eve']:.4g} dB"
    level = "with no noise" if figures["snr_eve"] == math.inf else f"at {level}"
    yield f"Total variation for any message, against an Eve {level}:"
    if "outage" in secrecy:
        total = {"outage": secrecy["total_outage"], "outage_bits": secrecy["total_outage_bits"]}
        whole = outage_text(total).replace(" per fade", "") if total["outage"] < 1 else "no bound"
        yield f"  one frame: {outage_text(secrecy) if secrecy['outage'] < 1 else 'no bound'}"
        yield f"  all {frames} frames: {whole}"
        yield f"Channel: {channel}. A fade lasts a frame or more, so the bound is an outage."
        if not has_antennas(channel):
            yield "It assumes that Eve has one antenna."
        return
    yield f"  one frame: {delta_text(secrecy['secrecy_bits'])}"
    yield f"  all {frames} frames: {delta_text(secrecy['total_secrecy_bits'])}"
    if channel.fades:
        yield f"Channel: {channel}. The bound is for independent fades, which Eve knows."
    elif channel.kind == "linear":
        yield "Channel: linear. The bound is for any echoes and antennas; the run itself used AWGN."
    else:
        yield f"Channel: {channel}. The bound is for a flat one; for a room, add --channel linear."


def _leakage_lines(figures: dict[str, Any]) -> Iterator[str]:
    leakage = figures["leakage"]
    yield "Leakage to Eve, as a fraction of a uniformly random message:"
    yield f"  estimate  {visible(leakage['estimate'], 3)}          the paper's figure; not a bound"
    for name in ("lower", "upper"):
        error = leakage[f"{name}_error"] if leakage["frames"] > 1 else math.inf
        value = f"{visible(leakage[name], 3)} +- {visible(error, 3)}"
        yield f"  {name}     {value} bound, with its standard error"
    if "file" in figures:
        yield f"These come from {leakage['frames']} separate frames of random messages."
        yield "They do not hold for your file: protect real data with --code secret-64qam."


def run(options: argparse.Namespace) -> int:
    code = common.load_code(options.code)
    channel = with_recorded_share(common.channel_for(options, code), code.design)
    if channel.antennas > 1 and channel.signal_share is None:
        raise ValueError("the code was not designed for several antennas, so give --signal-share")
    scenario = Scenario(
        code,
        designed_snr(code, "snr_bob", options.snr_bob),
        checked_eve_snr(designed_snr(code, "snr_eve", options.snr_eve), channel, "--snr-eve"),
        channel,
        seed_or_fresh(checks.seed(options.seed)),
        list_for(code, options.list_size),
        options.list_budget,
    )
    if options.input is not None:
        figures, copies = _send_file(options, scenario)
    elif options.output_bob or options.output_eve:
        raise ValueError("--output-bob and --output-eve need --input")
    else:
        frames = 2000 if options.frames is None else options.frames
        figures = simulate_random(scenario, checks.integer("--frames", frames, 1, 10**12))
        copies = []
    settings = {key: getattr(scenario, key) for key in ("snr_bob", "snr_eve", "seed", "list_size")}
    figures = {"code": options.code} | channel_record(channel) | settings | figures
    secrecy = _delta_lines(figures, channel) if "secrecy" in figures else _leakage_lines(figures)
    lines = [f"{title_of(options.code, code)}; {channel} channel", "", *copies]
    lines += [*_error_lines(figures), "", *secrecy, *_antenna_lines(figures, channel)]
    data_on_stdout = any(map(files.is_standard_output, (options.output_bob, options.output_eve)))
    common.report(options, figures, lines, sys.stderr if data_on_stdout else None)
    return 0 if figures.get("file", {}).get("intact", True) else 1
