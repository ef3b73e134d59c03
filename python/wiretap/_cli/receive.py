# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import math
import sys
import time
from collections.abc import Iterator, Mapping
from typing import Any

from .._blocks.notices import denial_text
from .._io.endpoints.recording import SOURCES
from .._reception.status import Reception
from .._reception.surplus import RESERVE_DB
from .._secrecy.promise import delta_text
from .._stations.noise_reference import record_noise
from .._stations.receive_result import Corrections, ReceiveResult
from .._stations.receiving import receive_file
from .._support import files
from .._support.options import as_flags, refuse
from .._support.progress import progress_bar
from . import closed_loop, common, radio_options

STALE_SECONDS = 3  # after which the last frames no longer tell the SNR


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="source", required=True, metavar="SOURCE", help=SOURCES)
    add(
        "--output",
        required=True,
        metavar="FILE",
        help="written only if whole; - for standard output",
    )
    radio_options.add_listening(parser)
    add(
        "--record-noise",
        action="store_true",
        help="only record such a reference from a radio, as the --output",
    )
    add("--debug", metavar="FILE.png", help="draws what was received, also if no file came")
    closed_loop.add_listen(add, "take the file there, under a pad from the radio")
    closed_loop.add_shared(parser)
    radio_options.add(parser, "give up after so long without a frame (radio and ZeroMQ: 30)")


def _eve_rows(eve: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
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


def _corrections(corrected: Corrections) -> Iterator[str]:
    if corrected.resampled:
        yield f"resampled from {corrected.samples_per_symbol:.5g} samples per symbol"
    if error := corrected.symbol_rate_error_ppm:
        rate = f", at {corrected.symbol_rate:.0f} Hz" if corrected.symbol_rate else ""
        yield f"the symbol rate was {error / 1e4:+.3f} % off{rate}"
    if corrected.retuned:
        yield "the frequency offset"
    if corrected.swapped_iq:
        yield "I and Q were swapped"
    if moves := corrected.moves:
        yield f"the signal was found anew {'once' if moves == 1 else f'{moves} times'}"


def _rows(got: ReceiveResult) -> Iterator[tuple[str, str]]:
    yield (
        "frames",
        f"{got.frames} detected" + ("" if got.complete else f", {got.good_frames} intact"),
    )
    if not got.frames:
        return
    if denied := got.denied_frames:
        yield "long lists", denial_text(denied, "a larger --list-budget (inf for a recording)")
    yield "SNR", f"{got.snr_db:.1f} dB, as demodulated"
    if got.turn_down_db:
        advice = f"turn down by {got.turn_down_db:.1f} dB, and keep {RESERVE_DB:g} dB in reserve"
        yield "surplus", f"{got.surplus_db:.1f} dB, which only helps Eve: Alice can {advice}"
    offset_hz = got.corrected.frequency_offset_hz
    hertz = "" if offset_hz is None else f" ({round(offset_hz):+d} Hz)"
    percent = round(100 * got.frequency_offset, 2) + 0.0  # which has no negative zero
    yield "frequency offset", f"{percent:+.2f} % of the symbol rate{hertz}"
    if corrections := "; ".join(_corrections(got.corrected)):
        yield "corrected", corrections
    yield from _eve_rows(got.as_eve)


def _record_noise(options: argparse.Namespace) -> int:
    for name in ("format", "noise_reference", "debug", "timeout"):
        if getattr(options, name) is not None:
            common.warn([f"`{name}` has no effect with `record_noise`"])
    samples = record_noise(
        options.source,
        options.output,
        options.code,
        symbol_rate=options.symbol_rate,
        sps=options.sps,
        on_warning=lambda warning: common.warn([warning]),
        **radio_options.keywords(options),
    )
    lines = [f"recorded {samples} samples of noise in {options.output}"]
    common.report(options, {"samples": samples}, lines)
    return 0


def run(options: argparse.Namespace) -> int:
    if options.record_noise:
        given = {name: vars(options)[name] for name in ("listen", "secrecy_bits", "password_file")}
        refuse("with `record_noise`", **given)
        return _record_noise(options)
    if options.listen is not None:
        return closed_loop.run(options, receive_file, "received", "record_noise")
    heard_at = -math.inf

    def show(reception: Reception) -> None:
        nonlocal heard_at
        if reception.frames > bar.n:
            heard_at = time.monotonic()
        is_fresh = time.monotonic() - heard_at < STALE_SECONDS
        snr = f"SNR {reception.recent_snr_db:.1f} dB" if is_fresh else "no frames now"
        bar.set_postfix_str(snr, refresh=False)
        bar.update(reception.frames - bar.n)

    with progress_bar("receiving", None, "frames") as bar:
        got = receive_file(
            **common.given_options(options, "record_noise"),
            on_progress=show,
            on_warning=lambda warning: common.warn([warning]),
        )
    assert isinstance(got, ReceiveResult)
    others = got.losses[not got.complete :]
    common.warn(f"another transfer was not saved: {loss}" for loss in others[:10])
    if got.diagnosis:
        print(f"gr_wiretap: {as_flags(str(got.diagnosis))}", file=sys.stderr)
    rows = [("received", options.output if got.complete else "nothing")]
    rows += [*_rows(got), *radio_options.fault_rows(got.faults)]
    to = sys.stderr if files.is_standard_output(options.output) else None
    common.report(options, got.as_dict(), common.table(rows, 2), to)
    return 0 if got.complete else 1
