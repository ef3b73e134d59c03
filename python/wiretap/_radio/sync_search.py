# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds frames anywhere in the sampled band, with I and Q either way round.

Three tests, each dearer and stricter than the last:

1. In overlapping channels, the products y[k] conj(y[k - 1]) are correlated with the sync word's.
   A frequency offset only turns these products, so one correlation serves a whole channel.
2. The best times are tried coherently, by an FFT over the offset that is left.
3. The pilots must add up with the sync word, at some offset and some error of the symbol rate.

Frequencies are in symbol rates and times in samples, unless a name says otherwise.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._support.checks import Samples
from .._waveforms.burst import SYNC_SYMBOLS, Burst
from .channeliser import Channeliser

CHANNEL_SPACING = 0.4
CHANNELS_AT_ONCE = 16
NOMINATED = 1e-3  # the share of times and channels that the first test passes on
# A correlation is the share of the energy that known symbols explain. Noise exceeds c over n
# symbols with probability (1 - c)^(n - 1).
SYNC_CORRELATION = 0.24
FRAME_FALSE_ALARM = 1e-15  # for each offset and rate that is tried
CERTAIN_SYNC = 0.55  # needs no pilots, which may be those of another N
COHERENT_SYMBOLS = 128  # known ones, over which phase noise is small
LARGEST_RATE_ERROR = 0.012  # the sync word itself then slips by 0.8 symbols
MOST_FAILURES = 2  # of the third test, in one channel and window
FINE = 4  # samples per symbol, in the third test


@dataclass(frozen=True)
class Track:
    """Frames at one place in the band."""

    sps: float
    frequency: float  # cycles per sample, in the samples as they are
    mirrored: bool
    first: float = 0  # where the first sync word starts
    last: float = 0
    rate_error: float = 0  # the standard error of `sps`, as a fraction
    correlation: float = 0  # with the sync word
    power: float = 0  # of the signal
    confirmed: bool = False  # by the pilots

    @property
    def offset(self) -> float:
        return self.frequency * self.sps

    def distance(self, frequency: float) -> float:
        return abs(math.remainder(self.frequency - frequency, 1)) * self.sps


def channel_centres(sps: float) -> NDArray[np.float64]:
    """In cycles per sample, from the middle of the band round to it again."""
    return np.linspace(0, 1, math.ceil(sps / CHANNEL_SPACING), endpoint=False)


def _unit(y: Samples) -> Samples:
    """A hard limiter, after which no burst or change of gain outweighs a sync word."""
    return np.asarray(y * (1 / (np.abs(y) + np.float32(1e-20))))


def _vertex(values: NDArray[Any], peak: int) -> float:
    """Of the parabola through a peak and its neighbours."""
    if not 0 < peak < len(values) - 1:
        return peak
    left, middle, right = np.sqrt(values[peak - 1 : peak + 2])
    return peak + float(np.clip((right - left) / (2 * (2 * middle - left - right) + 1e-20), -1, 1))


