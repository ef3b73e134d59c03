# SPDX-License-Identifier: GPL-3.0-or-later
import argparse

from .. import _native
from .._channels.channel import recorded_channel
from .._codec.fields import length_of, list_for
from .._codes.catalogue import load, presets
from .._codes.code import Code
from .._codes.intended_use import designed_snr
from .._installation.speed import (
    adaptive_job,
    codec_jobs,
    cpu_microseconds,
    gr_fec_job,
    long_list_jobs,
)
from .._support import checks
from . import common

# Beyond this, GNU Radio's decoder takes many seconds for one frame.
MAX_GR_FEC_LENGTH = 4096
LONG_SUFFIX = "-l1024"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_code(parser, "8ask-awgn")
    parser.add_argument("--snr-bob", metavar="DB", help="default: what the code was designed for")
    common.add_list_size(parser, "of the first two rows")
    parser.add_argument("--vector-path", help=f"force one of {', '.join(_native.vector_paths())}")
    parser.add_argument("--seconds", type=float, default=4, help="CPU time to spend (default: 4)")
    common.add_json(parser)


def _long_list_preset(code: Code) -> str | None:
    """Finds the preset that is designed for the same link as this code, but with a long list."""
    names = (name for name in presets() if name.endswith(LONG_SUFFIX))
    return next((name for name in names if load(name.removesuffix(LONG_SUFFIX)) == code), None)


def run(options: argparse.Namespace) -> int:
    code = load(options.code)
    snr_db = designed_snr(code, "snr_bob", options.snr_bob)
    list_size, channel = list_for(code, options.list_size), recorded_channel(code.design)
    seconds = checks.real("--seconds", options.seconds, 0, 3600)
    if options.vector_path:
        _native.set_vector_path(options.vector_path)
    jobs = codec_jobs(code, snr_db, channel, list_size)
    labels = {
        "list": f"decode, full list of {list_size}",
        "adaptive": f"decode, adaptive up to {list_size}",
        "encode": f"encode, list of {code.encoder.list_size}",
        "gr-fec": f"gr-fec's list decoder, list of {list_size}",
    }
    is_small = length_of(code) <= MAX_GR_FEC_LENGTH and list_size <= checks.SHORT_LIST
    if _native.has_blocks and is_small:
        jobs["gr-fec"] = gr_fec_job(code, list_size)
    for size, job in long_list_jobs(code, snr_db, channel).items():
        jobs[f"list_{size}"], labels[f"list_{size}"] = job, f"decode, full list of {size}"
    if preset := _long_list_preset(code):
        other = load(preset)
        jobs["adaptive_long"] = adaptive_job(other, snr_db, channel, list_for(other))
        labels["adaptive_long"] = f"decode {preset}, adaptive"
    times = cpu_microseconds(jobs, seconds)

    path = _native.vector_path()
    figures = {"code": options.code, "snr_db": snr_db, "vector_path": path, "list_size": list_size}
    rows = [("", "us per frame", "symbols per second", "times gr-fec")]
    for name, time in times.items():
        rate = code.block_length / time * 1e6
        ratio = times["gr-fec"] / time if "gr-fec" in times else None
        figures[name] = {"us_per_frame": time, "symbols_per_second": rate, "times_gr_fec": ratio}
        figures[name]["frames"] = jobs[name][1]
        shown = f"{ratio:.0f}" if ratio and name == "list" else "-"  # only that is the same work
        rows.append((labels[name], f"{time:.1f}", f"{rate:,.0f}", shown))
    heading = f"{options.code} at {snr_db:g} dB, CPU time on one core, vector path {path}"
    common.report(options, figures, [heading, "", *common.table(rows)])
    return 0
