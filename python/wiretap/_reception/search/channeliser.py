# SPDX-License-Identifier: GPL-3.0-or-later
"""The matched filter at any frequency, from one FFT of a window of samples."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._support.checks import Samples
from ..._support.lazy_scipy import fft
from ..._waveforms.burst import HALF_BANDWIDTH, ROLL_OFF

TAPER_SYMBOLS = 8  # no more than come before a burst's first symbol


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
    half = int(symbols * HALF_BANDWIDTH)
    slope = (np.abs(np.arange(-half, half + 1)) / symbols - (1 - ROLL_OFF) / 2) / ROLL_OFF
    return np.asarray(np.cos(np.pi / 2 * np.clip(slope, 0, 1)), np.float32)


class Channeliser:
    """Cuts channels out of finite samples, without their DC and steady tones.

    `samples` counts the window with the zeros that make its FFT quick.
    """

    def __init__(self, x: Samples, sps: float) -> None:
        self.samples, self._symbols = _sizes(len(x), sps)
        self.sps = self.samples / self._symbols
        x = x - x.mean()
        peak = max(float(np.abs(x.view(np.float32)).max()), 1e-30)
        self.unit_power = peak**2  # of the samples, for a power of 1 in a channel
        edge = min(int(TAPER_SYMBOLS * sps), len(x) // 2)
        taper = np.sin(np.linspace(0, np.pi / 2, edge, dtype=np.float32)) ** 2
        x *= np.float32(1 / peak)
        x[:edge] *= taper
        x[len(x) - edge :] *= taper[::-1]
        self._spectrum = fft.fft(x, self.samples, norm="forward", overwrite_x=True)
        self._filled_symbols = int(len(x) / self.sps)

    def nearest(self, frequency: float) -> float:
        """Where a channel really lies, in cycles per sample."""
        return round(frequency * self.samples) / self.samples

    def channels(self, frequencies: NDArray[Any], sps: int) -> Samples:
        """A row for each frequency, at `sps` samples per symbol."""
        response = _response(self._symbols)
        half = len(response) // 2
        spectra = np.zeros((len(frequencies), sps * self._symbols), np.complex64)
        for row, frequency in zip(spectra, frequencies, strict=True):
            bins = round(frequency * self.samples) + np.arange(-half, half + 1)
            passed = self._spectrum.take(bins, mode="wrap") * response
            row[: half + 1], row[-half:] = passed[half:], passed[:half]
        rows: Samples = fft.ifft(spectra, norm="forward", overwrite_x=True)
        for row in rows:
            _native.cancel_tones(row[: sps * self._filled_symbols], sps)
        return rows
