# SPDX-License-Identifier: GPL-3.0-or-later
"""The synchroniser and decoder, in CPU time, beside those of another checkout.

./dev python benchmarks/receiver_speed.py OTHER_CHECKOUT

Both get the same samples, in turns, on the AVX2 path.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from turns import in_turns, serve_if_asked

from gnuradio import blocks, gr, wiretap

CODE, FRAMES, ROUNDS = "secret-64qam", 2000, 5
# The frames in a burst, and the faults.
CASES: dict[str, tuple[int, dict[str, Any]]] = {
    "clean": (0, {}),
    "clean, a burst for each frame": (1, {}),
    "an echo": (0, {"echo_db": -12, "echo_delay": 3.3}),
}


def record(path: Path, burst_frames: int, faults: dict[str, Any]) -> None:
    code, graph = wiretap.load(CODE), gr.top_block()
    bits = np.random.default_rng(1).integers(0, 2, (FRAMES, code.message_bits))
    graph.connect(
        blocks.vector_source_c(code.encode(bits).ravel()),
        wiretap.framer(code, 2, burst_frames),
        wiretap.air(code, 15, frequency_offset=0.03, clock_ppm=20, seed=1, **faults),
        blocks.file_sink(gr.sizeof_gr_complex, str(path)),
    )
    graph.run()


def symbols_per_cpu_second(path: str) -> float:
    """The source's and the sink's time is counted too."""
    code, graph = wiretap.load(CODE), gr.top_block()
    source, modem = blocks.file_source(gr.sizeof_gr_complex, path), wiretap.synchroniser(code)
    source.set_min_output_buffer(0, 2**18)
    graph.connect(source, modem, wiretap.decoder(code), blocks.null_sink(1))
    start = time.process_time()
    graph.run()
    seconds = time.process_time() - start
    assert modem.status().frames == FRAMES
    return FRAMES * wiretap.framer(code).frame_symbols() / seconds


def main() -> None:
    serve_if_asked(symbols_per_cpu_second)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="a checkout to compare with")
    with (
        in_turns(__file__, parser.parse_args().other, ROUNDS) as compare,
        tempfile.TemporaryDirectory() as folder,
    ):
        path = Path(folder, "samples")
        for name, case in CASES.items():
            record(path, *case)
            ours, theirs, ratio = compare(str(path), str(path))
            speeds = f"{ours / 1e6:.1f} to {theirs / 1e6:.1f} M symbols per CPU second"
            print(f"{name}: {ratio:.1f} times, {speeds}")


if __name__ == "__main__":
    main()
