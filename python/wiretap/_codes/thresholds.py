# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that Bob needs for a code."""

import functools

from .._channels.channel import made_for_fading
from .._codec.fields import count_role, modulation_of
from .._secrecy.rates import snr_for_information
from .code import Code

MARGIN_DB = 2.5  # that a code of a thousand symbols needs beyond the SNR at which its rate fits


@functools.lru_cache(maxsize=16)
def _snr_for_rate(code: Code) -> float:
    rate = (count_role(code, "A") + code.random_bits) / code.block_length
    return snr_for_information(modulation_of(code), code.nu, rate) + MARGIN_DB


def snr_needed(code: Code) -> float:
    designed = code.design.get("snr_bob")
    if isinstance(designed, (int, float)) and not made_for_fading(code.design):
        return float(designed)
    return _snr_for_rate(code)
