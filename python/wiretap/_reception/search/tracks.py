# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds frames in a window of samples, in any channel and with I and Q either way round.

The modem's detector of sync words is too dear to run at every frequency, so places are nominated:

1. In overlapping channels, the products y[k] conj(y[k - 1]) are correlated with the sync word's.
   A frequency offset only turns these products, so one correlation serves a whole channel.
2. At the best times, an FFT gives the offset.
3. The detector then finds the sync words at that place, and the pilots must add up with them.

Frequencies are in symbol rates and times in samples, unless a name says otherwise.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._support.checks import Floats, Samples
from ..._support.lazy_scipy import fft
from ..._waveforms.burst import SYNC_SYMBOLS, burst_of
from .channeliser import Channeliser
from .symbol_rate import FINE, fit_pilots, rate_from_spacing, rough_rates

CHANNEL_SPACING = 0.4
CHANNELS_AT_ONCE = 16
NOMINATED = 1e-3  # the share of times and channels that the first step passes on
# A correlation is the share of the energy that known symbols explain. Noise exceeds c over n
# symbols with probability (1 - c)^(n - 1).
SYNC_CORRELATION = 0.24
CERTAIN_SYNC = 0.55  # needs no pilots, which may be those of another N
MOST_FAILURES = 2  # of the third step, in one channel and window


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
    """The channels in cycles per sample, from the middle of the band round to it again."""
    return np.linspace(0, 1, math.ceil(sps / CHANNEL_SPACING), endpoint=False)


def _unit(y: Samples) -> Samples:
    """A hard limiter, after which no burst or change of gain outweighs a sync word."""
    return np.asarray(y * (1 / (np.abs(y) + np.float32(1e-20))))


@functools.lru_cache(maxsize=8)
def _template(length: int, mirrored: bool) -> Samples:
    """The spectrum that correlates with the sync word's products, at two samples per symbol."""
    sync = burst_of(SYNC_SYMBOLS).known[:SYNC_SYMBOLS]
    word, spread = sync[1:] * sync[:-1].conj(), np.zeros(length, np.complex64)
    spread[: 2 * len(word) : 2] = word.conj() if mirrored else word
    return np.asarray(fft.fft(spread).conj())


def _nominate(band: Channeliser, centres: NDArray[Any]) -> Iterator[Track]:
    """Steps 1 and 2."""
    sync = burst_of(SYNC_SYMBOLS).known[:SYNC_SYMBOLS]
    y = _unit(band.channels(centres, 2))
    products = np.zeros_like(y)
    np.multiply(y[:, 2:], y[:, :-2].conj(), out=products[:, :-2])
    spectra, length = fft.fft(products, overwrite_x=True), y.shape[1]
    words = np.lib.stride_tricks.sliding_window_view(y, 2 * SYNC_SYMBOLS, axis=1)[..., ::2]
    for mirrored in (False, True):
        template = _template(length, mirrored)
        sizes = np.abs(fft.ifft(spectra * template, overwrite_x=True))
        passed = np.flatnonzero(sizes > math.sqrt(-math.log(NOMINATED) * (SYNC_SYMBOLS - 1)))
        most = int(4 * NOMINATED * sizes.size)
        if len(passed) > most:
            passed = passed[np.argpartition(sizes.flat[passed], -most)[-most:]]
        rows, times = np.divmod(passed[passed % length < words.shape[1]], length)
        bare = words[rows, times] * (sync if mirrored else sync.conj())
        sums = np.abs(fft.fft(bare, 2 * SYNC_SYMBOLS)) / SYNC_SYMBOLS
        offsets, best = (
            fft.fftfreq(2 * SYNC_SYMBOLS)[sums.argmax(axis=1)],
            sums.max(axis=1) ** 2,
        )
        for i in np.flatnonzero((best > SYNC_CORRELATION) & (abs(offsets) < CHANNEL_SPACING)):
            frequency = band.nearest(centres[rows[i]]) + offsets[i] / band.sps
            time = times[i] * band.samples / length
            yield Track(band.sps, frequency, mirrored, time, time, correlation=float(best[i]))


