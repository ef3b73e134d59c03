# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments, each with a header before it or in NAME.hdr."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..._support import checks
from ..metadata import Metadata
from ..sample_types import SampleType
from . import serial_pmt
from .stream import Pieces, Recording, Stream

HEADER_BYTES = 149  # without the extra dictionary
MAX_EXTRA_BYTES = 2**24
_TYPES = {0: "ci8", 1: "ci16", 2: "ci32", 3: "ci32", 5: "cf32", 6: "cf64"}
_START = re.compile(rb"[\x07\x09]\x07\x02\x00.(strt|bytes|cplx|type|size|rx_time|rx_rate|version)")


@dataclass(frozen=True)
class _Header:
    sample_type: SampleType
    is_complex: bool
    rate: float | None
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
    rate = fields.get("rx_rate")
    start = checks.integer("its header's strt", fields["strt"], HEADER_BYTES, MAX_EXTRA_BYTES)
    return _Header(
        SampleType.parse(_TYPES[kind]),
        fields.get("cplx") is not False,
        float(rate) if isinstance(rate, int | float) and 1 < rate < 1e15 else None,  # 1 is unset
        start - HEADER_BYTES,
        checks.integer("its header's bytes", fields["bytes"], 0, 2**63),
    )


def _note_change(first: _Header, header: _Header, warnings: list[str]) -> None:
    if first.rate and header.rate and header.rate != first.rate:
        warning = f"the sample rate changes within the recording; it is read at {first.rate:.9g}"
        if warning not in warnings:
            warnings.append(warning)


def _segments(stream: Stream, first: _Header, warnings: list[str]) -> Pieces:
    header = first
    while True:
        yield from stream.pieces(header.sample_bytes)
        yield from stream.arriving(HEADER_BYTES)
        if not matches(stream.peek(HEADER_BYTES)):
            # A sink that was not closed has not filled in its last segment's length.
            yield from stream.pieces()
            return
        if len(data := stream.take(HEADER_BYTES)) < HEADER_BYTES:
            return
        header = _header(data)
        _note_change(first, header, warnings)
        yield from stream.skipping(header.extra_bytes)


def _later_headers(headers: Stream) -> Iterator[_Header]:
    while len(data := headers.take(HEADER_BYTES)) == HEADER_BYTES and matches(data):
        yield (header := _header(data))
        headers.take(header.extra_bytes)


def read(stream: Stream, detached: Stream | None = None) -> Recording:
    headers = detached or stream
    first = _header(headers.take(HEADER_BYTES))
    frequency = serial_pmt.parse_dict(headers.take(first.extra_bytes)).get("rx_freq")
    warnings = []
    if not first.is_complex:
        warnings.append("its header says that the samples are real; they are read as I, Q, I, Q")
    for header in _later_headers(detached) if detached else ():
        _note_change(first, header, warnings)
    metadata = Metadata(
        first.sample_type, first.rate, frequency=frequency if isinstance(frequency, float) else None
    )
    pieces = stream.pieces() if detached else _segments(stream, first, warnings)
    return Recording(metadata, pieces, warnings)
