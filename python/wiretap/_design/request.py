# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user asks of the designer."""

from dataclasses import dataclass

from .._channels.awgn import AWGN
from .._channels.channel import Channel
from .._codec.fields import Encoder
from .._codec.modulation import Modulation
from .._secrecy.finite_length import FiniteLength
from .._secrecy.promise import LeakagePromise, Promise


@dataclass(frozen=True)
class DesignRequest:
    modulation: Modulation
    block_length: int
    snr_bob: float
    message_bits: int | None = None
    snr_eve: float | None = None
    channel: Channel = AWGN
    rate: str = "ber"  # which of Bob's error rates `target` limits: "ber" or "fer"
    target: float = 1e-5
    promise: Promise = LeakagePromise()  # noqa: RUF009
    shaped: bool = True
    list_size: int = 16
    encoder: Encoder = Encoder()  # noqa: RUF009
    crc_bits: int | None = None
    seed: int = 0
    eve_channel: Channel | None = None  # if it is not Bob's

    @property
    def eves(self) -> Channel:
        return self.eve_channel or self.channel

    @property
    def length(self) -> int:
        return self.block_length * self.modulation.dimensions

    @property
    def frame(self) -> str:
        return f"{self.block_length} {self.modulation.title} symbols"

    @property
    def may_shape(self) -> bool:
        return self.shaped and self.modulation.points > 2

    @property
    def limit(self) -> FiniteLength:
        fer = min(10 * self.target, 0.3) if self.rate == "ber" else self.target
        return FiniteLength(
            self.modulation, self.block_length, self.channel, fer, eve_channel=self.eve_channel
        )

    def decodable_bits(self, snr_bob: float) -> float:
        """Estimates the bits that Bob could decode from a frame of the best code."""
        limit = self.limit
        return max(limit.decodable_bits(nu, snr_bob) for nu in limit.shapings(self.shaped))
