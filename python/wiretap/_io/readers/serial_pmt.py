# SPDX-License-Identifier: GPL-3.0-or-later
"""Serialised PMTs, as in GNU Radio's file headers and stream tags.

`pmt.deserialize_str` neither says where a value ends, nor limits what damaged bytes allocate.
"""

import struct
from typing import Any

MAX_DEPTH = 32
SYMBOL, PAIR, VECTOR, DICT, UNIFORM_VECTOR, TUPLE = 2, 7, 8, 9, 10, 12
_CONSTANTS = {0: True, 1: False, 6: None}
_NUMBERS = {3: ">i", 4: ">d", 5: ">dd", 11: ">Q", 13: ">q"}
_ITEM_SIZES = dict(enumerate((1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)))


def _value(data: bytes, at: int, depth: int) -> tuple[Any, int]:
    if depth > MAX_DEPTH:
        raise ValueError("a PMT is nested too deeply")
    kind, at = data[at], at + 1
    if kind in _CONSTANTS:
        return _CONSTANTS[kind], at
    if kind in _NUMBERS:
        return struct.unpack_from(_NUMBERS[kind], data, at)[0], at + struct.calcsize(_NUMBERS[kind])
    if kind == SYMBOL:
        end = at + 2 + struct.unpack_from(">H", data, at)[0]
        return data[at + 2 : end].decode(errors="replace"), end
    if kind == UNIFORM_VECTOR:
        item, count, padding = struct.unpack_from(">BIB", data, at)
        return None, at + 6 + padding + count * _ITEM_SIZES[item & 0x7F]
    items = []
    if kind in (VECTOR, TUPLE):
        count, at = struct.unpack_from(">I", data, at)[0], at + 4
        for _ in range(count):
            item, at = _value(data, at, depth + 1)
            items.append(item)
        return items, at
    if kind not in (PAIR, DICT):
        raise ValueError("it is no PMT")
    while kind in (PAIR, DICT):
        item, at = _value(data, at, depth + 1)
        items.append(item)
        kind, at = data[at], at + 1
    last, at = _value(data, at - 1, depth + 1)
    return [*items, last], at


def parse(data: bytes, at: int = 0) -> tuple[Any, int]:
    """The value, and where it ends. A chain of pairs is a list; a uniform vector is skipped."""
    try:
        value, end = _value(data, at, 0)
    except (LookupError, struct.error):
        end = len(data) + 1
    if end > len(data):
        raise ValueError("a PMT is cut short")
    return value, end


def parse_dict(data: bytes) -> dict[str, Any]:
    """The dictionary in these bytes, or an empty one if they hold none."""
    try:
        return {str(key): value for key, value, *_ in parse(data)[0][:-1]}
    except (ValueError, TypeError):
        return {}
