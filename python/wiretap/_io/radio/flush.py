# SPDX-License-Identifier: GPL-3.0-or-later
"""Pushes the end of a transmission out of a driver's queue, which closing would drop.

No driver tells the depth of its queue, so it is measured. The backlog is what the device has taken
beyond what it can have played at its rate. Zeros are offered until the backlog stops growing, which
means that the queue is full, and until more of them have gone in than the largest backlog. A device
that has stopped playing never takes that many.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt

from gnuradio import gr

from ..._blocks.running import WORK_DONE
from ..._support.checks import Samples
from .messages import CHUNK

SPARE_SECONDS = 0.4  # for a delay in the device, which nothing shows
BUFFER_SECONDS = 0.25  # of samples between us and the driver, for when our own threads are held up
SPARE_DEPTH = 0.1  # for a device that does not play while its queue first fills
DEEPEST = 2**24  # samples; a device that takes more at once is not pushing back


@dataclass
class Backlog:
    """Estimates how many samples wait in a device's queue. `at` is the time of the last `add`."""

    rate: float
    taken: int = 0
    size: float = 0
    largest: float = 0
    at: float = 0
    _mark: float = 0  # the size at its last clear growth
    _taken_at_mark: int = 0

    def add(self, count: int, at: float, waiting: bool = False) -> None:
        """Counts samples that went in. If the device was `waiting`, its queue cannot be full."""
        self.size = max(self.size - self.rate * (at - self.at), 0) + count
        self.taken, self.at = self.taken + count, at
        self.largest = max(self.largest, self.size)
        if waiting or self.size > self._mark + CHUNK / 4:
            self._mark, self._taken_at_mark = self.largest, self.taken

    def has_pushed_out(self, sample: int) -> bool:
        spare = CHUNK + SPARE_SECONDS * self.rate
        full = self.taken - self._taken_at_mark >= spare or self.taken - sample >= DEEPEST
        return full and self.taken - sample >= (1 + SPARE_DEPTH) * self.largest + spare

    def empty_at(self) -> float:
        return self.at + self.size / self.rate


class Flusher(gr.basic_block):
    """Passes on all that `upstream` makes as one burst, and then zeros until that has left."""

    def __init__(self, upstream: Any, device: Any, rate: float) -> None:
        super().__init__("wiretap_flusher", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._lead = int(np.clip(BUFFER_SECONDS * rate, 2**15, 2**22))
        self.set_min_output_buffer(0, self._lead)
        upstream.set_min_output_buffer(0, 2 * self._lead)
        self.backlog = Backlog(rate)
        self.finished = False
        self.by_the_clock = False  # whether only the time says that the signal has left
        self._upstream, self._device, self._signal, self._due = upstream, device, 0, 0.0

    def _count(self, samples: int) -> None:
        waiting = self._device.nitems_read(0) >= self.backlog.taken
        self.backlog.add(samples, time.monotonic(), waiting)

    def _signal_ended(self) -> bool:
        return self._upstream.detail().done() and self._upstream.nitems_written(0) == self._signal

    def forecast(self, _wanted: int, _inputs: int) -> list[int]:
        if not self._signal and not self._upstream.detail().done():
            return [self._lead]  # a start with nothing in hand would underflow at once
        return [0 if self._signal_ended() else 1]

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        backlog, room = self.backlog, outputs[0]
        if count := min(len(inputs[0]), len(room)):
            if not self._signal:
                self.add_item_tag(0, 0, pmt.intern("tx_sob"), pmt.PMT_T)
            room[:count] = inputs[0][:count]
            self.consume(0, count)
            self._signal += count
            self._count(count)
            self._due = backlog.empty_at()
            return count
        if not self._signal_ended():
            return 0
        if self.finished or not self._signal:
            return WORK_DONE
        if backlog.taken - self._signal < DEEPEST or backlog.largest < DEEPEST:
            self.finished = backlog.has_pushed_out(self._signal)
        elif time.monotonic() < self._due + 1:
            time.sleep(0.05)
            room = room[:1]
        else:
            self.finished = self.by_the_clock = True
        if self.finished:
            room = room[:1]
            self.add_item_tag(0, backlog.taken, pmt.intern("tx_eob"), pmt.PMT_T)
        room[:] = 0
        self._count(len(room))
        return len(room)
