# SPDX-License-Identifier: GPL-3.0-or-later
"""What is kept of a reception of any length, in bounded memory."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..._support.checks import Floats, Samples
from ..channeliser import finite

KEPT_SAMPLES = 2**19  # for each kind of frame
KEPT_FRAMES = 64
KEPT_PIECES = 4
PIECE_SYMBOLS = 2**14
POINTS = 2048  # of a curve over time

Item = TypeVar("Item")


class Thinned(Generic[Item]):
    """Every k-th item of a series, where k doubles whenever the store is full."""

    def __init__(self, capacity: int) -> None:
        self.count = 0
        self._capacity, self._step = capacity, 1
        self._items: dict[int, Item] = {}

    def next_slot(self) -> int | None:
        """Counts an item. Returns None if it would not be kept, so that it need not be made."""
        self.count += 1
        return None if (self.count - 1) % self._step else self.count - 1

    def put(self, slot: int, item: Item) -> None:
        self._items[slot] = item
        self._step *= 2 if len(self._items) > self._capacity else 1
        self._items = {at: one for at, one in self._items.items() if at % self._step == 0}

    def add(self, item: Item) -> None:
        if (slot := self.next_slot()) is not None:
            self._items[slot] = item
            if len(self._items) > self._capacity:
                self.put(slot, item)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items.values())


class Envelope:
    """The lowest and highest of a series, in bins that double as it grows."""

    def __init__(self) -> None:
        self.count, self.width = 0, 1
        self.lowest, self.highest = np.full(POINTS, np.nan), np.full(POINTS, np.nan)

    def add(self, values: Floats) -> None:
        while self.count + len(values) > POINTS * self.width:
            self.width *= 2
            for bins, pick in ((self.lowest, np.fmin), (self.highest, np.fmax)):
                bins[: POINTS // 2], bins[POINTS // 2 :] = pick(bins[::2], bins[1::2]), np.nan
        index = (self.count + np.arange(len(values))) // self.width
        starts = np.flatnonzero(np.diff(index, prepend=-1))
        for bins, pick in ((self.lowest, np.fmin), (self.highest, np.fmax)):
            bins[index[starts]] = pick(bins[index[starts]], pick.reduceat(values, starts))
        self.count += len(values)


class Detection(NamedTuple):
    sample: int
    snr_db: float
    offset: float  # as a fraction of the symbol rate


@dataclass(frozen=True)
class Frame:
    """One that was due but not found has no symbols, and an SNR of NaN."""

    detection: Detection
    samples: Samples  # empty if they were no longer there
    symbols: Samples
    taps: Samples  # that the synchroniser undid, with the main path in the middle; or empty
    tones: Floats  # that it cancelled, as rows of frequency and dB


class Evidence:
    """Frames that failed the polar CRC are kept apart, so that a few among many are not lost."""

    def __init__(self, sps: int, frame_symbols: int) -> None:
        self.sps, self.frame_symbols = sps, frame_symbols
        self.frame_samples = sps * frame_symbols
        self.level_samples = 128 * sps
        self.samples = 0
        self.levels = Envelope()  # of the power in each `level_samples`
        self.pieces: Thinned[Samples] = Thinned(KEPT_PIECES)  # of PIECE_SYMBOLS, frames or not
        self.loudest: Samples = np.empty(0, np.complex64)
        self.passes: Thinned[Detection] = Thinned(POINTS)
        self.failures: Thinned[Detection] = Thinned(POINTS)
        frames = min(max(KEPT_SAMPLES // self.frame_samples, 2), KEPT_FRAMES)
        self.passed: Thinned[Frame] = Thinned(frames)
        self.failed: Thinned[Frame] = Thinned(frames)
        self.missed: Thinned[Frame] = Thinned(frames)
        self._loudest_energy = -math.inf

    def add_piece(self, samples: Samples) -> None:
        """Copies what it keeps."""
        self.samples += len(samples)
        whole = len(samples) - len(samples) % self.level_samples
        parts = samples[:whole].view(np.float32).reshape(-1, 2 * self.level_samples)
        with np.errstate(all="ignore"):
            powers = np.einsum("ij,ij->i", parts, parts).astype(float) / self.level_samples
        powers[~np.isfinite(powers)] = 0
        if whole:
            self.levels.add(powers)
        if powers.sum() > 1.05 * self._loudest_energy:
            self.loudest, self._loudest_energy = finite(samples).copy(), powers.sum()
        if (slot := self.pieces.next_slot()) is not None:
            self.pieces.put(slot, finite(samples).copy())
