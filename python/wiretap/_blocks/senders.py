# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that turn PDUs and files into frames."""

from __future__ import annotations

import collections
import io
import itertools
import time
import weakref
from collections.abc import Iterator
from typing import IO, Any

import pmt

from .. import _native
from .._codes.catalogue import CodeLike, as_code
from .._support import checks, files
from .._support.checks import Bits
from .._transport.packets import MAX_LENGTH
from .._transport.sending import Packetiser, measured
from .frame_streams import FrameSource
from .notices import Occasional

DEFAULT_MAX_QUEUE_BYTES = 2**24
_DROP_MESSAGE_SECONDS = 0.25


class pdu_sender(FrameSource):
    """Cuts PDUs into frames of message bits, and adds frames that repair losses.

    Ports:
        - Message in "pdus": PDUs of bytes, or strings, which go as UTF-8. Metadata is not sent.
        - Stream out: K bits a frame, one per byte, for an `encoder`.
        - Message out "dropped": the queue's counts when a PDU is dropped, at most four times a
          second.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        repair: Repair frames for each frame of data, from 0 to 1. None adds what it takes to
            survive the loss of 5 % of the frames, 999 times in 1000.
        bursts: Tag each PDU's last frame "end_of_burst", for the framer. If False, it is tagged
            only when no other PDU is waiting.
        max_queue_bytes: The most that may wait to be sent. A PDU that does not fit is dropped.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        repair: float | None = None,
        bursts: bool = True,
        *,
        max_queue_bytes: int = DEFAULT_MAX_QUEUE_BYTES,
    ) -> None:
        message_bits = as_code(code).message_bits
        super().__init__("wiretap_pdu_sender", message_bits)
        self._bursts = bool(bursts)
        self._max_queue_bytes = checks.integer("max_queue_bytes", max_queue_bytes, 0, MAX_LENGTH)
        self._frames_begun = 0
        self._pdu_ends: collections.deque[int] = collections.deque()  # in frames
        self._sender = Packetiser(message_bits, repair)
        self._drop_message = Occasional(_DROP_MESSAGE_SECONDS, growth=1)
        self._drop_warning, self._type_warning = Occasional(), Occasional()
        self.message_port_register_in(pmt.intern("pdus"))
        self.message_port_register_out(pmt.intern("dropped"))
        self.message_port_register_in(pmt.intern("refused"))
        self.set_msg_handler(pmt.intern("refused"), self._tell)
        self._waiting = _native.PduQueue(self.gateway, "pdus", "refused", self._max_queue_bytes)

    def status(self) -> dict[str, int]:
        """What became of the PDUs.

        Returns:
            Counts since the block was made: the PDUs "accepted", "queued" now, "dropped", and
            "ignored" as neither bytes nor text; and "queued_bytes" and "dropped_bytes".
        """
        return dict(self._waiting.counts())

    def _tell(self, _alarm: Any = None) -> None:
        status = self.status()
        dropped, ignored = status["dropped"], status["ignored"]
        if self._drop_message.is_due(dropped):
            self.message_port_pub(pmt.intern("dropped"), pmt.to_pmt(status))
        if self._drop_warning.is_due(dropped):
            self.logger.warn(
                f"PDUs come faster than they leave, and the queue of {self._max_queue_bytes} bytes "
                f"is full, so new ones are dropped ({dropped} so far). Send less, or raise "
                "the sample rate or max_queue_bytes"
            )
        if self._type_warning.is_due(ignored):
            self.logger.warn(
                f"ignoring messages that are neither a PDU of bytes nor a string ({ignored} "
                "so far). Set a Message Edit Box's type to String, and a PDU's type to Byte"
            )

    def _has_more(self) -> bool:
        if not self._queue and (data := self._waiting.pop()) is not None:
            transfer = self._sender.new_transfer()
            self._queue.append(self._sender.frames(io.BytesIO(data), len(data), transfer))
            self._frames_begun += self._sender.frame_count(len(data))
            self._pdu_ends.append(self._frames_begun)
        return bool(self._queue)

    def work(self, inputs: list[Bits], outputs: list[Bits]) -> int:
        self._tell()
        first = self._frames_sent
        count = super().work(inputs, outputs)
        while self._pdu_ends and self._pdu_ends[0] <= self._frames_sent:
            offset = (
                self.nitems_written(0) + (self._pdu_ends.popleft() - 1 - first) * self._message_bits
            )
            if self._bursts or not (self._pdu_ends or self.status()["queued"]):
                self.add_item_tag(0, offset, pmt.intern("end_of_burst"), pmt.PMT_T)
        return count

    def _when_idle(self) -> int:
        time.sleep(0.002)  # the scheduler calls an idle source again at once
        return 0


def _passes(sender: Packetiser, file: IO[bytes], length: int, repeat: int) -> Iterator[Bits]:
    start, transfer = file.tell(), sender.new_transfer()
    with file:
        for _ in range(repeat) if repeat else itertools.count():
            file.seek(start)
            yield from sender.frames(file, length, transfer)


class file_sender(FrameSource):
    """Cuts a file into frames of message bits, and adds frames that repair losses.

    Ports:
        - Stream out: K bits a frame, one per byte, for an `encoder`. It ends after the last pass.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        path: The file. A pipe is first read to its end.
        repair: Repair frames for each frame of data, from 0 to 1. None adds what it takes to
            survive the loss of 5 % of the frames, 999 times in 1000.
        repeat: How many passes to send; 0 for ever. A receiver fills one pass's gaps from the next.

    Attributes:
        length: The file's length, in bytes.
        frames: The frames in one pass.

    Raises:
        ValueError: If the code or the file cannot be read, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        path: files.PathLike,
        repair: float | None = None,
        repeat: int = 1,
    ) -> None:
        message_bits = as_code(code).message_bits
        super().__init__("wiretap_file_sender", message_bits)
        self._sender = Packetiser(message_bits, repair)
        file, self.length = measured(files.open_input(path))
        weakref.finalize(self, file.close)
        self.frames = self._sender.frame_count(self.length)
        repeat = checks.integer("repeat", repeat, 0, 10**9)
        self._queue.append(_passes(self._sender, file, self.length, repeat))
