# SPDX-License-Identifier: GPL-3.0-or-later
"""What every source or sink of samples is given, and what it gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from gnuradio import gr

from ..._blocks.exposure import PowerProbe
from ..metadata import Metadata
from ..monitors import ReceiveMonitor
from ..readers.stream import Recording
from ..sample_types import CF32
from ..streams import ByteSource, Reader

DEFAULT_RATE = 1e6


@dataclass(frozen=True)
class Tuning:
    frequency: float | None = None
    rate: float = DEFAULT_RATE
    gain: float | None = None
    antenna: str | None = None
    channel: int = 0
    lo_offset: float | None = None
    clock_source: str | None = None
    rate_given: bool = False  # tells a --rate of 1M from none

    @property
    def given_rate(self) -> float | None:
        return self.rate if self.rate_given or self.rate != DEFAULT_RATE else None


@dataclass(frozen=True)
class Connection:
    """`name` is what the user typed."""

    graph: gr.top_block
    name: str
    tuning: Tuning
    metadata: Metadata  # of what is sent; on receiving, what the user said of it
    patience: float = 0  # seconds to wait for the other end; 0 for ever
    samples_per_pass: int = 0  # of the file that is sent
    symbol_rate: float | None = None  # if not the rate over the sps

    @property
    def flags(self) -> Metadata:
        """What the user said of the samples that are received."""
        return replace(self.metadata, sample_rate=self.tuning.given_rate)

    def unused(self, place: str, *used: str) -> list[str]:
        """A warning for each radio flag that was given in vain. The rate always has a use."""
        return [
            f"--{one.name.replace('_', '-')} has no effect on {place}"
            for one in fields(Tuning)
            if one.name not in ("rate", "rate_given", *used)
            and getattr(self.tuning, one.name) != one.default
        ]


@dataclass
class Endpoint:
    """`port` is what to connect. `live` ones never end by themselves."""

    port: Any
    live: bool = False
    faults: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    metadata: Metadata = Metadata()  # noqa: RUF009
    after_success: Callable[[], None] = lambda: None
    helpers: list[Any] = field(default_factory=list)  # a Python block needs a reference to live
    times_out: bool = True  # whether --timeout means anything to a sink
    warnings_shown: int = 0
    unsure: set[str] = field(default_factory=set)  # faults that may happen without a report
    has_stalled: Callable[[], bool] = lambda: False  # to be asked often while samples should flow
    stall: str | None = None  # in words
    raw_step: Callable[[], float] = lambda: 0  # the ADC's, if `port` no longer shows it

    def fault_counts(self) -> dict[str, int | None]:
        """None for unknown."""
        return {
            name: None if name in self.unsure and not count else count
            for name, count in self.faults.items()
        }

    def raise_error(self) -> None:
        if error := getattr(self.port, "error", None):
            raise error

    def metered(self, graph: gr.top_block, probe: PowerProbe) -> Any:
        """Shows the probe every raw sample, and returns what to connect in place of `port`."""
        if isinstance(self.port, ByteSource):
            self.port.tap = probe.add
            return self.port
        graph.connect(self.port, probe)
        return probe

    def watched(self, graph: gr.top_block, clips_at: float | None) -> Endpoint:
        if clips_at is not None:
            self.faults.update(clipped_samples=0)
            self.helpers.append(ReceiveMonitor(self.faults, clips_at))
            graph.connect(self.port, self.helpers[-1])
        return self


def byte_source(
    graph: gr.top_block, read: Reader, metadata: Metadata, linger: float = 1
) -> Endpoint:
    """After a success it reads on for `linger` seconds, or to the end."""
    sample_type = metadata.sample_type or CF32
    block = ByteSource(read, sample_type)
    endpoint = Endpoint(block, metadata=metadata, after_success=lambda: block.drain(linger))
    return endpoint.watched(graph, sample_type.clips_at)


def recorded_source(
    graph: gr.top_block, recording: Recording, metadata: Metadata, linger: float
) -> Endpoint:
    def read() -> bytes | None:
        try:
            return next(recording.pieces, b"")
        except ValueError as error:  # only an OSError may leave a running flowgraph
            raise OSError(f"the recording cannot be read on: {error}") from None

    endpoint = byte_source(graph, read, metadata, linger)
    endpoint.warnings = recording.warnings
    return endpoint