def sync_words_at(band: Channeliser, frequency: float, mirrored: bool) -> tuple[Samples, Floats]:
    """A channel's samples, and a row for each sync word: its time there, offset and correlation."""
    y: Samples = band.channels(np.array([frequency]), FINE)[0]
    y = y.conj() if mirrored else y
    return y, np.reshape(_native.sync_words(y), (-1, 3))


def _confirm(band: Channeliser, candidate: Track, block_length: int) -> Track | None:
    """Step 3. The track also gets all other frames at its place."""
    y, words = sync_words_at(band, candidate.frequency, candidate.mirrored)
    scale = band.samples / len(y)
    near = words[abs(words[:, 0] - candidate.first / scale) < 2 * FINE]
    if not len(near):
        return None
    time, offset, correlation = near[near[:, 2].argmax()]
    fit = fit_pilots(y, time, offset, block_length)
    if not fit.confirmed and correlation < CERTAIN_SYNC:
        return None
    alike = (words[:, 2] > max(SYNC_CORRELATION + 0.04, correlation / 2)) | (words[:, 0] == time)
    times = scale * words[alike & (abs(words[:, 1] - offset) < 1 / SYNC_SYMBOLS), 0]
    sps, error = band.sps, math.inf
    if fit.confirmed:
        offset, frame = fit.offset, burst_of(block_length).frame_symbols
        sps, error = FINE * scale * (1 + fit.stretch), fit.stretch_error
        sps, error = rate_from_spacing(times, frame, correlation, sps, error)
    turn = (-offset if candidate.mirrored else offset) / band.sps
    return replace(
        candidate,
        sps=sps,
        frequency=math.remainder(band.nearest(candidate.frequency) + turn, 1),
        first=times[0],
        last=times[-1],
        rate_error=error,
        correlation=correlation,
        power=fit.power * band.unit_power,
        confirmed=fit.confirmed,
    )


def find_tracks(x: Samples, sps: float, centres: Floats, block_length: int) -> list[Track]:
    """The tracks in the channels at `centres`, the clearest first."""
    band = Channeliser(x, sps)
    groups = np.array_split(centres, math.ceil(len(centres) / CHANNELS_AT_ONCE))
    candidates = [one for group in groups for one in _nominate(band, group)]
    frame = burst_of(block_length).frame_symbols * band.sps
    found: list[Track] = []
    failed: list[Track] = []
    for candidate in sorted(candidates, key=lambda one: -one.correlation):
        here = sum(candidate.distance(one.frequency) < CHANNEL_SPACING for one in failed)
        if here >= MOST_FAILURES or any(_explains(one, candidate) for one in found):
            continue
        track = _confirm(band, candidate, block_length)
        if track:
            found = [one for one in found if not _explains(track, one)] + [track]
        if not (track and track.confirmed):
            failed.append(candidate)
    # Without noise, the pulse's sidelobes are copies of the signal.
    return [
        track
        for track in found
        if not any(one.power > 1e4 * track.power and overlap(one, track, frame) for one in found)
    ]


def track_at_any_rate(x: Samples, sps: float, block_length: int) -> Track | None:
    """The clearest confirmed track, at `sps` or else at a rate that the spectrum suggests."""
    for rate in itertools.chain([sps], rough_rates(x)):
        if len(x) > 2 * SYNC_SYMBOLS * rate:
            for track in find_tracks(x, rate, channel_centres(rate), block_length):
                if track.confirmed:
                    return track
    return None


def overlap(one: Track, other: Track, frame: float) -> bool:
    """Whether they overlap in time by more than half a frame."""
    return one.first < other.last + frame / 2 and other.first < one.last + frame / 2


def _explains(track: Track, candidate: Track) -> bool:
    """Whether the candidate is a copy, as shows one symbol rate away where the roll-offs meet."""
    slack = SYNC_SYMBOLS * track.sps
    during = track.first - slack < candidate.first < track.last + slack
    clearer = track.confirmed or candidate.distance(track.frequency) > 0.05
    return during and clearer and track.distance(candidate.frequency) < 1.2
