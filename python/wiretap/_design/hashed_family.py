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


def _missing_secrecy(
    request: DesignRequest, random_bits: float, snr_eve: float, energies: Energies
) -> float:
    """Gives the bits by which the bound on δ falls short of the request."""
    assert isinstance(request.promise, DeltaPromise)
    code = Ensemble(request.modulation, request.block_length, random_bits, *energies)
    return request.promise.bits - tightest_bound(code, snr_eve, request.eves)


@functools.lru_cache(maxsize=64)
def random_bits_needed(request: DesignRequest, snr_eve: float, energies: Energies) -> int:
    counts = range(64 * request.length + 2048)
    return bisect.bisect(
        counts, False, key=lambda n: _missing_secrecy(request, n, snr_eve, energies) <= 0
    )


def _highest_eve(request: DesignRequest, random_bits: float, energies: Energies) -> float:
    if (
        request.channel.antennas > 1
        and _missing_secrecy(request, random_bits, math.inf, energies) <= 0
    ):
        return math.inf
    return crossing(
        lambda snr: _missing_secrecy(request, random_bits, snr, energies), request.snr_bob - 5, 1
    )


class HashedFamily(Family):
    cap: float

    @staticmethod
    def ideal_eve(request: DesignRequest, message_bits: int) -> float:
        random_bits = max(request.decodable_bits(request.snr_bob) - message_bits, 0)
        return _highest_eve(request, random_bits, IDEAL)

    @staticmethod
    def ideal_message(request: DesignRequest, snr_eve: float) -> int:
        random_bits = random_bits_needed(request, snr_eve, IDEAL)
        return int(request.decodable_bits(request.snr_bob)) - random_bits

    @staticmethod
    def ideal_merit(request: DesignRequest, nu: float) -> float:
        """Scores a shaping by what Bob can decode, since δ does not depend on it."""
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
        message, snr_eve = request.message_bits, request.snr_eve
        if message is not None:
            return message, _highest_eve(request, payload - message, self._energies)
        assert snr_eve is not None
        return payload - random_bits_needed(request, snr_eve, self._energies), snr_eve
