# SPDX-License-Identifier: GPL-3.0-or-later
"""A secret code without its per-frame hash, for a protocol that hashes many frames at once."""

from dataclasses import dataclass, fields
from typing import Any, NoReturn

from .._codec.fields import NO_SECRECY
from .code import Code, link_record


@dataclass(frozen=True, repr=False, kw_only=True)
class UnhashedCode(Code):
    """Sends the caller's bits as they are, within a secret code's energy cap. It hides nothing."""

    energy_cap: float

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_fields, ({item.name: getattr(self, item.name) for item in fields(self)},)

    def _repr_html_(self) -> str:
        return NO_SECRECY

    def save(self, _path: object) -> NoReturn:
        """Always refuses, because a code file would lose the energy cap."""
        raise ValueError("an unhashed code has no file; save the secret code that it was made from")


def _from_fields(values: dict[str, Any]) -> UnhashedCode:
    return UnhashedCode(**values)


def without_hash(code: Code) -> UnhashedCode:
    """Gives the code whose message fills all of a secret code's A and R positions but the CRC's.

    The frozen and shaping positions, the scale and the energy cap stay. So uniform messages give
    Bob the same frame error rate, and every frame still meets what the bounds on δ assume of it.
    """
    if not code.hash:
        raise ValueError("this code has no hash to leave out; take a secret code")
    link = link_record(code)
    link.pop("snr_eve", None)
    return _from_fields(
        {item.name: getattr(code, item.name) for item in fields(code)}
        | {
            "message_bits": code.message_bits + code.random_bits,
            "roles": tuple(level.replace("R", "A") for level in code.roles),
            "hash": None,
            "energy_cap": code.hash.energy_cap,
            "design": link,
        }
    )
