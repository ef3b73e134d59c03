# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst format, from lib/modem/burst_format.h. See docs/formats.md."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._support import checks
from .._support.checks import Samples

BURST_FORMAT: int = _native.burst_format["version"]
SYNC_SYMBOLS: int = _native.burst_format["sync_symbols"]
COHERENT_SYMBOLS: int = _native.burst_format["coherent_symbols"]
ROLL_OFF: float = _native.burst_format["roll_off"]
HALF_BANDWIDTH = (1 + ROLL_OFF) / 2  # in symbol rates
DEFAULT_SPS = 2
LEAST_SPS, MOST_SPS = 1.3, 1000  # of a receiver, which resamples; the band's edges hold little


def checked_sps(sps: object) -> int:
    """The samples per symbol at which a burst can be made."""
    limits = _native.burst_format["least_sps"], _native.burst_format["most_sps"]
    return checks.integer("sps", sps, *limits)


@dataclass(frozen=True)
class Burst:
    """The known symbols of a frame, and where they stand in it."""

    known: Samples  # the sync word, and then the pilots
    positions: NDArray[np.int64]

    @property
    def frame_symbols(self) -> int:
        return int(self.positions[-1]) + 1

    @property
    def data_positions(self) -> NDArray[np.int64]:
        return np.delete(np.arange(self.frame_symbols), self.positions)


@functools.cache
def burst_of(block_length: int) -> Burst:
    known, positions = _native.known_symbols(block_length)
    return Burst(np.array(known, np.complex64), np.array(positions))
