# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own roles: their checks, and the code that has them."""

import secrets
from dataclasses import replace
from typing import Any

import numpy as np

from .._support import checks
from .fields import AnyCode, CodeFields, length_of, with_hash
from .frames import with_measured_scale

LETTERS = "F (frozen), A (message and CRC), R (random) or D (shaping)"


def _letters(row: Any) -> str:
    if isinstance(row, bytes):
        return row.decode("latin-1")
    if isinstance(row, str):
        return row
    letters = [_letters(item) for item in row]
    if any(len(letter) != 1 for letter in letters):
        raise TypeError
    return "".join(letters)


def _rows(code: CodeFields, roles: Any) -> tuple[str, ...]:
    levels, length = len(code.roles), length_of(code)
    wanted = f"roles must be {levels} strings of {length} letters, one for each level"
    try:
        if isinstance(roles, (str, bytes, dict, set)):
            raise TypeError
        rows = tuple(_letters(row).upper() for row in roles)
    except TypeError:
        raise ValueError(
            f"{wanted}, or an array of such letters, not {checks.shown(roles)}; "
            "start from code.roles"
        ) from None
    if len(rows) != levels:
        raise ValueError(f"{wanted}, but has {len(rows)} rows; start from code.roles")
    for level, row in enumerate(rows):
        if len(row) != length:
            raise ValueError(f"{wanted}, but roles[{level}] has {len(row)}; start from code.roles")
        if strays := set(row) - set("FARD"):
            at = min(map(row.index, strays))
            raise ValueError(f"roles[{level}][{at}] is {row[at]!r}; make it one of {LETTERS}")
    return rows


def _frozen_values(code: CodeFields, rows: tuple[str, ...]) -> tuple[str, ...]:
    before, after, values = (
        np.array([list(row) for row in table]) for table in (code.roles, rows, code.frozen)
    )
    fresh = np.random.default_rng(secrets.randbits(128)).choice(["0", "1"], values.shape)
    chosen = np.where(after != "F", "0", np.where(before == "F", values, fresh))
    return tuple("".join(row) for row in chosen)


def with_roles(code: AnyCode, roles: object) -> AnyCode:
    rows = _rows(code, roles)
    count = "".join(rows).count
    if count("A") <= code.crc.bits:
        raise ValueError(
            f"roles has {count('A')} A positions, but the CRC takes {code.crc.bits} and the "
            f"message at least one; give {code.crc.bits + 1} or more the role A"
        )
    if code.hash and not count("R"):
        raise ValueError(
            "roles has no R position, but a secret code hides the message with random bits; "
            "give some positions the role R, or start from a paper code"
        )
    changed = replace(
        code,
        roles=rows,
        frozen=_frozen_values(code, rows),
        message_bits=count("A") - code.crc.bits,
        nu=code.nu if count("D") else 0.0,  # with nothing to shape them, labels are uniform
        hash=None,
    )
    return with_measured_scale(with_hash(changed, code.hash.energy_cap) if code.hash else changed)
