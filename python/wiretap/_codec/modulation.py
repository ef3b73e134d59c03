# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations, and the distribution that shaping aims at."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .._support import checks
from .._support.checks import Floats


@dataclass(frozen=True)
class Modulation:
    """Q-ASK, or Q²-QAM as two Q-ASK amplitudes per symbol."""

    levels: int
    qam: bool

    @staticmethod
    def parse(name: object) -> Modulation:
        text = name.strip().lower() if isinstance(name, str) else ""
        text = re.sub(r"^(ask|pam|qam)[-_ ]?(\d+)$", r"\2\1", text)
        text = re.sub(r"[-_ ]", "", text).replace("pam", "ask")
        text = {"bpsk": "2ask", "qpsk": "4qam"}.get(text, text)
        return MODULATIONS[
            text if text in MODULATIONS else checks.choice("modulation", name, MODULATIONS)
        ]

    @property
    def points(self) -> int:
        """Q, the amplitudes on one axis."""
        return 1 << self.levels

    @property
    def dimensions(self) -> int:
        return 2 if self.qam else 1

    @property
    def name(self) -> str:
        return f"{self.points**2}qam" if self.qam else f"{self.points}ask"

    @property
    def title(self) -> str:
        return f"{self.name[:-3]}-{self.name[-3:].upper()}"

    @property
    def amplitudes(self) -> Floats:
        return np.arange(1 - self.points, self.points, 2, dtype=np.float64)

    def prior(self, nu: float) -> Floats:
        """Gives the probability of each label, which is proportional to exp(-ν a²)."""
        weights: Floats = np.exp(-nu * (self.amplitudes**2 - 1))
        return weights / weights.sum()

    def energy(self, nu: float) -> float:
        """Gives the mean of a² under the prior."""
        return float(self.prior(nu) @ self.amplitudes**2)

    def entropy(self, nu: float) -> float:
        """Gives the prior's entropy H(X), in bits per amplitude."""
        prior = self.prior(nu)
        return float(-prior @ np.log2(np.maximum(prior, 1e-300)))


MODULATIONS = {
    modulation.name: modulation
    for modulation in (Modulation(levels, qam) for qam in (False, True) for levels in range(1, 7))
}
