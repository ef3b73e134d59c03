# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that turn bytes into samples, and samples into bytes."""

import math
import os
import select
import stat
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from gnuradio import gr

from .._blocks.running import WORK_DONE
from .._support.checks import Samples
from .sample_types import CF32, SampleType

PIECE_BYTES = 2**19
# rtl_sdr and hackrf_transfer move 262,144 bytes at a time, and drop the last, partly filled buffer.
# At two bytes a sample and two samples a symbol, that is so many symbols.
TAIL_SYMBOLS = 2**16
WAIT_SECONDS = 0.1  # a block must return this often, or the flowgraph cannot be stopped

Reader = Callable[[], bytes | None]  # None if nothing came in time, and no bytes at the end
Writer = Callable[[bytes], int]  # returns how many bytes it took in time


class NoReaderError(Exception):
    """Nobody listens any more, and that is no failure."""


class ByteSource(gr.sync_block):
    """An OSError ends it, and is kept. `tap` sees every sample that is read, used or not."""

    def __init__(self, read: Reader, sample_type: SampleType) -> None:
        super().__init__("wiretap_byte_source", None, [np.complex64])
        self.set_min_output_buffer(0, 2**17)
        self.error: OSError | None = None
        self.tap: Callable[[Samples], None] = lambda _samples: None
        self._read, self._type, self._rest = read, sample_type, b""
        self._samples: Samples = np.empty(0, np.complex64)

    def _refill(self) -> bool:
        """Returns whether more may come."""
        try:
            data = self._read()
        except OSError as error:
            self.error, data = error, b""
        pending = self._rest + (data or b"")
        whole = len(pending) - len(pending) % self._type.size
        self._samples, self._rest = self._type.convert(pending[:whole]), pending[whole:]
        self.tap(self._samples)
        return data != b""

    def work(self, _inputs: list[Samples], outputs: list[Samples]) -> int:
        if not len(self._samples) and not self._refill():
            return WORK_DONE
        count = min(len(outputs[0]), len(self._samples))
        outputs[0][:count], self._samples = self._samples[:count], self._samples[count:]
        return count

    def drain(self, seconds: float) -> None:
        """Reads on, for the tap, and so that a sender's last frames do not meet a closed pipe."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and self._refill():
            pass


class ByteSink(gr.sync_block):
    """Writes cf32. An OSError ends it, and is kept."""

    def __init__(self, write: Writer) -> None:
        super().__init__("wiretap_byte_sink", [np.complex64], None)
        self.error: OSError | None = None
        self.unheard = False
        self._write, self._written = write, 0

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        try:
            self._written += self._write(inputs[0].astype("<c8").tobytes()[self._written :])
        except OSError as error:
            self.error = error
            return WORK_DONE
        except NoReaderError:
            self.unheard = True
            return WORK_DONE
        count, self._written = divmod(self._written, inputs[0].itemsize)
        return count


def write_tail(write: Writer, sps: int | None) -> None:
    """Silence after the last burst, for programs that lose the end of a stream."""
    left = TAIL_SYMBOLS * (sps or 2) * CF32.size
    while left:
        left -= write(bytes(min(left, 2**16)))


def linger_for(file: int | Path) -> float:
    """A recording is read to its end, where the strongest frames may be. A pipe may have none."""
    return math.inf if stat.S_ISREG(os.stat(file).st_mode) else 1  # noqa: PTH116


def file_reader(file: IO[bytes]) -> Reader:
    def read() -> bytes | None:
        ready = select.select([file], [], [], WAIT_SECONDS)[0]
        return os.read(file.fileno(), PIECE_BYTES) if ready else None

    return read
