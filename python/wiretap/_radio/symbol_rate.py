# SPDX-License-Identifier: GPL-3.0-or-later
"""The symbol rate of a signal that was not found at the rate that was given.

The power of a train of pulses swings at the symbol rate, so its spectrum has a line there. Other
people's signals have lines too, so a rate counts only if our sync word and pilots are found at it.
"""

import numpy as np
from scipy import fft

from .._support.checks import Samples
from .channeliser import Channeliser, finite, without_tones
from .sync_search import SyncSearch, channel_centres

EXCERPT_SAMPLES = 2**17
LEAST_SPS = 1.3
MOST_MEASURED_SPS = 128
LINE = 5.0  # times the median size of the bins around it, which noise exceeds once in 3e7
MOST_LINES = 4
NEIGHBOURS = 256  # bins


class LoudestExcerpt:
    """Of a stream: the block with the most energy, and the blocks on each side of it."""

    def __init__(self) -> None:
        self._pieces: list[Samples] = []
        self._before: Samples = np.empty(0, np.complex64)
        self._kept: list[Samples] = []
        self._energy = 0.0

    def add(self, samples: Samples) -> None:
        self._pieces.append(samples.copy())
        if sum(map(len, self._pieces)) >= EXCERPT_SAMPLES:
            self._close_block()

    def _close_block(self) -> None:
        block, self._pieces = np.concatenate([self._before[:0], *self._pieces]), []
        parts = block.view(np.float32)
        if (energy := float(np.einsum("i,i", parts, parts))) > self._energy or not self._kept:
            self._kept, self._energy = [self._before, block], np.nan_to_num(energy, posinf=0)
        elif len(self._kept) == 2:
            self._kept.append(block)
        self._before = block

    def samples(self) -> Samples:
        self._close_block()
        return finite(np.concatenate(self._kept))


def _lines(x: Samples) -> list[float]:
    """In the spectrum of the power, in cycles per sample, the clearest first."""
    spectrum = fft.fft((x - x.mean()).astype(complex), fft.next_fast_len(len(x)))
    power = np.abs(fft.ifft(without_tones(spectrum, NEIGHBOURS))) ** 2
    length = fft.next_fast_len(2 * len(power), real=True)
    sizes = np.abs(fft.rfft(power - power.mean(), length))
    groups = np.resize(sizes[::-1], (len(sizes) // NEIGHBOURS + 1, NEIGHBOURS))
    heights = groups.max(axis=1) / (np.median(groups, axis=1) + 1e-300)
    bins = len(sizes) - 1 - NEIGHBOURS * np.arange(len(groups)) - groups.argmax(axis=1)
    order = [
        i
        for i in np.argsort(-heights)
        if heights[i] > LINE and bins[i] * MOST_MEASURED_SPS > length
    ]
    return [float(bins[i] / length) for i in order[:MOST_LINES]]


def measure_sps(x: Samples, search: SyncSearch) -> float | None:
    if len(x) < 2 * NEIGHBOURS:
        return None
    for line in _lines(x):
        for sps in (1 / line, 1 / (1 - line)):  # below 2 samples per symbol, the line is an alias
            if sps >= LEAST_SPS:
                for track in search.tracks(Channeliser(x, sps), channel_centres(sps)):
                    if track.confirmed:
                        return track.sps
    return None
