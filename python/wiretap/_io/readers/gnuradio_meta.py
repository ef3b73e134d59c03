# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments, each with a header before it or in NAME.hdr."""

import re
import struct
from dataclasses import dataclass, replace

from ..._support import checks
from ..continuity import Continuity, rx_time
from ..metadata import Metadata
from ..sample_types import SampleType
from . import serial_pmt
from .stream import MAX_EMPTY_PARTS, Pieces, Recording, Stream

HEADER_BYTES = 149  # without the extra dictionary
MAX_EXTRA_BYTES = 2**24
_TYPES = {0: "ci8", 1: "ci16", 2: "ci32", 3: "ci32", 5: "cf32", 6: "cf64"}
_FREQUENCY = re.compile(rb"(?s)\x02\x00\x07rx_freq\x04(.{8})")  # a damaged dictionary parses slowly
_START = re.compile(rb"[\x07\x09]\x07\x02\x00.(strt|bytes|cplx|type|size|rx_time|rx_rate|version)")


@dataclass(frozen=True)
class _Header:
    sample_type: SampleType
    is_complex: bool
    item_bytes: int
    rate: float | None
    time: object
    extra_bytes: int
    sample_bytes: int


def matches(start: bytes) -> bool:
    return bool(_START.match(start))


def _header(data: bytes) -> _Header:
    fields = serial_pmt.parse_dict(data)
    if not {"type", "strt", "bytes"} <= fields.keys():
        raise ValueError("a header of GNU Radio's metadata is damaged")
    kind = checks.integer("its header's type", fields["type"], 0, 6)
    if kind not in _TYPES:
        raise ValueError("it has integers of 64 bits; record complex floats or shorts")
    sample_type, is_complex = SampleType.parse(_TYPES[kind]), fields.get("cplx") is not False
    size = checks.integer("its header's size", fields.get("size", sample_type.size), 1, 2**20)
    parts, rest = divmod(size, sample_type.part.itemsize)
    if rest or (is_complex and parts % 2):
        raise ValueError(f"its header's size of {size} bytes is no vector of {sample_type.name}")
    rate = fields.get("rx_rate")
    start = checks.integer("its header's strt", fields["strt"], HEADER_BYTES, MAX_EXTRA_BYTES)
    return _Header(
        replace(sample_type, parts=max(parts, 2)),
        is_complex,
        size,
        float(rate) if isinstance(rate, int | float) and 0 < rate < 1e15 else None,
        fields.get("rx_time"),
        start - HEADER_BYTES,
        checks.integer("its header's bytes", fields["bytes"], 0, 2**63),
    )


def _frequency(extra: bytes) -> float | None:
    found = _FREQUENCY.search(extra)
    return struct.unpack(">d", found[1])[0] if found else None


def _samples(
    stream: Stream, headers: Stream, first: _Header, clock: Continuity, warnings: list[str]
) -> Pieces:
    header, sample_bytes, empty = first, 0, 0
    changed = f"the sample rate changes within the recording; it is read at {first.rate or 1:.9g}"
    while empty < MAX_EMPTY_PARTS:
        yield from headers.arriving(header.extra_bytes)
        frequency = _frequency(headers.take(header.extra_bytes))
        if header.sample_type != first.sample_type:
            raise ValueError("the type of its samples changes")
        if header.rate != first.rate and changed not in warnings:
            warnings.append(changed)
        sample = sample_bytes // first.sample_type.size
        clock.note_settings(sample, rate=header.rate, frequency=frequency)
        if header.rate and (stamp := rx_time(sample, header.time)):
            rate = header.rate * header.item_bytes / first.sample_type.size
            clock.note_time(stamp, rate, may_repeat=header.extra_bytes > 1)
        yield from stream.pieces(header.sample_bytes)
        sample_bytes += header.sample_bytes
        empty = 0 if header.sample_bytes else empty + 1
        yield from headers.arriving(HEADER_BYTES)
        if not matches(headers.peek(HEADER_BYTES)):
            break
        if len(data := headers.take(HEADER_BYTES)) < HEADER_BYTES:
            break
        header = _header(data)
    else:
        raise ValueError(f"it has {MAX_EMPTY_PARTS} segments in a row without samples")
    yield from stream.pieces()  # a sink that was not closed leaves out its last segment's length


def read(stream: Stream, detached: Stream | None = None) -> Recording:
    headers, clock = detached or stream, Continuity()
    first = _header(headers.take(HEADER_BYTES))
    warnings = []
    if not first.is_complex:
        warnings.append("its header says that the samples are real; they are read as I, Q, I, Q")
    if (count := first.sample_type.channels) > 1:
        warnings.append(f"its items are vectors of {count} samples, which are taken for channels")
    rate = first.rate if first.rate and first.rate > 1 else None  # 1 is unset
    metadata = Metadata(
        first.sample_type, rate, frequency=_frequency(headers.peek(first.extra_bytes))
    )
    pieces = _samples(stream, headers, first, clock, warnings)
    return Recording(metadata, pieces, warnings, clock.gaps)
