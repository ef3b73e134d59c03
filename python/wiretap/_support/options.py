# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the calls that are also commands.

A message names such an option by its Python name in backticks, and the command shows it as a flag.
"""

import re

from . import checks

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def as_flags(text: str) -> str:
    """Spells each option in a message as the command does: `lo_offset` becomes --lo-offset."""
    return re.sub(r"`([a-z_]+)`", lambda found: "--" + found[1].replace("_", "-"), text)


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
