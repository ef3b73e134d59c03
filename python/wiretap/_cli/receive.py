# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._blocks.link import DEFAULT_LIST_BUDGET
from .._blocks.notices import denial_text
from .._codes.catalogue import load
from .._io.endpoints.recording import SOURCES, files_behind
from .._io.sample_types import SampleType
from .._io.tuning import Tuning, checked_timeout
from .._reception.surplus import RESERVE_DB
from .._secrecy.promise import delta_text
from .._stations.receiving import Request, receive
from .._support import files
from .._support.options import as_flags, hertz
from . import common, radio_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="source", required=True, metavar="SOURCE", help=SOURCES)
    add(
        "--output",
        required=True,
        metavar="FILE",
        help="written only if whole; - for standard output",
    )
    add(
        "--format",
        help="of bare samples: cf32, ci16, ci8, cu8, float, short, ... (default: by the name)",
    )
    add(
        "--symbol-rate",
        metavar="HZ",
        help="the sender's --rate over its --sps, if the sample rate here is another",
    )
    add(
        "--noise-reference",
        metavar="RECORDING",
        help="taken at the same gain and rate with the input terminated, for Eve's figure",
    )
    add("--debug", metavar="FILE.png", help="draws what was received, also if no file came")
    common.add_list_size(parser, "of the decoder")
    add(
        "--list-budget",
        type=float,
        default=DEFAULT_LIST_BUDGET,
        metavar="PATHS",
        help="that a good frame earns for lists above 32; inf for no limit (default: %(default)g)",
    )
    add("--threads", type=int, default=1, help="of the decoder (default: 1)")
    radio_options.add(parser, "give up after so long without a frame (radio and ZeroMQ: 30)")


def _eve_rows(eve: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if eve["reason"]:
        verdict = "no secrecy" if eve.get("secrecy_bits") == 0 else "no figure"
        yield "if this were Eve", f"{verdict}: {eve['reason']}"
        return
    if "secrecy_bits" in eve:
        figure = f"per frame, {delta_text(eve['secrecy_bits'])}"
    else:
        figure = f"{eve['leakage_estimate']:.2f} of a random message would leak"
    yield "if this were Eve", f"at most {eve['snr_upper_db']:.2f} dB; {figure}"
    yield "", f"({eve['note']})"


def _corrections(corrected: dict[str, Any]) -> Iterator[str]:
    if corrected["resampled"]:
        yield f"resampled from {corrected['samples_per_symbol']:.5g} samples per symbol"
    if error := corrected["symbol_rate_error_ppm"]:
        rate = f", at {corrected['symbol_rate']:.0f} Hz" if corrected["symbol_rate"] else ""
        yield f"the symbol rate was {error / 1e4:+.3f} % off{rate}"
    if corrected["retuned"]:
        yield "the frequency offset"
    if corrected["swapped_iq"]:
        yield "I and Q were swapped"
    if moves := corrected["moves"]:
        yield f"the signal was found anew {'once' if moves == 1 else f'{moves} times'}"


def _rows(figures: dict[str, Any], symbol_rate: float | None) -> Iterator[tuple[str, str]]:
    intact = "" if figures["complete"] else f", {figures['good_frames']} intact"
    yield "frames", f"{figures['frames']} detected{intact}"
    if not figures["frames"]:
        return
    if denied := figures["denied_frames"]:
        yield "long lists", denial_text(denied, "a larger --list-budget (inf for a recording)")
    yield "SNR", f"{figures['snr_db']:.1f} dB, as demodulated"
    if figures["turn_down_db"]:
        yield (
            "surplus",
            (
                f"{figures['surplus_db']:.1f} dB, which only helps Eve: Alice can turn down by "
                f"{figures['turn_down_db']:.1f} dB, and keep {RESERVE_DB:g} dB in reserve"
            ),
        )
    offset = figures["frequency_offset"]
    hertz = f" ({offset * symbol_rate:+.0f} Hz)" if symbol_rate else ""
    yield "frequency offset", f"{100 * offset:+.2f} % of the symbol rate{hertz}"
    if corrections := "; ".join(_corrections(figures["corrected"])):
        yield "corrected", corrections
    yield from _eve_rows(figures["as_eve"])


def _picture_path(options: argparse.Namespace, output: Path) -> Path | None:
    if options.debug is None:
        return None
    from .._support import plotting  # Matplotlib is slow to load

    plotting.check_target(options.debug)
    inputs = [*files_behind(options.source), *files_behind(options.noise_reference or "-")]
    files.refuse_overwriting(inputs, [Path(options.debug)])
    if Path(options.debug).resolve() == output.resolve():
        raise ValueError("--debug must be another file than --output")
    return Path(options.debug)


def _request(options: argparse.Namespace) -> Request:
    code = load(options.code)
    sample_type = SampleType.parse(options.format) if options.format else None
    output = files.output_path(options.output)
    files.refuse_overwriting(files_behind(options.source), [output])
    if options.noise_reference:
        noise_files = files_behind(options.noise_reference)
        files.refuse_overwriting(noise_files, [output])
        if noise_files[0].resolve() == files_behind(options.source)[0].resolve():
            raise ValueError("--noise-reference must be another recording than --from")
    symbol_rate = options.symbol_rate
    return Request(
        code,
        options.source,
        output,
        tuning=Tuning(**radio_options.keywords(options)),
        sample_type=sample_type,
        sps=options.sps,
        symbol_rate=None if symbol_rate is None else hertz("--symbol-rate", symbol_rate, 1e-3),
        noise_reference=options.noise_reference,
        list_size=options.list_size,
        list_budget=options.list_budget,
        threads=options.threads,
        debug=_picture_path(options, output),
        timeout=None if options.timeout is None else checked_timeout(options.timeout, 0),
    )


def run(options: argparse.Namespace) -> int:
    outcome = receive(_request(options), lambda source: common.warn(source.new_warnings()))
    common.warn(outcome.endpoint.new_warnings())
    figures = {"code": options.code} | outcome.figures
    figures["warnings"] = [as_flags(warning) for warning in figures["warnings"]]
    common.warn(f"another transfer was not saved: {loss}" for loss in outcome.other_losses[:10])
    if not figures["complete"]:
        print(f"gr_wiretap: {figures['cause']}: {outcome.evidence}", file=sys.stderr)
    rows = [("received", options.output if figures["complete"] else "nothing")]
    rows += [
        *_rows(figures, outcome.symbol_rate),
        *radio_options.fault_rows(outcome.endpoint.faults),
    ]
    to = sys.stderr if files.is_standard_output(options.output) else None
    common.report(options, figures, common.table(rows, 2), to)
    return 0 if figures["complete"] else 1
