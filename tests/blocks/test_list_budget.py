# SPDX-License-Identifier: GPL-3.0-or-later
"""Long lists in the decoder and receiver blocks, and the budget that bounds them."""

import math

import numpy as np
import pmt
import pytest
from faults import Scene
from helpers import (
    LONG_LIST_WATERFALL_DB,
    long_list_code,
    messages,
    source_of,
    stored_messages,
    tagged,
    through,
    with_noise,
)

from gnuradio import blocks, gr, wiretap


def heard(code, frames, snr_db):
    return with_noise(code, code.encode(messages(code, frames), seed=1), snr_db)


def decoded(code, y, snr_db, max_items=None, **options):
    """The bits, which frames passed, and the numbers of those that were denied."""
    block = wiretap.decoder(code, snr_db, **options)
    bits, tags = through(y, block, max_items=max_items)
    denied = [offset // code.message_bits for offset, _ in tagged(tags, "list_denied")]
    assert block.denied_frames() == len(denied)
    return bits.reshape(len(y), -1), np.array([ok for _, ok in tagged(tags, "crc_ok")]), denied


def test_noise_uses_up_the_budget_and_good_frames_restore_it():
    code = long_list_code()
    noise = with_noise(code, np.zeros((200, code.block_length)), 0)
    y = np.concatenate([noise, heard(code, 50, 30), noise[:10]])
    _, ok, denied = decoded(code, y, 13)
    assert ok.tolist() == [False] * 200 + [True] * 50 + [False] * 10
    # 256 * 128 paths, and 8 more with each frame, pay for lists of 64 and 256 about 105 times.
    assert 100 <= denied[0] <= 106
    assert 90 <= len(denied) <= 100
    assert denied[-1] < 200


def test_without_a_limit_the_block_equals_the_arrays_on_the_waterfall():
    code, snr_db = long_list_code(), LONG_LIST_WATERFALL_DB
    y = heard(code, 300, snr_db)
    bits, ok, denied = decoded(code, y, snr_db, list_budget=math.inf)
    assert not denied
    assert (bits == code.decode(y, snr_db, list_size=256)[0]).all()

    short, short_ok, denied = decoded(code, y, snr_db, list_budget=0)
    assert (short[short_ok] == bits[short_ok]).all()
    assert denied == np.flatnonzero(~short_ok).tolist()
    assert short_ok.sum() + 10 < ok.sum() < 290


@pytest.mark.parametrize(("threads", "max_items"), [(3, None), (2, 1000)])
def test_threads_and_buffers_do_not_change_who_is_denied(threads, max_items):
    code, snr_db = long_list_code(), LONG_LIST_WATERFALL_DB
    y = heard(code, 300, snr_db)
    bits, _, denied = decoded(code, y, snr_db, list_budget=20)
    other, _, other_denied = decoded(code, y, snr_db, max_items, list_budget=20, threads=threads)
    assert 10 < len(denied) < 250
    assert other_denied == denied
    assert (other == bits).all()


@pytest.mark.parametrize("list_budget", [2, math.inf])
def test_a_receiver_counts_the_denied_frames(list_budget):
    code = long_list_code()
    scene = Scene(code, 500, 2, 1)
    graph, store = gr.top_block(), blocks.message_debug()
    eve = wiretap.receiver(code, list_budget=list_budget)
    graph.connect(source_of(scene.noisy(scene.x, -5)), eve)
    graph.msg_connect(eve, "status", store, "store")
    graph.run()
    status = eve.status()
    assert pmt.to_python(stored_messages(store)[-1])["denied_frames"] == status["denied_frames"]
    if list_budget == math.inf:
        assert (status["denied_frames"], "denied_advice" in status) == (0, False)
    else:
        assert status["frames"] - 3 <= status["denied_frames"] < status["frames"]
        assert "list_budget" in status["denied_advice"]
    eve.reset()
    assert eve.status()["denied_frames"] == 0


def test_chance_passes_of_a_long_list_are_not_taken_for_another_hash(capfd):
    """A list of 1024 passes a CRC of 8 bits on most frames of noise."""
    code = wiretap.construct(
        "8ask", 128, message_bits=256, random_bits=0, snr_bob=13, snr_eve=9, crc_bits=8, nu=0
    )
    scene = Scene(code, 1600, 2, 1)
    graph = gr.top_block()
    eve = wiretap.receiver(code, list_size=1024, list_budget=math.inf)
    graph.connect(source_of(scene.noisy(scene.x, -5)), eve)
    graph.run()
    said = "".join(capfd.readouterr())
    assert eve.status()["frames"] > 100
    assert "hold no packet" not in said or "Or the SNR is too low" in said


@pytest.mark.parametrize(("crc_bits", "warns"), [(6, True), (8, False)])
def test_a_receiver_of_its_own_allows_for_a_long_list_that_it_cannot_see(capfd, crc_bits, warns):
    """On noise, nearly all frames pass the shorter CRC, and two in three the longer."""
    code = wiretap.construct(
        "8ask", 128, message_bits=256, random_bits=0, snr_bob=13, snr_eve=9, crc_bits=crc_bits
    )
    graph = gr.top_block()
    graph.connect(
        source_of(with_noise(code, np.zeros((600, 128)), 0)),
        wiretap.decoder(code, 6, list_size=1024, list_budget=math.inf),
        wiretap.pdu_receiver(code),
    )
    graph.run()
    said = "".join(capfd.readouterr())
    assert ("hold no packet" in said) == warns
    assert ("the decoder's list is too long" in said) == warns
