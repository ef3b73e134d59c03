# SPDX-License-Identifier: GPL-3.0-or-later
"""The symbol rate: roughly from the spectrum, closely from pilots, and best from many frames."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._support.checks import Floats, Samples
from ..._support.lazy_scipy import fft
from ..._waveforms.burst import COHERENT_SYMBOLS, LEAST_SPS, SYNC_SYMBOLS, burst_of

FINE: int = _native.search_sps  # samples per symbol, at which the pilots are fitted
LARGEST_RATE_ERROR = 0.012  # the sync word itself then slips by 0.8 symbols
FALSE_ALARM = 1e-15  # for each offset and rate that is tried
MOST_MEASURED_SPS = 128
LINE = 5.0  # times the median size of the bins around it, which noise exceeds once in 3e7
MOST_LINES = 4
NEIGHBOURS = 256  # bins


def _lines(x: Samples) -> list[float]:
    """The lines in the spectrum of the power, in cycles per sample, the clearest first."""
    x = x - x.mean()
    _native.cancel_tones(x, 1)  # two tones would beat
    power = np.abs(x.astype(complex)) ** 2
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


def rough_rates(x: Samples) -> Iterator[float]:
    """Samples per symbol that a signal may have, since its power swings at its symbol rate."""
    for line in _lines(x) if len(x) >= 2 * NEIGHBOURS else ():
        # Below 2 samples per symbol, the line is an alias.
        yield from (sps for sps in (1 / line, 1 / (1 - line)) if sps >= LEAST_SPS)


@dataclass(frozen=True)
class PilotFit:
    """How well a sync word and the pilots after it add up, at the best offset and rate."""

    confirmed: bool
    surprisal: float  # -ln of the chance that noise fits the pilots alone so well
    offset: float  # in symbol rates
    stretch: float  # by which a symbol is longer than was assumed, as a fraction
    stretch_error: float
    power: float


def _vertex(values: NDArray[Any], peak: int) -> float:
    """Where the parabola through a peak and its neighbours has its top."""
    if not 0 < peak < len(values) - 1:
        return peak
    left, middle, right = np.sqrt(values[peak - 1 : peak + 2])
    return peak + float(np.clip((right - left) / (2 * (2 * middle - left - right) + 1e-20), -1, 1))


def _timing_error(correlation: float) -> float:
    """The standard error of a sync word's time in symbols, from noise and interpolation."""
    return math.hypot(math.sqrt(max(1 / correlation - 1, 0) / (7 * SYNC_SYMBOLS)), 0.03)


@functools.lru_cache(maxsize=16)
def _trials(block_length: int) -> tuple[Floats, Floats, Samples]:
    """The stretches and offsets to try, and what undoes each offset at each known symbol."""
    positions = burst_of(block_length).positions[:COHERENT_SYMBOLS]
    steps = math.ceil(6 * positions[-1] * LARGEST_RATE_ERROR), math.ceil(positions[-1] / 40)
    stretches, offsets = (np.linspace(-1, 1, 2 * count + 1) for count in steps)
    offsets /= 2 * SYNC_SYMBOLS
    turns = np.exp(-2j * np.pi * np.outer(positions, offsets)).astype(np.complex64)
    return LARGEST_RATE_ERROR * stretches, offsets, turns


def _explained(terms: Samples) -> float:
    """The share of their energy that lies in their mean."""
    return min(float(abs(terms.mean()) ** 2 / (np.mean(abs(terms) ** 2) + 1e-30)), 0.99)


def fit_pilots(y: Samples, start: float, offset: float, block_length: int) -> PilotFit:
    """Fits the frame whose sync word was found in `y`, at `start` and near `offset`."""
    burst, (stretches, offsets, turns) = burst_of(block_length), _trials(block_length)
    positions, known = burst.positions[:COHERENT_SYMBOLS], burst.known[:COHERENT_SYMBOLS]
    middle = SYNC_SYMBOLS / 2  # what the sync word's peak timed
    times = start + FINE * (positions + np.outer(stretches, positions - middle))
    whole = np.clip(times.astype(int), 0, len(y) - 2)
    taken = y[whole] + np.clip(times - whole, 0, 1) * (y[whole + 1] - y[whole])
    bare = (taken * (known * np.exp(2j * np.pi * offset * positions)).conj()).astype(np.complex64)
    sums = np.einsum("sk,kf->sf", bare, turns)  # BLAS would start threads
    fits = abs(sums) ** 2 / (np.sum(abs(taken) ** 2, axis=1, keepdims=True) + 1e-30)
    row, column = map(int, np.unravel_index(fits.argmax(), fits.shape))
    terms = bare[row] * turns[:, column]
    fit, pilots = _explained(terms), terms[SYNC_SYMBOLS:]
    pilot_share = pilots.mean() / (terms[:SYNC_SYMBOLS].mean() + 1e-30)
    return PilotFit(
        # Noise explains a share c of n symbols with probability (1 - c)^(n - 1).
        bool((1 - fit) ** (len(terms) - 1) < FALSE_ALARM and pilot_share.real > 0.6),
        -(len(pilots) - 1) * math.log(1 - _explained(pilots)) - math.log(fits.size),
        offset + float(np.interp(_vertex(fits[row], column), range(len(offsets)), offsets)),
        float(np.interp(_vertex(fits[:, column], row), range(len(stretches)), stretches)),
        2 * _timing_error(fit) / int(positions[-1]),
        float(abs(terms.mean()) ** 2),
    )


def rate_from_spacing(
    times: Floats, frame_symbols: int, correlation: float, sps: float, error: float
) -> tuple[float, float]:
    """Improves `sps` and its relative `error`, if sync words at these times are a frame apart."""
    spacings = np.diff(times) / frame_symbols
    spacings = spacings[abs(spacings / sps - 1) < 5 * error]
    if not len(spacings):
        return sps, error
    better = 1.5 * _timing_error(correlation) / frame_symbols / math.sqrt(len(spacings))
    return (float(spacings.mean()), better) if better < error else (sps, error)
