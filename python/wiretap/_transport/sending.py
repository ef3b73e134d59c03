# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts data into packets, and adds repair packets."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from typing import IO

from .._support import checks, files, loading
from .._support.checks import Bits
from .packets import (
    DIGEST_BYTES,
    GROUP_SIZE,
    TRANSFER_IDS,
    Geometry,
    Packet,
    new_digest,
    repair_code,
)
from .repair import packets_by_default, packets_for_share


def measured(source: IO[bytes]) -> tuple[IO[bytes], int]:
    """Gives the data as a file, with its length. A pipe is first copied to a temporary file."""
    status = os.fstat(source.fileno())
    if stat.S_ISREG(status.st_mode) and status.st_size > 0:  # files in /proc claim to be empty
        return source, status.st_size - source.tell()
    copy = files.scratch_file()
    with source:
        shutil.copyfileobj(source, copy)
    length = copy.tell()
    copy.seek(0)
    return copy, length


class Packetiser:
    """Makes the frames of one transfer after another."""

    def __init__(self, message_bits: int, repair: float | None = None) -> None:
        loading.erasure_code()  # fails here, and not in a running flowgraph
        self.geometry = Geometry(message_bits)
        self._repair = None if repair is None else checks.real("repair", repair, 0, 1)
        self._transfer, self._process = secrets.randbelow(TRANSFER_IDS), os.getpid()

    def repair_packets(self, size: int, length: int) -> int:
        """Counts them for a group of `size` data packets, in a transfer of `length` bytes."""
        if self._repair is None:
            groups = self.geometry.groups(length)
            return packets_by_default(self.geometry.message_bits, size, groups)
        return packets_for_share(size, self._repair)

    def frame_count(self, length: int) -> int:
        if length > self.geometry.max_length:
            raise ValueError(f"this code carries at most {self.geometry.max_length} bytes at once")
        data = self.geometry.data_packets(length)
        full, rest = divmod(data, GROUP_SIZE)
        spare = full * self.repair_packets(GROUP_SIZE, length) + self.repair_packets(rest, length)
        return (data + spare) * self.geometry.frames_per_packet

    def number_from(self, seed: int) -> None:
        """Makes the transfers' numbers, and so their frames, repeatable."""
        self._transfer = seed % TRANSFER_IDS

    def new_transfer(self) -> int:
        if self._process != os.getpid():  # the children of a fork must not number theirs alike
            self._transfer, self._process = secrets.randbelow(TRANSFER_IDS), os.getpid()
        self._transfer = (self._transfer + 1) % TRANSFER_IDS
        return self._transfer

    def frames(self, source: IO[bytes], length: int, transfer: int) -> Iterator[Bits]:
        """Yields one array of shape (frames, K) for each group of packets."""
        width = self.geometry.payload_bytes
        for group, data in enumerate(self._groups(source, length)):
            shares = [data[i : i + width].ljust(width, b"\0") for i in range(0, len(data), width)]
            size = len(shares)
            if count := self.repair_packets(size, length):
                shares += repair_code("Encoder", size).encode(shares, [*range(size, size + count)])
            yield self.geometry.to_frames(
                [Packet(length, transfer, group, *share).to_bytes() for share in enumerate(shares)]
            )

    def _groups(self, source: IO[bytes], length: int) -> Iterator[bytes]:
        """Yields the data and then its digest, a group's worth at a time."""
        digest = new_digest()
        step = self.geometry.group_bytes
        for start in range(0, length + DIGEST_BYTES, step):
            wanted = min(step, max(length - start, 0))
            data = source.read(wanted)
            if len(data) < wanted:
                raise OSError("the file became shorter while it was being sent")
            digest.update(data)
            yield (data + digest.digest()[max(start - length, 0) :])[:step]
