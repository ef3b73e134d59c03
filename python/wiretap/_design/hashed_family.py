# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes that promise δ: the hash covers all positions alike, so only |R| matters."""

import bisect
import functools
import math

import numpy as np

from .._secrecy.bounds import tightest_bound
from .._secrecy.bounds.ensemble import Ensemble, peak_energy
from .._secrecy.promise import DeltaPromise
from .._support.checks import Floats
from .._support.roots import crossing
from .family import Family
from .request import DesignRequest

Energies = tuple[float, float]  # the cap on a frame's mean, and a symbol's peak
IDEAL = 1.0, 1.0


def _shortage(
    request: DesignRequest, random_bits: float, snr_eve: float, energies: Energies
) -> float:
    """Of secrecy bits."""
    assert isinstance(request.promise, DeltaPromise)
    code = Ensemble(request.modulation, request.block_length, random_bits, *energies)
    return request.promise.bits - tightest_bound(code, snr_eve, request.channel)


@functools.lru_cache(maxsize=64)
def random_bits_needed(request: DesignRequest, snr_eve: float, energies: Energies) -> int:
    counts = range(64 * request.length + 2048)
    return bisect.bisect(counts, False, key=lambda n: _shortage(request, n, snr_eve, energies) <= 0)


def _eve_covered(request: DesignRequest, random_bits: float, energies: Energies) -> float:
    if request.channel.antennas > 1 and _shortage(request, random_bits, math.inf, energies) <= 0:
        return math.inf
    return crossing(
        lambda snr: _shortage(request, random_bits, snr, energies), request.snr_bob - 5, 1
    )


class HashedFamily(Family):
    cap: float

    @staticmethod
    def ideal_eve(request: DesignRequest, message_bits: int) -> float:
        return _eve_covered(
            request, max(request.decodable_bits(request.snr_bob) - message_bits, 0), IDEAL
        )

    @staticmethod
    def ideal_message(request: DesignRequest, snr_eve: float) -> int:
        return int(request.decodable_bits(request.snr_bob)) - random_bits_needed(
            request, snr_eve, IDEAL
        )

    @staticmethod
    def ideal_merit(request: DesignRequest, nu: float) -> float:
        """δ depends on Eve's SNR alone, so serve Bob."""
        return request.limit.decodable_bits(nu, request.snr_bob)

    def _energy_cap(self, energies: Floats) -> float:
        spread = max(self.recipe.cap_spread * energies.std() / energies.mean(), 1e-4)
        return round(1 + float(spread), 5)

    @property
    def _energies(self) -> Energies:
        return self.cap, peak_energy(self.request.modulation, self._scale)

    def eve_ranking(self, _snr_db: float) -> Floats:
        return np.arange(self.request.modulation.levels * self.request.length, 0.0, -1)

    def split(self, open_bits: int) -> tuple[int, float]:
        request, payload = self.request, open_bits - self._crc.bits
        if request.message_bits is None:
            assert request.snr_eve is not None
            return payload - random_bits_needed(
                request, request.snr_eve, self._energies
            ), request.snr_eve
        return request.message_bits, _eve_covered(
            request, payload - request.message_bits, self._energies
        )
