# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts the errors of placed test frames and meters them, in memory that does not grow."""

import time
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _native
from ..._codec.fields import modulation_of
from ..._codes.code import Code
from ..._measurement.tally import StepTally, Tally
from ..._waveforms.burst import SYNC_SYMBOLS, burst_of
from ..._waveforms.measurement import Kind
from ..eve_snr import NoFigureError, checked_density, is_clipped
from ..noise_floor import Reading
from .follower import Follower, HeardFrame, Placed
from .snr_meter import SilenceMeter, StepMeter, decibels, highest_es_n0_db, useful_symbols

SETTLING_SYMBOLS = 512  # of a silence, left to echoes and filters
LEAST_SILENCE = 1024  # symbols
LIVE_SECONDS, MOST_HELD_SECONDS = 1.0, 5.0


@dataclass(frozen=True)
class LiveReading:
    """The test frames of the last second.

    Attributes:
        power_db: Alice's power in the latest of them, or None if there were none.
        snr_db: The SNR over all paths at that power, or None likewise.
        frames: How many were sent at that power, from the first that was found to the last.
        frame_errors: How many of those were wrong or missed.
    """

    power_db: float | None = None
    snr_db: float | None = None
    frames: int = 0
    frame_errors: int = 0


@dataclass
class _Part:
    """Those frames of a step that dropped samples may have cut, or the others."""

    errors: Any
    meter: StepMeter


