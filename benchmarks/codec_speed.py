# SPDX-License-Identifier: GPL-3.0-or-later
"""The codec, in CPU time, beside that of another checkout.

./dev python benchmarks/codec_speed.py OTHER_CHECKOUT

Each code is decoded at its design SNR. A long-list preset is set beside the other checkout's preset
for the same case.
"""

import argparse
import functools
import time
from typing import Any

import numpy as np
from turns import in_turns, serve_if_asked

from gnuradio import blocks, gr, wiretap

FRAMES, ROUNDS = 6400, 7
WORK = ("adaptive", "list", "encode", "block", "one frame a call")


@functools.lru_cache(maxsize=1)
def link(name: str) -> tuple[wiretap.Code, Any, Any]:
    code, random = wiretap.load(name), np.random.default_rng(1)
    bits = random.integers(0, 2, (FRAMES, code.message_bits), np.uint8)
    deviation = 10 ** (-code.design["snr_bob"] / 20) / (2**0.5 if "qam" in name else 1)
    noise = random.standard_normal((FRAMES, 2 * code.block_length), np.float32).view(np.complex64)
    return code, bits, code.encode(bits, seed=1) + np.float32(deviation) * noise


def microseconds_per_frame(job: list[str]) -> float:
    name, work = job
    code, bits, y = link(name)
    snr_db, graph, few = code.design["snr_bob"], gr.top_block(), FRAMES // 4
    if work == "block":  # the source's and the sink's time is counted too
        source = blocks.vector_source_c(y[:few].ravel(), True)
        head = blocks.head(1, 4 * FRAMES * code.message_bits)
        graph.connect(source, wiretap.decoder(code, snr_db), head, blocks.null_sink(1))
    run, frames = {
        "adaptive": (lambda: code.decode(y, snr_db), FRAMES),
        "list": (lambda: code.decode(y[:few], snr_db, adaptive=False), few),
        "encode": (lambda: code.encode(bits[:few]), few),
        "block": (graph.run, 4 * FRAMES),
        "one frame a call": (lambda: [code.decode(one, snr_db) for one in y], FRAMES),
    }[work]
    start = time.process_time()
    run()
    return 1e6 * (time.process_time() - start) / frames


def main() -> None:
    serve_if_asked(microseconds_per_frame)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="a checkout to compare with")
    long_lists = [name for name in wiretap.presets() if name.endswith("-l1024")]
    jobs = [("8ask-awgn", work) for work in WORK]
    jobs += [(name, "adaptive") for name in ("secret-64qam", *long_lists)]
    with in_turns(__file__, parser.parse_args().other, ROUNDS) as compare:
        for name, work in jobs:
            ours, theirs, ratio = compare([name, work], [name.removesuffix("-l1024"), work])
            print(f"{name}, {work}: {ours:.1f} to {theirs:.1f} µs, {ratio:.2f} times the time")


if __name__ == "__main__":
    main()
