# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates of what the best code of a given length could do."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._channels.awgn import AWGN
from .._channels.channel import Channel
from .._support.checks import Floats
from .._support.lazy_scipy import optimize, special
from .rates import GaussianInput, Input, moments


@dataclass(frozen=True)
class FiniteLength:
    """The normal approximation for frames of `block_length` symbols. It is not a bound.

    Bob can decode N I - sqrt(N V) Q⁻¹(fer) + log2(n) / 2 bits. All but the message are random, and
    Eve learns by how much her information, which is normal too, exceeds those.
    """

    modulation: Input
    block_length: int
    channel: Channel = AWGN
    fer: float = 1e-4
    leakage: float = 0.2
    eve_channel: Channel | None = None

    def _information(self, nu: float, snr_db: float, channel: Channel) -> tuple[float, float]:
        """Gives the mean and the standard deviation of a frame's information, in bits."""
        if channel.coherence > self.block_length:
            channel = replace(channel, coherence=self.block_length)
        mean, variance = moments(self.modulation, nu, snr_db, channel)
        return self.block_length * mean, math.sqrt(self.block_length * max(variance, 1e-12))

    def decodable_bits(self, nu: float, snr_bob: float) -> float:
        mean, spread = self._information(nu, snr_bob, self.channel)
        amplitudes = self.block_length * self.modulation.dimensions
        bonus = math.log2(amplitudes) / 2
        bits = mean + spread * float(special.ndtri(self.fer)) + min(bonus, mean)
        return min(max(bits, 0.0), amplitudes * self.modulation.entropy(nu))

    def _excess_leak(self, nu: float, decodable: float, message: float, snr_eve: float) -> float:
        mean, spread = self._information(nu, snr_eve, self.eve_channel or self.channel)

        def beyond(bits: float) -> float:
            z = (mean - bits) / spread
            return float(spread * (z * special.ndtr(z) + math.exp(-z * z / 2) / math.tau**0.5))

        return (beyond(decodable - message) - beyond(decodable)) / message - self.leakage

    def gap(self, nu: float, snr_bob: float, message_bits: int) -> float:
        """Gives the smallest security gap in dB, or infinity if the message does not fit."""
        decodable = self.decodable_bits(nu, snr_bob)

        def excess(gap: float) -> float:
            return self._excess_leak(nu, decodable, message_bits, snr_bob - gap)

        if decodable < message_bits or excess(80) > 0:
            return math.inf
        least = 0.0 if self.eve_channel in (None, self.channel) else -40.0  # hers may be worse
        return least if excess(least) < 0 else float(optimize.brentq(excess, least, 80, xtol=1e-3))

    def message_bits(self, nu: float, snr_bob: float, snr_eve: float) -> int:
        """Gives the length of the longest message that stays within the leakage."""
        decodable = self.decodable_bits(nu, snr_bob)

        def excess(message: float) -> float:
            return self._excess_leak(nu, decodable, message, snr_eve)

        if decodable < 1 or excess(1) > 0:
            return 0
        return int(decodable if excess(decodable) < 0 else optimize.brentq(excess, 1, decodable))

    def shapings(self, shaped: bool) -> Floats:
        """Gives values of ν that cover the useful range."""
        if not shaped or isinstance(self.modulation, GaussianInput) or self.modulation.points == 2:
            return np.zeros(1)
        return np.concatenate([[0], np.geomspace(0.5 / self.modulation.points**2, 0.4, 12)])

    def best_gap(self, snr_bob: float, message_bits: int, shaped: bool = True) -> float:
        return min(self.gap(nu, snr_bob, message_bits) for nu in self.shapings(shaped))

    def best_message_bits(self, snr_bob: float, snr_eve: float, shaped: bool = True) -> int:
        return max(self.message_bits(nu, snr_bob, snr_eve) for nu in self.shapings(shaped))
