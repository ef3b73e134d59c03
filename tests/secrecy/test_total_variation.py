# SPDX-License-Identifier: GPL-3.0-or-later
"""δ against what Eve can really do. Each test also shows the code failing without its hash."""

import functools
from dataclasses import replace
from random import Random

import numpy as np
import plain
import pytest
from helpers import code_with_roles, with_noise

from gnuradio import wiretap
from gnuradio.wiretap import Channel
from gnuradio.wiretap._codec.fields import codec_of, with_hash

# The message is where Eve sees best, so only the hash protects it.
TINY = {
    "4qam": (["FFRRRRRRRRRRRRAA"], 0),
    "4ask": (["RRRRRRRR", "DRRRRRAA"], 0.03),
}
HASHES, LOOKS = 4, 300


@functools.cache
def codebooks(modulation, hash_seed):
    """For each message, every frame that the real encoder makes of it."""
    code = code_with_roles(modulation, *TINY[modulation])
    if hash_seed is not None:
        code = with_hash(code, 1.1, Random(hash_seed).getrandbits)
    books = []
    for message in ([0, 0], [0, 1], [1, 0], [1, 1]):
        frames = code.encode(np.tile(message, (16 * 2**code.random_bits, 1)), seed=1)
        books.append(np.array(list({row.tobytes(): row for row in frames}.values())))
        assert len(books[-1]) == 2**code.random_bits
    return code, np.array(books)


def matrices(channel, random):
    """Eve's channel for each look at a frame of 8 symbols, with a mean energy of one per symbol."""
    if channel == "linear":  # two antennas, each with echoes that spill past the frame's end
        taps = np.array([[1, 0.9, 0.7j], [0.3, -0.8j, 0.5]])
        echoes = np.concatenate(
            [sum(tap * np.eye(10, 8, -k) for k, tap in enumerate(row)) for row in taps]
        )
        return np.broadcast_to(echoes / np.linalg.norm(taps), (LOOKS, 20, 8))
    gains = np.ones((LOOKS, 8), complex)
    if channel != "awgn":
        k = getattr(channel, "k_factor", 0)
        scattered = random.normal(size=(LOOKS, 8, 2)) @ [1, 1j] / 2**0.5
        gains = (k**0.5 + scattered[:, np.arange(8) // channel.coherence]) / (k + 1) ** 0.5
    return gains[:, :, None] * np.eye(8)


def real_products(a, b):
    """Re(a bᴴ), at half the work of a complex product."""
    a, b = (np.ascontiguousarray(rows, np.complex64).view(np.float32) for rows in (a, b))
    return a @ b.T


def total_variation(books, channel, es_n0, random):
    """Between Eve's view of message 0 and that of all messages. Only her samples are drawn."""
    h = matrices(channel, random) * es_n0**0.5
    sent = books[0, random.integers(books.shape[1], size=LOOKS)]
    z = np.einsum("lij,lj->li", h, sent) + random.normal(size=(*h.shape[:2], 2)) @ [1, 1j] / 2**0.5
    words = books.reshape(-1, 8)
    gram = np.einsum("lij,lik->ljk", h.conj(), h)
    j, k = np.nonzero(gram.any(axis=0))
    matched = np.einsum("lij,li->lj", h.conj(), z)
    alike = 1 if (gram == gram[0]).all() else LOOKS  # without fading, one look's energies serve all
    energies = real_products(gram[:alike, j, k], words[:, j] * words[:, k].conj())
    likelihood = real_products(2 * matched, words) - energies
    of_message = (
        np.exp(likelihood - likelihood.max(axis=1, keepdims=True)).reshape(LOOKS, 4, -1).sum(axis=2)
    )
    return np.maximum(1 - of_message.mean(axis=1) / of_message[:, 0], 0).mean()


@pytest.mark.parametrize(
    ("modulation", "channel", "snr_db"),
    [
        ("4qam", "awgn", -4),
        ("4ask", "awgn", -1),
        ("4qam", "linear", -6),
        ("4ask", "linear", -3),
        ("4qam", Channel("rayleigh"), -5),
        ("4ask", Channel("rayleigh", coherence=3), -4),
        ("4qam", Channel("rayleigh", coherence=8), -7),
        ("4qam", Channel("rician", k_factor=4, coherence=2), -5),
    ],
    ids=str,
)
def test_the_total_variation_of_a_tiny_code_is_below_delta(modulation, channel, snr_db):
    es_n0, random = (
        10 ** (snr_db / 10) / (1 if "qam" in modulation else 2),
        np.random.default_rng(1),
    )
    hashed = [codebooks(modulation, seed) for seed in range(HASHES)]
    delta = 2 ** -hashed[0][0].secrecy_bits(snr_db, channel)
    with_hashes = np.mean([total_variation(books, channel, es_n0, random) for _, books in hashed])
    without = total_variation(codebooks(modulation, None)[1], channel, es_n0, random)
    assert 0 < with_hashes < delta < without


def share_guessed(sender, code, snr_db, offset):
    """By the likelihood ratio of two messages, taken to stand in the A positions plus `offset`."""
    messages = np.repeat([[0], [1]], code.message_bits, axis=1).astype(np.uint8)
    choice = np.random.default_rng(1).integers(0, 2, 300)
    z = with_noise(code, sender.encode(messages[choice], seed=1), snr_db)
    bare = codec_of(replace(code, hash=None))
    # The message has the first open positions, so successive cancellation needs no other bits.
    known = np.flatnonzero(plain.roles(code) == "A")[code.message_bits]
    assert set(plain.roles(code)[:known]) == {"F", "A"}
    meter, labels = wiretap._native.LeakageMeter(bare.layout), bare.labels(messages ^ offset, 1)
    surprisals = [
        [meter.measure(one[None], frame[None], None, snr_db)[0][:known].sum() for one in labels]
        for frame in z
    ]
    return np.mean(np.argmin(surprisals, axis=1) == choice)


def test_a_likelihood_test_of_a_preset_wins_only_without_the_hash():
    code, chance = wiretap.load("secret-64qam"), pytest.approx(0.5, abs=0.1)  # 3.5 standard errors
    assert code.secrecy_bits(8) > 40
    assert share_guessed(replace(code, hash=None), code, 8, 0) > 0.9
    assert share_guessed(code, code, 8, 0) == chance
    assert share_guessed(code, code, 8, plain.digits(code.hash.offset)) == chance
