# SPDX-License-Identifier: GPL-3.0-or-later
"""What a result tells of each round."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Round:
    """One round of a key agreement, as Alice saw it.

    Attributes:
        frames: The frames that she sent.
        received: Those that Bob reported.
        power_db: Her power, in dB against full power.
        snr_bob_db: The SNR that Bob reported, or None if he heard nothing.
        snr_eve_db: The most that Eve is assumed to have had at that power.
        entropy_bits: The uniform bits in the frames that Bob reported.
        key_bits: The key that came of them, which is 0 if the round failed or was cut short.
    """

    frames: int
    received: int
    power_db: float
    snr_bob_db: float | None
    snr_eve_db: float
    entropy_bits: int
    key_bits: int
