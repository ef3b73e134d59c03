# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a transmitter to a sink of samples, for every station that sends."""

import contextlib
import os
import stat
import sys
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from .._codec.code_file import fingerprint_of
from .._codes.code import Code
from .._io.endpoints import device, kind_of, loop_kind_of
from .._io.endpoints.endpoint import Connection
from .._io.endpoints.recording import is_recording
from .._io.metadata import Metadata
from .._io.pump import drain
from .._io.sample_types import CF32
from .._io.tuning import Tuning, checked_timeout
from .._support import files
from .._waveforms.burst import DEFAULT_SPS, burst_of, checked_sps

RECEIVER_PATIENCE = 30  # seconds that ZeroMQ waits for a receiver


def _writes_a_recording(to: str) -> bool:
    if to == "-":
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return is_recording(to)


class Speaker:
    """The options that all sending stations share, checked, and then one transmission with them."""

    def __init__(
        self,
        code: Code,
        to: files.PathLike,
        tuning: Tuning,
        sps: int | None,
        timeout: float | None,
        on_warning: Callable[[str], object],
        closed_loop: bool = False,
    ) -> None:
        self.name = to if isinstance(to, str) else str(files.as_path(to))
        self.sps = checked_sps(DEFAULT_SPS if sps is None else sps)
        self._kind, self._closed_loop = kind_of(self.name), closed_loop
        if closed_loop:
            stream = sys.stdout.fileno() if self.name == "-" else 1
            self._kind = loop_kind_of("`to`", self.name, stream)
        self.symbol_rate, self.keeps_time = tuning.rate / self.sps, self._kind is device
        self.records = not closed_loop and _writes_a_recording(self.name)
        self.warnings: list[str] = []
        self._code, self._tuning, self._timeout, self._on_warning = (
            code,
            tuning,
            timeout,
            on_warning,
        )
        self._patience = checked_timeout(timeout, 0 if self.keeps_time else RECEIVER_PATIENCE)
        self._frame_samples = burst_of(code.block_length).frame_symbols * self.sps

    def warn(self, warnings: list[str]) -> None:
        self.warnings += warnings
        for warning in warnings:
            self._on_warning(warning)

    def seconds(self, frames: int) -> float:
        return frames * self._frame_samples / self._tuning.rate

    @property
    def sample_rate(self) -> float:
        """As the radio took it."""
        return self.sink.metadata.sample_rate or self._tuning.rate

    @contextlib.contextmanager
    def opened(self, frames: int, passes: int) -> Iterator[None]:
        """Opens the sink for so many passes of so many frames, where 0 passes never end."""
        if self.records and not passes:
            raise ValueError("`repeat` 0 never ends, so its recording would only fill the disk")
        samples = frames * self._frame_samples
        if self.records:
            files.check_room(files.output_path(self.name), samples * passes * CF32.size)
        metadata = Metadata(CF32, self._tuning.rate, self.sps, fingerprint_of(self._code))
        to = Connection(
            self.name,
            self._tuning,
            metadata,
            self._patience,
            samples,
            closed_loop=self._closed_loop,
        )
        with self._kind.sink(to) as self.sink:
            if self._timeout is not None and not self.sink.times_out:
                self.sink.warnings.append("`timeout` has no effect on a recording or a pipe")
            self.warn(self.sink.new_warnings())
            yield
        self.warn(self.sink.new_warnings())

    def speak(
        self, block: Any, show: Callable[[], object], is_wanted: Callable[[], bool] = lambda: True
    ) -> None:
        """Sends all that the block gives. `show` is called ten times a second, and at the end."""

        def keep_going() -> bool:
            self.warn(self.sink.new_warnings())
            show()
            return is_wanted()

        try:
            drain(gr.top_block("wiretap send"), block, self.sink, keep_going)
        finally:
            self.warn(self.sink.new_warnings())
            show()
