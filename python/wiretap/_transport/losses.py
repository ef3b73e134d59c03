# SPDX-License-Identifier: GPL-3.0-or-later
"""What was not delivered, and the list that tells of each loss once."""

import contextlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

FRAMES_MISSING = "frames are missing"
MAX_LISTED_LOSSES = 1000
_Key = tuple[int, int | None]  # a transfer's number and length


@dataclass(frozen=True)
class Loss:
    """A transfer that was not delivered.

    Attributes:
        transfer: Its number.
        length: Its length in bytes, or None if it is known only by the gap among the others.
        missing: The ranges of bytes that did not arrive, each as (start, end).
        reason: Why it was given up.
    """

    transfer: int
    length: int | None
    missing: tuple[tuple[int, int], ...]
    reason: str

    def __str__(self) -> str:
        if not self.missing:
            return self.reason
        total = sum(end - start for start, end in self.missing)
        listed = ", ".join(f"{start}-{end - 1}" for start, end in self.missing[:20])
        more = f" and {len(self.missing) - 20} more ranges" if len(self.missing) > 20 else ""
        return f"{self.reason}: {total} of {self.length} bytes did not arrive ({listed}{more})"


def most_telling_first(loss: Loss) -> tuple[bool, bool]:
    """A key to sort by: losses with known gaps, then others of a known length, then the rest."""
    return loss.length is None, not loss.missing


def unheard(number: int) -> Loss:
    return Loss(number, None, (), "no frame of a transfer arrived")


class LossList:
    """Reports each loss once. A loss that later frames may undo stays listed until they do."""

    def __init__(self, tell: Callable[[Loss], None]) -> None:
        self.latest: deque[Loss] = deque(maxlen=MAX_LISTED_LOSSES)
        self.count = 0
        self._tell = tell
        self._unsettled: dict[_Key, Loss] = {}
        self._told: set[_Key] = set()

    def was_told(self, key: _Key) -> bool:
        return key in self._told

    def add(self, loss: Loss, *, tell: bool = True, final: bool = True) -> None:
        key = loss.transfer, loss.length
        is_news = tell and key not in self._told
        self._unlist(key)
        self.latest.append(loss)
        self.count += 1
        if final:
            self._told.discard(key)
        else:
            self._unsettled[key] = loss
            if tell:
                self._told.add(key)
        if is_news:
            self._tell(loss)

    def withdraw(self, key: _Key) -> None:
        self._unlist(key)
        self._told.discard(key)

    def withdraw_untold(self) -> None:
        for key in self._unsettled.keys() - self._told:
            self._unlist(key)

    def _unlist(self, key: _Key) -> None:
        if loss := self._unsettled.pop(key, None):
            self.count -= 1
            with contextlib.suppress(ValueError):  # newer ones may have pushed it out
                self.latest.remove(loss)
