# SPDX-License-Identifier: GPL-3.0-or-later
"""What `receive_file` returns."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from .._reception.diagnosis.finding import Diagnosis
from .._support import files
from .._support.options import as_flags
from .._transport.losses import Loss


@dataclass(frozen=True)
class Corrections:
    """What the receiver undid, at the signal's last place. Hertz are None without a sample rate.

    Attributes:
        samples_per_symbol: As the samples came.
        resampled: Whether they were resampled.
        sample_rate: In Hz.
        symbol_rate: In Hz.
        symbol_rate_error_ppm: By how much the signal is faster than was given. It is 0 if the
            synchroniser can follow the error by itself.
        frequency_offset_hz: The whole offset, once I and Q are the right way round.
        retuned: Whether that offset was too large to leave to the synchroniser.
        swapped_iq: Whether I and Q were exchanged, or Q was negated.
        moves: How often the signal was found at a new place.
    """

    samples_per_symbol: float
    resampled: bool
    sample_rate: float | None
    symbol_rate: float | None
    symbol_rate_error_ppm: float
    frequency_offset_hz: float | None
    retuned: bool
    swapped_iq: bool
    moves: int


@dataclass(frozen=True)
class ReceiveResult:
    """What `receive_file` has received, or why it has not.

    Attributes:
        code: The code's name.
        complete: Whether the file came, and was saved.
        good_frames: The frames that held an intact packet.
        list_size: The decoder's longest list.
        denied_frames: The frames that the budget denied a long list.
        frames: The frames that were found.
        unconfirmed: The sync words whose pilots did not fit.
        snr_db: The frames' median SNR as demodulated, or NaN without frames.
        frequency_offset: The carrier's offset as a fraction of the symbol rate, or NaN likewise.
        surplus_db: The weakest frames' SNR beyond what the code needs, or None if none decoded.
        turn_down_db: How far Alice can turn down, which is 0 if any frame failed; or None.
        as_eve: What an Eve with these samples could learn, as in `receiver.status`.
        corrected: What the receiver undid.
        faults: The counts of "clipped_samples" and "overflows", where the source has them. A count
            that the driver may have kept to itself is None.
        warnings: Each warning, which names an option in backticks.
        diagnosis: Why no file came, or None if it did.
        losses: The transfers that were not saved.
    """

    code: str
    complete: bool
    good_frames: int
    list_size: int
    denied_frames: int
    frames: int
    unconfirmed: int
    snr_db: float
    frequency_offset: float
    surplus_db: float | None
    turn_down_db: float | None
    as_eve: Mapping[str, Any]
    corrected: Corrections
    faults: Mapping[str, int | None]
    warnings: tuple[str, ...]
    diagnosis: Diagnosis | None
    losses: tuple[Loss, ...]

    def as_dict(self) -> dict[str, Any]:
        """The figures as `gr_wiretap receive --json` prints them."""
        figures = asdict(self) | {"snr_upper_db": self.as_eve["snr_upper_db"], **self.faults}
        figures["warnings"] = [as_flags(warning) for warning in self.warnings]
        del figures["faults"], figures["diagnosis"], figures["losses"]
        if self.diagnosis:
            figures["cause"] = str(self.diagnosis.cause)
            figures["missing"] = self.losses[0].missing if self.losses else None
            figures["evidence"] = as_flags(self.diagnosis.evidence)
        return json.loads(files.json_text(figures))
