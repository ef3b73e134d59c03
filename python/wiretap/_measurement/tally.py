# SPDX-License-Identifier: GPL-3.0-or-later
"""What a listener has counted and metered, before any conclusion is drawn from it."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class StepTally:
    """One power of the plan, over all passes. SNRs are in dB, in the code's own convention."""

    power_db: float | None  # None if no header that was heard named it
    sent: int
    found: Any  # the ErrorCount of all frames that were found
    whole: Any  # the same, without the frames that dropped samples cut
    snr_db: float | None  # of all paths; None without frames
    snr_error_db: float | None  # its standard error
    snr_spread_db: float | None  # the frames' standard deviation, beyond that of their measurement
    level_db: float | None  # of the signal alone, against any fixed reference


@dataclass(frozen=True)
class Tally:
    """All that one listener has of a measurement."""

    plan_id: int  # equal for plans with the same powers and frames, whatever their passes
    frames_per_step: int  # in each pass
    passes: int  # 0 for ever
    steps: tuple[StepTally, ...]
    snr_upper_db: float | None  # the most that this listener may have at full power
    no_upper_reason: str | None  # why there is no such figure
    referenced: bool  # whether a noise reference stands behind it
    is_clipped: bool  # whether the listener's own samples were
