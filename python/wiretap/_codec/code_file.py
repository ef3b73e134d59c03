# SPDX-License-Identifier: GPL-3.0-or-later
"""The code file's JSON, version 1. What the values must mean together is checked in C++."""

import hashlib
import json
import re
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from .._channels.channel import KINDS, is_undefined
from .._support import checks
from .fields import CodeFields, Crc, Encoder, Hash
from .modulation import Modulation

FORMAT = "gr-wiretap-code"
VERSION = 1


def _members(
    name: str, value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a JSON object, not {checks.shown(value)}")
    members = {key.strip().lower(): item for key, item in value.items()}
    if len(members) < len(value):
        raise ValueError(f"{name} has a key twice, in different letter case")
    for key in members:
        if key not in required and key not in optional:
            hint = checks.suggestion(key, [*required, *optional])
            raise ValueError(f"{name} has the unknown key {checks.shown(key)}{hint}")
    for key in required:
        if key not in members:
            raise ValueError(f"{name} lacks the key '{key}'")
    return members


def _text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.isascii():
        raise ValueError(f"{name} must be a string of ASCII text, not {checks.shown(value)}")
    return value.strip().upper()


def _rows(name: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise ValueError(f"{name} must be a list of strings, not {checks.shown(value)}")
    return tuple(_text(f"each row of {name}", row) for row in value)


def _crc(value: object) -> Crc:
    members = _members("crc", value, ["bits"], ["poly"])
    bits = checks.integer("the CRC's bits", members["bits"], 0, 32)
    poly = members.get("poly", None if bits else "0x0")
    if not isinstance(poly, str) or not re.fullmatch(r"(?i)\s*0x0*[0-9a-f]{1,8}\s*", poly):
        raise ValueError(
            f'the CRC\'s poly must be up to 32 bits in hex, as "0x80f", not {checks.shown(poly)}'
        )
    return Crc(bits, int(poly, 16))


def _hash(value: object) -> Hash:
    members = _members("hash", value, ["toeplitz", "offset", "energy_cap"])
    return Hash(
        _text("toeplitz", members["toeplitz"]),
        _text("offset", members["offset"]),
        checks.real("energy_cap", members["energy_cap"], 1e-3, 1e3),
    )


def _design(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"design must be a JSON object, not {checks.shown(value)}")
    design: dict[str, Any] = {}
    for key, item in value.items():
        known = key.strip().lower()
        if known in ("snr_bob", "snr_eve") and item is not None:
            design[known] = checks.snr(item, f"the design's {known}", infinite=known == "snr_eve")
        elif known == "channel":
            design[known] = (
                item if is_undefined({known: item}) else checks.choice("channel", item, KINDS)
            )
        else:
            design[known if known == "leakage" else key] = item
    return design


def _zero_outside_f(frozen: tuple[str, ...], roles: tuple[str, ...]) -> tuple[str, ...]:
    """Clears the digits of positions that are not frozen, lest they tell equal codes apart."""
    if list(map(len, frozen)) != list(map(len, roles)):
        return frozen  # for Code to refuse
    return tuple(
        "".join("0" if bit == "1" and role != "F" else bit for bit, role in zip(*rows, strict=True))
        for rows in zip(frozen, roles, strict=True)
    )


def check_header(content: object, kind: str, version: int) -> None:
    """Checks a file's format and version, so that one from a later release is named as such."""
    members = content if isinstance(content, dict) else {}
    header = {key.strip().lower(): value for key, value in members.items()}
    if str(header.get("format")).strip().lower() != kind:
        raise ValueError(f'its "format" must be "{kind}"')
    if checks.integer("version", header.get("version"), 0, 2**31) != version:
        raise ValueError(f"it has version {header['version']}; this release reads {version}")


def parse(content: object) -> dict[str, Any]:
    """Checks the JSON of a code file, and gives the fields of its Code."""
    check_header(content, FORMAT, VERSION)
    required = "format version modulation block_length message_bits crc nu scale roles frozen"
    top = _members("the code", content, required.split(), ["encoder", "design", "hash"])
    defaults = asdict(Encoder())
    encoder = _members("encoder", top.get("encoder", {}), [], defaults)
    roles = _rows("roles", top["roles"])
    return {
        "modulation": Modulation.parse(top["modulation"]).name,
        "block_length": checks.block_length(top["block_length"]),
        "message_bits": checks.integer("message_bits", top["message_bits"], 1, 2**20),
        "crc": _crc(top["crc"]),
        "nu": checks.real("nu", top["nu"], 0, 100),
        "scale": checks.real("scale", top["scale"], 1e-6, 1e6),
        "encoder": Encoder.checked(**(defaults | encoder)),
        "roles": roles,
        "frozen": _zero_outside_f(_rows("frozen", top["frozen"]), roles),
        "hash": _hash(top["hash"]) if "hash" in top else None,
        "design": _design(top.get("design", {})),
    }


def code_to_json(code: CodeFields) -> dict[str, Any]:
    content = {"format": FORMAT, "version": VERSION} | asdict(code)
    content["crc"] = {"bits": code.crc.bits, "poly": hex(code.crc.poly)}
    content["roles"] = list(code.roles)
    content["frozen"] = list(_zero_outside_f(code.frozen, code.roles))
    if code.hash is None:
        del content["hash"]
    return content


def fingerprint_of(code: CodeFields) -> str:
    """Gives a digest that is equal for codes that encode alike, whatever their `design`."""
    content = json.dumps(code_to_json(code) | {"design": None}, sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()[:32]
