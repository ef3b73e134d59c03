# SPDX-License-Identifier: GPL-3.0-or-later
"""What every source or sink of samples is given, and what it gives."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from ..metadata import Metadata
from ..readers.stream import Recording
from ..streams import Reader, Writer
from ..tuning import Tuning


@dataclass(frozen=True)
class Connection:
    """The request to open a source or a sink."""

    name: str  # as the user typed it
    tuning: Tuning
    metadata: Metadata  # of what is sent; on receiving, what the user said of it
    patience: float = 0  # seconds to wait for the other end; 0 for ever
    samples_per_pass: int = 0  # of the file that is sent
    symbol_rate: float | None = None  # if not the rate over the sps
    closed_loop: bool = False  # if so, the last samples are silence that nobody waits for

    @property
    def given(self) -> Metadata:
        """What the user said of the samples that are received."""
        return replace(self.metadata, sample_rate=self.tuning.given_rate)


@dataclass(kw_only=True)
class Endpoint:
    """What sources and sinks share. The warnings and faults are complete once it has closed."""

    metadata: Metadata = Metadata()  # noqa: RUF009
    warnings: list[str] = field(default_factory=list)
    faults: dict[str, int | None] = field(default_factory=dict)  # None for an unknown count
    _warnings_told: int = 0

    def new_warnings(self) -> list[str]:
        """The warnings that no earlier call has returned."""
        first, self._warnings_told = self._warnings_told, len(self.warnings)
        return self.warnings[first:]


@dataclass
class Sink(Endpoint):
    """Takes the bytes of complex floats."""

    write: Writer
    times_out: bool = True  # whether the connection's patience means anything to it


@dataclass
class Source(Endpoint):
    """Gives the bytes of samples, whose type is that of its metadata, or else complex floats."""

    read: Reader
    linger: float  # seconds to read on after a success
    live: bool = False  # whether it never ends by itself
    clips_at: float = math.inf  # the level at which floats clip; integers do so at full scale
    shift: float = 0  # cycles per sample by which software must move the signal to the centre
    adc_step: float = 0  # measured before such a shift, which hides it
    gaps: list[int] = field(default_factory=list)  # new ones, as the sample that follows each
    first_bytes: bytes = b""  # after any zeros, kept to check the type of the samples
    stall: str | None = None  # how it stopped giving samples, if it did


def recorded_source(recording: Recording, metadata: Metadata, linger: float) -> Source:
    def read() -> bytes | None:
        try:
            return next(recording.pieces, b"")
        except ValueError as error:  # the samples before the damage may still give a file
            raise OSError(f"the recording cannot be read on: {error}") from None

    return Source(read, linger, metadata=metadata, warnings=recording.warnings, gaps=recording.gaps)
