# SPDX-License-Identifier: GPL-3.0-or-later
"""The known symbols of the burst format, as the framer has them. See docs/formats.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._blocks.link import description
from .._codes.catalogue import CodeLike
from .._support.checks import Samples

SYNC_SYMBOLS = 64
ROLL_OFF = 0.35


@dataclass(frozen=True)
class Burst:
    frame_symbols: int
    known: Samples  # the sync word, and then the pilots
    positions: NDArray[np.int64]


def burst_of(code: CodeLike) -> Burst:
    known, positions = _native.known_symbols(description(code))
    return Burst(positions[-1] + 1, np.array(known, np.complex64), np.array(positions))


def pilot_spacing(block_length: int) -> int:
    return min(max(block_length // 32, 1), 16)
