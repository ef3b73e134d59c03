# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that were read as the wrong type, or whose values are not pairs of I and Q."""

import numpy as np

from ..._codes.code import Code
from ..._support.checks import Samples
from ..._waveforms.burst import SYNC_SYMBOLS
from ..search.channeliser import Channeliser
from ..search.tracks import channel_centres, find_tracks, sync_words_at
from .failure import Failure
from .finding import Cause, Diagnosis

LEAST_SAMPLES = 1024
LEAST_VALUES = 8  # with fewer, I or Q may be constant because the level is too low


def _one_part(x: Samples) -> str | None:
    for name, part, other in (("Q", x.imag, x.real), ("I", x.real, x.imag)):
        if len(np.unique(other)) < LEAST_VALUES:
            continue
        if not np.ptp(part):
            return f"{name} is {'constant' if part[0] else 'all zero'}, so the samples are real"
        if np.array_equal(part, other) or np.array_equal(part, -other):
            return "I equals Q or its negative, so the samples are real"
    return None


def _real_in_pairs(x: Samples) -> bool:
    """In one real stream, a Q is as like the I after it as the I before it."""
    i, q = (part - part.mean() for part in (x.real.astype(float), x.imag.astype(float)))
    power = (i @ i + q @ q) / 2
    before, after = i @ q, i[1:] @ q[:-1]
    return bool(abs(before) > 0.3 * power and abs(before - after) < 0.02 * power)


def _sync_error(x: Samples, sps: float, frequency: float, mirrored: bool) -> float:
    """The share of the clearest sync word's energy that is not explained."""
    words = sync_words_at(Channeliser(x, sps), frequency, mirrored)[1]
    return 1 - float(words[:, 2].max(initial=0))


def _out_of_step(code: Code, x: Samples, sps: float) -> bool:
    """Whether the sync word is much clearer with the values paired the other way, which also
    mirrors the signal."""
    if len(x) <= 4 * SYNC_SYMBOLS * sps:
        return False
    mended = x.imag[:-1] + np.complex64(1j) * x.real[1:]
    return any(
        _sync_error(mended, sps, track.frequency, track.mirrored)
        < 0.7 * _sync_error(x, sps, -track.frequency, not track.mirrored)
        for track in find_tracks(mended, sps, channel_centres(sps), code.block_length)[:1]
        if track.confirmed
    )


def wrong_format(code: Code, failure: Failure) -> Diagnosis | None:
    x = failure.evidence.excerpt
    if failure.source.misreading:
        return Diagnosis(Cause.WRONG_FORMAT, failure.source.misreading)
    if len(x) < LEAST_SAMPLES:
        return None
    if seen := _one_part(x):
        return Diagnosis(Cause.WRONG_FORMAT, f"{seen}; record both I and Q")
    if not failure.source.is_device and _out_of_step(code, x, failure.evidence.input_sps):
        return Diagnosis(
            Cause.WRONG_FORMAT,
            "each Q is paired with the next sample's I, as after a lost value or a header; "
            "remove the first value",
        )
    if not failure.reception.frames and _real_in_pairs(x):
        return Diagnosis(
            Cause.WRONG_FORMAT,
            "the values look like real samples, and not like pairs of I and Q; record both",
        )
    return None
