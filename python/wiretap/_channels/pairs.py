# SPDX-License-Identifier: GPL-3.0-or-later
"""Eve's channel beside Bob's: as an argument, and in a record."""

from collections.abc import Mapping
from typing import Any

from .channel import Channel, ChannelLike, as_channel, channel_record, has_antennas


def eves_channel(bobs: Channel, given: ChannelLike | None) -> Channel:
    """Checks the argument `eve_channel`, which is Bob's by default."""
    hers = bobs if given is None else as_channel(given)
    if hers != bobs and (has_antennas(bobs) or has_antennas(hers)):
        raise ValueError(
            "a channel with several antennas describes Bob and Eve together, so give it as "
            "`channel`, and no `eve_channel`"
        )
    return hers


def eves_keys(bobs: Channel, hers: Channel) -> dict[str, Any]:
    """Gives what a record adds for an Eve whose channel is not Bob's."""
    if hers == bobs:
        return {}
    parameters = channel_record(hers)
    return {"eve_channel": parameters.pop("channel")} | (
        {"eve_parameters": parameters} if parameters else {}
    )


def eves_record(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """Gives a record whose "channel" is Eve's."""
    if record.get("eve_channel") is None:
        return record
    parameters = record.get("eve_parameters")
    return (parameters if isinstance(parameters, dict) else {}) | {"channel": record["eve_channel"]}
