# SPDX-License-Identifier: GPL-3.0-or-later
"""The two universal hashes, both by Toeplitz matrices over GF(2). Their time depends on no bit."""

import numpy as np

from .._support.checks import Bits
from .._support.lazy_scipy import fft


def seed_bytes(columns: int, rows: int) -> int:
    """The bytes that hold the diagonals of such a matrix."""
    return -(-(columns + rows - 1) // 8)


def comparison_hash(secret: Bits, seed: bytes, bits: int) -> bytes:
    """Bit i is the sum of seed[i + j] secret[j], so it depends on every bit of the secret."""
    diagonals, packed = np.unpackbits(np.frombuffer(seed, np.uint8)), np.packbits(secret)
    shifted = [np.packbits(np.pad(diagonals[shift:], (0, 16))) for shift in range(8)]
    rows = (shifted[row % 8][row // 8 :][: len(packed)] for row in range(bits))
    sums = np.array([np.bitwise_xor.reduce(row & packed) for row in rows], np.uint8)
    return np.packbits(np.unpackbits(sums[:, None], axis=1).sum(axis=1) & 1).tobytes()


def key_hash(secret: Bits, seed: bytes, bits: int) -> bytes:
    """Multiplies by [I | T], where T[i, j] is seed[i + j], by a correlation of whole numbers."""
    head, rest = secret[:bits], secret[bits:]
    diagonals = np.unpackbits(np.frombuffer(seed, np.uint8), count=len(secret) - 1)
    size = fft.next_fast_len(len(secret), real=True)
    spectrum = fft.rfft(diagonals.astype(float), size) * fft.rfft(rest.astype(float), size).conj()
    sums = np.rint(fft.irfft(spectrum, size)[:bits]).astype(np.int64)
    return np.packbits(head ^ (sums & 1).astype(np.uint8)).tobytes()
