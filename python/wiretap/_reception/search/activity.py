# SPDX-License-Identifier: GPL-3.0-or-later
"""Which channels are worth a search for the sync word, which is too dear to run on all of them.

A channel is searched when its spectrum has changed, and in its turn even if it has not. Each bin is
compared with its own past, so tones, DC and a receiver's roll-off hide nothing.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import Samples
from ..._support.lazy_scipy import fft

CELL_SYMBOLS = 512
# A cell of one channel has 260 degrees of freedom, so this is five standard errors. A signal
# brings it about at -4 dB.
CHANGE = 1.35
TURN = 64  # windows
FIRST_WINDOWS = 2  # in which every channel is searched, since nothing has a past yet
LEARNING_RATE = 1 / 8


class Activity:
    """Watches the channels at `centres`, which are in cycles per sample.

    If `skips_white`, a window that looks like white noise is searched only in turn. That misses the
    start of a signal below -4 dB. It needs a band with room beside the signal.
    """

    def __init__(self, sps: float, centres: NDArray[np.float64], skips_white: bool = False) -> None:
        self._skips_white = skips_white and sps >= 2
        size = 2 ** math.ceil(math.log2(12 * sps))
        self._taper = np.hanning(size + 1)[:-1].astype(np.float32)
        self._rows = round(CELL_SYMBOLS * sps / size)
        width = round(size / sps)
        lowest = np.rint(centres * size - (width - 1) / 2).astype(int)
        self._bins = (lowest[:, None] + np.arange(width)) % size
        self._centres = centres
        self.reset()

    def reset(self) -> None:
        self._usual = np.zeros(len(self._taper))
        self._windows = 0

    def channels(self, x: Samples) -> NDArray[np.float64]:
        """The centres of the channels to search in this window."""
        cell = self._rows * len(self._taper)
        if len(x) < cell:
            return self._centres
        cells = x[len(x) % cell :].reshape(-1, self._rows, len(self._taper))
        parts = fft.fft(cells * self._taper, overwrite_x=True, norm="forward").view(np.float32)
        squares = np.einsum("crb,crb->cb", parts, parts).astype(float)
        powers = squares[:, ::2] + squares[:, 1::2] + 1e-60
        if not self._windows:
            self._usual = np.median(powers, axis=0)
        change = (powers / self._usual)[:, self._bins].mean(axis=2)
        due = (change.max(axis=0) > CHANGE) | (change.min(axis=0) < 1 / CHANGE**1.2)
        due |= self._windows < FIRST_WINDOWS
        if self._skips_white:
            levels = powers[:, self._bins].mean(axis=2)
            due &= levels.max() > CHANGE * levels.mean(axis=0).min()
        due |= (np.arange(len(due)) + self._windows) % TURN == 0
        self._windows += 1
        self._usual += max(LEARNING_RATE, 1 / self._windows) * (
            np.median(powers, axis=0) - self._usual
        )
        return self._centres[due]
