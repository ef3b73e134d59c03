# SPDX-License-Identifier: GPL-3.0-or-later
"""How the cost changes with the vector path, the sizes, the hash, threads and flowgraphs.

All figures are CPU time, apart from the thread and receiver rates, which need an idle machine.
"""

from __future__ import annotations

import argparse
import functools
import math
import timeit
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._channels.awgn import AWGN
from gnuradio.wiretap._codec.frames import transmit
from gnuradio.wiretap._installation.speed import (
    Job,
    adaptive_job,
    codec_jobs,
    cpu_microseconds,
    full_list_job,
    long_list_jobs,
)
from gnuradio.wiretap._support.batches import random_bits

CODE = wiretap.load("8ask-awgn")
FRAMES = 8000


def show(title: str, jobs: dict[str, Job], seconds: float = 3) -> dict[str, float]:
    times = cpu_microseconds(jobs, seconds)
    print(
        f"{title}: " + ", ".join(f"{name} {value:.1f}" for name, value in times.items()), flush=True
    )
    return times


def show_on_every_path(works: dict[str, Job]) -> None:
    def on(path: str, call: Callable[[], object]) -> None:
        wiretap.set_vector_path(path)
        call()

    names = wiretap.vector_paths()
    for work, (call, frames) in works.items():
        show(f"us, {work}", {name: (functools.partial(on, name, call), frames) for name in names})
    wiretap.set_vector_path(names[0])


def paths() -> None:
    show_on_every_path(codec_jobs(CODE, 13, AWGN, 16))


def long_lists() -> None:
    works = {f"list of {size}": job for size, job in long_list_jobs(CODE, 13, AWGN).items()}
    for name in wiretap.presets():
        if name.endswith("-l1024"):
            code = wiretap.load(name)
            works[f"adaptive, {name}"] = adaptive_job(code, code.design["snr_bob"], AWGN, 1024)
    show_on_every_path(works)


def sizes() -> None:
    jobs = {}
    for length in (256, 1024, 4096, 16384, 65536):
        code = wiretap.construct(
            "8ask",
            length,
            message_bits=round(0.39 * length),
            random_bits=round(1.55 * length),
            snr_bob=13,
            snr_eve=9.5,
            nu=0.042,
            method="coarse-evolution",
        )
        jobs[length] = codec_jobs(code, 13, AWGN, 16)
    for work in ("list", "encode"):
        per_unit = {
            f"N={length}": (own[work][0], round(own[work][1] * length * math.log2(length) / 1000))
            for length, own in jobs.items()
        }
        show(f"ns per N log2 N, {work}", per_unit)
    lists = {f"L={size}": full_list_job(CODE, 13, AWGN, size) for size in (1, 2, 4, 8, 16, 32)}
    show("us by list size", lists)


def hashing() -> None:
    hashed = wiretap.load("secret-64qam")
    both = [codec_jobs(code, 13.3, AWGN, 16) for code in (replace(hashed, hash=None), hashed)]
    for work in both[0]:
        times = show(f"us, {work}", {"plain": both[0][work], "hashed": both[1][work]})
        print(f"  the hash adds {100 * (times['hashed'] / times['plain'] - 1):.0f} %")


def flowgraph_job(items: Any, repeats: int, block: Callable[[], Any]) -> Callable[[], None]:
    """Plays the items so many times through a fresh block."""
    make = blocks.vector_source_c if items.dtype.kind == "c" else blocks.vector_source_b
    source = make(items.ravel().tolist() * repeats)

    def run() -> None:
        graph, made = gr.top_block(), block()
        source.rewind()
        source.set_max_output_buffer(0, -1)  # which an earlier run has set
        source.set_min_output_buffer(0, 2**18)
        graph.connect(source, made)
        outputs = made.output_signature()
        for port in range(outputs.min_streams()):
            graph.connect((made, port), blocks.null_sink(outputs.sizeof_stream_item(0)))
        graph.run()

    return run


def link_inputs() -> tuple[Any, Any, Any]:
    bits = random_bits(1000, CODE.message_bits, 1)
    x = CODE.encode(bits)
    return bits, x, transmit(CODE, x, 13, AWGN, 1)[0]


