# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files, whose channels are I and Q: RIFF, RIFX, RF64 and BW64."""

import re
import struct

import numpy as np

from ..continuity import Continuity, Stamp
from ..metadata import Metadata
from ..sample_types import CF32, SampleType
from .stream import MAX_EMPTY_PARTS, Pieces, Recording, Stream

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
MAX_CHUNK_BYTES = 2**24  # of anything but samples
KIWI_SLACK = 0.005  # seconds; its stated rate is rounded, and a lost chunk is 25 ms or more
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
        coding = coding >> 16 or coding  # in a big-endian file, sox swaps only two bytes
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
    return length if length <= MAX_CHUNK_BYTES or header[:4] in (b"data", b"RIFF") else None


def _samples(
    stream: Stream, length: int, order: str, first: Recording, clock: Continuity
) -> Pieces:
    """The samples of all data chunks. One ends at its stated `length` only if a chunk follows.

    A recorder that was killed leaves a length of 0, or an old one, and past 4 GB it wraps.
    """
    sample_type, rate = first.metadata.sample_type or CF32, first.metadata.sample_rate
    name, sample_bytes, empty = b"data", 0, 0
    while empty < MAX_EMPTY_PARTS:
        sample = sample_bytes // sample_type.size
        empty = 0 if name == b"data" and length else empty + 1
        if name == b"data":
            sample_bytes += length
            yield from stream.pieces(length)
        elif name == b"RIFF":  # files were joined
            clock.gaps.append(sample)
            yield from stream.skipping(length := 4)
        else:
            yield from stream.arriving(length)
            content = stream.take(length)
            if name == b"fmt " and _format(content, order) != (sample_type, rate or 0):
                raise ValueError("its WAV format changes between two chunks")
            if name == b"kiwi" and length == 10 and any(content[2:]):
                seconds, nanoseconds = struct.unpack_from("<II", content, 2)
                clock.note_time(Stamp(sample, seconds, nanoseconds / 1e9, KIWI_SLACK), rate)
        yield from stream.arriving(9)
        padding = int(length % 2 and stream.peek(1) == b"\0")
        header = stream.peek(padding + 8)[padding:]
        if (following := _chunk_length(header, order)) is None:
            if name == b"data":
                yield from stream.pieces()
            elif len(header) == 8:
                first.warnings.append("its end is not read, since a WAV chunk there is damaged")
            return
        stream.take(padding + 8)
        name, length = header[:4], following
    raise ValueError(f"it has {MAX_EMPTY_PARTS} WAV chunks in a row without samples")


def read(stream: Stream) -> Recording:
    order = ">" if stream.take(12).startswith(b"RIFX") else "<"
    chunks = dict.fromkeys((b"fmt ", b"ds64", b"auxi"), b"")
    count = 0
    while len(header := stream.take(8)) == 8 and header[:4] != b"data":
        (length,) = struct.unpack_from(order + "I", header, 4)
        count += 1
        if length > MAX_CHUNK_BYTES or count > MAX_EMPTY_PARTS:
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
    clock = Continuity()
    recording = Recording(metadata, iter(()), gaps=clock.gaps)
    recording.pieces = _samples(stream, length, order, recording, clock)
    return recording
