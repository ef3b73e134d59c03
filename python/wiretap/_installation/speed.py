# SPDX-License-Identifier: GPL-3.0-or-later
"""CPU time per frame of our codec, and of GNU Radio's polar list decoder on the same work."""

import time
from collections.abc import Callable, Mapping

import numpy as np

from .._channels.channel import Channel
from .._codec.fields import length_of
from .._codec.frames import transmit
from .._codes.code import Code
from .._codes.companion import takes_list
from .._support.batches import random_bits
from .._support.checks import SHORT_LIST, Samples

Job = tuple[Callable[[], object], int]  # a call, and the frames that it handles
LONG_LISTS = (64, 256, 1024)
PILOT_FRAMES = 16


def cpu_microseconds(jobs: Mapping[str, Job], seconds: float) -> dict[str, float]:
    """Returns each job's median time per frame. They take turns, so that load slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    deadline = time.process_time() + seconds
    while time.process_time() < deadline or min(map(len, times.values())) < 3:
        for name, (call, frames) in jobs.items():
            start = time.process_time()
            call()
            times[name].append((time.process_time() - start) / frames * 1e6)
    return {name: float(np.median(values)) for name, values in times.items()}


def _frames(code: Code, amplitudes: int) -> int:
    return max(amplitudes // length_of(code), 2)


def _received(
    code: Code, snr_db: float, channel: Channel, frames: int
) -> tuple[Samples, Samples | None]:
    """Makes noisy frames to decode. The codewords repeat, since encoding is the slow part."""
    bits = random_bits(min(frames, _frames(code, 2**20)), code.message_bits, seed=1)
    x = np.resize(code.encode(bits, seed=1), (frames, code.block_length))
    return transmit(code, x, snr_db, channel, seed=1)


def full_list_job(code: Code, snr_db: float, channel: Channel, list_size: int) -> Job:
    frames = _frames(code, 2**20 if list_size <= SHORT_LIST else 2**24 // list_size)
    y, gain = _received(code, snr_db, channel, frames)
    return lambda: code.decode(y, snr_db, gain, list_size, adaptive=False), frames


def adaptive_job(code: Code, snr_db: float, channel: Channel, list_size: int) -> Job:
    """Decodes thousands of frames, since rare ones take most time; fewer if many are slow."""
    frames = _frames(code, 2**22)
    if list_size > SHORT_LIST:
        y, gain = _received(code, snr_db, channel, min(PILOT_FRAMES, frames))
        failing = float(np.mean(~code.decode(y, snr_db, gain, list_size)[1]))
        frames = _frames(code, int(min(2**23, 2**26 / max(failing * list_size, 1))))
    y, gain = _received(code, snr_db, channel, frames)
    return lambda: code.decode(y, snr_db, gain, list_size), frames


def codec_jobs(code: Code, snr_db: float, channel: Channel, list_size: int) -> dict[str, Job]:
    bits = random_bits(_frames(code, 2**20), code.message_bits, seed=1)
    return {
        "list": full_list_job(code, snr_db, channel, list_size),
        "adaptive": adaptive_job(code, snr_db, channel, list_size),
        "encode": (lambda: code.encode(bits), len(bits)),
    }


def long_list_jobs(code: Code, snr_db: float, channel: Channel) -> dict[int, Job]:
    """Returns a job for each long list that fits into memory at this length, by its size."""
    fitting = (size for size in LONG_LISTS if takes_list(code, size))
    return {size: full_list_job(code, snr_db, channel, size) for size in fitting}


def gr_fec_job(code: Code, list_size: int) -> Job:
    """Runs GNU Radio's decoder on each level alone, with no demapping and no shared list."""
    from gnuradio import blocks, fec, gr  # the other jobs run without GNU Radio

    length = length_of(code)
    frames = max(2**14 // length, 1)
    llrs = np.random.default_rng(1).normal(-2, 2, frames * length).tolist()
    graphs = []
    for roles in code.roles:
        frozen = [i for i, role in enumerate(roles) if role == "F"] or [0]  # gr-fec needs one
        if len(frozen) == length:
            continue
        polar = fec.polar_decoder_sc_list.make(
            list_size, length, length - len(frozen), frozen, [0] * len(frozen)
        )
        graph, source = gr.top_block(), blocks.vector_source_f(llrs)
        graph.connect(source, fec.decoder(polar, gr.sizeof_float, 1), blocks.null_sink(1))
        graphs.append((graph, source))

    def decode() -> None:
        for graph, source in graphs:
            source.rewind()
            graph.run()

    return decode, frames
