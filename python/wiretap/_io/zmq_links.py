# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a stream of samples over ZeroMQ. As in GNU Radio, the sender binds."""

import os
import struct
import time
from typing import Any

import zmq

from .continuity import Continuity, rx_time
from .readers import serial_pmt
from .streams import WAIT_SECONDS, NoReaderError

MAX_MESSAGE_BYTES = 2**26
SENT_MESSAGE_BYTES = 2**16  # queues count messages, so this limits their memory
JOINING_SECONDS = 1  # a waiting subscriber tries to connect ten times as often
RETURNING_SECONDS = 2
MAX_REFUSALS = 6
_TAG_HEADER = struct.Struct("<3sQQ")  # magic and version, offset, number of tags
_TAG_MAGIC = b"\xf0\x5f\x01"


Tags = dict[int, dict[str, Any]]  # by their sample within the message


def split_tags(message: bytes) -> tuple[int | None, Tags, bytes]:
    """Takes off the header that a GNU Radio sink with `pass_tags` adds: the sender's count of
    samples, and the tags."""
    if len(message) < _TAG_HEADER.size or not message.startswith(_TAG_MAGIC):
        return None, {}, message
    _, first, count = _TAG_HEADER.unpack_from(message)
    at = _TAG_HEADER.size
    tags: Tags = {}
    try:
        for _ in range(count):
            offset = int.from_bytes(message[at : at + 8], "little")
            key, at = serial_pmt.parse(message, at + 8)
            value, at = serial_pmt.parse(message, at)
            _, at = serial_pmt.parse(message, at)
            tags.setdefault(max(offset - first, 0), {})[str(key)] = value
    except ValueError:  # samples that start like a header
        return None, {}, message
    return first, tags, message[at:]


class _Socket:
    """A socket that knows its peers."""

    def __init__(self, kind: int, address: str) -> None:
        self._context = zmq.Context()
        self.kind, self.socket = kind, self._context.socket(kind)
        # A publisher of GNU Radio's drops what a subscriber has no room for.
        self.socket.hwm = 256 if kind == zmq.SUB else 16
        self.socket.maxmsgsize = MAX_MESSAGE_BYTES
        self.socket.linger = 0
        self.socket.sndtimeo = round(1000 * WAIT_SECONDS)
        self.socket.ipv6 = address.startswith("tcp://[")
        if kind == zmq.SUB:
            self.socket.subscribe(b"")
        if kind == zmq.XPUB:
            self.socket.xpub_verbose = self.socket.xpub_nodrop = True
        self._monitor = self.socket.get_monitor_socket(
            zmq.EVENT_ACCEPTED | zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        )
        self.accepted = self.handshakes = self.disconnections = 0
        try:
            (self.socket.bind if kind in (zmq.PUSH, zmq.XPUB) else self.socket.connect)(address)
        except zmq.ZMQError as error:
            self.close()
            raise ValueError(f"cannot use {address}: {os.strerror(error.errno or 0)}") from None

    def count_peers(self) -> None:
        while self._monitor.poll(0):
            (event,) = struct.unpack_from("=H", self._monitor.recv_multipart()[0])
            self.accepted += event == zmq.EVENT_ACCEPTED
            self.handshakes += event == zmq.EVENT_HANDSHAKE_SUCCEEDED
            self.disconnections += event == zmq.EVENT_DISCONNECTED

    def close(self) -> None:
        if not self.socket.closed:
            self.socket.disable_monitor()
            self._monitor.close(0)
            self.socket.close()
            self._context.term()


