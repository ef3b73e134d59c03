# SPDX-License-Identifier: GPL-3.0-or-later
"""The two universal hashes, both by Toeplitz matrices over GF(2). Their time depends on no bit."""

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._support.checks import Bits


def seed_bytes(columns: int, rows: int) -> int:
    """The bytes that hold the diagonals of such a matrix."""
    return -(-(columns + rows - 1) // 8)


def _polynomial(bits: Bits, lowest: int, words: int) -> NDArray[np.uint64]:
    """Packs `bits` as the coefficients from the power `lowest` on, as far as they fit."""
    coefficients = np.zeros(64 * words, np.uint8)
    fitting = bits[: 64 * words - lowest]
    coefficients[lowest : lowest + len(fitting)] = fitting
    return np.packbits(coefficients, bitorder="little").view("<u8").astype(np.uint64)


def _toeplitz_product(vector: Bits, seed: bytes, rows: int) -> Bits:
    """Bit i is the sum of seed[i + j] vector[j]: the middle of a product of two polynomials."""
    words, row_words = -(-len(vector) // 64), -(-rows // 64)
    product = _native.middle_product(
        _polynomial(np.unpackbits(np.frombuffer(seed, np.uint8)), 1, words + row_words),
        _polynomial(vector[::-1], -len(vector) % 64, words),
    )
    return np.unpackbits(product.astype("<u8").view(np.uint8), count=rows, bitorder="little")


def comparison_hash(secret: Bits, seed: bytes, bits: int) -> bytes:
    """Bit i is the sum of seed[i + j] secret[j], so it depends on every bit of the secret."""
    return np.packbits(_toeplitz_product(secret, seed, bits)).tobytes()


def key_hash(secret: Bits, seed: bytes, bits: int) -> bytes:
    """Multiplies by [I | T], where T[i, j] is seed[i + j]."""
    return np.packbits(secret[:bits] ^ _toeplitz_product(secret[bits:], seed, bits)).tobytes()
