# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files, whose channels are I and Q: RIFF, RIFX, RF64 and BW64."""

import re
import struct

import numpy as np

from ..metadata import Metadata
from ..sample_types import SampleType
from .stream import Pieces, Recording, Stream

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
MAX_CHUNK_BYTES = 2**24  # of anything but samples
_PARTS = {
    (PCM, 1): "u1",
    (PCM, 2): "i2",
    (PCM, 3): "i4",
    (PCM, 4): "i4",
    (FLOAT, 4): "f4",
    (FLOAT, 8): "f8",
}


def matches(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def _format(chunk: bytes, order: str) -> tuple[SampleType, int]:
    if len(chunk) < 16:
        raise ValueError("its WAV header does not give the format before the samples")
    coding, channels, rate, _, _, bits = struct.unpack_from(order + "HHIIHH", chunk)
    if coding == EXTENSIBLE and len(chunk) >= 28:
        (coding,) = struct.unpack_from(order + "I", chunk, 24)
    width = (bits + 7) // 8
    if (coding, width) not in _PARTS:
        raise ValueError(f"its WAV coding is {coding:#x} with {bits} bits; save it as PCM or float")
    if channels < 2:
        raise ValueError("it has one channel, as audio does; record the baseband, with I and Q")
    part = np.dtype(order + _PARTS[coding, width])
    return SampleType(part, channels, packed=width == 3, whole_zero=True), rate


def _frequency(auxi: bytes) -> float | None:
    """The frequency, which HDSDR and SDRangel put after two dates, and SDR Console in XML."""
    if found := re.search(rb'RadioCenterFreq="(\d{1,12})"', auxi.replace(b"\0", b"")):
        return float(found[1])
    is_binary = len(auxi) >= 36 and b"<" not in auxi[:4]
    return (is_binary and int.from_bytes(auxi[32:36], "little")) or None


def _chunk_length(header: bytes, order: str) -> int | None:
    """The length of the chunk that these 8 bytes start, or None if they start none."""
    if len(header) < 8 or not re.fullmatch(rb"\w[\w ]{3}", header[:4]):
        return None
    (length,) = struct.unpack_from(order + "I", header, 4)
    return length if length <= MAX_CHUNK_BYTES else None


def _samples(stream: Stream, length: int, order: str) -> Pieces:
    """The samples, which end after the stated `length` only if another chunk follows there.

    A recorder that was killed leaves a length of 0, or an old one, and past 4 GB it wraps.
    """
    yield from stream.pieces(length)
    padding = length % 2
    yield from stream.arriving(padding + 8)
    if _chunk_length(stream.peek(padding + 8)[padding:], order) is None:
        yield from stream.pieces()


def read(stream: Stream) -> Recording:
    order = ">" if stream.take(12).startswith(b"RIFX") else "<"
    chunks = dict.fromkeys((b"fmt ", b"ds64", b"auxi"), b"")
    while len(header := stream.take(8)) == 8 and header[:4] != b"data":
        (length,) = struct.unpack_from(order + "I", header, 4)
        if length > MAX_CHUNK_BYTES:
            raise ValueError("its WAV header is damaged")
        content = stream.take(length)
        if length % 2 and stream.peek(1) == b"\0":  # some writers leave the padding out
            stream.take(1)
        if header[:4] in chunks:
            chunks[header[:4]] = content
    if len(header) < 8:
        raise ValueError("it ends inside its WAV header")
    sample_type, rate = _format(chunks[b"fmt "], order)
    (length,) = struct.unpack_from(order + "I", header, 4)
    if length == 2**32 - 1:
        length = int.from_bytes(chunks[b"ds64"][8:16], "little")
    metadata = Metadata(sample_type, float(rate) or None, frequency=_frequency(chunks[b"auxi"]))
    return Recording(metadata, _samples(stream, length, order))
