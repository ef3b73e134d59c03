# SPDX-License-Identifier: GPL-3.0-or-later
"""sweep.json, version 1: the results so far, and all that is needed to go on."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._channels.channel import Channel, channel_record, is_undefined, recorded_channel
from ..._channels.pairs import eves_keys, eves_record
from ..._codec.code_file import check_header, fingerprint_of
from ..._codec.fields import list_for
from ..._codes.code import Code
from ..._secrecy.promise import promise_of
from ..._support import checks, files
from ..._support.options import MAX_SNR_POINTS
from ..trials import ErrorCount
from .plan import Entrant, Point, SweepSettings, Totals, our_codes, points_of

FORMAT = "gr-wiretap-sweep"
VERSION = 1


def list_record(codes: Mapping[str, Entrant], settings: SweepSettings) -> int | list[int]:
    """Returns the list size that all the codes share, or else one size for each code."""
    sizes = [list_for(code, settings.list_size) for code in our_codes(codes).values()]
    return sizes[0] if len(set(sizes)) == 1 else sizes


def _fingerprint(code: Entrant) -> str:
    if isinstance(code, Code):
        return fingerprint_of(code)
    return f"scheme:{code.block_length}:{code.message_bits}:{code.dimensions}:{code.name}"


def _identity(codes: Mapping[str, Entrant], settings: SweepSettings) -> dict[str, Any]:
    listed = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(settings).items()}
    listed["list_size"] = list_record(codes, settings)
    del listed["eve_channel"]
    listed |= eves_keys(settings.channel, settings.channel_of("eve"))
    described = [{"name": name, "fingerprint": _fingerprint(code)} for name, code in codes.items()]
    return {"settings": listed | channel_record(settings.channel), "codes": described}


def save(
    path: Path, codes: Mapping[str, Entrant], settings: SweepSettings, points: list[Point]
) -> None:
    states = [
        {
            "totals": point.count._totals,
            "batches": point.batches,
            "ahead": [[index, totals] for index, totals in point.ahead.items()],
            "secrecy": point.secrecy,
        }
        | ({"cut": point.cut} if point.cut else {})
        for point in points
    ]
    content = {"format": FORMAT, "version": VERSION} | _identity(codes, settings)
    content["complete"] = all(point.done for point in points)
    content["points"] = [p.row() | {"state": s} for p, s in zip(points, states, strict=True)]
    files.write_json(path, content, indent=1)


def _lower_case(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.strip().lower(): _lower_case(item) for key, item in value.items()}
    return [_lower_case(item) for item in value] if isinstance(value, list) else value


def _snr(stored: Any) -> Any:
    return math.inf if str(stored).strip().lower() == "inf" else stored


def stored_seed(path: Path) -> int | None:
    """Reads the seed of an earlier run, so that a sweep without a seed resumes too."""
    if not path.exists():
        return None
    with files.reading_json(path) as content:
        check_header(content, FORMAT, VERSION)
        settings = _lower_case(content).get("settings")
        return checks.seed(settings.get("seed")) if isinstance(settings, dict) else None


def _stored_snrs(stored: dict[str, Any], key: str) -> tuple[float, ...]:
    values = stored.get(key)
    if not isinstance(values, list) or len(values) > MAX_SNR_POINTS:
        raise ValueError(f"it is damaged: {key} is no list of SNRs")
    return tuple(checks.snr(_snr(value), key, infinite=key == "snr_eve") for value in values)


def with_stored_snrs(path: Path, settings: SweepSettings) -> SweepSettings:
    """Adds the SNRs of earlier runs, so that none of their points is lost."""
    if not path.exists():
        return settings
    with files.reading_json(path) as content:
        check_header(content, FORMAT, VERSION)
        stored = _lower_case(content).get("settings")
        for key in ("snr_bob", "snr_eve") if isinstance(stored, dict) else ():
            given = set(getattr(settings, key))
            if earlier := set(_stored_snrs(stored, key)) - given:
                joined: dict[str, Any] = {key: tuple(sorted(given | earlier))}
                settings = replace(settings, **joined)
    return settings


def _totals(values: Any, point: Point, frames: int) -> Totals:
    totals = [checks.integer("a count", value, 0, 2**63) for value in values]
    bits, seen, frame_errors, bit_errors, squares, worst = totals
    if not (
        seen == frames
        and (bits == point.code.message_bits or frames == 0)
        and frame_errors <= min(frames, bit_errors)
        and worst <= bits
        and bit_errors <= min(frame_errors * worst, squares)
        and squares <= bit_errors * worst
    ):
        raise ValueError(f"the counts at {point.snr_db:g} dB contradict each other")
    return totals


def _restore(point: Point, stored: dict[str, Any]) -> None:
    receiver = str(stored["receiver"]).strip().lower()
    if receiver != point.receiver or _snr(stored["snr_db"]) != point.snr_db:
        raise ValueError("its points are not in the order of its settings")
    state = stored["state"]
    point.batches = checks.integer("batches", state["batches"], 0, 2**50)
    planned = point.planned_before(point.batches)
    point.cut = checks.integer("cut", state.get("cut", 0), 0, planned)
    whole = planned - point.cut  # more than `max_frames`, if a later run lowered that
    frames = whole if whole in state["totals"][1:2] else point.frames_before(point.batches)
    point.count = ErrorCount(*_totals(state["totals"], point, frames))
    for number, totals in state["ahead"]:
        index = checks.integer("a batch's index", number, point.batches + 1, 2**50)
        point.ahead[index] = _totals(totals, point, point.frames_in(index))
    if state["secrecy"] is not None and isinstance(point.code, Code):
        names = [*promise_of(point.code).figure_names]
        if point.code.hash:
            names += [name for name in ("outage", "outage_bits") if name in state["secrecy"]]
        for name in names:
            checks.real(name, state["secrecy"][name], 0, 1e300)
        point.secrecy = {name: state["secrecy"][name] for name in names}


def _carry_over(earlier: Point, point: Point) -> None:
    """Goes on from a point of an earlier run, whose limits may have been others."""
    point.batches, point.count = earlier.batches, earlier.count
    point.cut = point.planned_before(point.batches) - point.count.frames
    point.ahead = {i: t for i, t in earlier.ahead.items() if t[1] == point.frames_in(i)}
    wanted = point.settings.leakage_frames
    had = max(earlier.settings.leakage_frames, (earlier.secrecy or {}).get("frames", wanted))
    point.secrecy = earlier.secrecy if had >= wanted else None


def _refuse_other(what: str, stored: object, wanted: object) -> None:
    raise ValueError(
        f"it holds results of other settings ({what} is {stored}, not {wanted}); "
        "choose another `output`"
    )


def _check_channel(what: str, stored: Mapping[str, Any], wanted: Channel) -> None:
    if is_undefined(stored):  # a record knows a custom channel only by its name
        if stored["channel"] != wanted.kind:
            _refuse_other(what, stored["channel"], wanted)
    elif (channel := recorded_channel(stored)) != wanted:
        _refuse_other(what, channel, wanted)


def _earlier_settings(
    stored: dict[str, Any], wanted: dict[str, Any], settings: SweepSettings
) -> SweepSettings:
    """Reads an earlier run's settings. Only its SNRs and its limits may differ from ours."""
    earlier: dict[str, Any] = {key: _stored_snrs(stored, key) for key in ("snr_bob", "snr_eve")}
    _check_channel("the channel", stored, settings.channel)
    if earlier["snr_eve"]:
        _check_channel("Eve's channel", eves_record(stored), settings.channel_of("eve"))
    for key in ("seed", "list_size"):
        if stored[key] != wanted[key]:
            _refuse_other(key, checks.shown(stored[key]), checks.shown(wanted[key]))
    for key in ("frame_errors", "max_frames", "leakage_frames"):
        earlier[key] = checks.integer(key, stored[key], 1, 10**12)
    return replace(settings, **earlier)


