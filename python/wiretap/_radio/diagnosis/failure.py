# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known of a reception that gave no file, and the words for its causes."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..._blocks.modem import Reception
from ..._reception.noise_floor import Reading
from ..._transport.losses import Loss
from .evidence import Evidence

NO_SAMPLES, LEVEL_TOO_LOW, NO_SIGNAL = "no samples", "level too low", "no signal"
SNR_TOO_LOW, DISTORTED = "SNR too low", "distorted"
ANOTHER_CODE, UNCLEAR = "another code", "unclear"
Verdict = tuple[str, str]


@dataclass(frozen=True)
class Failure:
    reception: Reception
    good_frames: int
    losses: Sequence[Loss]
    made_for: str | None  # the fingerprint in a recording's metadata
    clipped_samples: int
    interrupted: bool
    evidence: Evidence
    reading: Reading  # of the raw samples
    list_size: int = 16
    from_device: bool = False
    denied_frames: int = 0  # that did not get the whole list
