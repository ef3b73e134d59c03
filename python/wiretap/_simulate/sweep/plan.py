# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep measures, and how each point is cut into batches."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._channels.channel import Channel
from ..._channels.sinr import as_eve_has_it
from ..._codec.fields import length_of, list_for, modulation_of
from ..._codes.code import Code
from ..._secrecy.promise import promise_of
from ..._support.batches import derive_seed
from ..trials import ErrorCount, count_errors, error_summary
from .scheme import Scheme

Entrant = Code | Scheme
Totals = list[int]
LEAKAGE = -1  # the index of the batch that measures secrecy, and not errors
GROWING_BATCHES = 7
LIST_OF_WHOLE_BATCHES = 128  # a longer list gets smaller batches, to keep each one quick


@dataclass(frozen=True)
class SweepSettings:
    snr_bob: tuple[float, ...]
    snr_eve: tuple[float, ...]
    channel: Channel
    seed: int
    list_size: int | None = None  # None for each code's own
    frame_errors: int = 100
    max_frames: int = 100_000
    leakage_frames: int = 1000
    eve_channel: Channel | None = None  # None for Bob's

    def channel_of(self, receiver: str) -> Channel:
        return self.eve_channel if receiver == "eve" and self.eve_channel else self.channel


def our_codes(codes: Mapping[str, Entrant]) -> dict[str, Code]:
    return {name: code for name, code in codes.items() if isinstance(code, Code)}


def dimensions_of(code: Entrant) -> int:
    return code.dimensions if isinstance(code, Scheme) else modulation_of(code).dimensions


@dataclass(frozen=True)
class Batch:
    code: Entrant
    snr_db: float
    settings: SweepSettings
    index: int
    frames: int
    seed: int
    receiver: str


def run_batch(batch: Batch) -> Totals | dict[str, float]:
    code, snr_db, channel = batch.code, batch.snr_db, batch.settings.channel_of(batch.receiver)
    if batch.index == LEAKAGE and isinstance(code, Code):
        return promise_of(code).measure(code, snr_db, channel, batch.frames, batch.seed)
    if batch.receiver == "eve":
        snr_db, channel = as_eve_has_it(snr_db, channel, dimensions_of(code))
    trial = snr_db, channel, batch.frames, batch.seed
    if isinstance(code, Scheme):
        return list(code.count_errors(*trial)._totals)
    return list(count_errors(code, *trial, list_size=batch.settings.list_size)._totals)


@dataclass
class Point:
    """One receiver at one SNR, which counts its batches in order, however they arrive."""

    name: str
    code: Entrant
    receiver: str
    snr_db: float
    settings: SweepSettings
    batches: int = 0
    cut: int = 0  # the frames that its batches lost to the `max_frames` of earlier runs
    count: Any = field(default_factory=lambda: ErrorCount(0))
    ahead: dict[int, Totals] = field(default_factory=dict)
    secrecy: dict[str, float] | None = None
    running: set[int] = field(default_factory=set)

    def planned_before(self, index: int) -> int:
        """Counts the frames before a batch. Batches start small, since few may do, and double."""
        if isinstance(self.code, Scheme):
            cost = self.code.block_length * self.code.dimensions
        else:
            list_size = list_for(self.code, self.settings.list_size)
            cost = length_of(self.code) * max(list_size // LIST_OF_WHOLE_BATCHES, 1)
        first = max(2**16 // cost, 1)
        growing = min(index, GROWING_BATCHES)
        return int(first * (2**growing - 1 + (index - growing) * 2**GROWING_BATCHES))

    def frames_before(self, index: int) -> int:
        return min(self.planned_before(index) - self.cut, self.settings.max_frames)

    def frames_in(self, index: int) -> int:
        return self.frames_before(index + 1) - self.frames_before(index)

    @property
    def progress(self) -> float:
        by_errors = self.count.frame_errors / self.settings.frame_errors
        return float(min(max(by_errors, self.count.frames / self.settings.max_frames), 1))

    @property
    def lacks_secrecy(self) -> bool:
        return self.receiver == "eve" and self.secrecy is None and isinstance(self.code, Code)

    @property
    def done(self) -> bool:
        return self.progress == 1 and not self.lacks_secrecy

    def next_batch(self) -> Batch | None:
        """Hands out the next batch and marks it as running, or returns None if none is needed."""
        if self.lacks_secrecy and LEAKAGE not in self.running:
            index, frames = LEAKAGE, self.settings.leakage_frames
        else:
            index = self.batches
            while index in self.running or index in self.ahead:
                index += 1
            frames = self.frames_in(index)
            if self.progress == 1 or frames == 0:
                return None
        self.running.add(index)
        seed = derive_seed(self.settings.seed, self.receiver, float(self.snr_db), index)
        return Batch(self.code, self.snr_db, self.settings, index, frames, seed, self.receiver)

    def take(self, index: int, result: Any) -> None:
        self.running.discard(index)
        if index == LEAKAGE:
            self.secrecy = result
            return
        self.ahead[index] = result
        while self.progress < 1 and self.batches in self.ahead:
            self.count += ErrorCount(*self.ahead.pop(self.batches))
            self.batches += 1
        if self.progress == 1:
            self.ahead.clear()

    def row(self) -> dict[str, Any]:
        """Returns the point's figures as one row of a table."""
        row = {"code": self.name, "receiver": self.receiver, "snr_db": self.snr_db}
        for key, value in error_summary(self.count).items():
            if key.endswith("_interval"):
                row[f"{key[:3]}_low"], row[f"{key[:3]}_high"] = value
            else:
                row[key] = value
        secrecy = self.secrecy or {}
        if "estimate" in secrecy:
            row |= {f"leakage_{key}": value for key, value in secrecy.items()}
            for name, source in (("estimate", "estimate"), ("lower", "upper"), ("upper", "lower")):
                row[f"equivocation_{name}"] = max(1 - secrecy[source], 0)
        elif secrecy:
            row |= secrecy | {"delta": max(2 ** -secrecy["secrecy_bits"], math.ulp(0))}
        return row


def points_of(codes: Mapping[str, Entrant], settings: SweepSettings) -> list[Point]:
    return [
        Point(name, code, receiver, snr, settings)
        for name, code in codes.items()
        for receiver, snrs in (("bob", settings.snr_bob), ("eve", settings.snr_eve))
        for snr in snrs
    ]