def resume(
    path: Path, codes: Mapping[str, Entrant], settings: SweepSettings, points: list[Point]
) -> None:
    """Gives the points what the file holds, if that is of these codes and settings."""
    if not path.exists():
        return
    wanted = _identity(codes, settings)
    with files.reading_json(path) as saved:
        check_header(saved, FORMAT, VERSION)
        content = _lower_case(saved)
        try:
            prints = [str(code["fingerprint"]).strip().lower() for code in content["codes"]]
            if prints != [code["fingerprint"].strip().lower() for code in wanted["codes"]]:
                raise ValueError("it holds results of another code; choose another `output`")
            before = _earlier_settings({**content["settings"]}, wanted["settings"], settings)
            earlier = points_of(codes, before)
            if len(content["points"]) != len(earlier):
                raise ValueError("it has lost or gained points")
            for point, stored in zip(earlier, content["points"], strict=True):
                _restore(point, stored)
            known = {(point.name, point.receiver, point.snr_db): point for point in earlier}
            for point in points:
                if found := known.get((point.name, point.receiver, point.snr_db)):
                    _carry_over(found, point)
        except KeyError as key:
            raise ValueError(f"it is damaged: it lacks the key {key}") from None
        except TypeError as error:
            raise ValueError(f"it is damaged: {error}") from None
