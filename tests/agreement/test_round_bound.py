# SPDX-License-Identifier: GPL-3.0-or-later
"""A round's bound, against independent figures and against all that Eve can do to a tiny code."""

import itertools
import math
from dataclasses import replace

import numpy as np
import plain
import pytest
from scipy import special

from gnuradio.wiretap._agreement import bound
from gnuradio.wiretap._agreement.bound import RoundBound
from gnuradio.wiretap._agreement.hashing import key_hash

FIRST = RoundBound(4040, 1024, 1.00207, 128, 1)


@pytest.mark.parametrize(
    ("received", "frames", "snr_eve", "price", "spent"),
    [
        (2, 2, 8, 65.6, 7015),
        (60, 64, 8, 89.3, 182_717),
        (256, 256, 8, 72.0, 765_259),
        (248, 256, 8, 120.5, 742_926),
        (248, 256, 5, 120.5, 537_537),
        (248, 256, 11, 120.5, 970_250),
    ],
)
def test_it_meets_figures_that_were_computed_apart(received, frames, snr_eve, price, spent):
    assert bound.report_bits(frames, received) == pytest.approx(price, abs=0.05)
    assert FIRST.spent_bits(frames, received, snr_eve) == pytest.approx(spent, abs=1.5)
    assert plain.spent_bits(frames, received, snr_eve, 129) == pytest.approx(spent, abs=1.5)
    left = received * 4040 - FIRST.spent_bits(frames, received, snr_eve) - 136 - 1
    assert max(left - 8, -1) < FIRST.key_bits(frames, received, snr_eve) <= max(left, 0)


def test_the_weights_of_all_reports_add_up_to_one():
    sets = itertools.product([0, 1], repeat=7)
    assert sum(2 ** (64 - bound.report_bits(7, sum(one))) for one in sets) == pytest.approx(1)


def test_all_rounds_together_stay_within_the_delta_of_the_run():
    rounds = [replace(FIRST, number=number) for number in range(1, 10_000)]
    assert 0.999 < sum(2 ** (128 - one.share_bits) for one in rounds) < 1
    assert sum(2 ** (128 - one.comparison_bits) for one in rounds) < 1


# A tiny round has two frames, each of 8 bits in one amplitude. Beside the set, Bob's report gives
# away the first frame's level in 16 steps, as a measured SNR might.
TINY, SNR_EVE, SIDE_BITS = RoundBound(8, 0.5, 1, 1, 1), -6, 4
AMPLITUDES = np.linspace(-1, 1, 256)
# Eve reads each amplitude in six steps, and jams so that Bob mostly loses the highest ones.
EDGES = np.array([-np.inf, -1, -0.4, 0, 0.4, 1, np.inf])
EVE = np.diff(special.ndtr(EDGES - 10 ** (SNR_EVE / 20) * AMPLITUDES[:, None]))
PASSES = np.where(AMPLITUDES > 0.8, 0.3, 0.95)


def hashes_of_all(function, size, seed, bits):
    """The hash of each number of `size` bits, from those of the single bits."""
    values = np.zeros(1, int)
    for unit in np.eye(size, dtype=np.uint8)[::-1]:
        value = int.from_bytes(function(unit, seed, bits), "big") >> (-bits % 8)
        values = np.concatenate([values, values ^ value])
    return values


def distance_from_uniform(function, dice):
    """Of the key, given Eve's readings, the report and the hash: a sum over all that can happen."""
    total, lengths = 0, []
    for marks in (1, 0), (0, 1), (1, 1):
        size = 8 * sum(marks)
        bits = math.floor(size - TINY.spent_bits(2, sum(marks), SNR_EVE))
        lengths.append(bits)
        if bits <= 0:
            continue
        first, second = (EVE * (PASSES if mark else 1 - PASSES)[:, None] / 256 for mark in marks)
        keys = hashes_of_all(function, size, dice.bytes(2), bits)
        keys = np.broadcast_to(keys.reshape([256**mark for mark in marks]), (256, 256))
        for level in np.split(np.arange(256), 2**SIDE_BITS):
            for seen_first, seen_second in itertools.product(first.T, second.T):
                chances = np.outer(seen_first[level], seen_second)
                joint = np.bincount(keys[level].ravel(), chances.ravel(), 2**bits)
                total += abs(joint - joint.mean()).sum() / 2
    assert max(lengths) >= 2
    return total


@pytest.fixture
def mean_distance(monkeypatch):
    monkeypatch.setattr(bound, "SIDE_BITS", SIDE_BITS)
    dice = np.random.default_rng(1)
    return lambda function: np.mean([distance_from_uniform(function, dice) for _ in range(8)])


def test_a_tiny_round_is_within_its_bound(mean_distance):
    assert 0 < mean_distance(key_hash) <= 2**-TINY.share_bits


def test_it_is_not_if_the_report_is_free(mean_distance, monkeypatch):
    monkeypatch.setattr(bound, "report_bits", lambda _frames, _received: 0)
    assert mean_distance(key_hash) > 2**-TINY.share_bits


def test_it_is_not_if_the_hash_mixes_too_little(mean_distance):
    def weakened(secret, seed, bits):
        return key_hash(secret[: bits + 2], seed, bits)

    assert mean_distance(weakened) > 2**-TINY.share_bits
