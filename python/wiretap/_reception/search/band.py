# SPDX-License-Identifier: GPL-3.0-or-later
"""The search that a synchroniser calls with each window of samples while it has no signal."""

import numpy as np

from ... import _native
from ..._support.checks import Samples
from ..._support.lazy_scipy import fft
from ..._waveforms.burst import HALF_BANDWIDTH, burst_of
from .activity import Activity
from .tracks import Track, channel_centres, find_tracks, overlap

CROWDED = 30  # times the channel's power, beside it: too much for the matched filter alone
PIECE_SYMBOLS = 256


def _is_crowded(samples: Samples, sps: float) -> bool:
    """Judges the band's centre by the loudest piece, since a neighbour may send in bursts."""
    length = round(PIECE_SYMBOLS * sps)
    if len(samples) < length:
        return False
    pieces = samples[: len(samples) // length * length].reshape(-1, length)
    parts = pieces.view(np.float32)
    loudest = pieces[np.einsum("ij,ij->i", parts, parts).argmax()]
    powers = np.abs(fft.fft(loudest * np.hanning(length))) ** 2
    inside = abs(fft.fftfreq(length, 1 / sps)) < HALF_BANDWIDTH
    return bool(powers[~inside].sum() > CROWDED * powers[inside].sum())


class BandSearch:
    """Gives the sightings of lib/modem/signal_place.h. `sps` is what the samples should have."""

    def __init__(self, block_length: int, sps: float) -> None:
        self._block_length, self._sps = block_length, sps
        self._activity = Activity(sps, channel_centres(sps))

    def forget(self) -> None:
        """Drops what earlier windows showed of the band. Each new start must then be cheap."""
        self._activity = Activity(self._sps, channel_centres(self._sps), skips_white=True)

    def __call__(self, samples: Samples) -> list[_native.Sighting]:
        centres = self._activity.channels(samples)
        tracks = (
            find_tracks(samples, self._sps, centres, self._block_length) if len(centres) else []
        )
        if not tracks:
            return []
        self._activity.reset()
        crowded = _is_crowded(samples, self._sps)
        return [
            _native.Sighting(
                _native.Place(one.sps, one.frequency, one.mirrored, crowded),
                one.rate_error,
                one.first,
                one.last,
                one.confirmed,
            )
            for one in self._one_at_a_time(tracks)
        ]

    def _one_at_a_time(self, tracks: list[Track]) -> list[Track]:
        """Of tracks that overlap, the one nearest the centre is taken."""
        frame = burst_of(self._block_length).frame_symbols * self._sps
        chosen: list[Track] = []
        confirmed = [track for track in tracks if track.confirmed]
        for track in sorted(confirmed or tracks, key=lambda one: abs(one.offset)):
            if not any(overlap(track, other, frame) for other in chosen):
                chosen.append(track)
        return sorted(chosen, key=lambda one: one.first)
