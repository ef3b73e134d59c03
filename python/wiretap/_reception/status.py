# SPDX-License-Identifier: GPL-3.0-or-later
"""What a synchroniser has seen."""

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Reception:
    """What a `synchroniser` has seen, since its start or its last reset.

    The SNRs and the offset are NaN before the first frame. Both SNRs count this receiver's own
    losses as noise, so neither limits Eve: the status of a `receiver` does.

    Attributes:
        frames: How many frames were found.
        unconfirmed: How many sync words had pilots that did not fit.
        snr_db: The frames' median SNR, in dB.
        snr_upper_db: The SNR of the strongest frames, in dB.
        frequency_offset: The carrier's offset, as a fraction of the symbol rate.
        level_db: Until a frame is found, the samples' power in dB against a magnitude of 1.
        problem: Once frames are overdue, the likely cause and its cure.
        recent_snr_db: The median SNR of the last 8 to 16 frames, in dB.
    """

    frames: int
    unconfirmed: int
    snr_db: float
    snr_upper_db: float
    frequency_offset: float
    level_db: float | None = None
    problem: str | None = None
    recent_snr_db: float = math.nan


def reception_from(native: tuple[Any, ...]) -> Reception:
    frames, unconfirmed, snr_db, upper_db, offset, level_db, problem, recent_db = native
    level_db = None if math.isnan(level_db) else level_db
    return Reception(
        frames, unconfirmed, snr_db, upper_db, offset, level_db, problem or None, recent_db
    )
