# SPDX-License-Identifier: GPL-3.0-or-later
"""Spectra of kept samples. Frequencies are fractions of the symbol rate."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support.checks import Floats, Samples
from ..._waveforms.burst import ROLL_OFF

FLAT = (1 - ROLL_OFF) / 2  # the signal's spectrum is flat up to here,
BESIDE = 0.72  # and is gone from here on
TINY = 1e-60


def decibels(power: Any) -> Any:
    return 10 * np.log10(np.maximum(power, TINY, dtype=float))


def periodograms(samples: Samples, size: int) -> Floats:
    """Of half-overlapping Hann windows, by rising frequency. White noise gives its power."""
    if len(samples) < size:
        return np.empty((0, size))
    window = np.hanning(size + 1)[:-1]
    parts = np.lib.stride_tricks.sliding_window_view(samples, size)[:: size // 2]
    powers: Floats = np.abs(np.fft.fftshift(np.fft.fft(parts * window), 1)) ** 2 / (window @ window)
    return powers


@dataclass(frozen=True)
class Spectrum:
    frequency: Floats
    density: Floats
    peak: Floats
    averages: int

    def between(self, low: float, high: float, centre: float) -> float:
        """The median density, which tones do not move. NaN if nothing was sampled there."""
        inside = (self.frequency - centre >= low) & (self.frequency - centre <= high)
        return float(np.median(self.density[inside])) if inside.any() else math.nan


def spectrum_of(pieces: Iterable[Samples], sps: int, resolution: int = 128) -> Spectrum | None:
    size = resolution * sps
    rows = np.concatenate([np.empty((0, size)), *(periodograms(one, size) for one in pieces)])
    if not len(rows):
        return None
    return Spectrum(
        np.arange(-size // 2, size // 2) / resolution, rows.mean(0), rows.max(0), len(rows)
    )


def local_median(values: Floats, width: int) -> Floats:
    """Of each run of `width` values, interpolated."""
    runs = values[: len(values) // width * width].reshape(-1, width)
    centres = width * (np.arange(len(runs)) + 0.5)
    return np.interp(np.arange(len(values)), centres, np.median(runs, axis=1))
