# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import functools
import sys

from .._io.endpoints.recording import NAMES
from .._secrecy.promise import delta_text
from .._stations.sending import SendResult, send_file
from .._support.progress import progress_bar
from . import closed_loop, common, radio_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="- for standard input")
    add("--to", required=True, metavar="DEST", help=NAMES)
    add(
        "--snr-eve",
        metavar="DB",
        help="that delta assumes, over all her paths and antennas (default: the code's design, or "
        "if that is for fading, the most that the code allows on a linear channel); with "
        "--connect it is needed, and is hers at full power",
    )
    common.add_repair(parser)
    add("--repeat", type=int, default=1, help="passes; 0 for ever. Each adds to delta")
    closed_loop.add_connect(add, "send the file there, under a pad from the radio")
    closed_loop.add_shared(parser)
    radio_options.add(
        parser, "give up if a radio stalls (default: 5) or ZeroMQ has no receiver (30) for so long"
    )


def _secrecy(sent: SendResult) -> str:
    if sent.total_secrecy_bits is None:
        return "none promised"
    return (
        f"{delta_text(sent.total_secrecy_bits)} for all {sent.frames} frames, if Eve has at most "
        f"{sent.snr_eve:g} dB on any linear channel (all echoes and antennas together)"
    )


def _send(options: argparse.Namespace) -> SendResult:
    """Shows the progress, and after a failure also what Eve may have learnt until then."""
    so_far = None

    def show(sent: SendResult) -> None:
        nonlocal so_far
        so_far, bar.total = sent, sent.planned_frames
        bar.update(sent.frames - bar.n)

    try:
        with progress_bar("sending", None, "frames") as bar:
            sent = send_file(
                options.file,
                options.to,
                options.code,
                snr_eve=options.snr_eve,
                secrecy_bits=options.secrecy_bits,
                password_file=options.password_file,
                repair=options.repair,
                repeat=options.repeat,
                sps=options.sps,
                timeout=options.timeout,
                **radio_options.keywords(options),
                on_progress=show,
                on_warning=lambda warning: common.warn([warning]),
            )
    except (KeyboardInterrupt, OSError):
        if so_far:
            print(f"gr_wiretap: secrecy so far: {_secrecy(so_far)}", file=sys.stderr)
        raise
    assert isinstance(sent, SendResult)
    return sent


def run(options: argparse.Namespace) -> int:
    if options.connect is not None:
        call = functools.partial(send_file, options.file)
        return closed_loop.run(options, call, "sent", "file")
    sent = _send(options)
    rows = [
        ("sent", f"{sent.bytes} bytes in {sent.frames} frames of {sent.code}"),
        ("on the air", f"{sent.seconds:.3g} s at {sent.sample_rate:,.0f} samples per second"),
        ("symbol rate", f"{sent.symbol_rate:,.0f} per second"),
        ("secrecy", _secrecy(sent)),
        *radio_options.fault_rows(sent.faults),
        *([("replays", sent.replays)] if sent.replays else []),
    ]
    to = sys.stderr if options.to == "-" else None
    common.report(options, sent.as_dict(), common.table(rows, left=2), to)
    return 0
