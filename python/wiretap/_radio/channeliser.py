# SPDX-License-Identifier: GPL-3.0-or-later
"""The matched filter at any frequency, from one FFT of a window of samples."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._support.checks import Samples
from .._waveforms.burst import ROLL_OFF

LARGEST_SAMPLE = 1e12
TAPER_SYMBOLS = 8  # no more than come before a burst's first symbol
TONE_LIMIT = 3.2  # times the median size of a bin, which noise exceeds once in 1200


@functools.lru_cache(maxsize=64)
def _sizes(least_samples: int, sps: float) -> tuple[int, int]:
    """Counts of samples and of symbols for quick FFTs, in a ratio within 0.03 % of `sps`."""
    first = symbols = fft.next_fast_len(math.ceil(least_samples / sps))
    while symbols < 1.15 * first:
        samples = fft.next_fast_len(max(math.ceil(symbols * sps * 0.9997), least_samples))
        if samples < symbols * sps * 1.0003:
            return samples, symbols
        symbols = fft.next_fast_len(symbols + 1)
    return max(round(first * sps), least_samples), first


@functools.lru_cache(maxsize=8)
def _response(symbols: int) -> NDArray[np.float32]:
    """The root raised cosine, over the bins that it passes."""
    half = int(symbols * (1 + ROLL_OFF) / 2)
    slope = (np.abs(np.arange(-half, half + 1)) / symbols - (1 - ROLL_OFF) / 2) / ROLL_OFF
    return np.asarray(np.cos(np.pi / 2 * np.clip(slope, 0, 1)), np.float32)


def finite(x: Samples) -> Samples:
    """With 0 for what is not a number, or absurdly large."""
    parts = x.view(np.float32)
    if not len(x) or (parts.min() > -LARGEST_SAMPLE and parts.max() < LARGEST_SAMPLE):
        return x
    return np.where(np.abs(parts) < LARGEST_SAMPLE, parts, np.float32(0)).view(np.complex64)


def without_tones(spectrum: Samples, width: int) -> Samples:
    """Limits each bin by the median of the `width` around it, and by those beside them."""
    sizes = np.abs(spectrum)
    groups = np.resize(sizes, (math.ceil(len(sizes) / width), width))[:, :: max(width // 32, 1)]
    medians = np.partition(groups, groups.shape[1] // 2)[:, groups.shape[1] // 2]
    around = np.maximum(medians, np.maximum(np.roll(medians, 1), np.roll(medians, -1)))
    limits = np.repeat(TONE_LIMIT * around, width)[: len(sizes)]
    tones = np.flatnonzero(sizes > limits)
    spectrum[tones] *= (limits[tones] / sizes[tones]) ** 2
    return spectrum


class Channeliser:
    """DC and steady tones are taken out. `samples` counts the window with its padding."""

    def __init__(self, x: Samples, sps: float) -> None:
        self.samples, self._symbols = _sizes(len(x), sps)
        self.sps = self.samples / self._symbols
        x = finite(x)
        x = x - x.mean()
        peak = max(float(np.abs(x.view(np.float32)).max()), 1e-30)
        self.unit_power = peak**2  # of the samples, for a power of 1 in a channel
        edge = min(int(TAPER_SYMBOLS * sps), len(x) // 2)
        taper = np.sin(np.linspace(0, np.pi / 2, edge, dtype=np.float32)) ** 2
        x *= np.float32(1 / peak)
        x[:edge] *= taper
        x[len(x) - edge :] *= taper[::-1]
        spectrum = fft.fft(x, self.samples, norm="forward", overwrite_x=True)
        self._spectrum = without_tones(spectrum, max(self._symbols // 16, 16))

    def nearest(self, frequency: float) -> float:
        """Where a channel really lies, in cycles per sample."""
        return round(frequency * self.samples) / self.samples

    def channels(self, frequencies: NDArray[Any], sps: int) -> Samples:
        """A row for each frequency, at `sps` samples per symbol."""
        response = _response(self._symbols)
        half = len(response) // 2
        spectra = np.zeros((len(frequencies), sps * self._symbols), np.complex64)
        for row, frequency in zip(spectra, frequencies, strict=True):
            lowest = (round(frequency * self.samples) - half) % self.samples
            passed = self._spectrum[lowest : lowest + len(response)]
            passed = np.concatenate([passed, self._spectrum[: len(response) - len(passed)]])
            passed *= response
            row[: half + 1], row[-half:] = passed[half:], passed[:half]
        return np.asarray(fft.ifft(spectra, norm="forward", overwrite_x=True))
