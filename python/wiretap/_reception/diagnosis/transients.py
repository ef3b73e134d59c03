# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults that come and go, seen in the power in and beside the band during each frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.checks import Floats
from .evidence import Frame
from .finding import Fault, Finding
from .spectra import BESIDE, TINY, decibels

BLOCK_SYMBOLS = 48
MOST_BLOCKS = 256
STEP_LIKELIHOOD = 15  # the log of a ratio; chance gives it in about one frame of 1e5
SPILL = 0.01  # of the level, that the frame's mean and the filters leave in perfect silence
BURST_OVER_FLOOR = 5  # a block beside the band has 13 degrees of freedom or more
FADING_RANGE_DB = 6  # between the level's outer tenths; Rayleigh's law has 13 dB
FADING_BETWEEN = 0.15  # of the time in that range's middle third: steps have none, and Rayleigh 0.3

TEXTS = {
    Fault.NOISE_BURSTS: (
        "bursts of wideband noise, {:.0f} dB over the floor, hit {}; move away from their source"
    ),
    Fault.NEIGHBOUR: (
        "bursts in the next channel, {:+.0f} dB against the signal, hit {}; move to another "
        "`frequency`, or lower the symbol rate"
    ),
    Fault.LEVEL_STEPS: (
        "the level steps by {:.1f} dB within {}; turn automatic gain off and set `gain`, or look "
        "for a burst in this channel"
    ),
    Fault.INTERFERER: (
        "something else in this channel raises the level by {:.1f} dB in {}; move to another "
        "`frequency`"
    ),
    Fault.DROPOUTS: "the signal drops out in {1}, as after an underflow at the sender",
}


@dataclass(frozen=True)
class Hit:
    fault: Fault
    size_db: float


