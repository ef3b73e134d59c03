# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a stream's bytes are plainly of another type than the one they were read as."""

import numpy as np

from .readers.raw import MIN_GUESS_BYTES, guess, plausible_floats
from .sample_types import SampleType

LEAST_VALUES = 8  # that the bytes must take, to show a type
_FLOATS = [(name, 0) for name in ("cf32", "cf32_be", "cf64", "cf64_be")]
_FLOATS += [("cf32", 2), ("cf32", 3), *(("cf64", skipped) for skipped in range(2, 8))]
_CHECKED_INTEGERS = ("ci8", "cu8", "ci16", "ci16_be")  # the rest are too like others to tell


def _as_floats(data: bytes) -> tuple[str, int] | None:
    """The type of float that fits, and the bytes before the first one."""
    for name, skipped in _FLOATS:
        part = SampleType.parse(name).part
        values = np.frombuffer(data, part, len(data) // part.itemsize - 1, skipped)
        values = values[values.view(f"u{part.itemsize}") != 0]
        fits = values.nbytes >= MIN_GUESS_BYTES and plausible_floats(values.tobytes(), part.str)
        if fits and 0.1 < np.signbit(values).mean() < 0.9:  # unlike a run of one integer
            return name, skipped
    return None


def _as_shorts(data: bytes) -> str | None:
    """A short's high byte is small, and its low byte is anything, unless it holds the value."""
    pairs = np.frombuffer(data, np.int8).reshape(-1, 2).astype(int)
    pairs = pairs[pairs.any(axis=1)]
    for name, (low, high) in (("ci16", pairs.T), ("ci16_be", pairs.T[::-1])):
        is_tiny = high.any() and np.array_equal(high, low >> 7)
        if is_tiny or (56 < np.abs(low).mean() < 72 and high.any() and np.abs(high).mean() < 32):
            return name
    return None


def _as_bytes(data: bytes, used: SampleType) -> str | None:
    if used.part.itemsize > 1:
        found = guess(data)
        return found.name if found and found.part.itemsize == 1 else None
    other, zero = ("cu8", 128) if used.name == "ci8" else ("ci8", 0)
    values = (np.frombuffer(data, np.uint8) ^ np.uint8(zero)).view(np.int8).astype(int)
    values = values[np.abs(values) > 1]  # clipped bytes gather where the other type has its zero
    gathered = len(values) >= MIN_GUESS_BYTES and np.cos(np.pi / 128 * values).mean() > 0.45
    return other if gathered else None


def misreading(data: bytes, used: SampleType) -> str | None:
    """What the bytes look like, and the cure; or None if nothing speaks against `used`."""
    data = data[: len(data) // 16 * 16]
    if len(data) < MIN_GUESS_BYTES or len(set(data)) < LEAST_VALUES:
        return None
    if (
        plausible_floats(data, used.part.str)
        if used.part.kind == "f"
        else used.name not in _CHECKED_INTEGERS
    ):
        return None
    name, skipped = _as_floats(data) or (_as_shorts(data) or _as_bytes(data, used), 0)
    seen = f"the samples were read as {used.name}, but look like {name}"
    if skipped:
        return f"{seen} behind a header or a cut value; remove the bytes before the first sample"
    if not name or name == used.name:
        return None
    if name.removesuffix("_be") == used.name.removesuffix("_be"):
        seen += " (the other byte order), or follow a header of an odd length"
    return f"{seen}; give that as `format`, or correct the metadata"
