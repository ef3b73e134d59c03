# SPDX-License-Identifier: GPL-3.0-or-later
"""Ties what a code's `design` says was measured to the code that it was measured on."""

import functools
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._channels.channel import channel_keys
from .._codec.code_file import code_to_json
from .._codec.fields import USUAL_LIST, AnyCode, CodeFields, list_for

PRESET_FOLDER = Path(__file__).with_name("presets")

# Stored fingerprints cover these keys, so none may leave, and only new ones may join.
_RESULTS = ("verified", "bob", "gap")
_CONDITIONS = ("channel", "snr_bob", "ber", "fer", "list_size", "leakage", "metric")
_EVES_OWN = ("eve_channel", "eve_parameters")

Record = dict[str, Any]


def _canonical(value: object) -> object:
    """Gives a form that survives a trip through JSON, or a tool that writes 13.0 as 13."""
    if isinstance(value, Mapping):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_canonical(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if math.isfinite(value) else None
    return value


def _measurement(record: Record) -> object:
    keys = (*_RESULTS, *_CONDITIONS, *_EVES_OWN, *channel_keys(record))
    return _canonical({key: record[key] for key in keys if key in record})


def _fingerprint(content: dict[str, Any]) -> str:
    """Digests a code file and its results. The hash's bits stay out: Bob does not feel them."""
    covered = content | {
        "hash": content.get("hash", {}).get("energy_cap"),
        "design": _measurement(content["design"]),
    }
    text = json.dumps(_canonical(covered), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@functools.cache
def _presets() -> list[dict[str, Any]]:
    return [json.loads(path.read_bytes()) for path in PRESET_FOLDER.glob("*.json")]


def _is_bound(code: CodeFields) -> bool:
    """Tells whether the record was measured on this code, by its fingerprint or a preset's."""
    record, own = code.design, _fingerprint(code_to_json(code))
    if record.get("fingerprint") == own:
        return True
    alike = (preset for preset in _presets() if preset["roles"] == list(code.roles))
    return own in map(_fingerprint, alike)


def with_record(code: AnyCode, record: Record) -> AnyCode:
    """Attaches results that were just measured on this very code, with their fingerprint."""
    fingerprint = _fingerprint(code_to_json(code) | {"design": record})
    return replace(code, design=record | {"fingerprint": fingerprint})


def checked_record(code: CodeFields) -> Record:
    """Gives the code's `design`, marked as unchecked if its results may be another code's."""
    record = code.design
    if any(record.get(key) for key in _RESULTS) and not _is_bound(code):
        return record | {"verified": False, "unchecked": True}
    return record


def own_list(code: CodeFields) -> int:
    """Gives the code's default list size, or 16 where `list_for` would refuse it."""
    try:
        return list_for(code)
    except ValueError:
        return USUAL_LIST


def is_unchecked(record: Record) -> bool:
    return bool(record.get("unchecked"))
