# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR of a step from its known frames, and the most that a listener may have at full power."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..._waveforms.burst import ROLL_OFF
from ..eve_snr import NoFigureError
from ..noise_floor import CERTAIN, CONFIDENT

FILTER_GAIN = 1 - ROLL_OFF / 4  # the share of a signal's energy that the matched filter passes
MODEL_MARGIN_DB = 0.1  # for what the fit's allowances leave out
LEAST_EXTRAPOLATED = 0.4  # Es/N0, below which only lucky frames are found
AUTOMATIC_GAIN = 0.75  # of the silence's noise: under a signal there is never less


def decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-30))


def useful_symbols(frame_symbols: int) -> int:
    """Those that the fit's edges and taps leave to measure by, as the scatter in noise shows."""
    return max(frame_symbols - 96, 2 * frame_symbols // 5)


@dataclass
class StepMeter:
    """Sums over frames, each of which has about `symbols` to measure by."""

    symbols: int
    frames: int = 0
    signal: float = 0
    noise: float = 0
    ratios: float = 0
    squares: float = 0
    highest: float = 0

    def add(self, signal: float, noise: float) -> None:
        ratio = signal / max(noise, 1e-30)
        self.frames += 1
        self.signal, self.noise = self.signal + signal, self.noise + noise
        self.ratios, self.squares = self.ratios + ratio, self.squares + ratio**2
        self.highest = max(self.highest, ratio)

    @property
    def es_n0(self) -> float:
        return max(self.signal / max(self.noise, 1e-30), 1e-3)

    @property
    def frame_error(self) -> float:
        """The standard error of one frame's Es/N0, as a fraction."""
        return math.sqrt((1 + 2.4 / self.es_n0 + 0.2 / self.es_n0**2) / self.symbols)

    @property
    def spread(self) -> float:
        """The frames' standard deviation beyond that error, as a fraction."""
        scatter = self.frames * self.squares / max(self.ratios**2, 1e-60) - 1
        return math.sqrt(max(scatter - self.frame_error**2, 0))

    @property
    def error(self) -> float:
        return math.hypot(self.frame_error, self.spread) / math.sqrt(self.frames)


class SilenceMeter:
    """The noise behind the matched filter while Alice is silent."""

    def __init__(self) -> None:
        self.symbols, self._energy = 0, 0.0
        self._ceiling = self._floor = math.inf

    def add(self, power: float, symbols: int) -> None:
        self.symbols, self._energy = self.symbols + symbols, self._energy + power * symbols
        if (ceiling := power * (1 + CERTAIN / math.sqrt(symbols))) < self._ceiling:
            self._ceiling, self._floor = ceiling, power * (1 - CONFIDENT / math.sqrt(symbols))

    @property
    def lower_limit(self) -> float:
        """That of all silences together, or of one that is certainly quieter."""
        if not self.symbols:
            return math.inf
        mean = self._energy / self.symbols
        pooled = mean * (1 - CONFIDENT / math.sqrt(self.symbols))
        return min(pooled, self._floor) if self._ceiling < mean else pooled


def highest_es_n0_db(steps: Sequence[tuple[float, StepMeter]], floor: float) -> float:
    """Gives the upper limit at full power, from each heard step's power and a noise floor.

    All that a frame has above the floor counts as signal. The strongest step decides, unless a
    weaker one plainly points higher, as when the path drifts or Alice's amplifier compresses.
    """
    limits = []
    for rank, (power_db, step) in enumerate(sorted(steps, key=lambda one: -one[0])):
        if rank and step.es_n0 < LEAST_EXTRAPOLATED:
            continue
        signal, noise = step.signal / step.frames, step.noise / step.frames
        noise_error = 1 / math.sqrt(step.frames * step.symbols)
        if noise * (1 + CERTAIN * noise_error) < AUTOMATIC_GAIN * floor:
            raise NoFigureError("the noise is lower under the signal: turn automatic gain off")
        least_noise = min(floor, noise * (1 - CONFIDENT * noise_error))
        if rank:
            es_n0 = signal / least_noise * (1 - 2 * step.error)
        else:
            es_n0 = (signal + (noise - least_noise) / FILTER_GAIN) / least_noise
            es_n0 *= 1 + CONFIDENT * step.error
        strongest = step.highest / (1 + CERTAIN * step.frame_error) / step.es_n0
        limits.append(decibels(es_n0 * max(strongest, 1)) - power_db)
    return max(limits) + MODEL_MARGIN_DB