def _band_densities(frame: Frame, sps: int) -> Floats:
    """Rows for in the band, below it and above it; a column for each block of time."""
    count = len(frame.samples)
    blocks = min(max(count // (sps * BLOCK_SYMBOLS), 1), MOST_BLOCKS)
    spectrum = np.fft.fft(frame.samples - frame.samples.mean(dtype=complex))
    frequency = (np.fft.fftfreq(count, 1 / sps) - frame.detection.offset + sps / 2) % sps - sps / 2
    bands = np.array([np.abs(frequency - at) < half for at, half in _bands()])
    powers = np.abs(np.fft.ifft(spectrum * bands)) ** 2 / bands.mean(axis=1, keepdims=True)
    densities: Floats = powers[:, : count // blocks * blocks].reshape(3, blocks, -1).mean(axis=2)
    return densities + TINY


def _bands() -> list[tuple[float, float]]:
    middle, half = (1 + BESIDE) / 2, (1 - BESIDE) / 2
    return [(0, 0.5), (-middle, half), (middle, half)]


def _quiet(rows: Floats) -> Floats:
    """Each row's mean without its bursts: noise has its lower quartile at 0.8 of that."""
    means: Floats = np.quantile(rows, 0.25, axis=1) / 0.8
    return means


def _step(levels: Floats, symbols: float) -> tuple[float, float] | None:
    """The lower and higher level, if some interval differs from the rest by more than chance.

    A block's power is taken as a gamma variable with `symbols` degrees of freedom.
    """
    sums = np.concatenate([[0], levels.cumsum()])
    start, end = np.triu_indices(len(sums), 1)
    start, end = (edge[end - start < len(levels)] for edge in (start, end))
    if not len(start):
        return None
    count, rest = end - start, len(levels) - (end - start)
    inside = np.maximum((sums[end] - sums[start]) / count, TINY)
    outside = np.maximum((sums[-1] - inside * count) / rest, TINY)
    gain = len(levels) * np.log(levels.mean()) - count * np.log(inside) - rest * np.log(outside)
    best = gain.argmax()
    low, high = sorted((inside[best], outside[best]))
    return (low, high) if symbols * gain[best] > STEP_LIKELIHOOD and high > 1.15 * low else None


class Transients:
    """Judges frames against what is usual in all of them."""

    def __init__(
        self, frames: Sequence[Frame], sps: int, dimensions: int, tolerated_noise: float
    ) -> None:
        """`tolerated_noise` is the power of complex noise that the code stands."""
        self._sps, self._dimensions, self._tolerated = sps, dimensions, tolerated_noise
        self._densities = {frame.detection.sample: _band_densities(frame, sps) for frame in frames}
        self._found = found = [frame for frame in frames if len(frame.symbols)]
        self._level = self._floor = self._floor_share = self._best_snr_db = math.nan
        if found:
            pooled = np.hstack([self._densities[frame.detection.sample] for frame in found])
            self._sides = _quiet(pooled[1:])[:, None]
            self._floor = float(self._sides.min())
            self._floor_share = float(_quiet(pooled[1:] / pooled[0]).min())
            best = sorted(found, key=lambda one: -one.detection.snr_db)[: -(-len(found) // 4)]
            self._level = float(
                np.median([self._densities[one.detection.sample][0] for one in best])
            )
            self._best_snr_db = best[-1].detection.snr_db

    @property
    def floor_noise(self) -> float:
        """What the quiet moments beside the band would add to a symbol of unit power."""
        return self._floor_share / max(1 - self._floor_share, TINY)

    def fading(self) -> Finding | None:
        """Fading takes the signal through all levels. Automatic gain would move the noise too."""
        rows = [self._densities[frame.detection.sample] for frame in self._found]
        if sum(row.shape[1] for row in rows) < 64:
            return None
        inside, *sides = 10 * np.log10(np.hstack(rows))
        low, high = np.quantile(inside, [0.1, 0.9])
        between = np.mean(np.abs(inside - (low + high) / 2) < (high - low) / 6)
        floor = np.minimum(*sides)
        floor_range = np.median(floor[inside >= high]) - np.median(floor[inside <= low])
        if high - low < FADING_RANGE_DB or between < FADING_BETWEEN or 2 * floor_range > high - low:
            return None
        return Finding(
            Fault.FADING,
            f"the signal fades over a range of {high - low:.0f} dB while the noise stays, so it is "
            "the path that moves and not an automatic gain; raise the power, or keep still",
        )

    def hit(self, frame: Frame) -> Hit | None:
        if math.isnan(self._level):
            return None
        densities = self._densities[frame.detection.sample]
        inside, sides = densities[0], densities[1:]
        symbols = len(frame.samples) / self._sps / len(inside)
        step = _step(inside, symbols * self._dimensions / 2)

        rise = (sides - self._sides).max(axis=0)
        burst = (sides > BURST_OVER_FLOOR * self._sides).any(axis=0)
        burst &= rise > self._tolerated * self._level
        # A gain that rises lifts the floor too, but not its share.
        burst &= sides.max(axis=0) > inside * min(BURST_OVER_FLOOR * self._floor_share, 0.6)
        if burst.any():
            beside, within = sides[:, burst].mean(axis=1), inside[burst].mean() - self._level
            if beside.max() > 4 * beside.min() or beside.max() > 2 * within + self._level:
                if beside.max() > self._level / 2:
                    return Hit(Fault.NEIGHBOUR, decibels(beside.max() / self._level))
            else:
                return Hit(Fault.NOISE_BURSTS, decibels(beside.mean() / self._floor))
        silence = min(2 * self._floor, self._level / 3) + SPILL * self._level
        if (inside.min() if step else inside.mean()) < silence:
            return Hit(Fault.DROPOUTS, 0)
        if step:
            return Hit(Fault.LEVEL_STEPS, decibels(step[1] / step[0]))
        weaker = not frame.detection.snr_db > self._best_snr_db - 3
        if weaker and inside.mean() > self._level * (1.1 + 5 / math.sqrt(symbols * len(inside))):
            return Hit(Fault.INTERFERER, decibels(inside.mean() / self._level))
        return None
