# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams of bytes. No read or write waits for long, so that its caller can do other work too."""

import contextlib
import fcntl
import math
import os
import select
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from .sample_types import CF32

PIECE_BYTES = 2**19
PIPE_BYTES = 2**20  # the most that Linux gives an ordinary user
# rtl_sdr and hackrf_transfer move 262,144 bytes at a time, and drop the last, partly filled buffer.
# At two bytes a sample and two samples a symbol, that is so many symbols.
TAIL_SYMBOLS = 2**16
WAIT_SECONDS = 0.1
PIPE_LINGER_SECONDS = 1.0

Reader = Callable[[], bytes | None]  # None if nothing came in time, and no bytes at the end
Writer = Callable[[memoryview], int]  # returns how many bytes it took in time


class NoReaderError(Exception):
    """Nobody listens any more, and that is no failure."""


def copying(read: Reader, write: Writer) -> Iterator[None]:
    """Copies a stream to its end. It yields after each read, and after each partial write."""
    while (data := read()) != b"":
        yield
        rest = memoryview(data or b"")
        while rest and (rest := rest[write(rest) :]):
            yield


def write_tail(write: Writer, sps: int | None) -> None:
    """Writes silence after the last burst, for programs that lose the end of a stream."""
    silence = memoryview(bytes(TAIL_SYMBOLS * (sps or 2) * CF32.size))
    while silence:
        silence = silence[write(silence) :]


def linger_for(file: int | Path) -> float:
    """How long to read on after a success: a recording to its end, but a pipe may have none."""
    is_recording = stat.S_ISREG(os.stat(file).st_mode)  # noqa: PTH116
    return math.inf if is_recording else PIPE_LINGER_SECONDS


def widen_pipe(descriptor: int) -> None:
    """Lets a pipe hold more, so that its two ends wake each other less often."""
    with contextlib.suppress(AttributeError, OSError):  # no pipe, or the system does not allow it
        fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, PIPE_BYTES)


def file_reader(file: IO[bytes]) -> Reader:
    def read() -> bytes | None:
        ready = select.select([file], [], [], WAIT_SECONDS)[0]
        return os.read(file.fileno(), PIECE_BYTES) if ready else None

    return read


def file_writer(descriptor: int) -> Writer:
    """A write returns in time only if the file is set not to block."""

    def write(data: memoryview) -> int:
        with contextlib.suppress(BlockingIOError):
            if select.select([], [descriptor], [], WAIT_SECONDS)[1]:
                return os.write(descriptor, data)
        return 0

    return write
