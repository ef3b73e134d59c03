# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a measurement, as blocks."""

from __future__ import annotations

import threading
from dataclasses import asdict
from typing import Any

import pmt

from gnuradio import blocks, gr

from .._codes.catalogue import CodeLike, as_code, load, presets
from .._codes.code import Code
from .._codes.names import name_of
from .._measurement.result import MeasureResult, conclude, nothing_heard
from .._reception.scoring.follower import HeardFrame
from .._reception.scoring.scorer import LIVE_SECONDS, LiveReading, Scorer
from .._support.checks import Bits
from .._support.options import Snrs
from .._waveforms.burst import burst_of
from .._waveforms.measurement import DEFAULT_FRAMES, DEFAULT_POWERS, Plan, code_mark
from .frame_streams import FrameSink, SymbolSource
from .lifetime import Station
from .link import DEFAULT_LIST_BUDGET, decoder
from .modem import framer
from .receive_chain import ReceiveChain

NO_MEASUREMENT = "no measurement"


class measure_transmitter(Station):
    """Alice in a measurement: public test frames in steps of power, as one long burst.

    It has no input, so it can never carry data. Any number of `measure_receiver`s may listen.

    Ports:
        - Stream out: complex samples for a radio. It ends after the last pass.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: Samples per symbol, a whole number from 2 to 16.
        power: The steps, in dB against the power of a `transmitter`, from −100 to 0: a number,
            several, or text with values and ranges such as "0:-20:-1".
        frames: The test frames in each step, up to a million.
        repeat: How many passes to send; 0 for ever.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        sps: int = 2,
        power: Snrs = DEFAULT_POWERS,
        frames: int = DEFAULT_FRAMES,
        repeat: int = 1,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_measure_transmitter", gr.io_signature(0, 0, 0), samples)
        self._plan = Plan(as_code(code), power, frames, repeat)
        self._source = SymbolSource(self._plan.code.block_length, self._plan.pieces())
        self.connect(self._source, framer(self._plan.code, sps, 0), self)


class ScoringSink(FrameSink):
    """Scores decoded frames, together with what the synchroniser of `chain` kept of them."""

    def __init__(self, code: Code) -> None:
        super().__init__("wiretap_scoring_sink", code.message_bits)
        self._scorer, self._lock = Scorer(code), threading.Lock()
        self.follower = self._scorer.follower
        self._frame_symbols = burst_of(code.block_length).frame_symbols
        self.message_port_register_in(pmt.intern("tick"))
        self.message_port_register_out(pmt.intern("status"))
        self.set_msg_handler(pmt.intern("tick"), self._tell)

    def follow(self, chain: ReceiveChain) -> None:
        self._chain = chain
        chain.synchroniser._keep_raw_frames()

    def _frame_samples(self) -> float:
        return float(self._frame_symbols * self._chain.synchroniser._history().place.sps)

    def _take(self, frames: Bits) -> bool:
        raw, duration = (
            self._chain.synchroniser._take_raw_frames(len(frames)),
            self._frame_samples(),
        )
        heard = [
            HeardFrame(start / duration, bits.copy(), *rest)
            for (start, *rest), bits in zip(raw, frames, strict=True)
        ]
        with self._lock:
            self._scorer.add(heard)
        return True

    def stop(self) -> bool:
        with self._lock:
            self._scorer.finish()
        return True

    def _tell(self, _tick: Any) -> None:
        self.message_port_pub(pmt.intern("status"), pmt.to_pmt(asdict(self.live())))

    def live(self) -> LiveReading:
        with self._lock:
            return self._scorer.live()

    def plan_is_over(self) -> bool:
        """Whether the time of the last slot has passed, even if its step was not heard."""
        if not (last := self.follower.last):
            return False
        left = self.follower.layout.slots - 1 - last.slot
        now = self._chain.synchroniser.nitems_read(0) / self._frame_samples()
        return not left or now > last.frame.time + 1.001 * left + 2**15 / self._frame_symbols + 3

    def check_code(self) -> None:
        """Raises if the only measurement that was heard is of another code."""
        theirs = self.follower.other_code
        if theirs is not None and not self.follower.header:
            names = [f": {name}" for name in presets() if code_mark(load(name)) == theirs]
            raise ValueError(
                f"this measurement is of another code{''.join(names[:1])}; give both ends the same "
                "`code`"
            )

    def result(self, name: str, ended: bool, faults: Any, warnings: list[str]) -> MeasureResult:
        self.check_code()
        chain = self._chain
        with self._lock:
            tally = self._scorer.tally(
                chain.reading(),
                chain.source.clipped_samples,
                chain.sps,
                chain.reference_density(),
                ended,
            )
        if tally is None:
            frames = chain.reception().frames
            if frames > chain.reception().unconfirmed:
                seen = f"{frames} frames came, but no header of a plan; Alice must measure too"
                return nothing_heard(name, NO_MEASUREMENT, seen, faults, warnings)
            found = chain.diagnose()
            return nothing_heard(name, str(found.cause), found.evidence, faults, warnings)
        if self.follower.has_other_plans or self.follower.other_code is not None:
            warnings = [
                *warnings,
                "a measurement with another plan or code was heard, and left out",
            ]
        return conclude(chain.code, name, tally, chain.list_size, faults, warnings)


class measure_receiver(Station):
    """A listener in a measurement, at Bob's place or at Eve's. The signal tells it the plan.

    Ports:
        - Stream in: complex samples, with the signal anywhere in the band.
        - Message out "status": the fields of `live()`, up to four times a second.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: The sample rate over the sender's symbol rate, from 1.35 to 1000.
        list_size: The most paths that the decoder keeps, from 1 to 1024. None is 16, or the code's
            own list if that is longer than 32.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(self, code: CodeLike, sps: float = 2, list_size: int | None = None) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_measure_receiver", samples, gr.io_signature(0, 0, 0))
        loaded, self._name = as_code(code), name_of(code)
        bits = decoder(loaded, None, list_size, list_budget=DEFAULT_LIST_BUDGET)
        bits.set_log_level("error")  # weak steps are meant to fail
        chain = ReceiveChain(loaded, sps, True, bits, list_size, None, 0, None)
        self._sink = ScoringSink(loaded)
        self._sink.follow(chain)
        self.connect(self, *chain.blocks, self._sink)
        # It ticks by the clock at any sample rate and, unlike a strobe, ends with the stream.
        ticker = blocks.probe_rate(gr.sizeof_gr_complex, 1000 * LIVE_SECONDS / 4)
        self.connect(self, ticker)
        self.msg_connect(ticker, "rate", self._sink, "tick")
        self._add_ports({}, {"status": self._sink})

    def live(self) -> LiveReading:
        """The SNR and the errors of the last second, as while an antenna is moved."""
        return self._sink.live()

    def result(self) -> MeasureResult:
        """All that was measured so far, as `measure` gives it. It takes about a second.

        Returns:
            The steps and the answers. Frames after the last that was heard do not count as sent.

        Raises:
            ValueError: If Alice measures with another code.
        """
        return self._sink.result(self._name, False, {}, [])
