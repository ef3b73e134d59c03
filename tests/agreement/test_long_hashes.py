# SPDX-License-Identifier: GPL-3.0-or-later
"""The hashes at lengths where their product is taken in pieces."""

import random

import numpy as np
import pytest
from scipy import signal

from gnuradio.wiretap._agreement.hashing import comparison_hash, key_hash, seed_bytes


def correlated(vector, seed, rows):
    diagonals = np.unpackbits(np.frombuffer(seed, np.uint8), count=len(vector) + rows - 1)
    sums = signal.correlate(diagonals.astype(float), vector.astype(float), "valid", "fft")
    return np.rint(sums).astype(int) % 2


@pytest.mark.parametrize(
    ("columns", "rows"),
    [(1, 8), (64, 64), (2048, 2048), (90_001, 136), (77, 9000), (8500, 70_008), (99_991, 33_336)],
)
def test_both_hashes_equal_a_correlation_of_whole_numbers(columns, rows):
    seed = random.Random(rows).randbytes(seed_bytes(columns, rows))
    secret = np.random.default_rng(columns).integers(0, 2, rows + columns, np.uint8)
    sums = correlated(secret[rows:], seed, rows)
    assert comparison_hash(secret[rows:], seed, rows) == np.packbits(sums).tobytes()
    assert key_hash(secret, seed, rows) == np.packbits(secret[:rows] ^ sums).tobytes()
