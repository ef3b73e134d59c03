# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the calls that are also commands.

A message names such an option by its Python name in backticks, and the command shows it as a flag.
"""

import contextlib
import math
import re
from collections.abc import Iterable
from typing import Any

from . import checks

Snrs = float | str | Iterable[float | str]
MAX_SNR_POINTS = 10_000
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def _flag(name: str) -> str:
    return "--from" if name == "source" else "--" + name.replace("_", "-")  # `from` is Python's


def as_flags(text: str) -> str:
    """Spells each option in a message as the command does: `lo_offset` becomes --lo-offset."""
    return re.sub(r"`([a-z_]+)`", lambda found: _flag(found[1]), text)


def refuse(where: str, **given: object) -> None:
    """Raises for the first option that is neither None nor False."""
    for name, value in given.items():
        if value is not None and value is not False:
            raise ValueError(f"`{name}` has no effect {where}")


def hertz(name: str, value: object, low: float) -> float:
    """A frequency or a rate, from a number or from text such as "2.45G"."""
    if isinstance(value, str):
        found = re.fullmatch(r"(?is)\s*(.*?)\s*([kmg]?)(?:hz|s/s|sps|sym/s)?\s*", value)
        assert found  # the pattern takes any text
        try:
            value = float(found[1]) * _PREFIXES[found[2].lower()]
        except ValueError:
            raise ValueError(
                f"{name} must be like 2.45G, 500k or 1e6, not {checks.shown(value)}"
            ) from None
    return checks.real(name, value, low, 1e12)


def number(value: object) -> Any:
    """Reads text that spells a number. All else stays as it is, for the check that follows."""
    if isinstance(value, str):
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return kind(value)
    return value


def snr_points(key: str, given: Snrs | None) -> tuple[float, ...]:
    """Lists SNRs, from numbers or from text with commas between values and FIRST:LAST[:STEP]."""
    name = f"`{key}`"
    words = [] if given is None else checks.one_or_several(given)
    points: list[float] = []
    for item in (item for w in words for item in (w.split(",") if isinstance(w, str) else [w])):
        if not (isinstance(item, str) and ":" in item):
            points.append(round(checks.snr(item, name, infinite=key == "snr_eve"), 9) + 0.0)
            continue
        first, last, *steps = (checks.snr(part, name) for part in item.split(":"))
        step, *extra = steps or [1.0]
        if extra or step == 0 or (last - first) / step < 0:
            raise ValueError(f"{name} needs FIRST:LAST:STEP, with a step towards LAST, not {item}")
        count = math.floor(min((last - first) / step + 1e-9, MAX_SNR_POINTS)) + 1
        points += [round(first + k * step, 9) for k in range(count)]
        if len(points) > MAX_SNR_POINTS:
            break
    if len(points) > MAX_SNR_POINTS:
        raise ValueError(f"{name} has more than {MAX_SNR_POINTS} points")
    return tuple(dict.fromkeys(points))
