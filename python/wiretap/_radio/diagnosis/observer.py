# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that watch a receiver. They copy and count; all analysis waits for the end."""

import collections
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt

from gnuradio import gr

from ..._blocks.lifetime import KeptWhileConnected
from ..._blocks.modem import frame_symbols
from ..._codes.code import Code
from ..._support.checks import Bits, Samples
from ..channeliser import finite
from .evidence import PIECE_SYMBOLS, Detection, Evidence, Frame, Thinned

LAG_SYMBOLS = 2**20  # more than all buffers up to the decoder's output hold, besides whole frames
NOTHING: Samples = np.empty(0, np.complex64)
_KEYS = {
    name: pmt.intern(name)
    for name in ("rx_sample", "snr_db", "frequency_offset", "crc_ok", "channel_taps", "tones")
}


class _Ring(KeptWhileConnected, gr.sync_block):
    """The latest items of a stream. `on_piece` gets each `piece` of them as it fills."""

    def __init__(
        self, size: int, piece: int, on_piece: Callable[[Samples], None] = lambda _piece: None
    ) -> None:
        super().__init__("wiretap_ring", [np.complex64], None)
        self.count = 0
        self._items = np.empty(-(-size // piece) * piece, np.complex64)
        self._piece, self._on_piece, self._lock = piece, on_piece, threading.Lock()

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        rest = inputs[0]
        with self._lock:
            while len(rest):
                start = self.count % len(self._items)
                count = min(len(rest), self._piece - start % self._piece)
                self._items[start : start + count], rest = rest[:count], rest[count:]
                self.count += count
                if self.count % self._piece == 0:
                    self._on_piece(self._items[start + count - self._piece : start + count])
        return len(inputs[0])

    def last_piece(self) -> Samples:
        return self.read(self.count - self.count % self._piece, self.count % self._piece)

    def read(self, start: int, count: int) -> Samples:
        """With zeros for what has not come, and empty if it has been overwritten."""
        with self._lock:
            if not self.count - len(self._items) <= start < self.count:
                return NOTHING
            there = min(count, self.count - start)
            head = self._items[start % len(self._items) :][:there]
            zeros = np.zeros(count - there, np.complex64)
            return finite(np.concatenate([head, self._items[: there - len(head)], zeros]))


class _TagReader(KeptWhileConnected, gr.sync_block):
    """Hands on the tags of the decoder's frames, by key and then by the frame's number."""

    def __init__(self, bits: int, on_tags: Callable[[dict[str, dict[int, Any]]], None]) -> None:
        super().__init__("wiretap_tag_reader", [np.uint8], None)
        self.set_output_multiple(bits)
        self._bits, self._on_tags = bits, on_tags

    def work(self, inputs: list[Bits], _outputs: list[Bits]) -> int:
        count = len(inputs[0])
        self._on_tags(
            {
                name: {
                    tag.offset // self._bits: tag.value
                    for tag in self.get_tags_in_window(0, 0, count, key)
                }
                for name, key in _KEYS.items()
            }
        )
        return count


class Observer:
    """Watches a synchroniser's input and output, and the decoder that follows it."""

    def __init__(
        self, graph: gr.top_block, code: Code, sps: int, samples: Any, modem: Any, decoder: Any
    ) -> None:
        self._evidence = evidence = Evidence(sps, frame_symbols(code))
        self._length = code.block_length
        lag = LAG_SYMBOLS + 6 * evidence.frame_symbols
        self._samples = _Ring(lag * sps, PIECE_SYMBOLS * sps, evidence.add_piece)
        self._symbols = _Ring(lag, lag)
        self._reader = _TagReader(code.message_bits, self._note)
        # A ring may be behind the decoder, so a frame waits here until both have it.
        self._waiting: collections.deque[tuple[Any, ...]] = collections.deque()
        self._last: Detection | None = None
        graph.connect(samples, self._samples)
        graph.connect(modem, self._symbols)
        graph.connect(decoder, self._reader)

    def finish(self) -> Evidence:
        """Call it once, after the flowgraph has stopped."""
        self._keep_frames(at_end=True)
        if len(rest := self._samples.last_piece()):
            self._evidence.add_piece(rest)
        return self._evidence

    def _note(self, tags: dict[str, dict[int, Any]]) -> None:
        evidence = self._evidence
        for number, sample in tags["rx_sample"].items():
            found = Detection(
                pmt.to_uint64(sample),
                pmt.to_double(tags["snr_db"][number]),
                pmt.to_double(tags["frequency_offset"][number]),
            )
            last, self._last = self._last, found
            if last and found.sample - last.sample > 1.99 * evidence.frame_samples:
                due = Detection(last.sample + evidence.frame_samples, math.nan, last.offset)
                self._offer(evidence.missed, due, None, {})
            passed = pmt.to_bool(tags["crc_ok"][number])
            (evidence.passes if passed else evidence.failures).add(found)
            self._offer(evidence.passed if passed else evidence.failed, found, number, tags)
        self._keep_frames(at_end=False)

    def _offer(
        self, store: Thinned[Frame], found: Detection, number: int | None, tags: dict[str, Any]
    ) -> None:
        if (slot := store.next_slot()) is not None:
            taps, tones = (tags.get(name, {}).get(number) for name in ("channel_taps", "tones"))
            self._waiting.append((store, slot, found, number, taps, tones))

    def _keep_frames(self, at_end: bool) -> None:
        span, length = self._evidence.frame_samples, self._length
        while self._waiting:
            store, slot, found, number, taps, tones = self._waiting[0]
            early = self._samples.count < found.sample + span or (
                number is not None and self._symbols.count < (number + 1) * length
            )
            if early and not at_end:
                return
            self._waiting.popleft()
            frame = Frame(
                found,
                self._samples.read(found.sample, span),
                NOTHING if number is None else self._symbols.read(number * length, length),
                NOTHING if taps is None else np.array(pmt.c32vector_elements(taps), np.complex64),
                np.reshape([] if tones is None else pmt.f32vector_elements(tones), (-1, 2)),
            )
            store.put(slot, frame)
