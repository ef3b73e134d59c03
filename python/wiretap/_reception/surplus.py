# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that Bob needs, and what he has beyond it."""

import functools
import math

from .._channels.channel import made_for_fading
from .._codec.fields import count_role, modulation_of
from .._codes.code import Code
from .._secrecy.rates import snr_for_information

MARGIN_DB = 2.5  # that a code of a thousand symbols needs beyond the SNR at which its rate fits
RESERVE_DB = 1.0  # for the modem's loss, and the error of the measured SNR


@functools.lru_cache(maxsize=16)
def _snr_for_rate(code: Code) -> float:
    rate = (count_role(code, "A") + code.random_bits) / code.block_length
    return snr_for_information(modulation_of(code), code.nu, rate) + MARGIN_DB


def snr_needed(code: Code) -> float:
    designed = code.design.get("snr_bob")
    if isinstance(designed, (int, float)) and not made_for_fading(code.design):
        return float(designed)
    return _snr_for_rate(code)


def surplus(code: Code, weak_snr_db: float, all_decode: bool) -> dict[str, float | None]:
    """What Bob's weakest frames have beyond his need, and how much of it Alice can safely drop."""
    if math.isnan(weak_snr_db):
        return {"surplus_db": None, "turn_down_db": None}
    extra = weak_snr_db - snr_needed(code)
    spare = max(math.floor(10 * (extra - RESERVE_DB)) / 10, 0.0)
    return {"surplus_db": extra, "turn_down_db": spare if all_decode else 0.0}
