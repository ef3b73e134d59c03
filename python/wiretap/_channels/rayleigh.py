# SPDX-License-Identifier: GPL-3.0-or-later
"""Scattered paths alone: h ~ CN(0, 1)."""

import numpy as np

from .._support.checks import Floats
from .._support.lazy_scipy import special
from .channel import Channel, share_of


class Rayleigh(Channel, kind="rayleigh", title="Rayleigh fading"):
    """Rayleigh fading. With several antennas at Alice, its law is that of Bob's beam."""

    _takes_antennas = True

    def _quantile(self, surprisal: Floats) -> Floats | None:
        if self.antennas == 1:
            return None
        return share_of(self) * special.gammainccinv(self.antennas, np.exp(-surprisal))


RAYLEIGH: Channel = Channel("rayleigh")
