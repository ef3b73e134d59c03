# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of a SigMF recording: what we write, and what we need from any recorder's."""

import contextlib
import math
import re
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from .._support import checks, files
from .._version import __version__
from .._waveforms.burst import BURST_FORMAT, checked_sps
from .continuity import Continuity, Stamp
from .metadata import Metadata
from .sample_types import SampleType

ENDINGS = (".sigmf-data", ".sigmf-meta")
MAX_CAPTURES = 2**17
KNOWN_EXTENSIONS = ("wiretap", "sdrangel")


@dataclass(frozen=True)
class Description:
    metadata: Metadata
    dataset: str | None  # the data file's name, if it is not the usual one
    headers: list[tuple[int, int]]  # bytes of samples before each header, and its length
    trailing_bytes: int
    gaps: list[int]
    warnings: list[str]


def pair_of(path: Path) -> tuple[Path, Path]:
    """The data file and the metadata file, in whichever letter case they exist."""

    def partner(ending: str) -> Path:
        if path.suffix.lower() == ending:
            return path
        upper = path.with_suffix(ending.upper())
        return upper if upper.exists() else path.with_suffix(ending)

    return partner(ENDINGS[0]), partner(ENDINGS[1])


def _object(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a JSON object, not {checks.shown(value)}")
    return {key.strip().lower(): item for key, item in value.items()}


def _sample_type(settings: dict[str, Any]) -> SampleType:
    """The type that the metadata states. Real channels are taken in pairs, as I and Q."""
    if "core:datatype" not in settings:
        raise ValueError('its "global" lacks "core:datatype"')
    name = str(settings["core:datatype"]).strip().lower()
    channels = checks.integer("core:num_channels", settings.get("core:num_channels", 1), 1, 4096)
    real = re.fullmatch(r"r[fiu]\d+(_[lb]e)?", name)
    if real and channels == 1:
        raise ValueError(f"it has one real channel ({name}); record complex samples, or I and Q")
    found = SampleType.parse("c" + name[1:] if real else settings["core:datatype"])
    return replace(found, parts=channels if real else 2 * channels, whole_zero=True)


def _count(within: dict[str, Any], key: str) -> int:
    return checks.integer(key, within.get(key, 0), 0, 2**62)


def _headers(captures: list[dict[str, Any]], offset: int, size: int) -> list[tuple[int, int]]:
    headers, position = [], 0
    for index, capture in enumerate(captures):
        if length := _count(capture, "core:header_bytes"):
            start = _count(capture, "core:sample_start") - offset if index else 0
            if start < position:
                raise ValueError('its captures are not in the order of "core:sample_start"')
            headers.append(((start - position) * size, length))
            position = start
    return headers


def _rate(capture: dict[str, Any], otherwise: object) -> float | None:
    """SDRangel gives each capture a rate of its own."""
    rate = capture.get("sdrangel:sample_rate", capture.get("core:sample_rate", otherwise))
    return None if rate is None else checks.real("core:sample_rate", rate, 1e-9, 1e15)


def _stamp(sample: int, text: object) -> Stamp:
    """A time that cannot be read follows no other. Its last digit may be off, up to 1 ms."""
    found = re.fullmatch(
        r"(.{19})(?:[.,](\d{1,30}))?(?:Z|([-+][\d:]+))?", str(text).strip().upper()
    )
    with contextlib.suppress(ValueError):
        if found:
            whole = datetime.fromisoformat(found[1] + (found[3] or "+00:00")).timestamp()
            digits = found[2] or "0"
            return Stamp(sample, whole, float(f".{digits}"), 0.1 ** max(len(digits), 3))
    return Stamp(sample, math.nan, 0)


def _gaps(captures: list[dict[str, Any]], offset: int, rate: float | None) -> list[int]:
    clock = Continuity()
    for index, capture in enumerate(captures):
        start = _count(capture, "core:sample_start")
        sample = max(start - offset, 0) if index else 0
        lost = _count(capture, "core:global_index") - start if "core:global_index" in capture else 0
        frequency = capture.get("core:frequency")
        clock.note_settings(sample, lost=lost, frequency=frequency, rate=_rate(capture, rate))
        if time := capture.get("core:datetime"):
            clock.note_time(_stamp(start - offset, time), rate)
    return sorted(set(clock.gaps))


def _unknown_extensions(listed: object) -> list[str]:
    """Those that a reader must know. Before SigMF 1.0, an object gave a version or "optional"."""
    if isinstance(listed, dict):
        listed = [{"name": name, "optional": value == "optional"} for name, value in listed.items()]
    entries = [_object("an extension", one) for one in listed] if isinstance(listed, list) else []
    return [
        checks.shown(one.get("name"))
        for one in entries
        if one.get("optional", True) is not True and one.get("name") not in KNOWN_EXTENSIONS
    ]


def parse(content: object) -> Description:
    top = _object("SigMF metadata", content)
    settings = _object('its "global"', top.get("global"))
    sample_type = _sample_type(settings)
    if settings.get("core:metadata_only") is True:
        raise ValueError('it has no samples: "core:metadata_only" is set')
    if settings.get("wiretap:burst_format", BURST_FORMAT) != BURST_FORMAT:
        version = checks.shown(settings["wiretap:burst_format"])
        raise ValueError(f"it has burst format {version}; this release reads {BURST_FORMAT}")
    captures = top.get("captures", [])
    if not isinstance(captures, list):
        raise ValueError(f'its "captures" must be a list, not {checks.shown(captures)}')
    if len(captures) > MAX_CAPTURES:
        raise ValueError(f"it has more than {MAX_CAPTURES} captures")
    captures = [_object("a capture", capture) for capture in captures]
    first = captures[0] if captures else {}
    # Indices should count from core:offset, but some recorders start at 0 all the same.
    offset = _count(settings, "core:offset")
    offset = offset if offset and offset <= _count(first, "core:sample_start") else 0
    dataset = settings.get("core:dataset")
    if not isinstance(dataset, str | None):
        raise ValueError(f"core:dataset must be a file's name, not {checks.shown(dataset)}")
    rate = _rate(first, settings.get("core:sample_rate"))
    sps, code = map(settings.get, ("wiretap:sps", "wiretap:code"))
    frequency, baud = first.get("core:frequency"), settings.get("wiretap:symbol_rate")
    metadata = Metadata(
        sample_type,
        rate,
        None if sps is None else checked_sps(sps),
        None if code is None else str(code).strip().lower(),
        frequency if isinstance(frequency, int | float) and abs(frequency) < 1e15 else None,
        None if baud is None else checks.real("wiretap:symbol_rate", baud, 1e-9, 1e15),
    )
    headers = _headers(captures, offset, sample_type.size)
    warnings = []
    if names := ", ".join(_unknown_extensions(settings.get("core:extensions"))[:5]):
        warnings.append(f"it may be misread, since it requires unknown SigMF extensions: {names}")
    if any(_rate(capture, rate) != rate for capture in captures):
        warnings.append("the sample rate changes within the recording; the first one is used")
    trailing, gaps = _count(settings, "core:trailing_bytes"), _gaps(captures, offset, rate)
    return Description(metadata, dataset or None, headers, trailing, gaps, warnings)


def read(path: Path) -> Description:
    with files.reading_json(path) as content:
        return parse(content)


def write(file: IO[bytes], metadata: Metadata, frequency: float | None) -> None:
    settings = {
        "core:datatype": "cf32_le",
        "core:sample_rate": metadata.sample_rate,
        "core:version": "1.0.0",
        "core:recorder": f"gr-wiretap {__version__}",
        "core:extensions": [{"name": "wiretap", "version": "1.0.0", "optional": True}],
        "wiretap:burst_format": BURST_FORMAT,
        "wiretap:sps": metadata.sps,
        "wiretap:symbol_rate": (metadata.sample_rate or 0) / (metadata.sps or 1) or None,
        "wiretap:code": metadata.fingerprint,
    }
    capture = {"core:sample_start": 0} | ({"core:frequency": frequency} if frequency else {})
    content = {"global": settings, "captures": [capture], "annotations": []}
    file.write(files.json_text(content).encode())
