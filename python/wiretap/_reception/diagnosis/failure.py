# SPDX-License-Identifier: GPL-3.0-or-later
"""All that is known of a reception in which nothing arrives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._transport.losses import Loss
from ..noise_floor import Reading
from ..status import Reception
from .evidence import Evidence


@dataclass(frozen=True)
class SourceFacts:
    """What only the source of the samples knows. A block in a flowgraph knows none of it."""

    sample_rate: float | None = None
    made_for: str | None = None  # the fingerprint in a recording's metadata
    clipped_samples: int = 0
    step: float = 0  # the ADC's, if the samples no longer show it
    is_device: bool = False
    stall: str | None = None  # how the device stopped
    interrupted: bool = False
    misreading: str | None = None  # what other type of sample the bytes look like


@dataclass(frozen=True)
class Failure:
    """A synchroniser alone knows only the first three."""

    reception: Reception
    evidence: Evidence
    searched: bool  # the whole band
    reading: Reading | None = None  # of the raw samples
    good_frames: int = 0
    losses: Sequence[Loss] = ()
    list_size: int = 16
    denied_frames: int = 0  # that did not get the whole list
    source: SourceFacts = field(default_factory=SourceFacts)
