# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that turn frames back into PDUs and files."""

from __future__ import annotations

import itertools
import math
import threading
import time
import weakref
from pathlib import Path

import numpy as np
import pmt

from gnuradio import gr

from .. import _native
from .._codes.catalogue import CodeLike, as_code
from .._support import checks, files
from .._support.checks import Bits
from .._transport.file_receiving import FileReassembler
from .._transport.losses import Loss, most_telling_first
from .._transport.packets import MAX_LENGTH
from .._transport.receiving import (
    MAX_OPEN_TRANSFERS,
    MAX_WAITING_BYTES,
    Reassembler,
)
from .._transport.stores import FileStore, MemoryStore, Store
from .._transport.transfer import FrameFigure
from .lifetime import KeptWhileConnected, weakly
from .notices import FramingCheck, Occasional
from .running import WORK_DONE

DEFAULT_MAX_PDU_BYTES = 2**24
DEFAULT_IDLE_SECONDS = 5.0
_TICK_SECONDS = 0.25


def _watch(sink: weakref.ref[TransferSink], stopped: threading.Event, period: float) -> None:
    while (block := sink()) is not None:
        block._report_idle()
        del block
        if stopped.wait(period):
            return


class TransferSink(KeptWhileConnected, gr.sync_block):
    """Puts transfers together from decoded frames. An OSError ends it, and is kept.

    `stop` may be the end or a reconfiguration, so it lists what is unfinished, and keeps it too.
    """

    _reassembler = Reassembler

    def __init__(
        self,
        name: str,
        code: CodeLike,
        max_bytes: int,
        idle_seconds: float,
        max_transfers: int,
        max_waiting_bytes: int,
    ) -> None:
        code = as_code(code)
        super().__init__(name, [np.uint8], None)
        self.error: OSError | None = None
        self._receiver = self._reassembler(
            code.message_bits,
            weakly(self._open_store),
            weakly(self._report),
            checks.integer("max_bytes", max_bytes, 0, MAX_LENGTH),
            checks.integer("max_transfers", max_transfers, 1, 2**16),
            checks.integer("max_waiting_bytes", max_waiting_bytes, 0, MAX_LENGTH),
        )
        self.losses = self._receiver.losses.latest
        self._idle_seconds = checks.real("idle_seconds", idle_seconds, 0, 1e9) or math.inf
        self._framing, self._drop_warning = FramingCheck(code), Occasional()
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._epoch = 0.0  # of the receiver's clock, which stands still with the flowgraph
        self._held = self._losses_forgotten = 0
        self.message_port_register_out(pmt.intern("lost"))
        self.message_port_register_out(pmt.intern("changed"))

    def status(self) -> dict[str, int]:
        """What became of the transfers, each of which is one PDU or file.

        Returns:
            Counts since the block was made: "good_frames"; the transfers "delivered", "lost" and
            now "unfinished"; and the "dropped_transfers" and "dropped_packets" that the limits
            cost. "lost" falls again if a late transfer completes.
        """
        receiver = self._receiver
        return {
            "good_frames": receiver.good_frames,
            "delivered": receiver.delivered,
            "lost": receiver.losses.count,
            "unfinished": receiver.unfinished,
            "dropped_transfers": receiver.dropped_transfers,
            "dropped_packets": receiver.dropped_packets,
        }

    def _expect_list(self, code: CodeLike, list_size: int) -> None:
        """For whoever knows the decoder, which may pass more frames by chance than is usual."""
        self._framing = FramingCheck(as_code(code), list_size)

    def _open_store(self) -> Store:
        raise NotImplementedError

    def _wants_more(self) -> bool:
        return True

    def _figures(self, _start: int, _end: int) -> list[FrameFigure]:
        return []

    def _changed(self) -> None:
        """Tells a `receiver` that its status may have news."""
        self.message_port_pub(pmt.intern("changed"), pmt.PMT_T)

    def _forget_losses(self) -> None:
        self._losses_forgotten = self._receiver.losses.count

    def _latest_losses(self) -> list[Loss]:
        """The losses since the last delivery, with those of a known length first."""
        with self._lock:
            count = self._receiver.losses.count - self._losses_forgotten
            latest = list(self.losses)[-count:] if count > 0 else []
        return sorted(latest, key=most_telling_first)

    def _report(self, loss: Loss) -> None:
        ranges = np.array(loss.missing, np.uint64).ravel().tolist()
        details = pmt.to_pmt({"transfer": loss.transfer, "reason": str(loss)})
        message = pmt.cons(details, pmt.init_u64vector(len(ranges), ranges))
        self.message_port_pub(pmt.intern("lost"), message)
        self._changed()

    def start(self) -> bool:
        self._receiver.resume()
        self._epoch, self._held = time.monotonic() - self._receiver.now, 0
        self._stopped = threading.Event()
        # The scheduler does not call a sink that has no input.
        period = min(max(self._idle_seconds / 4, 0.01), _TICK_SECONDS)
        arguments = weakref.ref(self), self._stopped, period
        threading.Thread(target=_watch, args=arguments, name=self.alias(), daemon=True).start()
        return True

    def _report_idle(self) -> None:
        with self._lock:
            if not self._stopped.is_set():
                self._receiver.now = time.monotonic() - self._epoch
                try:
                    self._receiver.report_idle(self._idle_seconds)
                except OSError as error:  # it may deliver a file that was held back
                    self._fail(error)

    def stop(self) -> bool:
        with self._lock:
            self._stopped.set()  # no join, for which Python would keep a record of this thread
            self._receiver.now = time.monotonic() - self._epoch
            try:
                self._receiver.pause()
            except OSError as error:
                self._fail(error)
        return True

    def forecast(self, noutput_items: int, _inputs: int) -> list[int]:
        waits = self._held and not _native.upstream_ended(self.gateway)
        return [max(noutput_items, 2) if waits else noutput_items]

    def work(self, inputs: list[Bits], _outputs: list[Bits]) -> int:
        count = len(inputs[0])
        with self._lock:
            try:
                self._take(inputs[0], self._held)
                if not self._wants_more():
                    self._receiver.finish("listening ended first")
                    return WORK_DONE
                # What `stop` publishes comes too late to be heard. So while there may be a loss to
                # tell, one bit is left unconsumed, and the end of the input brings one more call.
                if count == self._held and _native.upstream_ended(self.gateway):
                    self._receiver.report_idle(0)
            except OSError as error:
                self._fail(error)
                return WORK_DONE
            self._held = int(count > self._held and self._receiver.unfinished > 0)
        return count - self._held

    def _take(self, bits: Bits, start: int) -> None:
        receiver, end = self._receiver, len(bits)
        good_before, receiver.now = receiver.good_frames, time.monotonic() - self._epoch
        delivered_before = receiver.delivered
        receiver.add(bits[start:], self._figures(start, end))
        if receiver.delivered > delivered_before:
            self._forget_losses()
        if self.get_tags_in_window(0, start, end, pmt.intern("list_denied")):
            self._changed()
        if receiver.good_frames > good_before:
            self._framing.found_packet()
            self._changed()
        elif not self._framing.has_warned:
            tags = self.get_tags_in_window(0, start, end, pmt.intern("crc_ok"))
            passed = [pmt.is_true(tag.value) for tag in tags]
            if warning := self._framing.found_none(end - start, passed):
                self.logger.warn(warning)
        if self._drop_warning.is_due(receiver.dropped_packets):
            self.logger.warn(
                "too many packets wait for frames that were lost, so the oldest are dropped "
                f"({receiver.dropped_packets} so far). Raise the SNR, the sender's share of repair "
                "frames, or max_waiting_bytes"
            )

    def _fail(self, error: OSError) -> None:
        self.error = error
        self.logger.error(str(error))


