# SPDX-License-Identifier: GPL-3.0-or-later
"""The most that any attack can gain."""

import sys

from ..._channels.channel import Channel, is_custom
from ..._codes.code import Code


def advantage_bound(code: Code, snr_db: float, channel: Channel) -> float | None:
    """Returns 2δ: Eve's views of both messages are within δ of the same distribution."""
    if not code.hash or is_custom(channel):
        return None
    return min(max(2 ** (1 - code.secrecy_bits(snr_db, channel)), sys.float_info.min), 1.0)