class Scorer:
    """Turns the frames of a measurement into a `Tally`."""

    def __init__(self, code: Code) -> None:
        self.follower, self._burst = Follower(code), burst_of(code.block_length)
        self._convention_db = decibels(2 / modulation_of(code).dimensions)
        symbols, message_bits = self._burst.frame_symbols, code.message_bits
        self._parts: defaultdict[tuple[int, bool], _Part] = defaultdict(
            lambda: _Part(_native.ErrorCount(message_bits), StepMeter(useful_symbols(symbols)))
        )
        self._sent = np.zeros(symbols + SYNC_SYMBOLS, np.complex64)
        self._sent[self._burst.positions] = self._burst.known
        self._sent[symbols:] = self._burst.known[:SYNC_SYMBOLS]
        self._data_positions = self._burst.data_positions
        self._silence = SilenceMeter()
        self._previous: Placed | None = None
        self._came_in_step = True
        self._round: int | None = None
        self._first_slot = self._last_slot = 0  # that were heard in this round
        self._earlier_rounds: Any = 0  # the frames of each step that they sent
        self._latest: deque[tuple[float, int, int, float, float, bool]] = deque(maxlen=2**15)

    def add(self, frames: Sequence[HeardFrame]) -> None:
        self._take(self.follower.add(frames))

    def finish(self) -> None:
        """Counts the frames that still wait, for when no more will come."""
        self._take(self.follower.finish())
        if self._previous:
            self._score(self._previous, is_whole=False)
            self._previous = None

    def _take(self, placed: Iterable[Placed]) -> None:
        """A frame is scored once the next shows whether samples were dropped in it."""
        for one in placed:
            previous, self._previous = self._previous, one
            if previous and previous.round == one.round:
                in_step = self.follower.in_step(previous, one.slot, one.frame.time)
                self._meter_silence(previous, one)
            else:
                in_step = False
            if previous:
                self._score(previous, is_whole=in_step and self._came_in_step)
            self._came_in_step = in_step or not previous
            if self._round is not None and one.round != self._round:
                self._earlier_rounds += self._sent_in_round(whole=True)
            if one.round != self._round:
                self._round, self._first_slot = one.round, one.slot
            self._last_slot = one.slot

    def _meter_silence(self, previous: Placed, one: Placed) -> None:
        """Takes what is silence in the gap between them, wherever in it samples were dropped."""
        layout, symbols, gap = self.follower.layout, self._burst.frame_symbols, one.frame.gap
        slots = range(max(previous.slot, one.slot - 2 * len(gap) // symbols - 1), one.slot)
        first = next((at.first for at in map(layout.at, slots) if at.kind is Kind.SILENCE), None)
        if first is None:
            return
        lost = round(symbols * (one.slot - previous.slot - one.frame.time + previous.frame.time))
        start = len(gap) - (one.slot - first) * symbols
        end = start + layout.silent_slots * symbols - SYNC_SYMBOLS + min(lost, 0)
        silent = gap[max(start + SETTLING_SYMBOLS + max(lost, 0), 0) : max(end, 0)]
        if len(silent) >= LEAST_SILENCE:
            _native.cancel_tones(silent, 1)  # as Eve would
            self._silence.add(float(np.var(silent, dtype=complex).real), len(silent))

    def _score(self, placed: Placed, is_whole: bool) -> None:
        step, kind, first = self.follower.layout.at(placed.slot)
        if kind is not Kind.TEST:
            return
        frame = placed.frame
        bits, symbols = (rows[placed.slot - first] for rows in self.follower.known(first))
        is_wrong = not np.array_equal(bits, frame.bits)
        part = self._parts[step, not is_whole]
        part.errors._add_frames(bits[None], frame.bits[None])
        self._sent[self._data_positions] = symbols
        signal, noise = _native.fit_channel(self._sent, frame.unequalised, frame.tones)
        part.meter.add(signal, noise)
        self._latest.append((time.monotonic(), placed.slot, step, signal, noise, is_wrong))

    def _live_since(self) -> float:
        """Frames are scored a group at a time, so a slow link's last group stands for longer."""
        now, times = time.monotonic(), (row[0] for row in reversed(self._latest))
        newest = next(times, now)
        pause = next((newest - one for one in times if newest - one > LIVE_SECONDS / 2), 0)
        is_held = now - newest < min(2 * pause, MOST_HELD_SECONDS)
        return (newest if is_held else now) - LIVE_SECONDS

    def live(self) -> LiveReading:
        since = self._live_since()
        rows = [row[1:] for row in self._latest if row[0] > since]
        rows = [row for row in rows if row[1] == rows[-1][1] and row[0] <= rows[-1][0]]
        if not rows:
            return LiveReading()
        slots, steps, signals, noises, wrong = zip(*rows, strict=True)
        before = self.follower.layout.tests_before
        sent = max(int((before(max(slots) + 1) - before(min(slots)))[steps[0]]), len(rows))
        snr_db = decibels(sum(signals) / sum(noises)) + self._convention_db
        errors = sent - len(rows) + sum(wrong)
        return LiveReading(self.follower.powers.get(steps[0]), snr_db, sent, errors)

    def _sent_in_round(self, whole: bool) -> Any:
        """Of a plan without end, only frames from the first to the last that was heard count."""
        layout = self.follower.layout
        if whole and layout.passes:
            return layout.tests_before(int(layout.slots))
        first = 0 if layout.passes else self._first_slot
        return layout.tests_before(self._last_slot + 1) - layout.tests_before(first)

    def _meter(self, step: int) -> StepMeter:
        whole, cut = self._parts[step, False].meter, self._parts[step, True].meter
        return whole if whole.frames else cut

    def _step(self, step: int, sent: int) -> StepTally:
        whole, meter = self._parts[step, False].errors, self._meter(step)
        found = whole + self._parts[step, True].errors
        tally = StepTally(self.follower.powers.get(step), sent, found, whole, *[None] * 4)
        if not meter.frames:
            return tally
        return replace(
            tally,
            snr_db=decibels(meter.es_n0) + self._convention_db,
            snr_error_db=decibels(1 + meter.error),
            snr_spread_db=decibels(1 + meter.spread),
            level_db=decibels(meter.signal / meter.frames),
        )

    def _upper_db(
        self, reading: Reading, clipped: int, sps: float, reference: float | None
    ) -> float:
        heard = [(power, self._meter(step)) for step, power in self.follower.powers.items()]
        heard = [(power, meter) for power, meter in heard if meter.frames]
        if not heard:
            raise NoFigureError("no test frame was found")
        density = min(sps * self._silence.lower_limit, reference or np.inf)
        if density == np.inf:
            raise NoFigureError("no silence was heard whole, so the noise without Alice is unknown")
        # Each frame and each silence stands by itself, so dropped samples hide nothing.
        floor = checked_density(replace(reading, gaps=0), density, clipped) / sps
        return highest_es_n0_db(heard, floor) + self._convention_db

    def tally(
        self, reading: Reading, clipped: int, sps: float, reference: float | None, ended: bool
    ) -> Tally | None:
        """Is None if no header was read.

        `reference` is a noise reference's density. Unless the plan has `ended`, the frames that
        are yet to come do not count as sent.
        """
        if not (header := self.follower.header):
            return None
        sent = self._earlier_rounds + self._sent_in_round(ended)
        upper_db = reason = None
        try:
            upper_db = self._upper_db(reading, clipped, sps, reference)
        except NoFigureError as error:
            reason = str(error)
        steps = tuple(self._step(step, int(count)) for step, count in enumerate(sent))
        sizes, referenced = (header.plan, header.frames, header.passes), reference is not None
        return Tally(*sizes, steps, upper_db, reason, referenced, is_clipped(reading, clipped))
