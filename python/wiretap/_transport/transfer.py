# SPDX-License-Identifier: GPL-3.0-or-later
"""One transfer while it arrives: its groups, their repair, and what is still missing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .losses import FRAMES_MISSING, Loss
from .packets import DIGEST_BYTES, Geometry, new_digest, repair_code
from .stores import Store


class FrameFigure(NamedTuple):
    """Something that was measured on the frame that starts at a bit."""

    position: int
    name: str
    value: float


def _recover(shares: dict[int, bytes]) -> bytes:
    """Rebuilds a group's data from any of its shares, as many as it has data packets."""
    size = len(shares)
    if max(shares) < size:
        return b"".join(map(shares.__getitem__, range(size)))
    spare = iter([number for number in shares if number >= size])
    numbers = [number if number in shares else next(spare) for number in range(size)]
    blocks = [shares[number] for number in numbers]
    return b"".join(repair_code("Decoder", size).decode(blocks, numbers))


def shares_among(runs: Sequence[Transfer], group: int) -> dict[int, bytes]:
    return {share: data for run in runs for share, data in run.waiting.get(group, {}).items()}


class Transfer:
    def __init__(self, geometry: Geometry, number: int, length: int, store: Store) -> None:
        self.geometry, self.number, self.length, self.store = geometry, number, length, store
        self.groups_left = geometry.groups(length)
        self.waiting: dict[int, dict[int, bytes]] = {}
        self.key = number, length
        self.heard_at = self.grew_at = 0.0  # any packet, and one that was new
        self.packets = 0  # that were new
        self.begun = 0  # how many good frames the receiver had by its first
        self._repaired = 0
        self._figures: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0])
        self._done: dict[int, int] = {}  # bit masks, each of 1024 groups
        self._digest = bytearray(DIGEST_BYTES)

    def has_group(self, group: int) -> bool:
        return bool(self._done.get(group >> 10, 0) >> (group & 1023) & 1)

    def finish_group(self, group: int) -> None:
        shares = self.waiting.pop(group)
        self._repaired += len(shares.keys() - range(len(shares)))
        self._store_group(group, _recover(shares))

    def fill_from(self, runs: Sequence[Transfer]) -> None:
        """Takes every group from other transfers, which have enough of each between them."""
        step = self.geometry.group_bytes
        for group in range(self.groups_left):
            if run := next((run for run in runs if run.has_group(group)), None):
                digest = run._digest[max(group * step - self.length, 0) :]
                self._store_group(group, (run.store.read(group * step, step) + digest)[:step])
            else:
                shares = sorted(shares_among(runs, group).items())
                self.waiting[group] = dict(shares[: self.geometry.group_size(self.length, group)])
                self.finish_group(group)
        self.packets, self.begun = sum(run.packets for run in runs), min(run.begun for run in runs)

    def _store_group(self, group: int, data: bytes) -> None:
        offset = group * self.geometry.group_bytes
        body = max(self.length - offset, 0)
        self.store.write(offset, data[:body])
        start = max(offset - self.length, 0)
        tail = data[body : body + DIGEST_BYTES - start]
        self._digest[start : start + len(tail)] = tail
        self._done[group >> 10] = self._done.get(group >> 10, 0) | 1 << (group & 1023)
        self.groups_left -= 1

    def add_figure(self, figure: FrameFigure) -> None:
        total_and_count = self._figures[figure.name]
        total_and_count[0] += figure.value
        total_and_count[1] += 1

    def details(self) -> dict[str, float]:
        """Gives the transfer's frame counts, and the mean of each figure over its frames."""
        span = self.geometry.frames_per_packet
        return {
            "transfer": self.number,
            "frames": span * self.geometry.data_packets(self.length),
            "repaired_frames": span * self._repaired,
        } | {name: total / count for name, (total, count) in self._figures.items()}

    def is_intact(self) -> bool:
        digest = new_digest()
        for piece in self.store.pieces():
            digest.update(piece)
        return digest.digest() == self._digest

    def _present(self) -> Iterator[tuple[int, int]]:
        width, group_bytes = self.geometry.payload_bytes, self.geometry.group_bytes
        for page, mask in self._done.items():
            for bit in range(mask.bit_length()):
                if mask >> bit & 1:
                    yield (page << 10 | bit) * group_bytes, group_bytes
        for group, shares in self.waiting.items():
            size = self.geometry.group_size(self.length, group)
            yield from ((group * group_bytes + n * width, width) for n in shares if n < size)

    def loss(self) -> Loss:
        missing, reached = [], 0
        for start, size in [*sorted(self._present()), (self.length, 0)]:
            if min(start, self.length) > reached:
                missing.append((reached, min(start, self.length)))
            reached = start + size
        reason = FRAMES_MISSING if missing else "the frame with the final check is missing"
        return Loss(self.number, self.length, tuple(missing), reason)
