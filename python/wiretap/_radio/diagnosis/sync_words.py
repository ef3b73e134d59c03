# SPDX-License-Identifier: GPL-3.0-or-later
"""A slow, wide search of a few samples, for what the synchroniser did not take for frames."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support.checks import Samples
from ..._waveforms.burst import SYNC_SYMBOLS, pilot_spacing
from .spectra import TINY, local_median, raised_cosine

LEAST_SAMPLES = 512
SYNC_CORRELATION = 0.35  # noise reaches it once in 6e11 tries: (1 - c)^63
OFFSETS = np.arange(-8, 9) / (2 * SYNC_SYMBOLS)
STRETCHES = np.linspace(-0.012, 0.012, 49)  # the front end may have followed a false rate
MOST_WORDS = 12
BLOCK_LENGTHS = [2**power for power in range(1, 18)]


@functools.cache
def _known_sequence() -> Any:
    """As docs/formats.md gives it."""
    state, signs = 0x76C3, []
    for _ in range(2 * SYNC_SYMBOLS * (len(BLOCK_LENGTHS) + 1)):
        state = (state << 1 | (state >> 14 ^ state >> 13) & 1) & 0x7FFF
        signs.append(1.0 - 2 * (state & 1))
    return np.array(signs).view(complex) / np.sqrt(2)


def _without_tones(samples: Samples) -> Any:
    """The spectrum, with bins that stand far above their neighbours set to zero."""
    spectrum = np.fft.fft(samples - samples.mean(dtype=complex))
    power = np.abs(spectrum) ** 2
    return np.where(power > 15 * local_median(power, max(len(power) // 64, 8)), 0, spectrum)


@dataclass(frozen=True)
class SyncWords:
    count: int
    block_length: int | None  # whose pilots follow them


def _pilot_surprisal(frame: Any, block_length: int) -> float:
    """-ln of the chance that noise fits this N's first pilots so well, at any trial."""
    spacing = pilot_spacing(block_length)
    at = SYNC_SYMBOLS - 1 + (spacing + 1) * np.arange(1, min(block_length // spacing, 64) + 1)
    times = np.rint(2 * (at + np.outer(STRETCHES, at - SYNC_SYMBOLS / 2))).astype(int)
    count = int(np.sum(times.max(axis=0) < len(frame)))
    if not count:
        return 0.0
    first = SYNC_SYMBOLS * (block_length.bit_length() - 1)
    products = frame[times[:, :count]] * _known_sequence()[first : first + count].conj()
    turns = np.exp(2j * np.pi * np.outer(at[:count], np.linspace(-1, 1, 33) / 192))
    energy = count * np.sum(np.abs(products) ** 2, axis=1, keepdims=True) + TINY
    shares = np.abs(np.einsum("sk,kf->sf", products, turns)) ** 2 / energy
    return float(-(count - 1) * np.log(1.01 - shares.max()) - np.log(shares.size))


def _length_of(frames: list[Any]) -> int | None:
    def surprisal(block_length: int) -> float:
        return sum(_pilot_surprisal(frame, block_length) for frame in frames)

    best = max(BLOCK_LENGTHS, key=surprisal)
    return best if surprisal(best) > 15 else None


def sync_words(samples: Samples, sps: int) -> SyncWords:
    count, size = len(samples), round(2 * len(samples) / sps)  # at two samples per symbol
    if min(count, size) < LEAST_SAMPLES:
        return SyncWords(0, None)
    bins = np.fft.ifftshift(np.arange(size) - size // 2)
    spectrum = _without_tones(samples)[bins]
    filtered = np.fft.ifft(spectrum * np.sqrt(raised_cosine(2 * bins / size)))
    padded = 2 ** (size + 2 * SYNC_SYMBOLS).bit_length()
    spectrum, word = np.fft.fft(filtered, padded), np.zeros(padded, complex)
    word[: 2 * SYNC_SYMBOLS : 2] = _known_sequence()[:SYNC_SYMBOLS]
    energy = np.convolve(np.abs(filtered) ** 2, np.abs(word[: 2 * SYNC_SYMBOLS - 1]), "valid")
    energy += 1e-6 * energy.max() + TINY
    matched = np.fft.fft(word).conj()
    sums = [np.fft.ifft(spectrum * np.roll(matched, round(f * padded / 2))) for f in OFFSETS]
    shares = np.abs(np.array(sums)[:, : len(energy)]) ** 2 / (SYNC_SYMBOLS * energy)
    best = shares.max(axis=0)
    frames: list[Any] = []
    while len(frames) < MOST_WORDS and best[start := int(best.argmax())] > SYNC_CORRELATION:
        frame = filtered[start : start + 2400]
        offset = OFFSETS[shares[:, start].argmax()]
        frames.append(frame * np.exp(-1j * np.pi * offset * np.arange(len(frame))))
        best[max(start - SYNC_SYMBOLS, 0) : start + SYNC_SYMBOLS] = 0
    return SyncWords(len(frames), _length_of(frames) if frames else None)
