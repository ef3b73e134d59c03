# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the two state machines of a key agreement to the modem."""

from __future__ import annotations

import collections
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt

from gnuradio import gr

from .._agreement.bob import Bob
from .._agreement.driver import Driver
from .._agreement.end import Transmit
from .._codes.code import Code
from .._codes.unhashed import without_hash
from .._support.checks import Bits, Samples
from .._waveforms.burst import burst_of
from .frame_streams import FrameSink, SymbolSource
from .lifetime import Station, weakly
from .modem import framer
from .receive_chain import ReceiveChain

# Alice is silent before each round, and Bob does not listen in the first half of that time. So no
# echo of one round reaches the next.
GAP_SYMBOLS, DEAF_SYMBOLS = 8192, 4096
REST_SAMPLES = 2**30  # that Bob skips after a report, unless the next round is announced first


def _silence(code: Code) -> tuple[Samples, float]:
    frames = math.ceil(GAP_SYMBOLS / code.block_length)
    return np.zeros((frames, code.block_length), np.complex64), -math.inf


def _rounds_and_silence(
    code: Code, waiting: collections.deque[Transmit], symbol_rate: float | None
) -> Iterator[tuple[Samples, float]]:
    """A round is encoded whole before it leaves, so its frames' spacing shows nothing of them."""
    silence = _silence(code)
    symbols = len(silence[0]) * burst_of(code.block_length).frame_symbols
    while True:
        began = time.monotonic()
        if waiting:
            sent = waiting.popleft()
            encoded = code.encode(sent.frames)
            yield silence
            yield encoded, sent.power_db
        yield silence
        if symbol_rate and not waiting:
            time.sleep(min(max(began + symbols / symbol_rate - time.monotonic(), 0), 0.1))


class RoundTransmitter(Station):
    """Gives samples without end: the rounds of a driver's Alice, with silence between them.

    If nothing downstream keeps time, `symbol_rate` paces the silence.
    """

    def __init__(
        self, code: Code, sps: int, driver: Driver, symbol_rate: float | None = None
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_key_transmitter", gr.io_signature(0, 0, 0), samples)
        waiting: collections.deque[Transmit] = collections.deque()
        driver.transmit, plain = waiting.append, without_hash(code)
        self._source = SymbolSource(
            code.block_length, _rounds_and_silence(plain, waiting, symbol_rate)
        )
        self.connect(self._source, framer(code, sps, 0), self)


class RoundSink(FrameSink):
    """Hands a driver's Bob the decoded frames of a `chain`.

    That must decode the code without its hash, search the band, and have no limit to its budget for
    long lists, whose account would carry over from one round to the next.
    """

    def __init__(self, code: Code, driver: Driver) -> None:
        super().__init__("wiretap_round_sink", code.message_bits + code.random_bits)
        assert isinstance(driver.end, Bob)
        self._driver, self._bob = driver, driver.end
        self._frame_symbols = burst_of(code.block_length).frame_symbols
        self._epoch = self._frames = 0
        self._may_rest = False

    def follow(self, chain: ReceiveChain) -> None:
        self._chain, self._frame_samples = chain, self._frame_symbols * chain.sps
        self._driver.listen_afresh = weakly(self._listen_afresh)

    def start(self) -> bool:
        self._frames = 0
        return True

    def _listen_afresh(self) -> None:
        self._epoch, self._may_rest = self._chain.listen_afresh(DEAF_SYMBOLS), True

    def _rest_between_rounds(self) -> None:
        """Searching the silence would take time that the hash needs."""
        if self._may_rest and not self._bob.is_listening:
            self._may_rest = False
            self._chain.listen_afresh(int(REST_SAMPLES / self._chain.sps))

    def _tags(self, key: str, frames: int) -> dict[int, Any]:
        tags = self.get_tags_in_window(0, 0, frames * self._message_bits, pmt.intern(key))
        first = self.nitems_read(0)
        return {(tag.offset - first) // self._message_bits: tag.value for tag in tags}

    def _take(self, frames: Bits) -> bool:
        epochs, snrs, starts = (
            self._tags(key, len(frames)) for key in ("epoch", "snr_db", "rx_sample")
        )
        with self._driver.lock:
            for index, epoch in epochs.items():
                if pmt.to_uint64(epoch) == self._epoch:
                    start = pmt.to_uint64(starts[index]) / self._frame_samples
                    snr_db = pmt.to_double(snrs[index])
                    self._driver.call(self._bob.add_frame, frames[index], snr_db, start)
            self._frames += len(frames)
            self._rest_between_rounds()
        return True

    def advance(self) -> None:
        """Tells Bob how far the samples have come. Call it with each tick."""
        with self._driver.lock:
            epoch, samples, frames = self._chain.synchroniser._progress()
            if epoch == self._epoch and frames == self._frames:
                self._driver.call(self._bob.advance, samples / self._frame_samples)
            self._rest_between_rounds()