class Receiver:
    """PULL or SUB. If the sender refuses the handshake of one, the other is tried."""

    def __init__(self, address: str, subscribing: bool, sample_bytes: int = 8) -> None:
        self._address, self._refusals = address, 0
        self._sample_bytes, self._bytes, self._clock = sample_bytes, 0, Continuity()
        self._rate: float | None = None
        self._has_time = False
        self.gaps = self._clock.gaps
        self._link = _Socket(zmq.SUB if subscribing else zmq.PULL, address)

    def _samples(self, message: bytes) -> bytes:
        """Notes gaps, as the receiver's probe does for tags in a flowgraph."""
        first, tags, data = split_tags(message)
        start = self._bytes // self._sample_bytes
        self._bytes += len(data)
        self._clock.note_settings(start, lost=None if first is None else first - start)
        for offset, values in sorted(tags.items()):
            sample, rate = start + offset, values.get("rx_rate")
            self._rate = rate if isinstance(rate, int | float) else self._rate
            self._clock.note_settings(sample, rate=rate, frequency=values.get("rx_freq"))
            if stamp := rx_time(sample, values.get("rx_time")):
                self._clock.note_time(stamp, self._rate)
            if sample and (rate or "rx_time" in values) and not (stamp and self._has_time):
                self.gaps.append(sample)
            self._has_time |= bool(stamp)
        return data

    def read(self) -> bytes | None:
        link = self._link
        if link.socket.poll(1000 * WAIT_SECONDS):
            self._refusals = 0
            return self._samples(link.socket.recv_multipart()[-1]) or None  # a key may come first
        link.count_peers()
        if link.disconnections > link.handshakes:
            self._refusals += 1
            if self._refusals > MAX_REFUSALS:
                raise OSError(f"{self._address} is neither a ZeroMQ PUSH socket nor a PUB socket")
            link.close()
            self._link = _Socket(zmq.PULL if link.kind == zmq.SUB else zmq.SUB, self._address)
        return None

    def close(self) -> None:
        self._link.close()


class Sender:
    """PUSH, or PUB. Neither drops a sample: the slowest receiver sets the pace.

    PUB starts once `subscribers` have joined, or if that is None, once no more are joining.
    Receivers who leave after `enough_bytes` may have their file, so that ends the stream in peace.
    """

    def __init__(
        self,
        address: str,
        publishing: bool,
        subscribers: int | None,
        patience: float,
        enough_bytes: int,
    ) -> None:
        self._link = _Socket(zmq.XPUB if publishing else zmq.PUSH, address)
        self._address, self._patience, self._enough_bytes = address, patience, enough_bytes
        self._wanted, self._joined, self._started = subscribers, 0, not publishing
        self._sent_bytes, self._busy_at = 0, time.monotonic()
        self.warnings: list[str] = []

    def _has_audience(self) -> bool:
        link = self._link
        while link.kind == zmq.XPUB and link.socket.poll(0):
            if link.socket.recv().startswith(b"\1"):
                self._joined, self._busy_at = self._joined + 1, time.monotonic()
        link.count_peers()
        if not self._started:
            settled = self._joined > 0 and time.monotonic() - self._busy_at > JOINING_SECONDS
            self._started = self._joined >= self._wanted if self._wanted else settled
        # A receiver of the wrong kind comes and goes without a handshake.
        present = min(link.accepted - link.disconnections, link.handshakes)
        if link.kind == zmq.PUSH and present > 1 and not self.warnings:
            self.warnings.append("several receivers each get a part; send to zmq-pub for all")
        return self._started and present > 0

    def _give_up_in_time(self) -> None:
        waited, link = time.monotonic() - self._busy_at, self._link
        all_left = link.accepted == link.disconnections and self._sent_bytes >= self._enough_bytes
        if self._sent_bytes and all_left and 0 < min(self._patience, RETURNING_SECONDS) < waited:
            raise NoReaderError
        joining = self._joined and not self._started and not self._wanted
        if 0 < self._patience < waited and not joining:
            who = "no receiver took samples"
            if self._joined and not self._started:
                who = f"only {self._joined} of {self._wanted} receivers came"
            raise OSError(f"{who} at {self._address} for {self._patience:g} s")

    def _send(self, data: memoryview) -> int:
        if not self._has_audience():
            time.sleep(WAIT_SECONDS)
            return 0
        try:
            self._link.socket.send(data)
        except zmq.Again:
            return 0
        self._sent_bytes, self._busy_at = self._sent_bytes + len(data), time.monotonic()
        return len(data)

    def write(self, data: memoryview) -> int:
        if not (count := self._send(data[:SENT_MESSAGE_BYTES])):
            self._give_up_in_time()
        return count

    def write_while_heard(self, data: memoryview) -> int:
        """Writes what is not worth waiting for: with no receiver, it raises NoReaderError."""
        if not self._has_audience():
            raise NoReaderError
        return self.write(data)

    def flush(self) -> None:
        self._link.socket.linger = round(1000 * self._patience) or -1
        self.close()

    def close(self) -> None:
        self._link.close()
