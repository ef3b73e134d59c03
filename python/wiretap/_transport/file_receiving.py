# SPDX-License-Identifier: GPL-3.0-or-later
"""What files need beyond PDUs: separate runs are combined, and a stranger's file is passed over."""

from collections.abc import Sequence

from .losses import Loss
from .packets import Packet
from .receiving import Reassembler
from .transfer import Transfer, shares_among


def _agree(one: Transfer, other: Transfer) -> bool:
    """Whether two transfers may be the same file, to judge by the packets that wait in both."""
    return all(
        other.waiting[group].get(share, data) == data
        for group in one.waiting.keys() & other.waiting.keys()
        for share, data in one.waiting[group].items()
    )


class FileReassembler(Reassembler):
    """Also delivers a file of which several runs of a sender each brought a part.

    Nothing but its length marks a file, so only the digest can tell whether the parts belong
    together. They are tried in a copy, and a wrong guess harms none of them.
    """

    def _grew(self, transfer: Transfer, packet: Packet) -> None:
        super()._grew(transfer, packet)
        others = [
            one
            for one in self._open.values()
            if one.length == transfer.length and one is not transfer
        ]
        if not (others and transfer.groups_left):
            return
        for other in others:
            if self._completes(packet, transfer, [other]) and self._combine([transfer, other]):
                return
        if len(others) > 1 and self._have_enough([transfer, *others], packet.group):
            others = [one for one in others if _agree(one, transfer)]
            if len(others) > 1 and self._completes(packet, transfer, others):
                self._combine([transfer, *others])

    def _have_enough(self, runs: Sequence[Transfer], group: int) -> bool:
        size = self._geometry.group_size(runs[0].length, group)
        return any(run.has_group(group) for run in runs) or len(shares_among(runs, group)) >= size

    def _completes(self, packet: Packet, transfer: Transfer, others: list[Transfer]) -> bool:
        """Whether this packet is the last that the transfers lacked between them."""
        runs, group = [transfer, *others], packet.group
        if any(
            one.has_group(group) or packet.share in one.waiting.get(group, ()) for one in others
        ):
            return False
        if len(shares_among(runs, group)) > self._geometry.group_size(packet.length, group):
            return False
        last_first = reversed(range(self._geometry.groups(packet.length)))
        return self._have_enough(runs, group) and all(
            self._have_enough(runs, one) for one in last_first
        )

    def _combine(self, runs: list[Transfer]) -> bool:
        whole = Transfer(self._geometry, *runs[0].key, self._open_store())
        whole.fill_from(runs)
        if not whole.is_intact():
            whole.store.discard()
            return False
        for run in runs:
            self._remove(run)
            self._close(run.key)
            self.losses.withdraw(run.key)
            run.store.discard()
        self._deliver(whole)
        return True


class FirstFileReassembler(FileReassembler):
    """For a listener who takes one file, which must not be one that cut into another.

    A whole file is held back while it has rivals: growing transfers that began before it, or have
    more packets. It is delivered if they stall, and passed over if one goes on and outgrows it.
    """

    _held: Transfer | None = None
    _rivals: Sequence[Transfer] = ()

    def report_idle(self, seconds: float) -> None:
        if not any(map(self._grows, self._rivals)):
            self._release()
        super().report_idle(seconds)

    def pause(self) -> None:
        try:
            self._release()
        finally:
            super().pause()

    def _is_alone(self) -> bool:
        return super()._is_alone() and not self._held

    def _grew(self, transfer: Transfer, packet: Packet) -> None:
        if self._held and transfer in self._rivals and transfer.packets > self._held.packets:
            self._pass_over(self._held)
        super()._grew(transfer, packet)

    def _deliver(self, transfer: Transfer) -> None:
        if self._held and self._held.begun < transfer.begun:
            self._pass_over(transfer)
            return
        if self._held:
            self._pass_over(self._held)
        self._held = transfer
        self._rivals = [
            one
            for one in self._open.values()
            if self._grows(one) and (one.begun < transfer.begun or one.packets > transfer.packets)
        ]
        if not self._rivals:
            self._release()

    def _release(self) -> None:
        held, self._held = self._held, None
        if held:
            super()._deliver(held)

    def _pass_over(self, transfer: Transfer) -> None:
        if transfer is self._held:
            self._held = None
        transfer.store.discard()
        self._closed.pop(transfer.key, None)  # a later pass may find the air free
        reason = f"a file of {transfer.length} bytes came during another, and was not saved"
        self.losses.add(Loss(*transfer.key, (), reason), final=False)
