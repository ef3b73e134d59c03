# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways that recorders write complex samples, by their SigMF names."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support import checks
from .._support.checks import Samples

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
    """One instant is `parts` numbers, of which the pair `channel` is I and Q."""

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
    def clips_at(self) -> float | None:
        """After conversion, which puts full scale at 1."""
        return None if self.part.kind == "f" else 1 - 1.5 / min(self._full_scale, 2**15)

    def _numbers(self, data: bytes) -> Any:
        if not self.packed:
            return np.frombuffer(data, self.part)
        padding = (0, 1) if self.part.str[0] == ">" else (1, 0)
        triples = np.frombuffer(data, np.uint8).reshape(-1, 3)
        return np.pad(triples, ((0, 0), padding)).ravel().view(self.part)

    def convert(self, data: bytes) -> Samples:
        pairs = self._numbers(data).reshape(-1, self.parts)[:, 2 * self.channel :][:, :2]
        with np.errstate(over="ignore", invalid="ignore"):
            parts = pairs.astype(np.float32, order="C").ravel()
        if self.part.kind == "u":
            parts -= self._full_scale - (0 if self.whole_zero else 0.5)
        if self.part.kind != "f":
            parts /= self._full_scale
        return parts.view(np.complex64)


CF32 = SampleType.parse("cf32")
