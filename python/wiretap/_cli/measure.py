# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import sys
import time

from .._io.endpoints.recording import NAMES, SOURCES
from .._measurement.comparison import Comparison
from .._measurement.result import MeasureResult
from .._reception.scoring.scorer import LIVE_SECONDS, LiveReading
from .._stations.measuring import SentMeasurement, measure
from .._support.files import PICTURE_FORMATS
from .._support.options import as_flags
from .._support.progress import progress_bar
from .._support.rounding import fixed
from .._waveforms.measurement import DEFAULT_FRAMES, DEFAULT_POWERS
from . import common, radio_options
from .measure_report import comparison_lines, listener_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    role = parser.add_mutually_exclusive_group(required=True).add_argument
    role("--to", metavar="DEST", help=f"as Alice, send test frames to {NAMES}")
    role("--from", dest="source", metavar="SOURCE", help=f"as Bob or Eve, listen to {SOURCES}")
    role("--compare", nargs="+", metavar="DIR", help="Bob's folder, and then each Eve's")
    add = parser.add_argument
    add(
        "--power",
        nargs="+",
        action="extend",
        metavar="DB",
        help=f"Alice's steps against full power: values or FIRST:LAST:STEP ({DEFAULT_POWERS})",
    )
    add("--frames", type=int, metavar="N", help=f"in each step (default: {DEFAULT_FRAMES})")
    add("--repeat", type=int, metavar="N", help="passes; 0 for ever (default: 1)")
    add("--output", metavar="DIR", help="for the JSON, the CSV and the figure (default: none)")
    add("--figure", choices=PICTURE_FORMATS, default="png", help="its format (default: png)")
    radio_options.add_listening(parser)
    radio_options.add(parser, "as for send and receive")


def _live_line(now: LiveReading) -> str:
    if now.snr_db is None:
        return "no test frames"
    power = "?" if now.power_db is None else f"{now.power_db:g}"
    errors = f"{now.frame_errors} of {now.frames} frames lost"
    return f"power {power} dB: SNR {fixed(now.snr_db, 1)} dB, {errors}"


def _sent_lines(sent: SentMeasurement) -> list[str]:
    steps = f"{len(sent.power_db)} steps from {sent.power_db[0]:g} to {sent.power_db[-1]:g} dB"
    rows = [
        ("sent", f"{sent.frames} public test frames of {sent.code}, in {steps}"),
        ("on the air", f"{sent.seconds:.3g} s at {sent.sample_rate:,.0f} samples per second"),
        *radio_options.fault_rows(sent.faults),
    ]
    return common.table(rows, left=2)


def run(options: argparse.Namespace) -> int:
    shown_at, told = time.monotonic(), []

    def show(now: SentMeasurement | LiveReading) -> None:
        nonlocal shown_at
        if isinstance(now, SentMeasurement):
            bar.total = now.planned_frames
            bar.update(now.frames - bar.n)
        elif time.monotonic() - shown_at >= LIVE_SECONDS:
            shown_at = time.monotonic()
            print(_live_line(now), file=sys.stderr, flush=True)

    def warn(warning: str) -> None:
        told.append(warning)
        common.warn([warning])

    with progress_bar("sending", None, "frames", shown=options.to is not None) as bar:
        result = measure(**common.given_options(options), on_progress=show, on_warning=warn)
    if isinstance(result, SentMeasurement):
        to = sys.stderr if options.to == "-" else None
        common.report(options, result.as_dict(), _sent_lines(result), to)
    elif isinstance(result, Comparison):
        common.report(options, result.as_dict(), comparison_lines(result))
    elif isinstance(result, MeasureResult):
        common.warn(one for one in result.warnings if one not in [*told, *result.answers])
        if not result.heard:
            print(f"gr_wiretap: {as_flags(str(result.diagnosis))}", file=sys.stderr)
        common.report(options, result.as_dict(), listener_lines(result) if result.heard else [])
        return int(not result.heard)
    return 0
