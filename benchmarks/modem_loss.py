# SPDX-License-Identifier: GPL-3.0-or-later
"""The extra SNR that the modem needs at a frame error rate of 1e-2, against ideal synchronisation.

Every burst meets its own random draw of the faults. A frame that is not detected counts as lost.
Besides the presets there is "1024qam", a code for about 28 dB.
"""

from __future__ import annotations

import argparse
import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._channels.awgn import AWGN
from gnuradio.wiretap._simulate.trials import count_until
from gnuradio.wiretap._support.batches import random_bits

TARGET = 1e-2
STEP_DB = 0.1
BURST_FRAMES = 50
Count = tuple[int, int]  # frames lost, and frames sent


Faults = dict[str, Any]
Random = np.random.Generator


def usual_faults(random: Random) -> Faults:
    return {
        "delay": random.uniform(0, 300),
        "phase": random.uniform(-math.pi, math.pi),
        "gain_db": random.uniform(-60, 0),
        "frequency_offset": random.uniform(-0.05, 0.05),
        "clock_ppm": random.choice([-50, 50]),
        "dc_db": -20,
        "linewidth": 1e-6,
    }


def short_echo(random: Random) -> Faults:
    return {
        "echo_db": -15,
        "echo_delay": random.uniform(0, 2),
        "echo_phase": random.uniform(0, 6.28),
    }


def shares(random: Random, total_db: float) -> list[float]:
    """One to four powers, in dB, that add up to the total."""
    return list(total_db + 10 * np.log10(random.dirichlet(np.ones(random.integers(1, 5)))))


def tones(random: Random) -> Faults:
    return {"tones": [(db, random.uniform(-0.6, 0.6)) for db in shares(random, 0)]}


def echoes(random: Random) -> Faults:
    def delay() -> float:
        return random.choice([-1, 1]) * random.uniform(0.5, 16)

    return {"echoes": [(db, delay(), random.uniform(0, 6.28)) for db in shares(random, -10)]}


# What each adds to the usual faults, and a guess at its loss.
CONDITIONS: dict[str, tuple[Callable[[Random], Faults], float]] = {
    "usual": (lambda _: {}, 0.1),
    "short-echo": (short_echo, 0.4),
    "tones": (tones, 0.3),
    "leak": (lambda _: {"carrier_leak_db": -15}, 0.2),
    "echoes": (echoes, 1.3),
    "iq": (lambda _: {"iq_gain_db": 0.3, "iq_phase": 0.03}, 0.2),
    "amplifier": (lambda _: {"backoff_db": 8}, 0.2),
}


def code_for(name: str) -> wiretap.Code:
    if name != "1024qam":
        return wiretap.load(name)
    return wiretap.construct(
        "1024qam", 1024, message_bits=2000, random_bits=6400, snr_bob=28, snr_eve=22
    )


def lost_in_burst(code: wiretap.Code, snr_db: float, sps: int, condition: str, seed: int) -> int:
    bits = random_bits(BURST_FRAMES, code.message_bits, seed)
    random = np.random.default_rng(seed)
    faults = usual_faults(random) | CONDITIONS[condition][0](random)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(bits.ravel().tolist()),
        wiretap.encoder(code, seed),
        wiretap.mapper(code),
        wiretap.framer(code, sps, burst_frames=0),
        wiretap.air(code, snr_db, sps, seed=seed, **faults),
        wiretap.synchroniser(code, sps),
        wiretap.decoder(code),
        sink,
    )
    graph.run()
    decoded = np.array(sink.data(), np.uint8).reshape(-1, code.message_bits)
    return len({frame.tobytes() for frame in bits} - {frame.tobytes() for frame in decoded})


def threshold(measure: Callable[[float], Count], start: float) -> tuple[float, str]:
    """Steps up to the target, and interpolates in the logarithm of the error rate."""
    counts = {0: measure(start)}

    def excess(step: int) -> float:
        if step not in counts:
            counts[step] = measure(start + step * STEP_DB)
        return math.log(max(counts[step][0], 0.5) / counts[step][1] / TARGET)

    low = next(step for step in itertools.count(0, -1) if excess(step) > 0)
    high = next(step for step in range(low + 1, 100) if excess(step) <= 0)
    between = excess(high - 1) / (excess(high - 1) - excess(high))
    evidence = " and ".join("{}/{}".format(*counts[step]) for step in (high - 1, high))
    return start + (high - 1 + between) * STEP_DB, evidence


def main() -> None:
    warnings.filterwarnings("ignore", "this encoder has a seed")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=["secret-64qam", "secret-16qam", "8ask-awgn"])
    parser.add_argument("--sps", type=int, default=2)
    parser.add_argument("--errors", type=int, default=100, help="frame errors at each SNR")
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    parser.add_argument("--seed", type=int, default=1000, help="of the first burst")
    options = parser.parse_args()
    limit = round(1.5 * options.errors / TARGET)
    for name in options.codes:
        code = code_for(name)

        def ideal(snr_db: float, code: wiretap.Code = code) -> Count:
            count = count_until(code, snr_db, AWGN, 4 * options.errors, 4 * limit, seed=1)
            return count.frame_errors, count.frames

        best, evidence = threshold(ideal, code.design["snr_bob"] - 0.4)
        print(f"{name}: ideal {best:.2f} dB ({evidence})", flush=True)
        for label in options.conditions:

            def real(snr_db: float, code: wiretap.Code = code, label: str = label) -> Count:
                lost, bursts = 0, 0
                while bursts < 20 or (lost < options.errors and bursts * BURST_FRAMES < limit):
                    lost += lost_in_burst(code, snr_db, options.sps, label, options.seed + bursts)
                    bursts += 1
                return lost, bursts * BURST_FRAMES

            needed, evidence = threshold(real, best + CONDITIONS[label][1])
            print(f"  {label}: {needed - best:+.2f} dB ({evidence})", flush=True)


if __name__ == "__main__":
    main()
