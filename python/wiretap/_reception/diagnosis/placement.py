# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a signal is there after all: at another rate or place, or with other pilots."""

import numpy as np

from ..._codes.code import Code
from ..._support.checks import Floats, Samples
from ..._waveforms.burst import SYNC_SYMBOLS
from ..search.channeliser import Channeliser
from ..search.symbol_rate import LARGEST_RATE_ERROR, fit_pilots
from ..search.tracks import sync_words_at, track_at_any_rate
from .failure import Failure
from .finding import Cause, Diagnosis

# The most that a synchroniser follows, without a search.
LARGEST_OFFSET, LARGEST_DRIFT = 0.06, 4e-4
CLEAR_CORRELATION = 0.35  # noise reaches it once in 6e11 tries: (1 - c)^63
MOST_WORDS = 12
BLOCK_LENGTHS = [2**power for power in range(3, 17)]


def _wrong_rate(given: float, found: float, sample_rate: float | None) -> Diagnosis:
    cure = "set `sps` to that, or give `rate` and `symbol_rate`"
    if sample_rate:
        cure = f"give `symbol_rate` {float(f'{sample_rate / found:.5g}'):.10g}"
    rounded = float(f"{found:.5g}") if abs(found / round(found) - 1) > 1e-4 else round(found)
    seen = f"the signal has about {rounded:g} samples per symbol, and not {given:.5g}"
    return Diagnosis(Cause.WRONG_SAMPLE_RATE, f"{seen}; {cure}")


def misplaced_signal(code: Code, failure: Failure) -> Diagnosis | None:
    """Other signals have symbol rates too, so only our sync word and pilots count."""
    evidence, given = failure.evidence, failure.evidence.input_sps
    if failure.searched and failure.reception.frames > failure.reception.unconfirmed:
        return None
    track = track_at_any_rate(evidence.excerpt, given, code.block_length)
    if track is None:
        return None
    followed = LARGEST_RATE_ERROR if failure.searched else LARGEST_DRIFT
    if abs(track.sps / given - 1) > max(followed, 4 * track.rate_error):
        return _wrong_rate(given, track.sps, failure.source.sample_rate)
    offset = -track.offset if track.mirrored else track.offset
    faults = ["has I and Q swapped"] * track.mirrored
    if abs(offset) > LARGEST_OFFSET:
        faults.append(f"lies {offset:+.2f} symbol rates off the centre")
    if failure.searched or not faults:
        return None
    cure = "correct that, or use a `receiver` with `search`"
    return Diagnosis(Cause.MISTUNED, f"the signal {' and '.join(faults)}; {cure}")


class SyncWords:
    """The clear sync words in some samples, whether or not whole frames follow them."""

    def __init__(self, samples: Samples, sps: int) -> None:
        self._words: Floats = np.empty((0, 3))
        if len(samples) >= 4 * SYNC_SYMBOLS * sps:
            self._y, words = sync_words_at(Channeliser(samples, sps), 0, False)
            words = words[words[:, 2] > CLEAR_CORRELATION]
            self._words = words[np.argsort(-words[:, 2])[:MOST_WORDS]]
        self.count = len(self._words)

    def block_length(self) -> int | None:
        """The N whose pilots follow them, if that is plain."""
        surprisals = {
            length: sum(
                fit_pilots(self._y, time, offset, length).surprisal
                for time, offset, _ in self._words
            )
            for length in BLOCK_LENGTHS
        }
        best = max(surprisals, key=surprisals.__getitem__)
        return best if surprisals[best] > 15 else None
