# SPDX-License-Identifier: GPL-3.0-or-later
"""Eve's advantage, its interval, and whether that breaks the bound."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..._channels.channel import Channel
from ..._codes.code import Code
from ..._support.intervals import binomial_interval


@dataclass(frozen=True)
class Score:
    """How one attack did at one SNR.

    Attributes:
        snr_db: Eve's SNR, in dB.
        attack: The attack's name.
        wins: The trials in which she named the right message.
        trials: All trials.
        advantage: `2 * wins / trials - 1`: 0 for a coin, and 1 if she is always right.
        low: The lower end of the advantage's interval.
        high: Its upper end.
        bound: `min(2 δ, 1)`, or None for a paper code or a `CustomChannel`, which have none.
    """

    snr_db: float
    attack: str
    wins: int
    trials: int
    advantage: float
    low: float
    high: float
    bound: float | None

    @property
    def beats_chance(self) -> bool:
        """Whether the interval excludes 0. An attack that is always wrong knows the answer too."""
        return max(self.low, -self.high) > 0

    @property
    def breaks_bound(self) -> bool:
        """Whether the whole interval lies beyond the bound, on either side of 0."""
        return self.bound is not None and max(self.low, -self.high) > self.bound


def advantage_interval(wins: int, trials: int, risk: float) -> tuple[float, float]:
    """Returns an interval that misses Eve's advantage with a probability of at most `risk`.

    The upper end comes from the losses, because 1 - risk would round a tiny risk away.
    """
    least_right, least_wrong = (
        binomial_interval(count, trials, risk)[0] for count in (wins, trials - wins)
    )
    return 2 * least_right - 1, 1 - 2 * least_wrong


@dataclass(frozen=True)
class AttackResult:
    """What `attack` measured.

    Attributes:
        code: The code that was attacked.
        channel: Eve's channel.
        scores: One for each SNR and attack, by rising SNR. Each has `snr_db`, `attack`, `wins`,
            `trials`, `advantage`, the interval's `low` and `high`, `bound` (None for a paper code),
            `beats_chance` and `breaks_bound`.
        confidence: The probability that all the intervals hold at once, or more.
        list_size: Of Eve's decoder.
        seed: Gives the same counts again.
    """

    code: Code
    channel: Channel
    scores: tuple[Score, ...]
    confidence: float
    list_size: int
    seed: int

    @property
    def faults(self) -> tuple[Score, ...]:
        """The scores that break the bound. There must be none."""
        return tuple(score for score in self.scores if score.breaks_bound)

    @property
    def best(self) -> tuple[Score, ...]:
        """The strongest attack's score at each SNR. Its interval allows for that choice."""

        def strength(score: Score) -> float:
            return abs(score.advantage) if score.beats_chance else score.advantage

        return tuple(
            max((score for score in self.scores if score.snr_db == snr), key=strength)
            for snr in dict.fromkeys(score.snr_db for score in self.scores)
        )

    def plot(self, target: Any) -> None:
        """Draws each attack's advantage over Eve's SNR, beside the bound.

        Args:
            target: A file name that ends in `.png`, `.pdf` or `.svg`, or Matplotlib axes.

        Raises:
            ValueError: If the name has another ending.
            OSError: If the file cannot be written.
        """
        from . import plot  # Matplotlib is slow to import

        (plot.draw if hasattr(target, "errorbar") else plot.save)(target, self)
