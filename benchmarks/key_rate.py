# SPDX-License-Identifier: GPL-3.0-or-later
"""Key agreement in closed loop, through the modem and `air`: its rate, and each end's speed.

./dev python benchmarks/key_rate.py [--runs N] [--bytes N] [CODE...]

Eve is 5 dB below Bob at the same power. The rate counts every frame that was sent, from the first
round on. An end's time is that of all its threads, as Linux counts it, also while Alice is silent.
The symbols are only the frames' own: no preamble, pilot or silence. Each run has a fresh seed.
The first run also pays for the imports.
"""

import argparse
import collections
import math
import random
import time
from pathlib import Path

from gnuradio import gr, wiretap
from gnuradio.wiretap._agreement.alice import Alice
from gnuradio.wiretap._agreement.bob import Bob
from gnuradio.wiretap._agreement.driver import Driver
from gnuradio.wiretap._agreement.end import Finished
from gnuradio.wiretap._blocks.agreeing import RoundSink, RoundTransmitter
from gnuradio.wiretap._codes.unhashed import without_hash

ADVANTAGE_DB, SPARE_DB = 5, 6  # Bob's, over Eve; and at full power, over the code's design SNR
SPS, SYMBOL_RATE, TICK_SECONDS = 2, 2e6, 0.02
# GNU Radio names each thread after its block. Whatever is not listed here is charged to Bob.
THREADS = {"wiretap_symbol": "Alice", "framer": "Alice", "air": "the channel"}


def nanoseconds_of_blocks() -> collections.Counter[str]:
    spent: collections.Counter[str] = collections.Counter()
    main_name = Path("/proc/self/comm").read_text()
    for thread in Path("/proc/self/task").iterdir():
        if (name := (thread / "comm").read_text()) != main_name:
            owner = next((who for part, who in THREADS.items() if part in name), "Bob")
            spent[owner] += int((thread / "schedstat").read_text().split()[0])
    return spent


def agree(code: wiretap.Code, length: int, seed: int) -> tuple[Alice, dict[str, float]]:
    """Gives Alice after a whole run, and the CPU seconds of each end."""
    snr_bob = code.design["snr_bob"] + SPARE_DB
    keys, inboxes = (bytearray(), bytearray()), (list[bytes](), list[bytes]())
    ends = Alice(code, "word", snr_bob - ADVANTAGE_DB, length), Bob(code, "word")
    alice, bob = (Driver(ends[i], inboxes[1 - i].append, keys[i].extend) for i in (0, 1))
    graph, sink = gr.top_block(), RoundSink(code, bob)
    receiver = wiretap.receiver(without_hash(code), list_budget=math.inf, search=True, sink=sink)
    receiver._chain.keep_quiet()
    sink.follow(receiver._chain)
    path = wiretap.air(code, snr_bob, frequency_offset=0.03, clock_ppm=20, seed=seed)
    graph.connect(RoundTransmitter(code, SPS, alice, SYMBOL_RATE), path, receiver)
    seconds = {"Alice": 0.0, "Bob": 0.0}
    graph.start()
    alice.call(ends[0].begin)
    while not (alice.outcome and bob.outcome):
        for name, driver, inbox in zip(seconds, (alice, bob), inboxes, strict=True):
            start = time.thread_time()
            driver.call(driver.end.tick, time.monotonic())
            while inbox:
                driver.call(driver.end.receive, inbox.pop(0))
            if driver is bob:
                sink.advance()
            seconds[name] += time.thread_time() - start
        if not any(inboxes):
            time.sleep(TICK_SECONDS)
    of_blocks = nanoseconds_of_blocks()
    graph.stop()
    graph.wait()
    assert alice.outcome == bob.outcome == Finished(), alice.outcome
    assert keys[0] == keys[1]
    return ends[0], {name: own + of_blocks[name] / 1e9 for name, own in seconds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=["secret-64qam", "key-256qam"])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--bytes", type=int, default=1_000_000, help="of key in a run")
    options = parser.parse_args()
    for name in options.codes:
        code = wiretap.load(name)
        for seed in random.sample(range(10**6), options.runs):
            alice, seconds = agree(code, options.bytes, seed)
            frames = sum(one.frames for one in alice.rounds)
            lost = frames - sum(one.received for one in alice.rounds)
            symbols = frames * code.block_length
            speeds = (f"{end} {symbols / spent / 1e6:.1f}" for end, spent in seconds.items())
            print(
                f"{name}, seed {seed}: {8 * options.bytes * 1024 / symbols:.0f} key bits per 1024 "
                f"symbols; {len(alice.rounds)} rounds, {lost} of {frames} frames lost; "
                f"{' and '.join(speeds)} M symbols per CPU second",
                flush=True,
            )


if __name__ == "__main__":
    main()
