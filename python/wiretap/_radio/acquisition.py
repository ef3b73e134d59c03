# SPDX-License-Identifier: GPL-3.0-or-later
"""Steers a tuner to the signal, so that the synchroniser gets it centred and at a whole sps.

Until frames are found, samples wait for the search. From then on they leave at once, and a look for
one sync word now and then shows that the signal is still there. Recent samples are kept, and are
played again when the tuner moves, so the frames that showed where to move are not lost.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from .. import _native
from .._support.checks import Samples
from .._waveforms.burst import ROLL_OFF, SYNC_SYMBOLS, Burst
from .activity import Activity
from .channeliser import Channeliser, finite
from .history import History
from .symbol_rate import LoudestExcerpt, measure_sps
from .sync_search import SyncSearch, Track, channel_centres, overlap

WINDOW_SYMBOLS = 8192
CHECK_SAMPLES = 2**18  # between two looks at a signal that was found
MARGIN_SYMBOLS = 64  # around a frame, for the filters and the equaliser
# What is left to the synchroniser, and the most that it takes; offsets are in symbol rates.
HARMLESS_OFFSET, LARGEST_OFFSET = 0.04, 0.06
HARMLESS_RATE_ERROR, LARGEST_RATE_ERROR = 1.5e-4, 4e-4
CROWDED = 30  # times the channel's power, beside it: too much for the matched filter alone
NEXT_CHANNEL = 1.2  # symbol rates
DC_SYMBOLS = 2**16  # over which DC is averaged


@dataclass(frozen=True)
class Setting:
    sps: float
    frequency: float = 0  # cycles per sample, in the samples as they are
    mirrored: bool = False
    filtered: bool = False  # even if nothing else needs the tuner

    @property
    def offset(self) -> float:
        """In symbol rates, once I and Q are the right way round."""
        return (-self.frequency if self.mirrored else self.frequency) * self.sps + 0.0


class Acquisition:
    """`sps` is what the samples should have; it need not be whole."""

    def __init__(self, burst: Burst, sps: float) -> None:
        self.output_sps = int(sps) if sps in range(2, 17) else 2
        self.setting = Setting(sps)
        self.moves = 0  # of a signal that had been found
        self.frequencies: set[float] = set()  # where frames were, to 1/64 of the sample rate
        self.given_sps, self._search = sps, SyncSearch(burst)
        self._frame = math.ceil(burst.frame_symbols * sps)
        self._margin = math.ceil(MARGIN_SYMBOLS * sps)
        self._overlap = math.ceil(self._search.span * sps) + self._margin
        self._window = max(math.ceil(WINDOW_SYMBOLS * sps), 2 * self._frame + self._overlap)
        self._history, self._excerpt = History(), LoudestExcerpt()
        self._activity = Activity(sps, channel_centres(sps))
        self._centre_activity = Activity(sps, np.zeros(1))
        self._track: Track | None = None  # while frames keep coming
        self._sent = self._searched = 0
        self._claimed = 0  # the end of the last frame that was found
        self._dc, self._dc_samples = 0j, 0
        self._output: list[Samples] = []
        self._tuner = self._make_tuner()

    def add(self, samples: Samples) -> list[Samples]:
        """Returns what is ready for the synchroniser."""
        self._history.forget_before(min(self._sent, self._searched - 2 * self._window))
        self._history.add(samples)
        if not self._claimed:
            self._excerpt.add(samples)
        while self._history.end - self._searched >= self._stride():
            self._advance(self._searched + self._stride())
        self._send(self._history.end if self._track else self._searched)
        return self._take_output()

    def flush(self) -> list[Samples]:
        """Holds nothing back, for when the samples pause or end. More may still follow."""
        while self._history.end - self._searched > self._window:
            self._advance(self._history.end)
        if self._history.end - self._searched > SYNC_SYMBOLS * self.given_sps:
            self._advance(self._history.end)
        self._send(self._history.end)
        return self._take_output()

    def finish(self) -> list[Samples]:
        """Also empties the tuner's filter."""
        output = self.flush()
        if self._tuner:
            silence = np.zeros(
                math.ceil((self._tuner.reach_symbols + 8) * self.given_sps), np.complex64
            )
            output.append(self._tuner.add(silence, 0))
        return output

    def other_sps(self) -> float | None:
        """If no frame was found, the samples per symbol at which there plainly are some."""
        sps = None if self._claimed else measure_sps(self._excerpt.samples(), self._search)
        return sps if sps and abs(sps / self.given_sps - 1) > LARGEST_RATE_ERROR else None

    def _take_output(self) -> list[Samples]:
        output, self._output = self._output, []
        return output

    def _stride(self) -> int:
        return max(CHECK_SAMPLES, self._window) if self._track else self._window

    def _make_tuner(self) -> _native.Tuner | None:
        now = self.setting
        if now == Setting(self.output_sps):
            return None
        return _native.Tuner(now.sps, self.output_sps, now.frequency, now.mirrored)

    def _send(self, end: int) -> None:
        if end <= self._sent:
            return
        samples, self._sent = self._history.between(self._sent, end), end
        if self._tuner:  # off centre, the receiver's DC would be a tone in the channel
            self._dc_samples = min(self._dc_samples, int(DC_SYMBOLS * self.given_sps)) + len(
                samples
            )
            self._dc += (finite(samples).sum() - self._dc * len(samples)) / self._dc_samples
            samples = self._tuner.add(samples, self._dc)
        self._output.append(samples)

    def _advance(self, end: int) -> None:
        """Searches as far as `end` if the signal is still in its place, and else one window."""
        near = min(end, self._searched + self._window)
        if not any(self._is_still_there(until) for until in dict.fromkeys((end, near))):
            self._search_until(near)

    def _is_still_there(self, end: int) -> bool:
        if not self._track:
            return False
        start = max(end - self._frame - 3 * self._margin, self._searched)
        band = Channeliser(self._history.between(start, end), self.setting.sps)
        time = self._search.last_sync_word(band, self._track)
        if time is None or self._centre_has_frames(end):
            return False
        if self._is_crowded(self._searched, end):
            self._retune(replace(self.setting, filtered=True), self._searched)
        self._claimed = start + int(time) + self._frame
        self._searched = max(end - self._overlap, self._searched)
        return True

    def _centre_has_frames(self, end: int) -> bool:
        """What the receiver was tuned to comes before a neighbour that began earlier."""
        if abs(self.setting.offset) < NEXT_CHANNEL:
            return False
        found = self._tracks(self._centre_activity, self._searched, end)
        if any(track.confirmed for track in found):
            self._centre_activity.reset()
            return True
        return False

    def _tracks(self, activity: Activity, start: int, end: int) -> list[Track]:
        samples = self._history.between(start, end)
        centres = activity.channels(samples)
        if not len(centres):
            return []
        return self._search.tracks(Channeliser(samples, self.given_sps), centres)

    def _is_crowded(self, start: int, end: int) -> bool:
        """Judged by the loudest piece, since a neighbour may send in bursts."""
        length = 256 * self.output_sps
        if self._tuner or end - start < length:
            return False
        pieces = self._history.between(start, end - (end - start) % length).reshape(-1, length)
        parts = pieces.view(np.float32)
        loudest = finite(pieces[np.einsum("ij,ij->i", parts, parts).argmax()])
        powers = np.abs(fft.fft(loudest * np.hanning(length))) ** 2
        inside = abs(fft.fftfreq(length, 1 / self.given_sps)) < (1 + ROLL_OFF) / 2
        return bool(powers[~inside].sum() > CROWDED * powers[inside].sum())

    def _search_until(self, end: int) -> None:
        start = self._searched
        tracks = self._tracks(self._activity, start, end)
        if tracks:
            self._activity.reset()
        if self._claimed or any(track.confirmed for track in tracks):
            tracks = [track for track in tracks if track.confirmed]
        chosen: list[Track] = []
        for track in sorted(tracks, key=lambda one: abs(one.offset)):
            if not any(overlap(track, other, self._frame) for other in chosen):
                chosen.append(track)
        if not chosen:
            self._track = None
        for track in sorted(chosen, key=lambda one: one.first):
            if start + track.last > self._claimed - self._frame / 2:
                self._follow(track, start, end)
        self._searched = max(end - self._overlap, start)

    def _follow(self, track: Track, start: int, end: int) -> None:
        now, first = self.setting, start + int(track.first)
        rate_error, distance = abs(track.sps / now.sps - 1), track.distance(now.frequency)
        wanted = replace(now, mirrored=track.mirrored)
        if rate_error > max(HARMLESS_RATE_ERROR, 4 * track.rate_error):
            wanted = replace(wanted, sps=track.sps)
        if distance > HARMLESS_OFFSET:
            wanted = replace(wanted, frequency=track.frequency)
        if wanted == now and self._is_crowded(start, end):
            wanted = replace(wanted, filtered=True)
        if wanted != now:
            received = distance < LARGEST_OFFSET and rate_error < LARGEST_RATE_ERROR
            if self._claimed and received and wanted.mirrored == now.mirrored:
                self._retune(wanted, max(self._sent - self._frame, self._claimed))
            else:
                self.moves += bool(self._claimed)
                # Back to the last known frame, since the search may have missed some after it.
                self._retune(wanted, min(self._claimed, first))
        if track.confirmed:
            self._track, self._claimed = track, start + int(track.last) + self._frame
            self.frequencies.add(round(64 * self.setting.frequency) / 64)

    def _retune(self, setting: Setting, start: int) -> None:
        history = self._history
        if self._claimed:
            self._send(min(self._claimed + self._margin, history.end))
        self._sent = min(max(start - self._margin, history.start), history.end)
        self.setting = setting
        self._tuner = self._make_tuner()
        known = finite(history.between(history.start, history.end))
        self._dc, self._dc_samples = complex(known.mean()), len(known)
