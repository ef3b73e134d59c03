# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a measurement, version 1, which is readable far below any code's SNR.

See docs/formats.md#measurement.
"""

from __future__ import annotations

import functools
import hashlib
from dataclasses import astuple, dataclass, field, fields
from typing import Any

import numpy as np

from .._codes.code import Code, code_from_json
from .._support.checks import Bits, Samples

VERSION = 1
SYMBOLS = 1024
SEED = b"gr-wiretap measurement 1 "
CRC = {"bits": 24, "poly": "0x864cfb"}
LIST_SIZE = 8


def public_bits(label: str, count: int) -> Bits:
    """The published bits of this label."""
    data = hashlib.shake_128(SEED + label.encode()).digest(-(-count // 8))
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count)


def _bits(width: int) -> Any:
    return field(metadata={"bits": width})


@dataclass(frozen=True)
class Header:
    """Says the plan, its own place in it, and one run of evenly spaced powers."""

    version: int = _bits(4)
    code: int = _bits(24)  # the start of its fingerprint
    plan: int = _bits(24)
    steps: int = _bits(10)
    frames: int = _bits(20)
    passes: int = _bits(20)
    runs: int = _bits(10)
    slot: int = _bits(44)
    run_start: int = _bits(10)  # the first of its steps
    run_length: int = _bits(10)
    first_backoff: int = _bits(17)  # in 0.001 dB
    last_backoff: int = _bits(17)

    def symbols(self) -> Samples:
        digits = "".join(map(format, astuple(self), (f"0{width}b" for width in _WIDTHS)))
        return _code().encode(np.array(list(digits), np.uint8), seed=0)


_WIDTHS = [item.metadata["bits"] for item in fields(Header)]


@functools.cache
def _code() -> Code:
    """A plain polar code on 4-QAM, whose positions are ranked by their polarisation weight."""
    length, message_bits = 2 * SYMBOLS, sum(_WIDTHS)
    places = np.arange(length.bit_length())
    weights = ((np.arange(length)[:, None] >> places & 1) * 2 ** (places / 4)).sum(axis=1)
    is_used = weights >= np.sort(weights)[-message_bits - 24]
    content = {
        "format": "gr-wiretap-code",
        "version": 1,
        "modulation": "4qam",
        "block_length": SYMBOLS,
        "message_bits": message_bits,
        "crc": CRC,
        "nu": 0,
        "scale": 0.5**0.5,
        "roles": ["".join(np.where(is_used, "A", "F"))],
        "frozen": ["".join(map(str, public_bits("header", length) * ~is_used))],
    }
    return code_from_json(content)


def _parsed(bits: Bits) -> Header:
    parts = np.split(bits, np.cumsum(_WIDTHS)[:-1])
    return Header(*(int("".join(map(str, part)), 2) for part in parts))


def read_headers(symbols: Samples) -> list[Header | None]:
    """Gives the header in each row of 1024 symbols at unit gain, or None where there is none."""
    bits, passed = _code().decode(symbols, 0, list_size=LIST_SIZE)
    found = [_parsed(row) if ok else None for row, ok in zip(bits, passed, strict=True)]
    return [one if one and one.version == VERSION and _is_sound(one) else None for one in found]


def _is_sound(header: Header) -> bool:
    has_sizes = header.frames and header.runs and header.run_length
    return bool(has_sizes) and header.run_start + header.run_length <= header.steps
