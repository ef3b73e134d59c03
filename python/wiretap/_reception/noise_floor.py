# SPDX-License-Identifier: GPL-3.0-or-later
"""The noise floor in a power meter's reading. Every doubt lowers it. See docs/radio.md."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from .._waveforms.burst import HALF_BANDWIDTH

BANDS = 16
ROLL_OFF_BANDS = 2  # on each side, where a receiver's filter may already cut
WELCH_LOSS = 1.06  # samples for each degree of freedom, with Hann windows at half overlap
WELL_MEASURED = 1500  # degrees of freedom
CONFIDENT = 3.09  # standard errors: 99.9 %
CERTAIN = 5.0  # the same, for the most extreme of some thousand cells
TOLERANCE = 1.1  # two floors that certainly differ by more are not the same


@dataclass(frozen=True)
class Reading:
    """As in lib/modem/power_reading.h. `levels` has a row for each, from the quietest up."""

    levels: Floats  # columns: dB, samples, sums of |x|² and |x|⁴, and each band's energy
    frame_samples: float
    strongest_frame: float
    part_samples: float
    strongest_part: float
    stretch_samples: float
    weakest: Sequence[float]
    first_sample: int
    samples: int
    invalid: int
    zeros: int
    gaps: int
    at_peak: int
    step: float
    centre: int = 0  # bands by which the signal lies above the middle; the meter cannot know


@dataclass(frozen=True)
class Cells:
    """Mean powers over parts of time and frequency, each with its degrees of freedom."""

    power: Floats
    freedom: Floats

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(self.power[index], self.freedom[index])

    def limit(self, errors: float) -> Floats:
        """An upper confidence limit; a lower for negative `errors` (Wilson and Hilferty)."""
        root = 1 - 1 / (9 * self.freedom) - errors / (3 * np.sqrt(self.freedom))
        return self.power / np.maximum(root, 1e-3) ** 3

    def is_below(self, other: "Cells", errors: float = CERTAIN) -> bool:
        return bool(np.any(TOLERANCE * self.limit(errors) < other.limit(-CONFIDENT)))


@dataclass(frozen=True)
class Floor:
    density: float  # N0 fs, where the signal is
    total: float  # of all the noise, which is less behind a filter


def outer_bands(samples_per_symbol: float) -> int:
    """How many on each side lie beside the signal, with room for its offset and for leakage."""
    return max(math.floor(BANDS * (0.47 - HALF_BANDWIDTH / samples_per_symbol)), 0)


def _outer(count: int) -> NDArray[np.bool_]:
    return np.abs(np.arange(BANDS) - (BANDS - 1) / 2) > BANDS / 2 - count


def _beside(reading: Reading, count: int) -> NDArray[np.bool_]:
    """The bands farthest from the signal, round the edge."""
    return np.roll(_outer(count), reading.centre)


def _cells(sums: Floats, groups: NDArray[np.bool_]) -> Cells:
    """For rows like those of `levels`, and rows that each pick some bands."""
    sizes = sums[:, 1:2] * groups.sum(axis=1)
    return Cells(np.einsum("lb,gb->lg", sums[:, 4:], groups) / sizes, sizes / BANDS / WELCH_LOSS)


def _overall(reading: Reading, groups: NDArray[np.bool_]) -> Cells:
    return _cells(reading.levels.sum(axis=0, keepdims=True), groups)[0]


def _stretches(reading: Reading, outer: int) -> tuple[Cells, float]:
    """The weakest ones, and the standard errors by which so extreme a value is certain."""
    widths = np.array([1] * BANDS + [max(2 * outer, 1)])
    weakest = [*reading.weakest[:BANDS], reading.weakest[BANDS + reading.centre % BANDS]]
    cells = Cells(np.array(weakest), reading.stretch_samples * widths / BANDS / WELCH_LOSS)
    tries = max(2 * reading.samples / reading.stretch_samples, 1)
    return cells, math.sqrt(18 + 2 * math.log(tries))


def lowest_floor(reading: Reading, outer: int, skipped: int = 0) -> float:
    """The lower limit of the power beside the signal, or of any cell that is certainly lower.

    With bands `skipped` on each side, it starts from all the others.
    """
    band, kept = np.arange(BANDS), ~_outer(skipped)
    dyadic = [band // width == i for width in (1, 2, 4, 8, 16) for i in range(BANDS // width)]
    groups = np.array([*dyadic, _beside(reading, outer), ~_beside(reading, outer)]) & kept
    quietest, loudest = reading.levels.cumsum(axis=0), reading.levels[::-1].cumsum(axis=0)
    cells = _cells(np.vstack([quietest, loudest]), groups[groups.any(axis=1)])
    usual = _overall(reading, (_beside(reading, outer) if outer and not skipped else kept)[None])
    floor, upper = usual.limit(-CONFIDENT)[0], cells.limit(CERTAIN)
    ceiling = min(usual.power[0], upper.min())
    if upper.min() < usual.power[0]:
        floor = min(floor, cells.limit(-CONFIDENT).flat[upper.argmin()])
    floor = cells[cells.freedom >= WELL_MEASURED].limit(2).min(initial=floor)

    stretches, errors = _stretches(reading, outer)
    lower = (stretches.limit(errors) < ceiling) & np.append(kept, outer > 0 and not skipped)
    return float(stretches[lower].limit(-CONFIDENT).min(initial=floor))


def floor_moves(reading: Reading, outer: int) -> bool:
    """Whether the noise beside the signal is ever below what it is in the quiet."""
    if not outer:
        return False
    levels, beside = reading.levels, _beside(reading, outer)[None]
    quiet = _cells(levels[levels[:, 0] <= levels[0, 0] + 1.5].sum(axis=0, keepdims=True), beside)
    stretches, errors = _stretches(reading, outer)
    loudest = _cells(levels[::-1].cumsum(axis=0), beside)
    return loudest.is_below(quiet) or stretches[-1:].is_below(quiet, errors)


def is_below_reference(reading: Reading, reference: Reading, outer: int) -> bool:
    """A signal can only add to the noise, so then the gains differ."""
    groups = np.array([_beside(reading, max(outer, 1)), ~_outer(0), *np.eye(BANDS, dtype=bool)])
    return _cells(reading.levels.cumsum(axis=0), groups).is_below(_overall(reference, groups))


def referenced_floor(reading: Reading, reference: Reading, outer: int, centred: bool) -> Floor:
    """Only a reference can tell a filter's roll-off from the edge of someone's signal."""
    skipped = ROLL_OFF_BANDS if centred else 0
    density = lowest_floor(reference, outer, skipped)
    bands = _overall(reference, np.eye(BANDS, dtype=bool)).power
    # The edges keep their share of the passband's noise.
    shares = np.where(_outer(skipped), np.minimum(bands / np.median(bands), 1), 1)

    # A gain too little lower for `is_below_reference` still counts.
    groups = np.array([_beside(reading, max(outer, 1)), ~_outer(0)])
    heard = _cells(reading.levels.cumsum(axis=0), groups)
    best = heard.limit(CERTAIN).argmin(axis=0), np.arange(len(groups))
    density *= min(float((heard.power[best] / _overall(reference, groups).power).min()), 1)
    return Floor(density, density * float(shares.mean()))
