# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways that recorders write complex samples, by their SigMF names."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _native
from .._support import checks

# As GNU Radio, UHD, SoapySDR, NumPy and the recorders themselves call them.
_OTHER_NAMES = {
    "cf32": "fc32 float float32 f32 complex complex64 cfile gr_complex gqrx",
    "cf64": "fc64 double float64 f64 complex128",
    "ci32": "cs32 sc32 int32 s32",
    "ci16": "cs16 sc16 short int16 s16 c16 complex32s",
    "cu16": "uint16 u16 complex32u",
    "ci8": "cs8 sc8 int8 s8 c8 complex16s hackrf hackrf_transfer",
    "cu8": "uc8 uint8 u8 complex16u rtl_sdr rtlsdr",
}
_ALIASES = {alias: name for name, aliases in _OTHER_NAMES.items() for alias in aliases.split()}


@dataclass(frozen=True)
class SampleType:
    """How samples are stored: each instant has `parts` numbers, a pair for each channel."""

    part: np.dtype[Any]
    parts: int = 2
    channel: int = 0
    packed: bool = False  # a part of 32 bits is stored without its lowest byte
    bits: int | None = None  # that an integer uses, if not all
    whole_zero: bool = False  # unsigned zero is 128, as standards say, not an ADC's 127.5

    @staticmethod
    def parse(name: object) -> SampleType:
        text = name.strip().lower() if isinstance(name, str) else ""
        text, order = (text[:-3], text[-2:]) if text.endswith(("_le", "_be")) else (text, "le")
        found = re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))", _ALIASES.get(text, text))
        if not found:
            raise ValueError(
                "samples must be complex, as cf32 (float), cf64 (double), ci16 (short), "
                f"ci8 (hackrf) or cu8 (rtl_sdr), not {checks.shown(name)}"
            )
        kind, size = found[1][0], int(found[1][1:]) // 8
        return SampleType(np.dtype(f"{'>' if order == 'be' else '<'}{kind}{size}"))

    @property
    def name(self) -> str:
        order = "_be" if self.part.str[0] == ">" else ""
        return f"c{self.part.kind}{8 * self._part_size}{order}"

    @property
    def channels(self) -> int:
        return self.parts // 2

    @property
    def size(self) -> int:
        return self.parts * self._part_size

    @property
    def _part_size(self) -> int:
        return self.part.itemsize - self.packed

    @property
    def _full_scale(self) -> float:
        return 2.0 ** ((self.bits or 8 * self.part.itemsize) - 1)

    @property
    def clips_at(self) -> float:
        """The level at which a part counts as clipped, where full scale is 1."""
        return math.inf if self.part.kind == "f" else 1 - 1.5 / min(self._full_scale, 2**15)

    def stored(self) -> Any:
        """The type as the C++ block that converts it takes it."""
        kind, big_endian = self.part.kind, self.part.str[0] == ">"
        scale = 1 if kind == "f" else self._full_scale
        zero = scale - (0 if self.whole_zero else 0.5) if kind == "u" else 0
        layout = self._part_size, big_endian, self.parts, self.channel
        return _native.StoredSamples(kind, *layout, zero, scale)


CF32 = SampleType.parse("cf32")
