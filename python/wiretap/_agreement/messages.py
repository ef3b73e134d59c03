# SPDX-License-Identifier: GPL-3.0-or-later
"""The messages of the public channel after the handshake. See docs/formats.md#key-agreement."""

import struct
from dataclasses import astuple, dataclass, fields
from typing import Any, ClassVar

NO_SNR = -(2**15)
SNR_STEP_DB = 0.05
ENDLESS = 2**64 - 1


class ProtocolError(Exception):
    """The run cannot go on; the text says why."""


@dataclass(frozen=True)
class Message:
    """Its fields are packed by `layout`, but for a last one of bytes, which takes the rest."""

    layout: ClassVar[str] = ""


@dataclass(frozen=True)
class Alive(Message):
    pass


@dataclass(frozen=True)
class Abort(Message):
    reason: bytes


@dataclass(frozen=True)
class Offer(Message):
    layout = "Q"
    length: int  # of the key or the file, in bytes


@dataclass(frozen=True)
class Announcement(Message):
    layout = "II"
    number: int
    frames: int


@dataclass(frozen=True)
class Ready(Message):
    pass


@dataclass(frozen=True)
class Report(Message):
    layout = "h"
    snr_steps: int
    received: bytes  # a bit for each frame


@dataclass(frozen=True)
class Comparison(Message):
    layout = "H"
    bits: int
    digest_and_seed: bytes


@dataclass(frozen=True)
class Verdict(Message):
    layout = "?"
    equal: bool


@dataclass(frozen=True)
class KeyHash(Message):
    layout = "I"
    bits: int
    seed: bytes


@dataclass(frozen=True)
class Data(Message):
    padded: bytes


@dataclass(frozen=True)
class Done(Message):
    pass


# A message starts with its place in this list.
KINDS = Alive, Abort, Offer, Announcement, Ready, Report, Comparison, Verdict, KeyHash, Data, Done


def encode(message: Message) -> bytes:
    values, count = astuple(message), len(message.layout)
    start = struct.pack(f">B{message.layout}", KINDS.index(type(message)), *values[:count])
    return start + b"".join(values[count:])


def decode(data: bytes) -> Message:
    try:
        kind = KINDS[data[0]]
        values = struct.unpack_from(f">{kind.layout}", data, 1)
        rest = data[1 + struct.calcsize(f">{kind.layout}") :]
        has_rest = rest or len(values) < len(fields(kind))
        arguments: tuple[Any, ...] = (*values, rest) if has_rest else values
        return kind(*arguments)
    except (IndexError, struct.error, TypeError):  # no such kind, too short, too long
        raise ProtocolError("the other end sent a message that is not of this protocol") from None
