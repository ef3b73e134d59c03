# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's own format: a header of 32 bytes that ends in its CRC, and then integers."""

import struct
import zlib
from dataclasses import replace

from ..metadata import Metadata
from ..sample_types import SampleType
from .stream import Recording, Stream

_HEADER = struct.Struct("<IQ8xI4xI")  # rate, frequency, bits, CRC
_TYPES = {16: SampleType.parse("ci16"), 24: replace(SampleType.parse("ci32"), bits=24)}


def matches(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    *_, bits, crc = _HEADER.unpack_from(start)
    return bits in _TYPES and crc == zlib.crc32(start[: _HEADER.size - 4])


def read(stream: Stream) -> Recording:
    rate, frequency, bits, _ = _HEADER.unpack(stream.take(_HEADER.size))
    metadata = Metadata(_TYPES[bits], float(rate) or None, frequency=frequency or None)
    return Recording(metadata, stream.pieces())
