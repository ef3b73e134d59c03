# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's power, and its source of frames."""

import math

import numpy as np
import pytest
from helpers import messages, pdu, source_of, tag, through, wait_for
from live import post

from gnuradio import blocks, gr, wiretap

CODE = wiretap.load("secret-64qam")
FRAME = 2 * wiretap.framer(CODE).frame_symbols()  # in samples


def sent(alice):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(alice, sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def levels_db(samples, frames):
    """Of each frame's sync word, which is the same in all of them, against the first's."""
    words = samples[: frames * FRAME].reshape(frames, FRAME)[:, 40:120]
    return 20 * np.log10(np.linalg.norm(words, axis=1) / np.linalg.norm(words[0]))


def test_each_frame_is_scaled_before_its_pulses_are_shaped():
    """Shaping is linear, so the burst must be the sum of its frames, each sent alone."""
    powers = [0, -6.5, -math.inf, -3]
    frames = CODE.encode(messages(CODE, len(powers)), seed=1)
    tags = [tag(index * CODE.block_length, "power_db", db) for index, db in enumerate(powers)]
    burst, _ = through(frames, wiretap.framer(CODE, 2, 0), tags=tags)
    expected = np.zeros_like(burst)
    for index, (frame, db) in enumerate(zip(frames, powers, strict=True)):
        alone, _ = through(frame, wiretap.framer(CODE))
        expected[index * FRAME :][: len(alone)] += 10 ** (db / 20) * alone
    assert np.abs(burst - expected).max() < 1e-6


def test_a_tag_sets_the_power_from_its_frame_on_and_never_above_full():
    values = {1: -4.5, 3: 2.0, 4: "loud", 5: 0}
    tags = [tag(frame * CODE.message_bits, "power_db", db) for frame, db in values.items()]
    alice = wiretap.transmitter(CODE, power_db=-1, source=source_of(messages(CODE, 6), tags))
    assert levels_db(sent(alice), 6) == pytest.approx([0, -3.5, -3.5, -3.5, -3.5, 1], abs=1e-3)
    assert (alice.power_db(), alice.status()) == (0, {})


def test_the_power_changes_between_two_pdus():
    graph, alice, sink = gr.top_block(), wiretap.transmitter(CODE, repair=0), blocks.vector_sink_c()
    graph.connect(alice, sink)
    graph.start()
    for count, db in enumerate((0, -10), 1):
        alice.set_power_db(db)
        post(alice, pdu(b"X"))
        wait_for(lambda count=count: len(sink.tags()) == 2 * count)  # each burst has two
    graph.stop()
    graph.wait()
    first_frames = np.reshape(sink.data(), (2, -1))[:, :FRAME].ravel()
    assert levels_db(first_frames, 2) == pytest.approx([0, -10], abs=1e-3)


@pytest.mark.parametrize("power_db", [0.1, math.nan, "low", None])
def test_a_bad_power_is_refused(power_db):
    with pytest.raises(ValueError, match="power_db must be"):
        wiretap.transmitter(CODE).set_power_db(power_db)


def test_a_bad_source_is_refused():
    with pytest.raises(ValueError, match="source must be a block"):
        wiretap.transmitter(CODE, source="note.txt")
    with pytest.raises(ValueError, match="and the code takes"):
        wiretap.transmitter(CODE, source=wiretap.file_sender("secret-16qam", __file__))
