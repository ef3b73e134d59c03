# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts a transmitting USRP's faults, and waits for it to acknowledge the end of the burst."""

import time
from typing import Any

import pmt

from gnuradio import blocks

_UHD_EVENTS = {
    **dict.fromkeys(("underflow", "underflow_in_packet"), "underflows"),
    **dict.fromkeys(("seq_error", "seq_error_in_burst"), "sequence_errors"),
}


class TransmitEvents:
    """What a USRP sink reports on "async_msgs".

    The mailbox is outside the flowgraph, since the last message comes after that has ended.
    """

    def __init__(self, sink: Any) -> None:
        self.faults, self._acknowledged = dict.fromkeys(_UHD_EVENTS.values(), 0), False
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
                self.faults[fault] += pmt.list_has(events, pmt.intern(name))

    def wait_for_acknowledgement(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not self._acknowledged and time.monotonic() < deadline:
            time.sleep(0.01)
            self.read()
        return self._acknowledged
