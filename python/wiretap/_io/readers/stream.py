# SPDX-License-Identifier: GPL-3.0-or-later
"""Bytes that come in order, from a file or a pipe, and what a reader makes of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..metadata import Metadata
from ..streams import WAIT_SECONDS, Reader

MAX_EMPTY_PARTS = 4096  # chunks, segments or members without samples; more are damage

Pieces = Iterator[bytes | None]  # None while nothing comes, so that the reader can give up


@dataclass
class Recording:
    """`pieces` are the bytes of the samples alone. Reading them may add warnings and gaps."""

    metadata: Metadata
    pieces: Pieces
    warnings: list[str] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)  # as in `Source`
    start: bytes = b""  # of bare samples, to guess their type from


class Stream:
    """Reads bytes in order, and holds little more than one read. A `patience` of 0 never ends."""

    def __init__(self, read: Reader, patience: float = 0) -> None:
        self._read, self._patience = read, patience
        self._ended, self._data, self._position = False, b"", 0

    def arriving(self, count: int) -> Iterator[None]:
        """Yields while it waits, and ends once `count` bytes are at hand or no more will come."""
        while len(self._data) - self._position < count and not self._ended:
            data = self._read()
            self._ended = data == b""
            if data is None:
                yield None
            else:
                self._data, self._position = self._data[self._position :] + data, 0

    def at_hand(self, limit: int) -> bytes:
        return self._data[self._position : self._position + limit]

    def peek(self, count: int) -> bytes:
        """Waits for the next bytes. Among the samples, call `arriving` first, which can yield."""
        for waits, _ in enumerate(self.arriving(count), 1):
            if self._patience and waits * WAIT_SECONDS > self._patience:
                break
        return self.at_hand(count)

    def take(self, count: int) -> bytes:
        data = self.peek(count)
        self._position += len(data)
        return data

    def pieces(self, count: float = math.inf) -> Pieces:
        """The next `count` bytes, or as many as there are."""
        while count > 0:
            yield from self.arriving(1)
            data = self.take(int(min(count, len(self._data) - self._position)))
            if not data:
                return
            count -= len(data)
            yield data

    def skipping(self, count: int) -> Iterator[None]:
        return (None for piece in self.pieces(count) if piece is None)
