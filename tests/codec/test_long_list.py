# SPDX-License-Identifier: GPL-3.0-or-later
"""The list that grows step by step, and the quick passes before it."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import plain
import pytest
from helpers import code_with_roles, messages, small_code, with_noise

from gnuradio import wiretap


def heard(code, snr_db, frames, seed=4):
    bits = messages(code, frames, seed)
    return bits, with_noise(code, code.encode(bits, seed=seed), snr_db, seed)


def lost(decoded, bits):
    return (decoded != bits).any(axis=1)


@pytest.mark.parametrize(("list_size", "exact"), [(64, False), (256, False), (128, True)])
def test_a_long_list_saves_the_frames_that_the_plain_decoder_saves(list_size, exact):
    code, snr_db = small_code("4ask", 64, crc_bits=16), 3.5
    bits, y = heard(code, snr_db, 60)
    reference = plain.ListDecoder(code, list_size, exact)
    theirs = lost(np.array([reference(one, snr_db) for one in y]), bits)
    ours = lost(code.decode(y, snr_db, list_size=list_size, exact=exact)[0], bits)
    assert (ours != theirs).sum() <= 1
    assert 0 < ours.sum() < lost(code.decode(y, snr_db)[0], bits).sum()


@pytest.mark.parametrize("crc_bits", [8, 12, 16])
def test_stopping_early_loses_no_frame_to_a_false_pass(crc_bits):
    code, snr_db = small_code("4ask", 256, crc_bits=crc_bits), 4.2
    bits, y = heard(code, snr_db, 1500)
    growing, full, short = (
        lost(code.decode(y, snr_db, **options)[0], bits)
        for options in ({"list_size": 256}, {"list_size": 256, "adaptive": False}, {"list_size": 4})
    )
    assert short.sum() > 2 * full.sum() > 0
    assert (growing & ~full).sum() <= 1


@pytest.mark.parametrize("name", ["8ask-awgn", "secret-16qam"])
def test_a_frame_decodes_alike_alone_in_a_batch_and_on_two_threads(name, vector_path):
    code = wiretap.load(name)
    snr_db = code.design["snr_bob"] - 0.8
    _, y = heard(code, snr_db, 21 if vector_path == "portable" else 70)
    y[5, 3], y[7] = np.nan, 0
    bits, ok = code.decode(y, snr_db)
    assert 0.3 < ok.mean() < 0.97
    alone = [code.decode(one, snr_db) for one in y]
    for other in (code.decode(y, snr_db, threads=2), zip(*alone, strict=True)):
        other_bits, other_ok = other
        assert (np.array(other_bits) == bits).all()
        assert (np.array(other_ok) == ok).all()


@pytest.mark.parametrize(
    ("recorded", "used"), [(256, 256), (32, 16), (4, 16), (None, 16), (5000, 16), ("x", 16)]
)
def test_the_default_is_the_list_of_the_design_only_if_that_is_long(recorded, used):
    code = small_code("4ask", 64, crc_bits=16)
    code = replace(code, design=code.design | {"list_size": recorded})
    _, y = heard(code, 2, 200)
    passes = {size: code.decode(y, 2, list_size=size)[1].sum() for size in (4, 16, 32, 256)}
    assert len(set(passes.values())) == 4
    assert code.decode(y, 2)[1].sum() == passes[used]


def test_a_list_that_needs_too_much_memory_is_refused_with_the_longest_that_fits():
    n = 32768
    code = code_with_roles("2ask", ["F" * (n - 64) + "A" * 64])
    with pytest.raises(ValueError, match=r"memory.* at most 512"):
        code.decode(np.ones(n), 10, list_size=1024)
    with pytest.raises(ValueError, match=r"memory.* at most 128"):
        wiretap.design("4qam", 65536, 3, 100, list_size=256)
    bits = messages(code, 1)
    assert (
        code.decode(code.encode(bits, seed=1), 10, list_size=512, adaptive=False)[0] == bits
    ).all()


def test_a_design_for_a_long_list_has_a_longer_crc_and_a_smaller_gap():
    short, long = (
        wiretap.design("4ask", 256, 8, 60, fer=1e-2, list_size=size, crc_bits=crc, quick=True)
        for size, crc in ((16, 14), (256, None))
    )
    assert (long.crc.bits, long.design["list_size"]) == (14, 256)
    assert long.design["gap"]["estimate"] < short.design["gap"]["estimate"] - 0.15


@pytest.mark.parametrize("name", ["64qam-awgn-l1024", "16ask-awgn-l1024", "8ask-awgn"])
@pytest.mark.parametrize("snr_db", [-6, -14, -50, -100])
def test_ties_do_not_pass_as_a_message_of_zeros(name, snr_db):
    code = wiretap.load(name)
    _, y = heard(code, max(snr_db, -20), 8)
    for options in ({"list_size": 16}, {"list_size": 1}, {"list_size": 40, "adaptive": False}):
        assert code.decode(y, snr_db, **options)[1].sum() <= 1
    assert code.candidates(y, snr_db, list_size=16).ok.any(axis=1).sum() <= 1
    zeros, clear = np.zeros((8, code.message_bits)), code.design["snr_bob"]
    assert code.decode(with_noise(code, code.encode(zeros, seed=1), clear), clear)[1].all()


def test_the_vector_path_may_change_while_frames_are_decoded():
    code, before = wiretap.load("8ask-awgn"), wiretap.vector_path()
    bits, y = heard(code, 20, 2000)
    with ThreadPoolExecutor(1) as pool:
        decoding = pool.submit(lambda: [code.decode(y, 20)[0] for _ in range(20)])
        for path in itertools.cycle(wiretap.vector_paths()[:2]):
            wiretap.set_vector_path(path)
            if decoding.done():
                break
    wiretap.set_vector_path(before)
    assert all((decoded == bits).all() for decoded in decoding.result())
