# SPDX-License-Identifier: GPL-3.0-or-later
"""The transport's packet, version 1, and how it sits in frames. See docs/formats.md."""

from __future__ import annotations

import functools
import hashlib
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import loading
from .._support.checks import Bits

VERSION = 1
HEADER_BYTES = 13
CHECK_BYTES = 4
DIGEST_BYTES = 8
MIN_PACKET_BITS = 256
GROUP_SIZE = 128
MAX_SHARES = 256
MAX_GROUPS = 2**24
TRANSFER_IDS = 2**24
MAX_LENGTH = 2**40 - 1
_FIRST_BITS = np.unpackbits(np.uint8(VERSION)).tobytes()


class Packet(NamedTuple):
    length: int
    transfer: int
    group: int
    share: int
    payload: bytes

    def to_bytes(self) -> bytes:
        header = VERSION << 96 | self.length << 56 | self.transfer << 32 | self.group << 8
        body = (header | self.share).to_bytes(HEADER_BYTES, "big") + self.payload
        return body + zlib.crc32(body).to_bytes(CHECK_BYTES, "big")

    @staticmethod
    def from_bytes(data: bytes) -> Packet | None:
        """Reads a packet, or gives None for anything but an intact one of this version."""
        body, check = data[:-CHECK_BYTES], data[-CHECK_BYTES:]
        if zlib.crc32(body) != int.from_bytes(check, "big") or body[0] != VERSION:
            return None
        header = int.from_bytes(body[1:HEADER_BYTES], "big")
        return Packet(
            header >> 56,
            header >> 32 & TRANSFER_IDS - 1,
            header >> 8 & MAX_GROUPS - 1,
            header & 0xFF,
            body[HEADER_BYTES:],
        )


@functools.lru_cache(maxsize=2 * GROUP_SIZE)
def repair_code(part: str, size: int) -> Any:
    """Gives zfec's "Encoder" or "Decoder" for a group of so many data packets."""
    return getattr(loading.erasure_code(), part)(size, MAX_SHARES)


def new_digest() -> hashlib.blake2b:
    """Starts the digest of a whole transfer, which is sent after its data."""
    return hashlib.blake2b(digest_size=DIGEST_BYTES)


class Geometry:
    """The sizes of packets and groups in frames of K bits. A packet may span short frames."""

    def __init__(self, message_bits: int) -> None:
        self.message_bits = message_bits
        self.frames_per_packet = -(-MIN_PACKET_BITS // message_bits)
        self.packet_bytes = self.frames_per_packet * message_bits // 8
        self.payload_bytes = self.packet_bytes - HEADER_BYTES - CHECK_BYTES
        self.group_bytes = GROUP_SIZE * self.payload_bytes
        self.max_length = min(MAX_LENGTH, MAX_GROUPS * self.group_bytes - DIGEST_BYTES)

    def data_packets(self, length: int) -> int:
        return -(-(length + DIGEST_BYTES) // self.payload_bytes)

    def groups(self, length: int) -> int:
        return -(-self.data_packets(length) // GROUP_SIZE)

    def group_size(self, length: int, group: int) -> int:
        """Counts the data packets in a group. It is not positive if there is no such group."""
        return min(GROUP_SIZE, self.data_packets(length) - group * GROUP_SIZE)

    def to_frames(self, packets: Sequence[bytes]) -> Bits:
        rows = np.frombuffer(b"".join(packets), np.uint8).reshape(len(packets), -1)
        bits = np.unpackbits(rows, axis=1, count=self.frames_per_packet * self.message_bits)
        return bits.reshape(-1, self.message_bits)

    def to_rows(self, bits: Bits) -> Bits:
        """Packs rows of bits, each from the frames of one packet, into that packet's bytes."""
        return np.packbits(bits[:, : 8 * self.packet_bytes], axis=1)


class Run(NamedTuple):
    """Packets of one group that follow each other directly, and whose shares count up."""

    position: int  # of the first bit
    first: Packet
    payloads: list[bytes]  # of all of them

    def packet(self, index: int) -> Packet:
        return Packet(*self.first[:3], self.first.share + index, self.payloads[index])


def _leading(flags: NDArray[np.bool_]) -> int:
    """Counts the true flags before the first false one."""
    return len(flags) if flags.all() else int(flags.argmin())


def _as_bytes(rows: NDArray[np.uint8]) -> list[bytes]:
    return list(np.frombuffer(rows.tobytes(), f"V{rows.shape[1]}").tolist())


class PacketFinder:
    """Finds the intact packets in a stream of bits, at whichever bit they start.

    So it needs no frame boundary, and loses nothing but the packet that a gap cuts.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.packet_bits = 8 * geometry.packet_bytes
        self.stride = geometry.frames_per_packet * geometry.message_bits
        self._geometry = geometry
        self.position = 0  # the stream's first bit at which a packet may yet start
        self._rest = b""

    @property
    def bits_seen(self) -> int:
        return self.position + len(self._rest)

    def find(self, bits: Bits) -> list[Run]:
        """Gives the packets that these bits complete."""
        stream = self._rest + bits.tobytes()
        array, found, start = np.frombuffer(stream, np.uint8), [], 0
        starts = max(len(stream) - self.packet_bits + 1, 0)
        while (at := stream.find(_FIRST_BITS, start, starts + len(_FIRST_BITS) - 1)) >= 0:
            start = at + 1
            if packet := Packet.from_bytes(np.packbits(array[at:][: self.packet_bits]).tobytes()):
                payloads = self._payloads_from(packet, array[at:])
                found.append(Run(self.position + at, packet, payloads))
                at += (len(payloads) - 1) * self.stride
                # After a gap, the next packet's first bits may have completed this one's check.
                start = at + self.packet_bits - 8 * CHECK_BYTES
        used = max(start, starts)
        self.position, self._rest = self.position + used, stream[used:]
        return found

    def _payloads_from(self, first: Packet, bits: Bits) -> list[bytes]:
        """Reads the run that these bits start with. Its packets need no search, which is slow."""
        count = min(len(bits) // self.stride, MAX_SHARES - first.share)
        if count < 2:
            return [first.payload]
        rows = self._geometry.to_rows(bits[: count * self.stride].reshape(count, self.stride))
        headers = np.repeat(rows[:1, :HEADER_BYTES], count, axis=0)
        headers[:, -1] += np.arange(count, dtype=np.uint8)
        rows = rows[: _leading((rows[:, :HEADER_BYTES] == headers).all(axis=1))]
        checks = np.fromiter(map(zlib.crc32, _as_bytes(rows[:, :-CHECK_BYTES])), np.uint32)
        intact = _leading(checks == np.frombuffer(rows[:, -CHECK_BYTES:].tobytes(), ">u4"))
        return _as_bytes(rows[:intact, HEADER_BYTES:-CHECK_BYTES])
