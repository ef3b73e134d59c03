# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import os
import stat
import sys
from typing import Any

from gnuradio import gr

from .._blocks.link import PAPER_CODE_WARNING, encoder, mapper
from .._blocks.modem import DEFAULT_SPS, framer
from .._blocks.running import run_flowgraph
from .._blocks.senders import file_sender
from .._channels.channel import recorded_channel
from .._channels.linear import LINEAR
from .._codec.code_file import fingerprint_of
from .._codes.code import Code
from .._codes.intended_use import designed_snr
from .._io.endpoints import device, kind_of
from .._io.endpoints.endpoint import Connection
from .._io.endpoints.recording import NAMES, files_behind, is_recording
from .._io.metadata import Metadata
from .._io.sample_types import CF32
from .._secrecy.promise import delta_promise, delta_text, promise_of, secrecy_summary, steady_limit
from .._support.progress import progress_bar
from .._support.roots import LOWEST_SNR
from . import common, radio_options

REPLAY_NOTE = (
    "play this recording once: replays repeat its random bits, so Eve's SNRs add up, "
    "and four give her 6 dB"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="- for standard input")
    add("--to", required=True, metavar="DEST", help=NAMES)
    add(
        "--snr-eve",
        metavar="DB",
        help="that delta assumes, over all her paths and antennas (default: the code's design, or "
        "if that is for fading, the most that the code allows on a linear channel)",
    )
    common.add_repair(parser)
    add("--repeat", type=int, default=1, help="passes; 0 for ever. Each adds to delta")
    radio_options.add(
        parser, "give up if a radio stalls (default: 5) or ZeroMQ has no receiver (30) for so long"
    )


def _snr_eve(code: Code, given: str | None) -> float | None:
    if not promise_of(code).covers_any_message:
        return None
    if given is None and recorded_channel(code.design).fades:
        # The design's SNR is a mean over fades, which a room does not promise.
        return steady_limit(delta_promise(code), code, LINEAR)
    return designed_snr(code, "snr_eve", given)


def _secrecy_warnings(code: Code, snr_eve: float | None) -> list[str]:
    if snr_eve is None:
        return [PAPER_CODE_WARNING]
    promise, bits = delta_promise(code), code.secrecy_bits(snr_eve, LINEAR)
    if bits >= promise.bits:
        return []
    limit = steady_limit(promise, code, LINEAR)
    cure = (
        f"for that she must have at most {limit:g} dB" if limit > LOWEST_SNR else "no SNR would do"
    )
    return [
        f"with Eve at {snr_eve:g} dB on a linear channel, a frame has {delta_text(bits)}, which "
        f"misses the code's target of 2^-{promise.bits:g}; {cure}"
    ]


def _secrecy(code: Code, snr_eve: float | None, frames: int) -> tuple[dict[str, Any], str]:
    if snr_eve is None:
        return {}, "none promised"
    summary = secrecy_summary(code.secrecy_bits(snr_eve, LINEAR), frames)
    assumed = {"snr_eve": snr_eve, "channel": LINEAR.kind}
    text = (
        f"{delta_text(summary['total_secrecy_bits'])} for all {frames} frames, if Eve has at most "
        f"{snr_eve:g} dB on any linear channel (all echoes and antennas together)"
    )
    return {"secrecy": summary | assumed}, text


def _writes_a_recording(to: str) -> bool:
    if to == "-":
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return is_recording(to)


def run(options: argparse.Namespace) -> int:
    code = common.load_code(options.code)
    sps = DEFAULT_SPS if options.sps is None else options.sps
    snr_eve = _snr_eve(code, options.snr_eve)
    tuning = radio_options.tuning(options)
    patience = radio_options.timeout(options, 0 if device.matches(options.to) else 30)
    if options.repeat == 0 and is_recording(options.to):
        raise ValueError("--repeat 0 never ends, so its recording would only fill the disk")
    common.refuse_overwriting([common.input_path(options.file)], files_behind(options.to))
    modem = framer(code, sps, burst_frames=0)
    sender = file_sender(code, common.input_path(options.file), options.repair, options.repeat)
    warnings = _secrecy_warnings(code, snr_eve)
    common.warn(warnings)

    graph = gr.top_block("wiretap send")
    metadata = Metadata(CF32, tuning.rate, sps, fingerprint_of(code))
    one_pass = sender.frames * modem.frame_symbols() * sps
    with (
        kind_of(options.to).sink(
            Connection(graph, options.to, tuning, metadata, patience, one_pass)
        ) as endpoint,
        progress_bar("sending", sender.frames * options.repeat or None, "frames") as bar,
    ):
        if options.timeout is not None and not endpoint.times_out:
            endpoint.warnings.append("--timeout has no effect on a recording or a pipe")
        radio_options.warn(endpoint)
        graph.connect(sender, encoder(code), mapper(code), modem, endpoint.port)

        def show() -> bool:
            bar.update(sender._frames_sent - bar.n)
            if endpoint.has_stalled():
                raise OSError(endpoint.stall)
            return not any(getattr(endpoint.port, end, None) for end in ("error", "unheard"))

        try:
            run_flowgraph(graph, show)
            endpoint.raise_error()
            if sender.error:
                raise sender.error
        except (KeyboardInterrupt, OSError):
            sent = _secrecy(code, snr_eve, sender._frames_sent)[1]
            print(f"gr_wiretap: secrecy so far: {sent}", file=sys.stderr)
            raise

    radio_options.warn(endpoint)
    frames = sender._frames_sent
    seconds = frames * modem.frame_symbols() * sps / tuning.rate
    rate = endpoint.metadata.sample_rate or tuning.rate
    secrecy, promise = _secrecy(code, snr_eve, frames)
    figures = {"code": options.code, "bytes": sender.length, "frames": frames, "seconds": seconds}
    figures |= {"sample_rate": rate, "symbol_rate": tuning.rate / sps}
    figures |= secrecy | endpoint.fault_counts() | {"warnings": warnings + endpoint.warnings}
    rows = [
        ("sent", f"{sender.length} bytes in {frames} frames of {options.code}"),
        ("on the air", f"{seconds:.3g} s at {rate:,.0f} samples per second"),
        ("symbol rate", f"{tuning.rate / sps:,.0f} per second"),
        ("secrecy", promise),
        *radio_options.fault_rows(endpoint),
    ]
    if _writes_a_recording(options.to):
        figures["replays"] = REPLAY_NOTE
        rows.append(("replays", REPLAY_NOTE))
    to = sys.stderr if options.to == "-" else None
    common.report(options, figures, common.table(rows, left=2), to)
    return 0
