# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that Bob has beyond his need."""

import math

from .._codes.code import Code
from .._codes.thresholds import snr_needed

RESERVE_DB = 1.0  # for the modem's loss, and the error of the measured SNR


def surplus(code: Code, weak_snr_db: float, all_decode: bool) -> dict[str, float | None]:
    """What Bob's weakest frames have beyond his need, and how much of it Alice can safely drop."""
    if math.isnan(weak_snr_db):
        return {"surplus_db": None, "turn_down_db": None}
    extra = weak_snr_db - snr_needed(code)
    spare = max(math.floor(10 * (extra - RESERVE_DB)) / 10, 0.0)
    return {"surplus_db": extra, "turn_down_db": spare if all_decode else 0.0}