class pdu_receiver(TransferSink):
    """Puts decoded frames together into PDUs, which come out exact or not at all.

    Frames may be lost, repeated or out of order.

    Ports:
        - Stream in: bits from a `decoder`, one per byte.
        - Message out "pdus": PDUs of bytes. The metadata has "transfer", "frames",
          "repaired_frames" and, where the frames' tags give them, "snr_db" and "frequency_offset".
        - Message out "lost": a PDU for each transfer that cannot be delivered. Its metadata has
          "transfer" and "reason", and its uint64 data the start and end of each missing range of
          bytes.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        max_bytes: The longest PDU that is accepted.
        idle_seconds: A transfer that gets no frame for this long is reported as lost; 0 for never.
            Later frames may still complete it.
        max_transfers: The most unfinished transfers, from 1 to 65,536. Beyond that, one that has
            stalled is dropped, or else the one with the fewest packets.
        max_waiting_bytes: The memory for packets that wait for others. Beyond that, the oldest are
            dropped.

    Attributes:
        losses: The latest 1000 losses. Each has its `transfer`, its `length` in bytes if that is
            known, the `missing` ranges of bytes as (start, end), and a `reason`.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        max_bytes: int = DEFAULT_MAX_PDU_BYTES,
        *,
        idle_seconds: float = DEFAULT_IDLE_SECONDS,
        max_transfers: int = MAX_OPEN_TRANSFERS,
        max_waiting_bytes: int = MAX_WAITING_BYTES,
    ) -> None:
        limits = max_bytes, idle_seconds, max_transfers, max_waiting_bytes
        super().__init__("wiretap_pdu_receiver", code, *limits)
        self.message_port_register_out(pmt.intern("pdus"))

    def _open_store(self) -> Store:
        return MemoryStore(weakly(self._publish))

    def _figures(self, start: int, end: int) -> list[FrameFigure]:
        first = self.nitems_read(0) + start
        return [
            FrameFigure(tag.offset - first, key, value)
            for key in ("snr_db", "snr_estimate", "frequency_offset")
            for tag in self.get_tags_in_window(0, start, end, pmt.intern(key))
            if pmt.is_real(tag.value) or pmt.is_integer(tag.value)
            if math.isfinite(value := pmt.to_double(tag.value))
        ]

    def _publish(self, data: bytes) -> None:
        details = dict(self._receiver.latest_details)
        if "snr_estimate" in details:  # the decoder's, for frames that came with no SNR
            details.setdefault("snr_db", details.pop("snr_estimate"))
        vector = pmt.init_u8vector(len(data), list(data))
        self.message_port_pub(pmt.intern("pdus"), pmt.cons(pmt.to_pmt(details), vector))


class file_receiver(TransferSink):
    """Puts decoded frames together into a file, which appears only when it is whole and checked.

    If several runs of a sender each bring a part of the same file, the parts are combined.

    Ports:
        - Stream in: bits from a `decoder`, one per byte.
        - Message out "lost": a PDU for each transfer that cannot be delivered. Its metadata has
          "transfer" and "reason", and its uint64 data the start and end of each missing range of
          bytes.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        path: Where the first file goes. Later ones get ".2", ".3" and so on after that name.
        count: The block ends after so many files; 0 for never.
        max_bytes: The longest file that is accepted.
        idle_seconds: A transfer that gets no frame for this long is reported as lost; 0 for never.
            Later frames may still complete it.
        max_transfers: The most unfinished transfers, from 1 to 65,536. Beyond that, one that has
            stalled is dropped, or else the one with the fewest packets.
        max_waiting_bytes: The memory for packets that wait for others. Beyond that, the oldest are
            dropped.

    Attributes:
        files: The paths of the files that were saved.
        losses: As for `pdu_receiver`.
        error: The `OSError` that ended the block, such as that of a full disk, or None.

    Raises:
        ValueError: If the code cannot be loaded, `path` cannot be written, or an argument is out of
            range.
    """

    _reassembler = FileReassembler

    def __init__(
        self,
        code: CodeLike,
        path: files.PathLike,
        count: int = 0,
        max_bytes: int = 2**36,
        *,
        idle_seconds: float = DEFAULT_IDLE_SECONDS,
        max_transfers: int = MAX_OPEN_TRANSFERS,
        max_waiting_bytes: int = MAX_WAITING_BYTES,
    ) -> None:
        limits = max_bytes, idle_seconds, max_transfers, max_waiting_bytes
        super().__init__("wiretap_file_receiver", code, *limits)
        files.check_writable(path)
        self._path = files.as_path(path)
        self._count = checks.integer("count", count, 0, 10**9)
        self.files: list[Path] = []

    def _open_store(self) -> Store:
        return FileStore(self._path, weakly(self._commit))

    def _wants_more(self) -> bool:
        return self._count == 0 or len(self.files) < self._count

    def _commit(self, pending: files.PendingFile) -> None:
        if not self.files:
            pending.commit()
            self.files.append(self._path)
        elif self._wants_more():
            numbers = itertools.count(len(self.files) + 1)
            names = (Path(f"{self._path.resolve()}.{number}") for number in numbers)
            free = next(name for name in names if not name.exists())
            pending.commit(free)
            self.files.append(free)
        else:
            self.logger.warn("a further file arrived, and was not saved")
