# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a stream's time stamps and settings show that samples were lost, or the radio retuned."""

from typing import NamedTuple


class Stamp(NamedTuple):
    """The time of a sample. One float would be too coarse for the seconds since 1970."""

    sample: int
    seconds: float
    fraction: float
    slack: float = 0  # seconds by which it may be off

    def follows(self, earlier: "Stamp", rate: float) -> bool:
        passed = self.seconds - earlier.seconds + (self.fraction - earlier.fraction)
        lost = passed * rate - (self.sample - earlier.sample)
        return abs(lost) < 0.5 + max(self.slack, earlier.slack) * rate


def rx_time(sample: int, value: object) -> Stamp | None:
    """The stamp in a parsed tag or header of GNU Radio's."""
    match value:
        case [int(seconds), float(fraction)]:
            return Stamp(sample, seconds, fraction)
    return None


class Continuity:
    """Collects `gaps`, each as the sample that follows it. What cannot be checked is a gap."""

    def __init__(self) -> None:
        self.gaps: list[int] = []
        self._settings: dict[str, object] = {}
        self._stamps: list[Stamp] = []  # the first since a gap, and the latest

    def note_settings(self, sample: int, **settings: object) -> None:
        stated = {name: value for name, value in settings.items() if value is not None}
        if sample and self._settings | stated != self._settings:
            self.gaps.append(sample)
        self._settings |= stated

    def note_time(self, stamp: Stamp, rate: float | None, may_repeat: bool = False) -> None:
        """With `may_repeat`, a copy of the last time is no gap: a File Meta Sink writes one at
        each tag, and counts on from it."""
        repeats = may_repeat and any(stamp[1:] == one[1:] for one in self._stamps[-1:])
        if repeats or (rate and any(stamp.follows(one, rate) for one in self._stamps)):
            self._stamps[1:] = [stamp]
            return
        if stamp.sample and self._stamps:
            self.gaps.append(stamp.sample)
        self._stamps = [stamp]
