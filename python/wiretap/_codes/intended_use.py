# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNRs and the channel that a code is used with: those given, or else those of its design."""

from dataclasses import replace
from typing import Any

from .._channels.channel import (
    KINDS,
    Channel,
    ChannelLike,
    as_channel,
    is_undefined,
    recorded_channel,
)
from .._codec.frames import mean_power
from .._support import checks
from .code import Code


def scale_warnings(code: Code, name: str) -> list[str]:
    """Warns if the code's `scale` does not give unit power, which would make every SNR false."""
    if abs((power := mean_power(code)) - 1) <= 0.01:
        return []
    return [
        f"{name} has a mean power of {power:.3g}, not 1, so its SNRs are false; "
        "Code.with_encoder() measures its scale again"
    ]


def designed_snr(code: Code, key: str, given: object = None) -> float:
    """Checks the given "snr_bob" or "snr_eve". With None, it takes that of the code's design."""
    value = code.design.get(key) if given is None else given
    if value is None:
        raise ValueError(f"the code does not say what it was designed for, so give `{key}`")
    return checks.snr(value, f"`{key}`", infinite=key == "snr_eve")


def designed_channel(code: Code | None, channel: ChannelLike | None, **parameters: Any) -> Channel:
    """Builds a channel from a kind and parameters. Any that is None is as in the code's design."""
    if isinstance(channel, Channel) or (channel and code and is_undefined(code.design)):
        return as_channel(channel, **parameters)
    designed = recorded_channel(code.design if code else {})
    antennas = parameters.get("antennas")
    implied = designed.kind if antennas in (None, 0, 1) else "rayleigh"
    kind = checks.choice("channel", channel or implied, KINDS)
    if antennas == 1:
        designed = replace(designed, antennas=1, signal_share=None)
    return as_channel(designed if kind == designed.kind else kind, **parameters)
