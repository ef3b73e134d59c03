# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes that share one recipe, and differ only in how many positions are open."""

from __future__ import annotations

import abc
import copy
import functools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._codec.fields import Crc, with_hash
from .._codec.frames import enough_frames, frame_energies, unit_power_scale
from .._codes.code import Code
from .._secrecy.bit_channels import IdealLink, bit_channels
from .._support.checks import Floats
from .._support.roots import HIGHEST_SNR
from .construction import (
    Positions,
    assemble,
    assign_roles,
    best_first,
    shaping_count,
    shaping_positions,
    standard_crc,
)
from .request import DesignRequest

SEARCH_METHOD = "coarse-evolution"
STRONG_FRAME = 2.5  # standard deviations of energy, up to which Bob must decode a frame
BITS_PER_DB = math.log2(10) / 20  # per amplitude, at high SNR


@dataclass(frozen=True)
class Recipe:
    nu: float
    shaping_bits: int
    crc_bits: int
    bob_offset: float = 0.0  # dB from Bob's SNR to the one at which positions are ranked
    # Nats added to the log entropy per level of decoding order. A late error spoils fewer bits.
    level_tilt: float = 0.0
    cap_spread: float = 0.4  # the energy cap, in standard deviations of frame energy above 1
    ranked_for_list: bool = False
    method: str = SEARCH_METHOD


@functools.lru_cache(maxsize=64)
def _energies(request: DesignRequest, nu: float, shaping_bits: int, method: str) -> Floats:
    """Measures the energies of real codewords, which depend on little but the shaping bits."""
    link = IdealLink(request.modulation, request.length, nu, request.snr_bob)
    roles = np.full(request.modulation.levels * request.length, b"A")
    roles[shaping_positions(link, shaping_bits, method)] = b"D"
    code = assemble(link, roles, Crc(0, 0), request.encoder)
    return frame_energies(code, max(enough_frames(code) // 4, 16), seed=0)


def matched_shaping_bits(request: DesignRequest, nu: float) -> int:
    """The fewest shaping bits that bring real codewords down to the target's power.

    With fewer, the leakage estimate would assume a weaker signal than the one that Eve gets.
    """
    if nu == 0:
        return 0
    modulation = request.modulation
    target = modulation.dimensions * modulation.energy(nu)
    low = shaping_count(modulation, request.length, nu, 0.9)
    high = min(3 * low + 8, (modulation.levels - 1) * request.length)
    while high - low > max(1, low // 200):
        middle = (low + high) // 2
        enough = _energies(request, nu, middle, SEARCH_METHOD).mean() <= target
        low, high = (low, middle) if enough else (middle, high)
    return high


def matched_cap_spread(request: DesignRequest, recipe: Recipe) -> float:
    """Gives the energy cap at which Bob's loss from scaled-down frames balances Eve's gain.

    A frame that is z deviations σ above the mean is scaled unknown to Bob, which adds
    SNR · ((z − cap) σ / 2)² to his noise, while Eve gains cap · σ.
    """
    energies = _energies(request, recipe.nu, recipe.shaping_bits, recipe.method)
    snr = 4 ** (request.decodable_bits(request.snr_bob) / request.length) - 1
    harmless = 2 / max(snr * energies.std() / energies.mean(), 1e-9)
    return max(round(float(STRONG_FRAME - harmless), 1), Recipe.cap_spread)


class Family(abc.ABC):
    """The codes of one recipe. Its `open_bits` count the message, CRC and random positions."""

    def __init__(self, request: DesignRequest, recipe: Recipe) -> None:
        self.request, self.recipe = request, recipe
        modulation = request.modulation
        energies = _energies(request, recipe.nu, recipe.shaping_bits, recipe.method)
        self.cap = self._energy_cap(energies)
        self._scale = unit_power_scale(energies, self.cap)
        # Links assume the target's power. This moves their SNRs to the measured one.
        power = self._scale**2 * modulation.dimensions * modulation.energy(recipe.nu)
        self._power_db = 10 * math.log10(power)
        self._crc = standard_crc(recipe.crc_bits)
        self._shaping = shaping_positions(self.link(0), recipe.shaping_bits, recipe.method)
        bob = bit_channels(self._bob_link(), recipe.method)
        levels = np.arange(len(bob.entropy)) / request.length
        order = best_first(bob.entropy * np.exp(recipe.level_tilt * levels))
        self.order: Positions = order[~np.isin(order, self._shaping)]
        self.fewest = (request.message_bits or 1) + recipe.crc_bits + (self.cap is not None)
        self.most = len(self.order)

    def reordered(self, order: Positions) -> Family:
        other = copy.copy(self)
        other.order, other.recipe = order.copy(), replace(self.recipe, ranked_for_list=True)
        return other

    def link(self, snr_db: float) -> IdealLink:
        request = self.request
        return IdealLink(
            request.modulation, request.length, self.recipe.nu, snr_db, request.channel
        )

    def eves_link(self, snr_db: float) -> IdealLink:
        return replace(self.link(snr_db), channel=self.request.eves)

    def _bob_link(self) -> IdealLink:
        return self.link(self.request.snr_bob + self.recipe.bob_offset)

    @functools.cached_property
    def sc_errors(self) -> Floats:
        """Gives the union bound on SC's frame error rate, for each number of open bits."""
        link = self.link(self.request.snr_bob)
        errors = bit_channels(link, SEARCH_METHOD).error[self.order]
        return np.concatenate([[0], np.cumsum(errors)])

    def _energy_cap(self, _energies: Floats) -> float | None:
        return None

    @abc.abstractmethod
    def eve_ranking(self, snr_db: float) -> Floats:
        """Scores each position. The message gets the open positions that score highest."""

    @abc.abstractmethod
    def split(self, open_bits: int) -> tuple[int, float]:
        """Gives a message length and Eve's SNR: one as requested, the other at its best."""

    def calibrate(self, _open_bits: int, _metrics: Sequence[str] = ()) -> None:  # noqa: B027
        """Makes a model of Eve agree with real codewords, near these sizes."""

    def code(self, open_bits: int, split: tuple[int, float] | None = None) -> Code:
        """Builds the code of this size. Any hash is a fixed stand-in, so that trials repeat."""
        message, snr_eve = split or self.split(open_bits)
        secret, ranking = max(message, 1) + self._crc.bits, self.eve_ranking(snr_eve)
        bob_order = np.concatenate([self._shaping, self.order])
        roles = assign_roles(self._shaping, bob_order, ranking, secret, open_bits - secret)
        code = assemble(self.link(0), roles, self._crc, self.request.encoder)
        code = replace(code, scale=self._scale)
        return code if self.cap is None else with_hash(code, self.cap, random.Random(0).getrandbits)

    def merit(self, open_bits: int) -> float:
        """Scores a size by Eve's SNR, or by the message length in about the same unit.

        The upper bound always has half a say. By the estimate alone, a search would shape too hard
        and move leakage to the frozen positions, since the estimate sees neither.
        """
        if open_bits < self.fewest:
            return -1e3 - (self.fewest - open_bits)
        self.calibrate(open_bits, ["upper"])
        message, snr_eve = self.split(open_bits)
        if self.request.message_bits is not None:
            return min(snr_eve, HIGHEST_SNR + 1e-3 * open_bits)  # beyond all SNRs, spare bits count
        return (message + 1e-3 * open_bits) / (BITS_PER_DB * self.request.length)
