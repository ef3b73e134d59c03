# SPDX-License-Identifier: GPL-3.0-or-later
"""The CPU time of a receiver that searches: on noise, on a centred signal, and off centre."""

import time

import numpy as np
from scipy import signal

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._support.checks import Samples

CODE = wiretap.load("secret-64qam")


def burst(frames: int) -> Samples:
    bits = np.random.default_rng(0).integers(0, 2, (frames, CODE.message_bits), np.uint8)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_c(CODE.encode(bits, seed=0).ravel())
    graph.connect(source, wiretap.framer(CODE, 2, 0), sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def samples_per_second(x: Samples, sps: float, repeats: int) -> float:
    graph, source = gr.top_block(), blocks.vector_source_c(x.astype(np.complex64), True)
    head = blocks.head(gr.sizeof_gr_complex, repeats * len(x))
    bob = wiretap.receiver(CODE, sps, search=True, sink=blocks.null_sink(1))
    bob._chain.keep_quiet()
    for block in source, head:
        block.set_min_output_buffer(0, 2**17)
    graph.connect(source, head, bob)
    start = time.process_time()
    graph.run()
    return repeats * len(x) / (time.process_time() - start)


def main() -> None:
    noise = np.random.default_rng(0).standard_normal(2**22, np.float32).view(np.complex64)
    centred = burst(100)[20 : 20 + 100 * 2304]  # whole frames, which repeat without a gap
    moved = signal.resample_poly(centred, 12, 5)
    moved = moved * np.exp(2j * np.pi * 0.3 * np.arange(len(moved)))
    for name, x, sps, repeats in (
        ("noise, 2 sps", noise, 2, 4),
        ("noise, 4.8 sps", noise, 4.8, 4),
        ("noise, 20 sps", noise, 20, 8),
        ("centred, 2 sps", centred, 2, 100),
        ("off centre, 4.8 sps", moved, 4.8, 20),
    ):
        print(f"{name:22}{samples_per_second(x, sps, repeats) / 1e6:7.1f} MS/s")


if __name__ == "__main__":
    main()
