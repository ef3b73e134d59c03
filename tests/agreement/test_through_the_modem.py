# SPDX-License-Identifier: GPL-3.0-or-later
"""Both state machines, joined by the real modem."""

import math
import random
import time

import pytest
from helpers import wait_for
from live import running

from gnuradio import gr, wiretap
from gnuradio.wiretap._agreement.alice import Alice
from gnuradio.wiretap._agreement.bob import Bob
from gnuradio.wiretap._agreement.driver import Driver
from gnuradio.wiretap._agreement.end import Finished
from gnuradio.wiretap._blocks.agreeing import RoundSink, RoundTransmitter
from gnuradio.wiretap._codes.unhashed import without_hash

CODE = wiretap.load("secret-64qam")


@pytest.mark.parametrize("faults", [{}, {"dropout_interval": 30_000, "frequency_offset": 0.3}])
def test_both_ends_get_the_same_key(faults):
    keys, inboxes = (bytearray(), bytearray()), ([], [])
    ends = Alice(CODE, "word", 15, 40_000, random=random.Random(1).randbytes), Bob(CODE, "word")
    alice, bob = (Driver(ends[i], inboxes[1 - i].append, keys[i].extend) for i in (0, 1))
    graph, sink = gr.top_block(), RoundSink(CODE, bob)
    receiver = wiretap.receiver(without_hash(CODE), list_budget=math.inf, search=True, sink=sink)
    receiver._chain.keep_quiet()
    sink.follow(receiver._chain)
    path = wiretap.air(CODE, 20, clock_ppm=20, seed=1, **faults)
    graph.connect(RoundTransmitter(CODE, 2, alice, 1e6), path, receiver)

    def step():
        for driver, inbox in zip((alice, bob), inboxes, strict=True):
            driver.call(driver.end.tick, time.monotonic())
            while inbox:
                driver.call(driver.end.receive, inbox.pop(0))
        sink.advance()

    with running(graph):
        alice.call(alice.end.begin)
        wait_for(lambda: alice.outcome and bob.outcome, 200, step)
    assert alice.outcome == bob.outcome == Finished()
    assert (keys[0], len(keys[0])) == (keys[1], 40_000)
    rounds = alice.end.rounds
    assert sum(one.key_bits for one in rounds) > (1000 - 150 * bool(faults)) * sum(
        one.frames for one in rounds
    )
