# SPDX-License-Identifier: GPL-3.0-or-later
"""Refuses a public hash that is plainly not random, since δ is a mean over random ones.

Each test gives its evidence in bits: uniform bits reach e with a probability of at most 2^-e.
"""

import functools
import math
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import Bits

EVIDENCE = 44  # with eleven tests, a random hash is refused less than once in 2^40
LONGEST_RECURRENCE_TEST = 2**15  # its time is quadratic


def binary_entropy(probability: Any) -> Any:
    """Gives the entropy of a biased coin in bits. It avoids SciPy, so that a code loads quickly."""
    return -sum(p * np.log2(np.maximum(p, 1e-300)) for p in (probability, 1 - probability))


def _imbalance(ones: ArrayLike, size: ArrayLike, tries: int) -> float:
    """Gives the evidence in the most uneven of these counts of ones, by Chernoff's bound."""
    entropy = binary_entropy(np.divide(ones, size))
    return float(np.max(np.multiply(size, 1 - entropy))) - math.log2(2 * tries)


def _uneven_stretch(bits: Bits) -> float:
    """Looks for a window in which the bits, or their differences at a short lag, are biased."""
    ones, sizes = [], []
    for lag in range(9):
        total = np.cumsum(np.append(0, bits[lag:] ^ bits[:-lag] if lag else bits), dtype=np.int64)
        length = len(total) - 1
        for size in {length, *(min(32 << k, length) for k in range(length.bit_length()))}:
            counts = total[size:] - total[:-size]
            ones += [counts.min(), counts.max()]
            sizes += [size, size]
    return _imbalance(ones, sizes, len(sizes) // 2 * len(bits))


def _uneven_column(bits: Bits) -> float:
    """Looks for a bias at one place of every byte or word, such as text has."""
    columns = [bits[start::width] for width in (*range(2, 17), 32) for start in range(width)]
    return _imbalance([one.sum() for one in columns], list(map(len, columns)), len(columns))


def _repetition(bits: Bits) -> float:
    """Looks for a lag at which the bits agree with themselves too often, or too seldom."""
    spectrum = np.fft.rfft(1 - 2.0 * bits, 2 << len(bits).bit_length())
    correlation = np.rint(np.fft.irfft(abs(spectrum) ** 2)[1 : len(bits)])
    overlap = np.arange(len(bits) - 1, 0, -1)
    return _imbalance((overlap + correlation) / 2, overlap, len(bits))


def _compression(bits: Bits) -> float:
    """Gives the bits that zlib saves. Few strings can be compressed, so that is evidence."""
    data = np.packbits(bits[: len(bits) // 8 * 8]).tobytes()
    return 8 * (len(data) - len(zlib.compress(data, 9))) - 1


def _predicted_bits(bits: Bits) -> int:
    """The most bits that a shift register of L stages gets right, after the 2 L that define it.

    Euclid's algorithm on x^n and the bits' polynomial visits each linear complexity of a prefix.
    """
    size, most = len(bits), 0
    high, low = 1 << size, int.from_bytes(np.packbits(bits).tobytes(), "big") >> -size % 8
    while (left := size - 2 * (size + 1 - high.bit_length())) > most:
        most = max(most, min(high.bit_length() - low.bit_length() - 1, left))
        while low and (shift := high.bit_length() - low.bit_length()) >= 0:
            high ^= low << shift
        high, low = low, high
    return most


def _recurrence(bits: Bits) -> float:
    """Looks for a short shift register that makes either end. It would lower the hash's rank."""
    ends = (end[:LONGEST_RECURRENCE_TEST] for end in (bits, bits[::-1]))
    return max(map(_predicted_bits, ends)) - math.log2(2 * len(bits))


_TESTS: dict[Callable[[Bits], float], str] = {
    _uneven_stretch: "a stretch of it is nearly constant, or regular",
    _uneven_column: "it has a regular pattern, as text has",
    _repetition: "it repeats itself",
    _compression: "it can be compressed",
    _recurrence: "a short shift register makes it",
}


def _refuse(name: str, digits: str, *tests: Callable[[Bits], float]) -> None:
    bits = (np.frombuffer(digits.encode(), np.uint8) & 1).astype(np.uint8)
    for test in tests if len(bits) > EVIDENCE else ():
        if test(bits) >= EVIDENCE:
            raise ValueError(
                f"{name} is not random: {_TESTS[test]}. No bound on δ holds for it; take the "
                "original code, and draw a new hash with Code.with_fresh_hash, or with "
                "`fresh_hash` in gr_wiretap design"
            )


@functools.lru_cache(maxsize=64)
def check_hash(toeplitz: str, offset: str) -> None:
    _refuse("the hash's toeplitz", toeplitz, *_TESTS)
    _refuse("the hash's offset", offset, *_TESTS)
    _refuse("the hash", toeplitz + offset, _repetition)
