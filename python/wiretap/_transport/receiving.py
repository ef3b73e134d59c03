# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts transfers together again from whatever packets arrive, in bounded memory."""

from collections import OrderedDict, deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from .._support import loading
from .._support.checks import Bits
from .losses import FRAMES_MISSING, Loss, LossList, unheard
from .packets import GROUP_SIZE, TRANSFER_IDS, Geometry, Packet, PacketFinder, Run
from .stores import Store
from .transfer import FrameFigure, Transfer

MAX_OPEN_TRANSFERS = 64
MAX_REMEMBERED_TRANSFERS = 4096
STALLED_SECONDS = 5.0  # without a new packet, after which a transfer no longer makes progress
MAX_WAITING_BYTES = 32 * 2**20
_BYTES_PER_WAITING_PACKET = 400  # Python's own, beside the payload


class Reassembler:
    """Delivers each transfer exactly, once, or reports it as a Loss, once.

    `now` is in seconds, and the caller moves it on.
    """

    def __init__(
        self,
        message_bits: int,
        open_store: Callable[[], Store],
        report: Callable[[Loss], None],
        max_bytes: int,
        max_transfers: int = MAX_OPEN_TRANSFERS,
        max_waiting_bytes: int = MAX_WAITING_BYTES,
    ) -> None:
        loading.erasure_code()  # fails here, and not in a running flowgraph
        self._geometry = Geometry(message_bits)
        self._finder = PacketFinder(self._geometry)
        self._open_store, self.losses = open_store, LossList(report)
        self._max_bytes = min(max_bytes, self._geometry.max_length)
        self._max_transfers = max_transfers
        self._open: OrderedDict[tuple[int, int], Transfer] = OrderedDict()
        self._closed: OrderedDict[tuple[int, int], None] = OrderedDict()
        self._skipped: OrderedDict[int, float] = OrderedDict()  # when each gap was first seen
        self._figures: deque[FrameFigure] = deque()
        self._newest: int | None = None
        self._waiting = 0
        self._max_waiting = max(
            max_waiting_bytes // (self._geometry.payload_bytes + _BYTES_PER_WAITING_PACKET),
            2 * GROUP_SIZE,
        )
        self.now = 0.0
        self.good_frames = self.delivered = self.dropped_packets = self.dropped_transfers = 0
        self.latest_details: dict[str, float] = {}  # set before a store delivers

    @property
    def unfinished(self) -> int:
        return len(self._open) + len(self._skipped)

    def add(self, bits: Bits, figures: Iterable[FrameFigure] = ()) -> None:
        """Takes decoded bits, good or bad. The figures' positions count from the first of them."""
        first = self._finder.bits_seen
        self._figures += sorted(FrameFigure(first + at, name, value) for at, name, value in figures)
        for run in self._finder.find(bits):
            index = 0
            while index < len(run.payloads):
                self._add_packet(run.packet(index), self._arrive(run, index, 1))
                index += 1 + self._add_uneventful(run, index + 1)
        self._figures_before(self._finder.position)

    def report_idle(self, seconds: float) -> None:
        """Reports the transfers that have been silent for so long. They stay open."""
        for key, transfer in self._open.items():
            if self.now - transfer.heard_at >= seconds and not self.losses.was_told(key):
                self.losses.add(transfer.loss(), final=False)
        for number, since in self._skipped.items():
            if self.now - since >= seconds and not self.losses.was_told((number, None)):
                self.losses.add(unheard(number), final=False)

    def pause(self) -> None:
        """Lists what is incomplete, in case this is the end, but keeps it and reports nothing."""
        for transfer in self._open.values():
            self.losses.add(transfer.loss(), tell=False, final=False)
            transfer.store.hide()
        for number in self._skipped:
            self.losses.add(unheard(number), tell=False, final=False)

    def resume(self) -> None:
        self.losses.withdraw_untold()

    def finish(self, reason: str = FRAMES_MISSING) -> None:
        """Gives up on all that is still incomplete."""
        while self._open:
            self._give_up(next(iter(self._open.values())), reason)
        while self._skipped:
            self._give_up_oldest_skipped()

    def _figures_before(self, position: int) -> list[FrameFigure]:
        taken = []
        while self._figures and self._figures[0].position < position:
            taken.append(self._figures.popleft())
        return taken

    def _arrive(self, run: Run, index: int, count: int) -> list[FrameFigure]:
        """Counts so many packets of a run, from that index on, and gives their frames' figures."""
        self.good_frames += count * self._geometry.frames_per_packet
        start = run.position + index * self._finder.stride
        self._figures_before(start)
        last = start + (count - 1) * self._finder.stride
        return self._figures_before(last + self._finder.packet_bits)

    def _is_alone(self) -> bool:
        """Whether the growth of a transfer can have no effect on another."""
        return len(self._open) == 1

    def _add_uneventful(self, run: Run, index: int) -> int:
        """Adds at once the next packets that complete nothing, and says how many those are."""
        first, count = run.first, len(run.payloads) - index
        transfer = self._open.get((first.transfer, first.length))
        if not (count and transfer and self._is_alone()):
            return 0
        if transfer.has_group(first.group):
            self._arrive(run, index, count)
            return count
        shares = transfer.waiting.get(first.group, {})
        lacking = self._geometry.group_size(first.length, first.group) - len(shares)
        count = min(count, lacking - 1, self._max_waiting - self._waiting)
        numbers = range(first.share + index, first.share + index + count)
        if not shares or count <= 0 or not shares.keys().isdisjoint(numbers):
            return 0
        for figure in self._arrive(run, index, count):
            transfer.add_figure(figure)
        shares.update(zip(numbers, run.payloads[index:], strict=False))
        self._waiting += count
        transfer.packets, transfer.grew_at = transfer.packets + count, self.now
        return count

    def _add_packet(self, packet: Packet, figures: list[FrameFigure]) -> None:
        key = packet.transfer, packet.length
        size = self._geometry.group_size(packet.length, packet.group)
        if size <= 0 or key in self._closed:
            return
        transfer = self._open.get(key) or self._begin(key)
        if transfer is None:
            return
        transfer.heard_at = self.now
        if transfer.has_group(packet.group):
            return
        self._open.move_to_end(key)
        for figure in figures:
            transfer.add_figure(figure)
        shares = transfer.waiting.setdefault(packet.group, {})
        is_new = packet.share not in shares
        self._waiting += is_new
        shares[packet.share] = packet.payload
        if len(shares) == size:
            self._waiting -= size
            transfer.finish_group(packet.group)
        if is_new:
            transfer.packets, transfer.grew_at = transfer.packets + 1, self.now
            self._grew(transfer, packet)
        while self._waiting > self._max_waiting:
            oldest = next(other.waiting for other in self._open.values() if other.waiting)
            dropped = len(oldest.pop(next(iter(oldest))))
            self._waiting -= dropped
            self.dropped_packets += dropped

    def _begin(self, key: tuple[int, int]) -> Transfer | None:
        number, length = key
        self._note_number(number)
        store = self._open_store()
        too_long = f"a transfer of {length} bytes is over the limit of {self._max_bytes}"
        if reason := too_long if length > self._max_bytes else store.refusal(length):
            store.discard()
            self._close(key)
            self.dropped_transfers += 1
            self.losses.add(Loss(number, length, (), reason))
            return None
        if len(self._open) == self._max_transfers:
            self.dropped_transfers += 1
            weakest = min(self._open.values(), key=lambda one: self._grows(one) * one.packets)
            self._give_up(weakest)
        transfer = self._open[key] = Transfer(self._geometry, number, length, store)
        transfer.begun = self.good_frames
        return transfer

    def _grows(self, transfer: Transfer) -> bool:
        return self.now - transfer.grew_at < STALLED_SECONDS

    def _note_number(self, number: int) -> None:
        """Notes transfers that left no frame, which a small jump in their numbers shows."""
        self._skipped.pop(number, None)
        self.losses.withdraw((number, None))
        step = 1 if self._newest is None else (number - self._newest) % TRANSFER_IDS
        if step > TRANSFER_IDS - MAX_REMEMBERED_TRANSFERS:
            return
        if step <= MAX_REMEMBERED_TRANSFERS:
            for back in range(step - 1, 0, -1):
                self._skipped[(number - back) % TRANSFER_IDS] = self.now
        self._newest = number
        while self._skipped and (
            (number - next(iter(self._skipped))) % TRANSFER_IDS > self._max_transfers
        ):
            self._give_up_oldest_skipped()

    def _give_up_oldest_skipped(self) -> None:
        self.losses.add(unheard(self._skipped.popitem(last=False)[0]))

    def _grew(self, transfer: Transfer, _packet: Packet) -> None:
        if transfer.groups_left:
            return
        is_intact = transfer.is_intact()
        self._remove(transfer)
        self.losses.withdraw(transfer.key)
        if is_intact:
            self._close(transfer.key)
            self._deliver(transfer)
        else:
            transfer.store.discard()
            self.losses.add(Loss(*transfer.key, (), "the data failed its final check"))

    def _deliver(self, transfer: Transfer) -> None:
        try:
            self.latest_details = transfer.details()
            transfer.store.deliver()
            self.delivered += 1
        finally:
            transfer.store.discard()

    def _close(self, key: tuple[int, int]) -> None:
        self._closed[key] = None
        if len(self._closed) > MAX_REMEMBERED_TRANSFERS:
            self._closed.popitem(last=False)

    def _remove(self, transfer: Transfer) -> None:
        del self._open[transfer.key]
        self._waiting -= sum(map(len, transfer.waiting.values()))

    def _give_up(self, transfer: Transfer, reason: str = FRAMES_MISSING) -> None:
        self._remove(transfer)
        transfer.store.discard()
        loss = transfer.loss()
        self.losses.add(replace(loss, reason=reason) if loss.missing else loss)
