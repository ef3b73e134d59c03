# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds each frame's slot in a measurement, from the headers on both sides of it."""

import functools
import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._codec.fields import modulation_of
from ..._codes.code import Code
from ..._support.checks import Bits, Samples
from ..._waveforms.burst import burst_of
from ..._waveforms.measurement import Kind, Layout, code_mark, known_frames, powers_in
from ..._waveforms.measurement_header import SYMBOLS, Header, read_headers

# The symbols' worth of energy that a known frame explains. Another frame reaches m once in e^m.
MATCH, SEARCHED_MATCH, TELLING = 20, 25, 60
SEARCHED_GROUPS = 4  # on from each of the two headers
WAITING_SYMBOLS = 2**18  # of the frames that wait for a header
CLOCK_DRIFT, TIMING_SYMBOLS = 4e-4, 2


@dataclass(frozen=True)
class HeardFrame:
    """As `raw_frame` in lib/blocks/steered_synchroniser.h, with its time in frames and its bits."""

    time: float
    bits: Bits
    snr_db: float
    tones: list[float]
    symbols: Samples
    unequalised: Samples
    gap: Samples


class Placed(NamedTuple):
    slot: int
    frame: HeardFrame
    round: int  # counts the times that Alice started the plan anew


class Follower:
    """Follows the first plan whose header it reads."""

    def __init__(self, code: Code) -> None:
        self._code, self._mark = code, code_mark(code)
        self._frame_symbols = burst_of(code.block_length).frame_symbols
        self.header: Header | None = None  # the latest
        self.layout = Layout(code.block_length, 1, 1, 1, 1)  # until then
        self.powers: dict[int, float] = {}
        self.other_code: int | None = None
        self.has_other_plans = False
        self.last: Placed | None = None
        self.known = functools.lru_cache(2 * SEARCHED_GROUPS + 2)(
            functools.partial(known_frames, code, count=self.layout.group_frames)
        )
        self._round = 0
        self._waiting: deque[HeardFrame] = deque()
        self._most_waiting = max(
            WAITING_SYMBOLS // self._frame_symbols, 3 * self.layout.group_frames
        )
        self._window, self._window_time = np.zeros(SYMBOLS, np.complex64), -np.inf

    def in_step(self, one: Placed, slot: int, time: float) -> bool:
        """Whether no samples were lost or added between a placed frame and this slot and time."""
        slots = slot - one.slot
        tolerance = TIMING_SYMBOLS / self._frame_symbols + CLOCK_DRIFT * abs(slots)
        return abs(time - one.frame.time - slots) < tolerance

    def add(self, frames: Sequence[HeardFrame]) -> Iterator[Placed]:
        """Gives each frame once at most, in order, as soon as a header has followed it."""
        headers = read_headers(np.array([self._as_header(frame) for frame in frames]))
        for frame, header in zip(frames, headers, strict=True):
            if header and self._accepts(header):
                yield from self._take_header(header, frame)
                continue
            self._waiting.append(frame)
            if len(self._waiting) > self._most_waiting:
                yield from self._place(self._waiting.popleft(), None)

    def finish(self) -> Iterator[Placed]:
        """Gives the frames after the last header."""
        while self._waiting:
            yield from self._place(self._waiting.popleft(), None)

    def _as_header(self, frame: HeardFrame) -> Samples:
        """The symbols of the header that would end with this frame, with zeros for missed ones."""
        length = len(frame.symbols)
        if length >= SYMBOLS:
            return np.asarray(frame.symbols.reshape(-1, SYMBOLS).mean(axis=0))
        shift = int(np.clip(np.rint(frame.time - self._window_time) * length, 0, SYMBOLS))
        self._window, self._window_time = np.pad(self._window[shift:], (0, shift)), frame.time
        self._window[-length:] = frame.symbols
        return self._window

    def _accepts(self, header: Header) -> bool:
        if header.code != self._mark:
            self.other_code = header.code
        elif self.header and (header.plan, header.passes) != (self.header.plan, self.header.passes):
            self.has_other_plans = True
        else:
            return not self.header or header.slot != self.header.slot  # or else it is an echo
        return False

    def _take_header(self, header: Header, frame: HeardFrame) -> Iterator[Placed]:
        if self.header and header.slot < self.header.slot:
            for _ in range(len(self._waiting)):  # those that the old round does not take stay
                waiting = self._waiting.popleft()
                placed = list(self._place(waiting, None))
                self._waiting.extend([] if placed else [waiting])
                yield from placed
            self._round, self.last = self._round + 1, None
        sizes = header.steps, header.frames, header.passes, header.runs
        self.header, self.layout = header, Layout(self._code.block_length, *sizes)
        self.powers |= powers_in(header)
        after = Placed(header.slot + self.layout.header_slots - 1, frame, self._round)
        while self._waiting:
            yield from self._place(self._waiting.popleft(), after)
        self.last = after
        yield after

    def _place(self, frame: HeardFrame, after: Placed | None) -> Iterator[Placed]:
        slot = self._slot_of(frame, after)
        if slot is not None:
            self.last = Placed(slot, frame, self._round)
            yield self.last

    def _match(self, frame: HeardFrame, slot: int) -> float:
        _, kind, first = self.layout.at(slot)
        if kind is not Kind.TEST:
            return 0
        sent, heard = self.known(first)[1][slot - first], frame.symbols
        energies = np.vdot(sent, sent).real * np.vdot(heard, heard).real + 1e-30
        return float(len(sent) * abs(np.vdot(sent, heard)) ** 2 / energies)

    def _slot_of(self, frame: HeardFrame, after: Placed | None) -> int | None:
        """The time suggests a slot, and the symbols confirm it, unless they are too few to tell."""
        anchors = [one for one in (after, self.last) if one]
        low = self.last.slot + 1 if self.last else 0
        high = after.slot if after else self.layout.slots
        guesses = {one.slot + round(frame.time - one.frame.time): one for one in anchors[::-1]}
        matches = {slot: self._match(frame, slot) for slot in guesses if low <= slot < high}
        ranked = sorted(matches, key=lambda slot: -matches[slot])
        if ranked and matches[ranked[0]] > MATCH:
            return ranked[0]
        timely = [slot for slot in ranked if self.in_step(guesses[slot], slot, frame.time)]
        es_n0 = 10 ** (frame.snr_db / 10) * modulation_of(self._code).dimensions / 2
        if len(frame.symbols) * es_n0 / (1 + es_n0) < TELLING:
            return timely[0] if timely else None
        for slot in timely:
            if self.layout.at(slot).kind is Kind.HEADER and guesses[slot] is anchors[0]:
                return slot
        # Samples were dropped on both sides of it, so only its symbols can tell.
        reach = SEARCHED_GROUPS * self.layout.group_frames
        slots = itertools.chain(
            range(low, int(min(low + reach, high))) if self.last else (),
            range(max(after.slot - reach, low), after.slot) if after else (),
        )
        return next((slot for slot in slots if self._match(frame, slot) > SEARCHED_MATCH), None)
