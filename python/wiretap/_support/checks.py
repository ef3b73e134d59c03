# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what users pass into plain values, or raises ValueError with the cause."""

import difflib
import math
import numbers
import re
import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]
Samples = NDArray[np.complex64]
Floats = NDArray[np.float64]

SNR_LIMIT = 200


def shown(value: object) -> str:
    """Gives a short form of any value, with control characters escaped."""
    return reprlib.repr(value)


def integer(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ValueError(f"{name} must be a whole number, not {shown(value)}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {shown(value)}")
    return int(value)


def real(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {shown(value)}")
    number: Any = value  # a huge integer compares, but does not convert
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {shown(value)}")
    return float(value)


def snr(
    value: object, name: str = "snr_db", limit: float = SNR_LIMIT, *, infinite: bool = False
) -> float:
    """Checks an SNR in dB, given as a number or as text such as "13dB". `infinite` allows inf."""
    if isinstance(value, str):
        try:
            value = float(re.sub(r"(?i)\s*db\s*$", "", value.replace("\N{MINUS SIGN}", "-")))
        except ValueError:
            raise ValueError(f"{name} must be a number of dB, not {shown(value)}") from None
    if infinite and isinstance(value, float) and value == math.inf:
        return math.inf
    return real(name, value, -limit, limit)


def seed(value: object) -> int | None:
    return None if value is None else integer("seed", value, 0, 2**64 - 1)


def block_length(value: object) -> int:
    length = integer("block_length", value, 8, 65536)
    if length & (length - 1):
        raise ValueError(f"block_length must be a power of two, not {length}")
    return length


SHORT_LIST = 32  # the longest that has a vector lane for each path
LONGEST_LIST = 1024


def list_size(value: object) -> int:
    return integer("list_size", value, 1, LONGEST_LIST)


def list_budget(value: object) -> float:
    return math.inf if value == math.inf else real("list_budget", value, 0, 1e9)


def threads(value: object) -> int:
    return integer("threads", value, 1, 256)


def one_or_several(given: object) -> list[Any]:
    """Lists the items of a collection or an array. Anything else, also text, is one item."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def suggestion(word: str, choices: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(word[:100], list(choices), n=1)
    return f" (did you mean {nearest[0]}?)" if nearest else ""


def choice(name: str, value: object, choices: Iterable[str]) -> str:
    choices = tuple(choices)
    word = value.strip().lower() if isinstance(value, str) else ""
    if word not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(choices)}, not {shown(value)}"
            + suggestion(word, choices)
        )
    return word


def _frames(name: str, values: ArrayLike, size: int, kinds: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must have rows of equal length") from None
    if array.dtype.kind not in kinds:
        raise ValueError(f"{name} must be an array of numbers, not of {array.dtype}")
    if array.ndim not in (1, 2) or array.shape[-1] != size:
        raise ValueError(f"{name} must have shape (frames, {size}), not {array.shape}")
    return array


def bits(values: ArrayLike, size: int) -> Bits:
    """Checks frames of `size` bits, or one such frame."""
    array = _frames("bits", values, size, "buif")
    valid = array.max(initial=0) <= 1 if array.dtype.kind in "bu" else np.isin(array, (0, 1)).all()
    if not valid:
        where = tuple(int(i) for i in np.argwhere((array != 0) & (array != 1))[0])
        raise ValueError(f"bits must be 0 or 1, but bits{list(where)} is {array[where]}")
    return np.ascontiguousarray(array, np.uint8)


def samples(name: str, values: ArrayLike, size: int) -> Samples:
    """Checks frames of `size` samples, or one such frame."""
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(_frames(name, values, size, "uifc"), np.complex64)