class SyncSearch:
    def __init__(self, burst: Burst) -> None:
        self._burst, self._sync = burst, burst.known[:SYNC_SYMBOLS]
        self._positions = burst.positions[:COHERENT_SYMBOLS]
        steps = math.ceil(self._positions[-1] / 40)
        self._offsets = np.linspace(-1, 1, 2 * steps + 1) / (2 * SYNC_SYMBOLS)
        angles = -2 * np.pi * np.outer(self._positions, self._offsets)
        self._turns = np.exp(1j * angles).astype(np.complex64)
        self._template = functools.lru_cache(8)(self._make_template)
        self.span = int(self._positions[-1] * (1 + LARGEST_RATE_ERROR)) + 16  # symbols of test 3

    def _make_template(self, length: int, stride: int, products: bool, mirrored: bool) -> Samples:
        word = self._sync[1:] * self._sync[:-1].conj() if products else self._sync
        spread = np.zeros(length, np.complex64)
        spread[: stride * len(word) : stride] = word.conj() if mirrored else word
        return np.asarray(fft.fft(spread).conj())

    def _candidates(self, band: Channeliser, centres: NDArray[Any]) -> Iterator[Track]:
        """Tests 1 and 2."""
        y = _unit(band.channels(centres, 2))
        products = np.zeros_like(y)
        np.multiply(y[:, 2:], y[:, :-2].conj(), out=products[:, :-2])
        spectra, length = fft.fft(products, overwrite_x=True), y.shape[1]
        words = np.lib.stride_tricks.sliding_window_view(y, 2 * SYNC_SYMBOLS, axis=1)[..., ::2]
        for mirrored in (False, True):
            template = self._template(length, 2, True, mirrored)
            sizes = np.abs(fft.ifft(spectra * template, overwrite_x=True))
            passed = np.flatnonzero(sizes > math.sqrt(-math.log(NOMINATED) * (SYNC_SYMBOLS - 1)))
            most = int(4 * NOMINATED * sizes.size)
            if len(passed) > most:
                passed = passed[np.argpartition(sizes.flat[passed], -most)[-most:]]
            rows, times = np.divmod(passed[passed % length < words.shape[1]], length)
            bare = words[rows, times] * (self._sync if mirrored else self._sync.conj())
            sums = np.abs(fft.fft(bare, 2 * SYNC_SYMBOLS)) / SYNC_SYMBOLS
            offsets, best = (
                fft.fftfreq(2 * SYNC_SYMBOLS)[sums.argmax(axis=1)],
                sums.max(axis=1) ** 2,
            )
            for i in np.flatnonzero((best > SYNC_CORRELATION) & (abs(offsets) < CHANNEL_SPACING)):
                frequency = band.nearest(centres[rows[i]]) + offsets[i] / band.sps
                time = times[i] * band.samples / length
                yield Track(band.sps, frequency, mirrored, time, time, correlation=float(best[i]))

    def _baseband(self, band: Channeliser, track: Track) -> Samples:
        y: Samples = band.channels(np.array([track.frequency]), FINE)[0]
        return y.conj() if track.mirrored else y

    def _correlate(self, y: Samples) -> tuple[NDArray[Any], NDArray[Any]]:
        """With the sync word, at each time: the correlation, and the power that it explains."""
        sums = fft.ifft(fft.fft(y) * self._template(len(y), FINE, False, False))
        span = FINE * SYNC_SYMBOLS
        energy = np.cumsum(np.abs(y) ** 2, dtype=float)
        under = (energy[span:] - energy[:-span]) / span + 1e-7 * energy[-1] / len(y) + 1e-30
        power = np.abs(sums[: len(under)] / SYNC_SYMBOLS) ** 2
        return power / under, power

    def _fit_pilots(self, y: Samples, start: float) -> tuple[bool, float, float, float]:
        """Test 3. Whether it passed, the offset, the stretch of time, and its standard error."""
        span, count = int(self._positions[-1]), len(self._positions)
        steps = math.ceil(6 * span * LARGEST_RATE_ERROR)
        stretches = np.linspace(-LARGEST_RATE_ERROR, LARGEST_RATE_ERROR, 2 * steps + 1)
        offsets, turns = self._offsets, self._turns
        middle = SYNC_SYMBOLS / 2  # what the sync word's peak timed
        times = start + FINE * (self._positions + np.outer(stretches, self._positions - middle))
        whole = np.clip(times.astype(int), 0, len(y) - 2)
        taken = y[whole] + np.clip(times - whole, 0, 1) * (y[whole + 1] - y[whole])
        bare = taken.astype(np.complex64) * self._burst.known[:count].conj()
        sums = np.einsum("sk,kf->sf", bare, turns)  # BLAS would start threads
        fits = abs(sums) ** 2 / (count * np.sum(abs(taken) ** 2, axis=1, keepdims=True) + 1e-30)
        row, column = map(int, np.unravel_index(fits.argmax(), fits.shape))
        fit, terms = min(float(fits[row, column]), 0.99), bare[row] * turns[:, column]
        share = terms[SYNC_SYMBOLS:].mean() / (terms[:SYNC_SYMBOLS].mean() + 1e-30)
        passed = (1 - fit) ** (count - 1) < FRAME_FALSE_ALARM and share.real > 0.6
        offset = np.interp(_vertex(fits[row], column), range(len(offsets)), offsets)
        stretch = np.interp(_vertex(fits[:, column], row), range(len(stretches)), stretches)
        return bool(passed), float(offset), float(stretch), 2 * _timing_error(fit) / span

    def _confirm(self, band: Channeliser, candidate: Track) -> Track | None:
        y = self._baseband(band, candidate)
        scale = band.samples / len(y)
        correlation, power = self._correlate(y)
        near = max(round(candidate.first / scale) - FINE, 0)
        if near >= len(correlation):
            return None
        peak = near + int(correlation[near : near + 2 * FINE + 1].argmax())
        confirmed, offset, stretch, error = self._fit_pilots(y, _vertex(power, peak))
        if not confirmed and correlation[peak] < CERTAIN_SYNC:
            return None
        frequency = band.nearest(candidate.frequency)
        track = replace(
            candidate,
            first=peak * scale,
            last=peak * scale,
            correlation=float(correlation[peak]),
            power=float(power[peak]) * band.unit_power,
            rate_error=math.inf,
        )
        if confirmed:
            frequency += (-offset if track.mirrored else offset) / band.sps
            track = replace(
                track, sps=FINE * scale * (1 + stretch), rate_error=error, confirmed=True
            )
        track = replace(track, frequency=math.remainder(frequency, 1))
        return self._extend(band, track)

    def _sync_words(self, band: Channeliser, track: Track) -> NDArray[Any]:
        """The times of all at the track's place."""
        y = self._baseband(band, track)
        correlation, power = self._correlate(y)
        above = np.flatnonzero(correlation > max(SYNC_CORRELATION + 0.04, track.correlation / 2))
        runs = np.split(above, np.flatnonzero(np.diff(above) > FINE * SYNC_SYMBOLS) + 1)
        peaks = [_vertex(power, run[power[run].argmax()]) for run in runs if len(run)]
        return np.array(peaks) * band.samples / len(y)

    def _extend(self, band: Channeliser, track: Track) -> Track:
        """Adds the track's other frames, whose spacing measures the rate better than pilots do."""
        times = self._sync_words(band, track)
        track = replace(
            track, first=times.min(initial=track.first), last=times.max(initial=track.last)
        )
        spacings = np.diff(times) / self._burst.frame_symbols
        agree = abs(spacings / track.sps - 1) < 5 * track.rate_error
        if not track.confirmed or not agree.any():
            return track
        error = 1.5 * _timing_error(track.correlation) / self._burst.frame_symbols
        if error > track.rate_error * math.sqrt(agree.sum()):
            return track
        return replace(
            track, sps=float(spacings[agree].mean()), rate_error=error / math.sqrt(agree.sum())
        )

    def last_sync_word(self, band: Channeliser, track: Track) -> float | None:
        """Only at the place of a known track, which costs little."""
        times = self._sync_words(band, track)
        return float(times[-1]) if len(times) else None

    def tracks(self, band: Channeliser, centres: NDArray[Any]) -> list[Track]:
        """All in these channels, the clearest first."""
        groups = np.array_split(centres, math.ceil(len(centres) / CHANNELS_AT_ONCE))
        candidates = [one for group in groups for one in self._candidates(band, group)]
        frame = self._burst.frame_symbols * band.sps
        found: list[Track] = []
        failed: list[Track] = []
        for candidate in sorted(candidates, key=lambda one: -one.correlation):
            here = sum(candidate.distance(one.frequency) < CHANNEL_SPACING for one in failed)
            if here >= MOST_FAILURES or any(_explains(one, candidate) for one in found):
                continue
            track = self._confirm(band, candidate)
            if track:
                found = [one for one in found if not _explains(track, one)] + [track]
            if not (track and track.confirmed):
                failed.append(candidate)
        # Without noise, the pulse's sidelobes are copies of the signal.
        return [
            track
            for track in found
            if not any(
                one.power > 1e4 * track.power and overlap(one, track, frame) for one in found
            )
        ]


def _timing_error(correlation: float) -> float:
    """Of a sync word, in symbols: the noise's share, and the interpolation's."""
    return math.hypot(math.sqrt(max(1 / correlation - 1, 0) / (7 * SYNC_SYMBOLS)), 0.02)


def overlap(one: Track, other: Track, frame: float) -> bool:
    """In time, by more than half a frame."""
    return one.first < other.last + frame / 2 and other.first < one.last + frame / 2


def _explains(track: Track, candidate: Track) -> bool:
    """A sync word also shows one symbol rate away, where the roll-offs meet."""
    slack = SYNC_SYMBOLS * track.sps
    during = track.first - slack < candidate.first < track.last + slack
    clearer = track.confirmed or candidate.distance(track.frequency) > 0.05
    return during and clearer and track.distance(candidate.frequency) < 1.2
