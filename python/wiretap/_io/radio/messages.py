# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio's process and its parent tell each other, and how they notice a silence."""

import time
from dataclasses import dataclass, field

from ..tuning import Tuning
from .settings import Settings

CHUNK = 2**17  # a HackRF moves only whole transfers of so many samples
ANSWER_SECONDS = 10.0
STALL_SECONDS = 5.0


@dataclass(frozen=True)
class Job:
    """The parent's first message. Its second starts the stream, and its third ends a reception."""

    name: str  # as the user typed it
    library: str  # "uhd", "usrp" or "soapy", in any letter case
    arguments: str
    sending: bool
    tuning: Tuning
    bandwidth: float  # of the signal, in Hz
    patience: float  # seconds for which a transmitter may stall; 0 for the usual


@dataclass
class Report:
    """The child's state, which it sends before each step, and all the time while it streams."""

    failure: str  # how a failure of this step is worded
    allowance: float  # seconds within which the next report must come
    settings: Settings | None = None
    streaming: bool = False
    done: bool = False  # all that is left is to close the device
    gaps: list[int] = field(default_factory=list)  # since the last report; see `Source.gaps`
    faults: dict[str, int | None] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: Exception | None = None

    def failed(self, cause: object) -> OSError:
        """The error for this step, with the cause on one line."""
        return OSError(f"{self.failure}: {' '.join(str(cause).split())}")


class StillTime:
    """Measures for how many seconds a count has stood still. It must be updated often."""

    def __init__(self) -> None:
        self._count, self.seconds, self._updated_at = -1, 0.0, 0.0

    def update(self, count: int, excused: bool = False) -> float:
        now = time.monotonic()
        # A long time between two updates means that this process was held up, not the device.
        step = min(now - self._updated_at, 0.5)
        self.seconds = self.seconds + step if count == self._count and not excused else 0
        self._count, self._updated_at = count, now
        return self.seconds
