# SPDX-License-Identifier: GPL-3.0-or-later
"""What Alice sends in a measurement: steps of power, each with headers, test frames and silence.

A slot is the time of one frame. See docs/formats.md#measurement.
"""

from __future__ import annotations

import functools
import hashlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._codec.code_file import fingerprint_of
from .._codes.code import Code
from .._support import checks
from .._support.checks import Bits, Samples
from .._support.options import Snrs, snr_points
from .burst import burst_of
from .measurement_header import SYMBOLS, VERSION, Header, public_bits

DEFAULT_POWERS, DEFAULT_FRAMES = "0:-20:-1", 200
SILENT_SYMBOLS = 8192
OPENING_ROUNDS = 3  # of headers, in which each step tells all powers
LOWEST_POWER_DB, MOST_STEPS, MOST_FRAMES, MOST_PASSES = -100, 1000, 10**6, 10**6


class Kind(Enum):
    HEADER = auto()
    TEST = auto()
    SILENCE = auto()


class Slot(NamedTuple):
    step: int
    kind: Kind
    first: int  # the slot at which its header, its group of test frames or its silence starts


@dataclass(frozen=True)
class Layout:
    """Which slot holds what. It is known from any one header."""

    block_length: int
    steps: int
    frames: int  # test frames in each step
    passes: int  # 0 for ever
    runs: int  # of evenly spaced powers

    @property
    def header_slots(self) -> int:
        return max(SYMBOLS // self.block_length, 1)

    @property
    def group_frames(self) -> int:
        """The test frames from one header to the next."""
        return max(16, 8 * self.header_slots)

    @property
    def silent_slots(self) -> int:
        return math.ceil(SILENT_SYMBOLS / burst_of(self.block_length).frame_symbols)

    @functools.cached_property
    def _parts(self) -> tuple[int, int, int, int]:
        """Where in a step the first group, the last header, the silence and the next step start."""
        opening = OPENING_ROUNDS * self.runs * self.header_slots
        closing = opening + self.frames + (self.frames - 1) // self.group_frames * self.header_slots
        silence = closing + self.header_slots
        return opening, closing, silence, silence + self.silent_slots + self.header_slots

    @property
    def step_slots(self) -> int:
        return self._parts[3]

    @property
    def slots(self) -> float:
        return self.step_slots * self.steps * self.passes or math.inf

    def at(self, slot: int) -> Slot:
        opening, closing, silence, _ = self._parts
        number, within = divmod(slot, self.step_slots)
        in_group = (within - opening) % (self.group_frames + self.header_slots)
        if within < opening:
            kind, index = Kind.HEADER, within % self.header_slots
        elif within < closing and in_group < self.group_frames:
            kind, index = Kind.TEST, in_group
        elif within < closing:
            kind, index = Kind.HEADER, in_group - self.group_frames
        elif within < silence:
            kind, index = Kind.HEADER, within - closing
        elif within < silence + self.silent_slots:
            kind, index = Kind.SILENCE, within - silence
        else:
            kind, index = Kind.HEADER, within - silence - self.silent_slots
        return Slot(number % self.steps, kind, slot - index)

    def tests_before(self, slot: int) -> NDArray[np.int64]:
        """Counts each step's test frames in all slots before this one."""
        passes, rest = divmod(slot, self.step_slots * self.steps)
        within = np.maximum(rest - self.step_slots * np.arange(self.steps) - self._parts[0], 0)
        groups, in_group = np.divmod(within, self.group_frames + self.header_slots)
        begun = groups * self.group_frames + np.minimum(in_group, self.group_frames)
        return passes * self.frames + np.minimum(begun, self.frames)


def code_mark(code: Code) -> int:
    return int(fingerprint_of(code)[:6], 16)


def known_frames(code: Code, first_slot: int, count: int) -> tuple[Bits, Samples]:
    """The messages and the symbols of the group that starts at this slot. They are all public."""
    bits = public_bits(f"slot {first_slot}", count * code.message_bits).reshape(count, -1)
    return bits, code.encode(bits, seed=first_slot)


def powers_in(header: Header) -> dict[int, float]:
    """The powers that a header tells, in dB, by their steps."""
    backoffs = np.linspace(header.first_backoff, header.last_backoff, header.run_length)
    return {header.run_start + i: -round(one) / 1000 + 0.0 for i, one in enumerate(backoffs)}


def _even_runs(backoffs: Sequence[int]) -> Iterator[range]:
    start = 0
    while start < len(backoffs):
        end = min(start + 2, len(backoffs))
        spacing = backoffs[end - 1] - backoffs[start]
        while end < len(backoffs) and backoffs[end] - backoffs[end - 1] == spacing:
            end += 1
        yield range(start, end)
        start = end


class Plan:
    """A whole measurement, as Alice knows it. It takes no data, so it can carry none."""

    def __init__(self, code: Code, power: Snrs, frames: int, repeat: int) -> None:
        self.code = code
        self._backoffs = [round(-1000 * one) for one in snr_points("power", power)]
        self.powers = tuple(-one / 1000 + 0.0 for one in self._backoffs)
        checks.integer("the number of powers", len(self.powers), 1, MOST_STEPS)
        for one in snr_points("power", power):
            if not LOWEST_POWER_DB <= one <= 0:
                raise ValueError(
                    f"`power` is in dB against full power, from {LOWEST_POWER_DB} to 0, not {one:g}"
                )
        self._runs = list(_even_runs(self._backoffs))
        self.layout = Layout(
            code.block_length,
            len(self.powers),
            checks.integer("`frames`", frames, 1, MOST_FRAMES),
            checks.integer("`repeat`", repeat, 0, MOST_PASSES),
            len(self._runs),
        )
        digest = hashlib.sha256(" ".join(map(str, (frames, *self._backoffs))).encode())
        self._marks = code_mark(code), int(digest.hexdigest()[:6], 16)

    def _header(self, slot: int, number: int) -> Samples:
        layout, run = self.layout, self._runs[number % len(self._runs)]
        sizes = layout.steps, layout.frames, layout.passes, layout.runs
        ends = self._backoffs[run[0]], self._backoffs[run[-1]]
        symbols = Header(VERSION, *self._marks, *sizes, slot, run.start, len(run), *ends).symbols()
        return np.resize(symbols, (layout.header_slots, layout.block_length))

    def pieces(self) -> Iterator[tuple[Samples, float]]:
        """All of the measurement in order: some frames at a time, with their power in dB."""
        layout, slot, headers = self.layout, 0, itertools.count()
        while slot < layout.slots:
            step, kind, _ = layout.at(slot)
            if kind is Kind.HEADER:
                symbols = self._header(slot, next(headers))
            elif kind is Kind.TEST:
                left = layout.frames - layout.tests_before(slot)[step] % layout.frames
                symbols = known_frames(self.code, slot, layout.group_frames)[1][:left]
            else:
                symbols = np.zeros((layout.silent_slots, layout.block_length), np.complex64)
            yield symbols, -math.inf if kind is Kind.SILENCE else self.powers[step]
            slot += len(symbols)
