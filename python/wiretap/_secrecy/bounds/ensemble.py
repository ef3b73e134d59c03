# SPDX-License-Identifier: GPL-3.0-or-later
"""All that a bound needs to know of a code with a hash."""

import math
from dataclasses import dataclass

from ..._codec.fields import CodeFields, modulation_of
from ..._codec.frames import mean_power
from ..._codec.modulation import Modulation


@dataclass(frozen=True)
class Ensemble:
    modulation: Modulation
    block_length: int
    random_bits: float
    energy_cap: float  # of a frame, per symbol
    peak_energy: float  # of a symbol

    @property
    def random_nats(self) -> float:
        return self.random_bits * math.log(2)

    @property
    def complex_symbols(self) -> float:
        """An amplitude is half of one."""
        return self.block_length * self.modulation.dimensions / 2

    def fades(self, coherence: int) -> tuple[int, int]:
        """The most fades that a frame meets, and the most symbols that it has in one.

        The first fade starts with the first frame. They stay in step only if one length divides
        the other.
        """
        length = self.block_length
        in_step = length % coherence == 0 or coherence % length == 0
        count = -(-length // coherence) if in_step else -(-(length - 1) // coherence) + 1
        return count, min(coherence, length)


def peak_energy(modulation: Modulation, scale: float) -> float:
    return modulation.dimensions * (scale * (modulation.points - 1)) ** 2


def ensemble_of(code: CodeFields) -> Ensemble:
    """Gives a weak code's energies over its real power, since a transmitter's gain restores it."""
    assert code.hash
    modulation, power = modulation_of(code), min(mean_power(code), code.hash.energy_cap, 1)
    cap, peak = code.hash.energy_cap / power, peak_energy(modulation, code.scale) / power
    return Ensemble(modulation, code.block_length, code.random_bits, cap, peak)
