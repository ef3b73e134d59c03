# SPDX-License-Identifier: GPL-3.0-or-later
"""The excerpts that a synchroniser keeps of a reception. See lib/modem/evidence.h."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ... import _native
from ..._support.checks import Floats, Samples
from ..._waveforms.burst import burst_of

Item = TypeVar("Item")


@dataclass(frozen=True)
class Selection(Generic[Item]):
    """Some of `count` items, evenly spread."""

    count: int
    items: list[Item]

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)


class Detection(NamedTuple):
    sample: int
    snr_db: float
    offset: float  # as a fraction of the symbol rate


@dataclass(frozen=True)
class Frame:
    """A frame as it came. One that was due but not found has no symbols, and an SNR of NaN."""

    detection: Detection
    samples: Samples
    symbols: Samples
    taps: Samples  # that the synchroniser undid, with the main path in the middle; or empty
    tones: Floats  # that it cancelled, as rows of frequency and dB


def _frame(found: Any, samples: Samples, symbols: Samples, taps: Samples, tones: Floats) -> Frame:
    return Frame(Detection(*found), samples, symbols, taps, tones.reshape(-1, 2))


class Evidence:
    """All but the `excerpt` is of the samples after any tuning, at `sps` samples per symbol."""

    def __init__(self, kept: dict[str, Any], block_length: int, input_sps: float) -> None:
        def selection(name: str, make: Callable[..., Item]) -> Selection[Item]:
            count, items = kept[name]
            return Selection(count, [make(*item) for item in items])

        self.input_sps, self.sps = input_sps, int(_native.finder_sps(input_sps))
        self.frame_symbols = burst_of(block_length).frame_symbols
        self.frame_samples = self.sps * self.frame_symbols
        self.samples: int = kept["samples"]
        self.level_samples: int = kept["level_samples"]
        self.levels: Floats = np.reshape(kept["levels"], (-1, 2))  # the lowest and highest powers
        self.pieces: list[Samples] = kept["pieces"][1]
        self.loudest: Samples = kept["loudest"]
        self.excerpt: Samples = kept["excerpt"]
        self.passes, self.failures = (selection(name, Detection) for name in ("passes", "failures"))
        self.passed, self.failed, self.missed = (
            selection(name, _frame) for name in ("passed", "failed", "missed")
        )