def flowgraphs() -> None:
    bits, x, y = link_inputs()
    repeats = FRAMES // len(bits)

    def on_arrays() -> None:
        for _ in range(repeats):
            CODE.decode(transmit(CODE, CODE.encode(bits), 13, AWGN, 1)[0], 13)
            transmit(CODE, x, 9, AWGN, 2)

    def whole_link() -> None:
        graph, channel = gr.top_block(), wiretap.channel_splitter(CODE, 13, 9)
        source = blocks.vector_source_b(bit_list, True)
        graph.connect(
            source,
            blocks.head(1, FRAMES * CODE.message_bits),
            wiretap.encoder(CODE),
            wiretap.mapper(CODE),
            channel,
            wiretap.decoder(CODE, 13),
            blocks.null_sink(1),
        )
        graph.connect((channel, 1), blocks.null_sink(gr.sizeof_gr_complex))
        graph.run()

    bit_list = bits[:100].ravel().tolist()
    times = show("us, link", {"arrays": (on_arrays, FRAMES), "flowgraph": (whole_link, FRAMES)}, 8)
    print(f"  the flowgraph costs {times['flowgraph'] / times['arrays']:.2f} times as much")
    alone = {
        "encoder": flowgraph_job(bits, repeats, lambda: wiretap.encoder(CODE)),
        "channel": flowgraph_job(x, repeats, lambda: wiretap.channel_splitter(CODE, 13, 9)),
        "decoder": flowgraph_job(y, repeats, lambda: wiretap.decoder(CODE, 13)),
    }
    show(
        "us, one block with a source and sink", {name: (job, FRAMES) for name, job in alone.items()}
    )


def wall_seconds(jobs: list[Callable[[], object]], rounds: int) -> Any:
    """A row for each job, and a column for each round."""
    return np.transpose([[timeit.timeit(job, number=1) for job in jobs] for _ in range(rounds)])


def threads() -> None:
    y = link_inputs()[2]
    many = np.tile(y, (4, 1))
    for adaptive in (False, True):
        arrays = [
            functools.partial(CODE.decode, many, 13, adaptive=adaptive, threads=n) for n in (1, 2)
        ]
        block = [
            flowgraph_job(
                y, 20, functools.partial(wiretap.decoder, CODE, 13, 16, adaptive, threads=n)
            )
            for n in (1, 2)
        ]
        one, two, block_one, block_two = wall_seconds([*arrays, *block], 15)
        print(
            f"two threads, {'adaptive' if adaptive else 'full list'}: "
            f"arrays {np.median(one / two):.2f}, block {np.median(block_one / block_two):.2f} times"
        )


def receiver() -> None:
    code, graph, sink = wiretap.load("secret-64qam"), gr.top_block(), blocks.vector_sink_c()
    x = code.encode(random_bits(200, code.message_bits, 1))
    path = wiretap.air(code, 13, frequency_offset=0.04, clock_ppm=30, echo_db=-25, seed=1)
    graph.connect(
        blocks.vector_source_c(x.ravel().tolist()), wiretap.framer(code, 2, 0), path, sink
    )
    graph.run()
    frames = np.array(sink.data(), np.complex64)
    noise = (
        np.random.default_rng(1).normal(size=2 * len(frames)).astype(np.float32).view(np.complex64)
    )
    for name, samples in (("frames", frames), ("noise alone", noise)):
        job = flowgraph_job(samples, 20, lambda: wiretap.receiver(code))
        symbols = 20 * len(samples) // 2
        cpu = cpu_microseconds({name: (job, symbols)}, 0)[name]
        rate = symbols / np.median(wall_seconds([job], 5)) / 1e6
        print(
            f"receiver, {name}: {rate:.1f} million symbols per second, {1 / cpu:.1f} per CPU second"
        )


PARTS = {
    part.__name__: part
    for part in (paths, long_lists, sizes, hashing, flowgraphs, threads, receiver)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    for part in parser.parse_args().only:
        PARTS[part]()
