# SPDX-License-Identifier: GPL-3.0-or-later
"""Bare samples: what their file's name says of them, and what they look like."""

import contextlib
import re
from pathlib import Path

import numpy as np

from ..metadata import Metadata
from ..sample_types import CF32, SampleType

MIN_GUESS_BYTES = 1024
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_NUMBER = r"\d{1,12}(?:\.\d+)?"
_GQRX = r"gqrx_\d{8}_\d{6}_(?P<frequency>\d{1,12})_(?P<rate>\d{1,12})_fc"
_NAMES = (  # the first that matches gives the figure
    _GQRX,
    # Universal Radio Hacker, whose decimal point is an underscore
    r"-(?P<frequency>\d{1,12}(?:_\d+)?[kmg]?)hz-(?P<rate>\d{1,12}(?:_\d+)?[kmg]?)sps",
    rf"_(?P<frequency>{_NUMBER}m)_(?P<rate>{_NUMBER}k)\.",  # rtl_433
    rf"(?<![\d.,])(?P<frequency>{_NUMBER}[kmg]?)hz",  # SDR#, HDSDR, SDR++, hackrf_transfer
    rf"(?<![\d.,])(?P<rate>{_NUMBER}[kmg]|\d{{4,12}})sps",  # but "4sps" is samples per symbol
)


def _figure(name: str, key: str) -> float | None:
    for pattern in _NAMES:
        if (found := re.search(pattern, name)) and (text := found.groupdict().get(key)):
            digits = text.rstrip("kmg")
            return (
                round(float(digits.replace("_", ".")) * _PREFIXES[text[len(digits) :]], 3) or None
            )
    return None


def named(path: Path) -> Metadata:
    name = path.name.lower()
    sample_type = CF32 if re.search(_GQRX, name) else None
    with contextlib.suppress(ValueError):
        sample_type = SampleType.parse(path.suffix[1:])
    return Metadata(sample_type, _figure(name, "rate"), frequency=_figure(name, "frequency"))


def plausible_floats(data: bytes, kind: str) -> bool:
    """Whether the bytes look like floats. Other bytes give exponents all over the range."""
    with np.errstate(invalid="ignore"):
        sizes = np.abs(np.frombuffer(data, kind))
        return bool(np.mean((sizes == 0) | ((sizes > 1e-12) & (sizes < 1e10))) > 0.98)


def guess(data: bytes) -> SampleType | None:
    """The type of sample that the bytes plainly are of, or None."""
    words = np.frombuffer(data, np.uint64, len(data) // 8)
    data = words[words != 0].tobytes()
    if len(data) < MIN_GUESS_BYTES:
        return None
    for kind, name in (("<f4", "cf32"), ("<f8", "cf64")):
        if plausible_floats(data, kind):
            return SampleType.parse(name)
    # On a circle of 256 values, signed bytes gather at 0 and unsigned ones at 128. I and Q gather
    # alike, and the two bytes of a short do not.
    octets = np.frombuffer(data, np.uint8).reshape(-1, 2)
    even, odd = np.exp(2j * np.pi / 256 * octets).mean(axis=0)
    if abs(odd.real) < 0.2 or abs(odd.imag) > 0.5 * abs(odd.real):
        return None
    spreads = sorted((1 - abs(even), 1 - abs(odd)))
    if spreads[1] < 1.5 * spreads[0] + 1e-9 and even.real * odd.real > 0:
        return SampleType.parse("ci8" if odd.real > 0 else "cu8")
    return SampleType.parse("ci16") if odd.real > 0 and spreads[1] > 2 * spreads[0] else None
