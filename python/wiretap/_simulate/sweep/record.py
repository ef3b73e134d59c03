# SPDX-License-Identifier: GPL-3.0-or-later
"""sweep.json, version 1: the results so far, and all that is needed to go on."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..._channels.channel import channel_record, recorded_channel
from ..._codec.code_file import check_header, fingerprint_of
from ..._codec.fields import list_for
from ..._codes.code import Code
from ..._secrecy.promise import promise_of
from ..._support import checks, files
from ..trials import ErrorCount
from .plan import Point, SweepSettings, Totals

FORMAT = "gr-wiretap-sweep"
VERSION = 1


def list_record(codes: dict[str, Code], settings: SweepSettings) -> int | list[int]:
    """Returns the list size that all the codes share, or else one size for each code."""
    sizes = [list_for(code, settings.list_size) for code in codes.values()]
    return sizes if len(set(sizes)) > 1 else sizes[0]


def _identity(codes: dict[str, Code], settings: SweepSettings) -> dict[str, Any]:
    listed = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(settings).items()}
    listed["list_size"] = list_record(codes, settings)
    described = [
        {"name": name, "fingerprint": fingerprint_of(code)} for name, code in codes.items()
    ]
    return {"settings": listed | channel_record(settings.channel), "codes": described}


def save(path: Path, codes: dict[str, Code], settings: SweepSettings, points: list[Point]) -> None:
    states = [
        {
            "totals": point.count._totals,
            "batches": point.batches,
            "ahead": [[index, totals] for index, totals in point.ahead.items()],
            "secrecy": point.secrecy,
        }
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
    point.count = ErrorCount(*_totals(state["totals"], point, point.frames_before(point.batches)))
    for number, totals in state["ahead"]:
        index = checks.integer("a batch's index", number, point.batches + 1, 2**50)
        point.ahead[index] = _totals(totals, point, point.frames_in(index))
    if state["secrecy"] is not None:
        names = [*promise_of(point.code).figure_names]
        if point.code.hash:
            names += [name for name in ("outage", "outage_bits") if name in state["secrecy"]]
        for name in names:
            checks.real(name, state["secrecy"][name], 0, 1e300)
        point.secrecy = {name: state["secrecy"][name] for name in names}


def resume(
    path: Path, codes: dict[str, Code], settings: SweepSettings, points: list[Point]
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
            if prints != [code["fingerprint"] for code in wanted["codes"]]:
                raise ValueError("it holds results of another code; choose another `output`")
            if (channel := recorded_channel({**content["settings"]})) != settings.channel:
                raise ValueError(
                    f"it holds results of other settings (the channel is {channel}, "
                    f"not {settings.channel}); choose another `output`"
                )
            content["settings"] |= channel_record(channel)
            content["settings"]["snr_eve"] = list(map(_snr, content["settings"]["snr_eve"]))
            for key, value in wanted["settings"].items():
                if (stored := content["settings"][key]) != value:
                    raise ValueError(
                        f"it holds results of other settings ({key} is {checks.shown(stored)}, "
                        f"not {checks.shown(value)}); choose another `output`"
                    )
            if len(content["points"]) != len(points):
                raise ValueError("it has lost or gained points")
            for point, stored in zip(points, content["points"], strict=True):
                _restore(point, stored)
        except KeyError as key:
            raise ValueError(f"it is damaged: it lacks the key {key}") from None
        except TypeError as error:
            raise ValueError(f"it is damaged: {error}") from None
