# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep returns."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from ..._channels.channel import Channel
from ..._support import files

_NOT_IN_JSON = ("block_length", "message_bits", "rate", "eb_n0_db")


@dataclass(frozen=True)
class SweepPoint:
    """One receiver with one code at one SNR: a row of `sweep.csv`.

    Only Eve's points have the figures of secrecy: the leakage for a paper code, and δ for a secret
    code. The others are None, and a scheme of your own has none.

    Attributes:
        code: The code's name.
        receiver: "bob" or "eve".
        snr_db: The SNR, in dB.
        frames: How many frames were sent.
        frame_errors: How many of them came out wrong.
        bits: How many message bits were sent.
        bit_errors: How many of them came out wrong.
        ber: The bit error rate.
        fer: The frame error rate.
        ber_low: The lower end of the bit error rate's 95 % interval.
        ber_high: Its upper end.
        fer_low: The lower end of the frame error rate's 95 % interval.
        fer_high: Its upper end.
        leakage_estimate: The paper's estimate, as a fraction of the message. It is not a bound.
        leakage_lower: The lower bound on the leakage.
        leakage_upper: The upper bound.
        leakage_lower_error: The standard error of the lower bound.
        leakage_upper_error: That of the upper bound.
        leakage_frames: How many frames the bounds come from.
        equivocation_estimate: 1 less the estimated leakage.
        equivocation_lower: 1 less the upper bound.
        equivocation_upper: 1 less the lower bound.
        secrecy_bits: −log₂ δ, for one frame.
        outage: Where a fade outlasts a frame, the probability that one breaks the target.
        outage_bits: That target, as −log₂ δ.
        delta: The bound δ, for one frame.
        block_length: N, the symbols in a frame.
        message_bits: K, the message bits in a frame.
        rate: K/N, in bits per symbol.
        eb_n0_db: Eb/N0 in dB: the SNR over the rate for QAM, and over twice the rate for ASK. It
            is None at an infinite SNR.
    """

    code: str
    receiver: str
    snr_db: float
    frames: int
    frame_errors: int
    bits: int
    bit_errors: int
    ber: float
    fer: float
    ber_low: float
    ber_high: float
    fer_low: float
    fer_high: float
    leakage_estimate: float | None = None
    leakage_lower: float | None = None
    leakage_upper: float | None = None
    leakage_lower_error: float | None = None
    leakage_upper_error: float | None = None
    leakage_frames: int | None = None
    equivocation_estimate: float | None = None
    equivocation_lower: float | None = None
    equivocation_upper: float | None = None
    secrecy_bits: float | None = None
    outage: float | None = None
    outage_bits: float | None = None
    delta: float | None = None
    block_length: int | None = None
    message_bits: int | None = None
    rate: float | None = None
    eb_n0_db: float | None = None


@dataclass(frozen=True)
class SweepResult:
    """What `sweep` measured.

    Attributes:
        points: For each code in turn, Bob's points and then Eve's.
        channel: The channel of Bob's points.
        seed: Gives the same counts again.
        list_size: The size of the decoders' list, or one size for each code if they differ.
            Schemes have none.
        warnings: A sentence for each code whose SNRs are false, since its power is not 1.
        eve_channel: The channel of Eve's points.
    """

    points: tuple[SweepPoint, ...]
    channel: Channel
    seed: int
    list_size: int | tuple[int, ...]
    warnings: tuple[str, ...]
    eve_channel: Channel | None = None

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {k: v for k, v in asdict(one).items() if v is not None and k not in _NOT_IN_JSON}
            for one in self.points
        ]

    def as_dict(self) -> dict[str, Any]:
        """Returns what `gr_wiretap sweep` prints as JSON."""
        figures = {"seed": self.seed, "list_size": self.list_size, "points": self._rows()}
        return json.loads(files.json_text(figures))

    def plot(self, ax: Any = None, quantity: str | None = None) -> Any:
        """Draws one quantity over the SNR, with a curve for each code, in your own style.

        Args:
            ax: Matplotlib axes. With None, pyplot makes a figure that is a column wide.
            quantity: Bob's "ber" or "fer", or "eve_ber", "leakage", "delta" or "outage". By
                default, the first of those that the sweep measured.

        Returns:
            The axes.

        Raises:
            ValueError: If the sweep did not measure that quantity.
        """
        from .plot import plot_on  # Matplotlib is slow to import

        return plot_on(ax, self._rows(), quantity)
