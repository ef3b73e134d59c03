# SPDX-License-Identifier: GPL-3.0-or-later
"""The two hashes are what the proof takes them for."""

import itertools

import numpy as np
import plain
import pytest

from gnuradio.wiretap._agreement.hashing import comparison_hash, key_hash, seed_bytes


@pytest.mark.parametrize(
    ("size", "bits"), [(2, 1), (16, 8), (65, 64), (129, 63), (4040, 136), (30_001, 9000)]
)
@pytest.mark.parametrize("ones", [0.5, 1])
def test_they_are_the_products_that_they_claim(size, bits, ones):
    dice = np.random.default_rng(size)
    secret = (dice.uniform(size=size) < ones).astype(np.uint8)
    seed = np.packbits(dice.uniform(size=size + bits) < ones).tobytes()
    expected = plain.toeplitz_product(secret, seed, bits)
    given = comparison_hash(secret, seed[: seed_bytes(size, bits)], bits)
    assert given == np.packbits(expected).tobytes()
    expected = secret[:bits] ^ plain.toeplitz_product(secret[bits:], seed, bits)
    given = key_hash(secret, seed[: seed_bytes(size - bits, bits)], bits)
    assert given == np.packbits(expected).tobytes()


@pytest.mark.parametrize(
    ("function", "size", "bits"), [(comparison_hash, 4, 3), (key_hash, 5, 2), (key_hash, 5, 3)]
)
def test_no_two_secrets_collide_more_often_than_by_chance(function, size, bits):
    secrets = np.array(list(itertools.product([0, 1], repeat=size)), np.uint8)
    used = size - 1 if function is key_hash else size + bits - 1
    seeds = [bytes([value << (8 - used)]) for value in range(2**used)]
    hashes = np.array([[function(secret, seed, bits)[0] for secret in secrets] for seed in seeds])
    collisions = (hashes[:, :, None] == hashes[:, None, :]).mean(axis=0) - np.eye(len(secrets))
    assert collisions.max() == 2**-bits
