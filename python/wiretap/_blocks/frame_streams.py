# SPDX-License-Identifier: GPL-3.0-or-later
"""The bases of Python blocks that make or take whole frames."""

from __future__ import annotations

import collections
from collections.abc import Iterator

import numpy as np
import pmt

from gnuradio import gr

from .._support.checks import Bits, Samples
from .lifetime import KeptWhileConnected
from .running import WORK_DONE


class FrameSource(KeptWhileConnected, gr.sync_block):
    """Sends the frames that the iterators in `_queue` give.

    An exception cannot leave the scheduler's thread, so an OSError ends it and is kept in `error`.
    """

    def __init__(self, name: str, message_bits: int) -> None:
        super().__init__(name, None, [np.uint8])
        self.set_output_multiple(message_bits)
        self.error: OSError | None = None
        self._queue: collections.deque[Iterator[Bits]] = collections.deque()
        self._rest: Bits = np.empty(0, np.uint8)
        self._message_bits, self._frames_sent = message_bits, 0

    def _has_more(self) -> bool:
        return bool(self._queue)

    def _when_idle(self) -> int:
        return WORK_DONE

    def work(self, _inputs: list[Bits], outputs: list[Bits]) -> int:
        room = outputs[0]
        while len(room) and (len(self._rest) or self._has_more()):
            if not len(self._rest):
                try:
                    self._rest = next(self._queue[0]).ravel()
                except StopIteration:
                    self._queue.popleft()
                except OSError as error:
                    self.error = error
                    self.logger.error(str(error))
                    return WORK_DONE
            count = min(len(room), len(self._rest))
            room[:count] = self._rest[:count]
            room, self._rest = room[count:], self._rest[count:]
        count = len(outputs[0]) - len(room)
        self._frames_sent += count // self._message_bits
        return count or self._when_idle()


class FrameSink(KeptWhileConnected, gr.sync_block):
    """Hands whole frames to `_take`. An OSError ends it, and is kept in `error`."""

    def __init__(self, name: str, message_bits: int) -> None:
        super().__init__(name, [np.uint8], None)
        self.set_output_multiple(message_bits)
        self.error: OSError | None = None
        self._message_bits = message_bits

    def _take(self, frames: Bits) -> bool:
        """Returns whether more is wanted."""
        raise NotImplementedError

    def work(self, inputs: list[Bits], _outputs: list[Bits]) -> int:
        try:
            more = self._take(inputs[0].reshape(-1, self._message_bits))
        except OSError as error:
            self.error, more = error, False
            self.logger.error(str(error))
        return len(inputs[0]) if more else WORK_DONE


class SymbolSource(KeptWhileConnected, gr.sync_block):
    """Gives a framer the frames of symbols that `pieces` has, each with its power in dB."""

    def __init__(self, block_length: int, pieces: Iterator[tuple[Samples, float]]) -> None:
        super().__init__("wiretap_symbol_source", None, [np.complex64])
        self._length = block_length
        self.set_output_multiple(self._length)
        self.slots = 0
        self._pieces, self._power_db = pieces, 0.0
        self._rest: Samples = np.empty(0, np.complex64)

    def work(self, _inputs: list[Samples], outputs: list[Samples]) -> int:
        if not len(self._rest):
            if (piece := next(self._pieces, None)) is None:
                return WORK_DONE
            self._rest, self._power_db = piece[0].ravel(), piece[1]
        power = pmt.from_double(self._power_db)
        self.add_item_tag(0, self.nitems_written(0), pmt.intern("power_db"), power)
        count = min(len(outputs[0]), len(self._rest))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        self.slots += count // self._length
        return count
