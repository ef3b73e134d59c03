# SPDX-License-Identifier: GPL-3.0-or-later
"""How much key a round may give. docs/key.md has the proof."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._secrecy.bounds.linear import least_random_bits
from .._support.lazy_scipy import special

DEFAULT_SECRECY_BITS: int = 128

SIDE_BITS = 64  # for all else that Bob reveals of a round: his SNR, and when he answers


def report_bits(frames: Any, received: Any) -> Any:
    """Gives log2 1/w, for weights w that add up to 1 over all that Bob could have reported."""
    log_choices = (
        special.gammaln(frames + 1)
        - special.gammaln(received + 1)
        - special.gammaln(frames - received + 1)
    )
    return np.log2(frames + 1) + log_choices / math.log(2) + SIDE_BITS


@dataclass(frozen=True)
class RoundBound:
    """The bound for one round of a run, on any linear channel."""

    entropy_bits: int  # P, of a frame
    symbols: float  # complex ones, in a frame
    energy_cap: float
    secrecy_bits: float  # of the whole run
    number: int  # of the round, from 1

    @property
    def share_bits(self) -> float:
        """Round i takes 1 / (i (i + 1)) of the run's δ, and these shares add up to 1."""
        return self.secrecy_bits + math.log2(self.number * (self.number + 1))

    @property
    def comparison_bits(self) -> int:
        """So the two ends' keys differ no more often than δ."""
        return 8 * math.ceil(self.share_bits / 8)

    def spent_bits(self, frames: int, received: int, snr_eve: float) -> float:
        """Gives the least k P − ℓ."""
        bits = self.share_bits + report_bits(frames, received)
        return least_random_bits(received * self.symbols, self.energy_cap, snr_eve, bits)

    def key_bits(self, frames: int, received: int, snr_eve: float) -> int:
        """Gives what is left after the comparison and its verdict, in whole bytes."""
        if not received:
            return 0
        public = self.spent_bits(frames, received, snr_eve) + self.comparison_bits + 1
        return 8 * max(math.floor((received * self.entropy_bits - public) / 8), 0)

    def estimate(self, frames: Any, received: Any, snr_eve: Any) -> Any:
        """Estimates `key_bits` on arrays by the normal approximation, for planning only."""
        snr, symbols = 10 ** (snr_eve / 10) * self.energy_cap, received * self.symbols
        bits = self.share_bits + report_bits(frames, received)
        spread = np.sqrt(2 * symbols * (1 - (1 + snr) ** -2) * bits / math.log(2))
        public = symbols * np.log2(1 + snr) + spread + bits / 2 + self.comparison_bits
        return received * self.entropy_bits - public
