# SPDX-License-Identifier: GPL-3.0-or-later
"""What a listener who ignores the checks makes of decoded frames."""

import collections
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support.checks import Bits
from .packets import CHECK_BYTES, GROUP_SIZE, HEADER_BYTES, Geometry, Packet


class Guess(NamedTuple):
    data: bytes
    intact: bool


class Guesser:
    """Gives one guess for each packet's worth of frames."""

    def __init__(self, message_bits: int) -> None:
        self._geometry = Geometry(message_bits)
        self._frames: collections.deque[Bits] = collections.deque(
            maxlen=self._geometry.frames_per_packet
        )
        self._unused = 0

    def add(self, frames: Bits) -> Iterator[Guess]:
        span = self._geometry.frames_per_packet
        for frame in frames:
            self._frames.append(frame.copy())
            self._unused += 1
            if len(self._frames) < span:
                continue
            row = self._geometry.to_rows(np.concatenate(self._frames)[None]).tobytes()
            if packet := Packet.from_bytes(row):  # which also shows where packets start
                self._unused = 0
                yield Guess(self._data_of(packet), True)
            elif self._unused == span:
                self._unused = 0
                # The header cannot be trusted for the length, so only padding is taken off.
                yield Guess(row[HEADER_BYTES:-CHECK_BYTES].rstrip(b"\0"), False)

    def _data_of(self, packet: Packet) -> bytes:
        """Gives a packet's data without digest and padding. A repair packet holds none."""
        if packet.share >= self._geometry.group_size(packet.length, packet.group):
            return b""
        start = (packet.group * GROUP_SIZE + packet.share) * self._geometry.payload_bytes
        return packet.payload[: max(packet.length - start, 0)]
