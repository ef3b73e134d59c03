# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a listener's `measure.json` back, trusting nothing in it."""

import dataclasses
import types
import typing
from pathlib import Path
from typing import Any

from .._support import checks, files
from .result import FORMAT, VERSION, MeasureResult

_OPTIONAL_KEYS = {"secrecy_bits", "leakage_estimate", "faults", "cause", "evidence"}


def _typed(name: str, value: Any, kind: Any) -> Any:
    """Builds a value of an annotated type from JSON."""
    if isinstance(kind, types.UnionType):
        return None if value is None else _typed(name, value, typing.get_args(kind)[0])
    if kind is float:
        return checks.real(name, value, -1e9, 1e9)
    if kind is int:
        return checks.integer(name, value, 0, 2**64)
    if typing.get_origin(kind) is tuple and isinstance(value, list):
        return tuple(_typed(name, item, typing.get_args(kind)[0]) for item in value)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type) and isinstance(value, dict):
        kinds = {item.name: item.type for item in dataclasses.fields(kind)}
        if lacking := sorted(kinds.keys() - value.keys() - _OPTIONAL_KEYS):
            raise ValueError(f"{name} lacks {lacking[0]}")
        return kind(**{key: _typed(key, value[key], kinds[key]) for key in kinds if key in value})
    if type(value) is not kind:
        raise ValueError(f"{name} cannot be {checks.shown(value)}")
    return value


def _check_consistency(result: MeasureResult) -> None:
    curve, promise = result.simulated, result.promise
    if not (result.steps and curve and result.fingerprint):
        raise ValueError("it lacks its steps, its simulated curve or its code's fingerprint")
    checks.choice("target_rate", curve.target_rate, ("fer", "ber"))
    if not 0 < len(curve.snr_db) == len(curve.fer) == len(curve.ber):
        raise ValueError("the simulated curve's arrays differ in length, or are empty")
    if min(*curve.fer, *curve.ber, curve.target) <= 0:
        raise ValueError("the simulated curve has a rate that is not positive")
    for step in result.steps:
        for rate in ("fer", "ber"):
            figures = [getattr(step, rate + end) for end in ("_low", "", "_high")]
            if figures != [None] * 3 and (None in figures or not 0 <= min(figures) <= figures[2]):
                raise ValueError(f"a step's {rate} does not fit its interval")
    if promise:
        checks.choice("figure_name", promise.figure_name, ("secrecy_bits", "leakage_estimate"))
        if not 1 < len(promise.snr_db) == len(promise.values):
            raise ValueError("the promise's arrays differ in length, or are too short")
        if list(promise.snr_db) != sorted(set(promise.snr_db)):
            raise ValueError("the promise's SNRs do not rise")


def path_in(folder: files.PathLike) -> Path:
    """Names a listener's file, given its folder or the file itself."""
    path = files.as_path(folder)
    return path if path.is_file() else path / "measure.json"


def load(folder: files.PathLike) -> MeasureResult:
    with files.reading_json(path_in(folder)) as content:
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ValueError("it is not a listener's measurement")
        if (version := checks.integer("version", content.get("version"), 1, 2**31)) > VERSION:
            raise ValueError(f"it has version {version}, so it needs a newer gr-wiretap")
        if "cause" in content:
            raise ValueError("this listener heard no test frames")
        try:
            result: MeasureResult = _typed("it", content, MeasureResult)
            if not result.heard:
                raise ValueError("it lacks its plan")
            _check_consistency(result)
        except ValueError as error:
            raise ValueError(f"the file is damaged: {error}") from None
        return result
