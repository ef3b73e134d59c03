# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a source of samples to a `receiver`, for every station that listens."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from gnuradio import gr

from .._blocks.receiver import receiver
from .._codes.code import Code
from .._io.endpoints import device, kind_of, loop_kind_of
from .._io.endpoints.endpoint import Connection, Source
from .._io.endpoints.recording import files_behind
from .._io.metadata import Metadata
from .._io.misreading import misreading
from .._io.pump import feed
from .._io.sample_types import CF32, SampleType
from .._io.tuning import Tuning, checked_timeout
from .._reception.diagnosis.failure import SourceFacts
from .._reception.eve_snr import waveform_of
from .._reception.status import Reception
from .._support import files
from .._support.options import hertz
from .._waveforms.burst import DEFAULT_SPS, LEAST_SPS, MOST_SPS, checked_sps
from .noise_reference import read_recorded_reference

LIVE_PATIENCE = 30  # seconds without a frame


class _SilentReceiver(receiver):
    """Sends no messages, which would cost time: a station asks for what it wants to know."""

    def _connect_messages(self, transfers: Any) -> None:
        pass


class Listener:
    """The options that all listening stations share, checked, and then one reception with them."""

    def __init__(
        self,
        code: Code,
        source: files.PathLike,
        tuning: Tuning,
        sample_format: str | None,
        sps: int | None,
        symbol_rate: float | str | None,
        noise_reference: files.PathLike | None,
        timeout: float | None,
        closed_loop: bool = False,
    ) -> None:
        self.code, self._tuning = code, tuning
        self._name = source if isinstance(source, str) else str(files.as_path(source))
        self._sample_type = SampleType.parse(sample_format) if sample_format else None
        self._sps = None if sps is None else checked_sps(sps)
        self._symbol_rate = (
            None if symbol_rate is None else hertz("`symbol_rate`", symbol_rate, 1e-3)
        )
        self._timeout = None if timeout is None else checked_timeout(timeout, 0)
        self._reference = str(files.as_path(noise_reference)) if noise_reference else None
        self._kind = loop_kind_of("`source`", self._name, 0) if closed_loop else kind_of(self._name)
        self._is_device, self._closed_loop = self._kind is device, closed_loop
        self.input_files: list[Path] = files_behind(self._name)
        if self._reference:
            noise_files = files_behind(self._reference)
            if noise_files[0].resolve() == self.input_files[0].resolve():
                raise ValueError("`noise_reference` must be another recording than `source`")
            self.input_files += noise_files
        self.interrupted = False

    @contextlib.contextmanager
    def opened(
        self, sink: Any, on_warning: Callable[[str], object], **decoding: Any
    ) -> Iterator[None]:
        """Opens the source, and makes the receiver, whose bits go to `sink`."""
        symbol_rate = self._symbol_rate or (self._sps and self._tuning.rate / self._sps)
        said = Metadata(self._sample_type)
        to = Connection(self._name, self._tuning, said, self._timeout or 0, 0, symbol_rate)
        with self._kind.source(to) as self.source:
            sps, sample_rate = self._rates(self.source)
            if self._sample_type and self._is_device:
                self.source.warnings.append("`format` has no effect on a radio")
            reference: Any = None
            if self._reference:
                like = replace(self.source.metadata, sample_type=self._sample_type)
                reference = read_recorded_reference(
                    self._reference, like, waveform_of(self.code, sps)
                )
            self._bob = _SilentReceiver(
                self.code, sps, noise_reference=reference, search=True, sink=sink, **decoding
            )
            self.chain = self._bob._chain
            self.chain.keep_quiet()
            for warning in self.source.new_warnings():
                on_warning(warning)
            yield
        self.chain.source = SourceFacts(
            sample_rate,
            self.source.metadata.fingerprint,
            self.source.faults.get("clipped_samples") or 0,
            self.source.adc_step,
            self._is_device,
            self.source.stall,
            self.interrupted,
            None
            if self._is_device
            else misreading(self.source.first_bytes, self.source.metadata.sample_type or CF32),
        )

    def listen(
        self, keep_going: Callable[[Reception], bool], succeeded: Callable[[], bool]
    ) -> None:
        """Runs as `feed` does, but also ends when no frame has come in time, and on Ctrl-C."""
        patience = LIVE_PATIENCE * self.source.live if self._timeout is None else self._timeout
        if self._closed_loop:  # whose protocol knows when frames are due
            patience = 0
        heard, heard_at = -1, 0.0  # the wait starts after the first read, which starts a radio

        def listening() -> bool:
            nonlocal heard, heard_at
            reception = self.chain.reception()
            if reception.frames > heard:
                heard, heard_at = reception.frames, time.monotonic()
            return keep_going(reception) and time.monotonic() - heard_at < (patience or math.inf)

        def is_done() -> bool:
            if done := succeeded():  # what follows is only metered, for Eve's figure
                self.chain.synchroniser._stop_listening()
            return done

        try:
            feed(gr.top_block("wiretap receive"), self.source, self._bob, listening, is_done)
        except KeyboardInterrupt:
            self.interrupted = True
        except OSError:
            if not succeeded():
                raise
            self.interrupted = True

    def _rates(self, source: Source) -> tuple[float, float | None]:
        """The samples per symbol, and the sample rate if it is known."""
        metadata, tuning, symbol_rate = source.metadata, self._tuning, self._symbol_rate
        sample_rate = metadata.sample_rate or tuning.given_rate
        if symbol_rate is None:
            sps = self._sps or metadata.sps or DEFAULT_SPS
            if metadata.sps not in (None, sps):
                source.warnings.append(f"the recording was made with `sps` {metadata.sps}")
            if self._is_device:  # which may have rounded its rate
                symbol_rate = tuning.rate / sps
            elif self._sps is None and not tuning.given_rate:  # it may have been resampled
                symbol_rate = metadata.symbol_rate
            if not (symbol_rate and sample_rate):
                return sps, sample_rate
        elif self._sps is not None:
            source.warnings.append("`sps` has no effect with `symbol_rate`")
        if sample_rate is None:
            sample_rate = tuning.rate
            source.warnings.append(f"the sample rate is taken to be {sample_rate:.0f}; give `rate`")
        ratio = sample_rate / symbol_rate
        if not LEAST_SPS <= ratio <= MOST_SPS:
            raise ValueError(
                f"a sample rate of {sample_rate:.10g} and a symbol rate of {symbol_rate:.10g} make "
                f"{ratio:.4g} samples per symbol; the signal needs 1.35, and the most is {MOST_SPS}"
            )
        return round(ratio) if math.isclose(
            ratio, round(ratio), rel_tol=1e-6
        ) else ratio, sample_rate
