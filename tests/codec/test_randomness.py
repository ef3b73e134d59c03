# SPDX-License-Identifier: GPL-3.0-or-later
import base64
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, small_code

from gnuradio import wiretap
from gnuradio.wiretap._codec import randomness
from gnuradio.wiretap._codec.code_file import code_to_json
from gnuradio.wiretap._codec.fields import with_hash
from gnuradio.wiretap._codes.code import code_from_json


def coins(size, seed=0, share=0.5):
    return (np.random.default_rng(seed).random(size) < share).astype(np.uint8)


def of_bytes(data, size):
    return np.unpackbits(np.frombuffer(data, np.uint8))[:size]


def shift_register(size, stages):
    bits, taps = coins(size), coins(stages, 1) | (np.arange(stages) == 0)
    for at in range(stages, size):
        bits[at] = (bits[at - stages : at] & taps).sum() % 2
    return bits


def digits(bits):
    return "".join(map(str, np.asarray(bits, int)))


PLAIN = {
    "zeros": np.zeros,
    "ones": np.ones,
    "alternating": lambda n: np.arange(n) % 2,
    "a long period": lambda n: np.resize(coins(n * 2 // 3), n),
    "a period with flips": lambda n: np.resize(coins(61), n) ^ coins(n, 1, 0.05),
    "sparse": lambda n: coins(n, 0, 0.02),
    "biased": lambda n: coins(n, 0, 0.25),
    "half zeroed": lambda n: coins(n) * (np.arange(n) < n // 2),
    "a hole": lambda n: coins(n) * (abs(np.arange(n) - n // 3) > 60),
    "doubled": lambda n: np.repeat(coins(n), 2)[:n],
    "PRBS-31": lambda n: shift_register(n, 31),
    "a long register": lambda n: shift_register(n, n // 3),
    "an inverted register": lambda n: 1 - shift_register(n, n // 3),
    "a register after a random start": lambda n: np.append(
        coins(n // 2, 5), shift_register(n - n // 2, 64)
    ),
    "text": lambda n: of_bytes((ROOT / "LICENSE").read_bytes()[500:], n),
    "base64": lambda n: of_bytes(base64.b64encode(np.random.default_rng(0).bytes(n)), n),
    "a counter": lambda n: of_bytes(np.arange(n, dtype=">u2").tobytes(), n),
    "Thue-Morse": lambda n: [k.bit_count() % 2 for k in range(n)],
}


@pytest.mark.parametrize("part", ["toeplitz", "offset"])
@pytest.mark.parametrize("kind", PLAIN)
def test_a_hash_that_is_plainly_not_random_is_refused(kind, part):
    code = wiretap.load("secret-64qam")
    bits = digits(PLAIN[kind](len(getattr(code.hash, part))))
    with pytest.raises(ValueError, match=f"{part} is not random"):
        replace(code, hash=replace(code.hash, **{part: bits}))


def test_so_is_a_small_one_in_a_file_and_an_offset_cut_from_the_matrix():
    content = code_to_json(with_hash(small_code(), 1.01))
    content["hash"]["toeplitz"] = "0" * len(content["hash"]["toeplitz"])
    with pytest.raises(ValueError, match="not random"):
        code_from_json(content)
    code = wiretap.load("secret-64qam")
    with pytest.raises(ValueError, match="repeats"):
        replace(code, hash=replace(code.hash, offset=code.hash.toeplitz[: code.message_bits]))


@pytest.mark.parametrize("test", randomness._TESTS, ids=lambda test: test.__name__)
def test_random_bits_reach_an_evidence_no_more_often_than_it_says(test):
    found = np.array([test(coins(size, size)) for size in range(45, 445)])
    assert np.mean(found >= 3) <= 2**-3
    assert found.max() < 16


def test_the_hash_of_a_tiny_code_passes_whatever_it_is():
    assert with_hash(small_code("4ask", 16), 1.01, lambda size: 0).hash.offset == "0" * 8
