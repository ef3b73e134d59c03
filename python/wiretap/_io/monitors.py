# SPDX-License-Identifier: GPL-3.0-or-later
"""What notices and counts a radio's faults."""

import math
import time
from collections import Counter
from typing import Any

import numpy as np
import pmt

from gnuradio import blocks, gr

from .._support.checks import Samples

_UHD_EVENTS = {
    **dict.fromkeys(("underflow", "underflow_in_packet"), "underflows"),
    **dict.fromkeys(("seq_error", "seq_error_in_burst"), "sequence_errors"),
}


class TransmitEvents:
    """What a USRP sink reports on "async_msgs".

    The mailbox is outside the flowgraph, since the last message comes after that has ended.
    """

    def __init__(self, sink: Any, faults: Counter[str]) -> None:
        self._faults, self._acknowledged = faults, False
        faults.update(dict.fromkeys(_UHD_EVENTS.values(), 0))
        self._sink, self._mailbox, self._port = sink, blocks.message_debug(), pmt.intern("store")
        self._address = pmt.intern("async_msgs"), pmt.cons(self._mailbox.alias_pmt(), self._port)
        sink.message_port_sub(*self._address)

    def __del__(self) -> None:
        self._sink.message_port_unsub(*self._address)

    def read(self) -> None:
        for _ in range(self._mailbox.nmsgs(self._port)):
            message = self._mailbox.delete_head_nowait(self._port)
            events = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
            self._acknowledged |= pmt.list_has(events, pmt.intern("burst_ack"))
            for name, fault in _UHD_EVENTS.items():
                self._faults[fault] += pmt.list_has(events, pmt.intern(name))

    def wait_for_acknowledgement(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not self._acknowledged and time.monotonic() < deadline:
            time.sleep(0.01)
            self.read()
        return self._acknowledged


class StallWatch:
    """Tells when a count of samples has stood still for `limit` seconds."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self.count, self.still, self._asked_at = -1, 0.0, 0.0

    def has_stalled(self, count: int, excused: bool = False) -> bool:
        now = time.monotonic()
        # If we were not asked for long, the whole process was held up, and not the device.
        step = min(now - self._asked_at, 0.5)
        self.still = self.still + step if count == self.count and not excused else 0
        self.count, self._asked_at = count, now
        return self.still > self._limit


class ReceiveMonitor(gr.sync_block):
    """Counts clipped samples, and overflows, after which both drivers tag the stream again."""

    def __init__(self, faults: Counter[str], clips_at: float) -> None:
        super().__init__("wiretap_receive_monitor", [np.complex64], None)
        self._faults, self._clips_at = faults, clips_at
        self.step = 0.0  # the least change between samples, which is the ADC's step if it is coarse
        self._last: tuple[int, float] | None = None  # a sample's index, and its time

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        samples = inputs[0]
        peaks = np.maximum(np.abs(samples.real), np.abs(samples.imag))
        self._faults["clipped_samples"] += int(np.count_nonzero(peaks >= self._clips_at))
        changes = np.abs(np.diff(samples[:256].real))
        if changes.any():
            self.step = min(self.step or math.inf, float(changes[changes > 0].min()))
        tags = self.get_tags_in_window(0, 0, len(samples))
        values = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in tags}
        for offset in sorted(offset for offset, key in values if key == "rx_rate"):
            time = sum(values.get((offset, "rx_time"), [math.nan]))
            if self._last:  # retuning also tags, but then the time agrees with the count
                lost = (time - self._last[1]) * values[offset, "rx_rate"] - (offset - self._last[0])
                self._faults["overflows"] += not abs(lost) < 0.5
            self._last = offset, time
        return len(samples)
