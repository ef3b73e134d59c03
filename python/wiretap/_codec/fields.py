# SPDX-License-Identifier: GPL-3.0-or-later
"""What Alice, Bob and Eve share, and the sizes that follow from it."""

from __future__ import annotations

import copy
import secrets
from collections.abc import Callable
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from .. import _native
from .._support import checks
from .modulation import MODULATIONS, Modulation
from .randomness import check_hash

RULES = ("argmax", "randomized")
PICKS = ("energy", "distribution")
USUAL_LIST = 16
NO_SECRECY = "an unhashed code hides nothing by itself, so it has no figure for Eve"


@dataclass(frozen=True)
class Crc:
    """The check that follows a frame's message bits, as in `code.crc`.

    Attributes:
        bits: Its length, from 0 to 32.
        poly: Its generator polynomial, without the leading term.
    """

    bits: int
    poly: int


@dataclass(frozen=True)
class Encoder:
    """How the encoder searches for the shaping bits, as in `code.encoder`.

    Attributes:
        rule: "argmax" prefers each bit's likelier value under the prior; "randomized" draws it.
        list_size: The paths in the search, from 1 to 32.
        pick: Which path is sent: that of the least "energy", or that whose "distribution" of
            amplitudes is closest to the target.
    """

    rule: str = "argmax"
    list_size: int = 16
    pick: str = "energy"

    @staticmethod
    def checked(rule: object, list_size: object, pick: object) -> Encoder:
        """Makes one from values that a user gave.

        Args:
            rule: "argmax" or "randomized".
            list_size: From 1 to 32.
            pick: "energy" or "distribution".

        Returns:
            The settings, with the names in lower case.

        Raises:
            ValueError: If a value is none of those.
        """
        return Encoder(
            checks.choice("rule", rule, RULES),
            checks.integer("list_size", list_size, 1, checks.SHORT_LIST),
            checks.choice("pick", pick, PICKS),
        )


@dataclass(frozen=True)
class Hash:
    """The public hash of a secret code, as in `code.hash`. See docs/formats.md#frame.

    Attributes:
        toeplitz: The diagonals of its matrix: K + R − 1 digits of 0 or 1, for R random bits.
        offset: K such digits, which are added to the product.
        energy_cap: The most for a frame's mean power. A stronger frame is scaled down to it.
    """

    toeplitz: str = field(repr=False)
    offset: str = field(repr=False)
    energy_cap: float


@dataclass(frozen=True, repr=False)
class CodeFields:
    """The content of a code file. The layers below `Code` work on this."""

    modulation: str
    block_length: int
    message_bits: int
    crc: Crc
    nu: float
    scale: float
    encoder: Encoder
    roles: tuple[str, ...]
    frozen: tuple[str, ...]
    hash: Hash | None = None
    design: dict[str, Any] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        codec_of(self)  # building it checks the fields against each other
        if self.hash:
            if not self.random_bits:  # with empty keys, C++ has taken it for an unhashed code
                raise ValueError("a code with a hash needs R positions")
            check_hash(self.hash.toeplitz, self.hash.offset)

    @property
    def random_bits(self) -> int:
        """|R|, the secret random bits in each frame."""
        return count_role(self, "R")

    @property
    def shaping_bits(self) -> int:
        """|D|, the bits that the encoder chooses to shape the symbols."""
        return count_role(self, "D")

    @cached_property
    def _codec(self) -> Any:
        cap = energy_cap_of(self)
        keys = (self.hash.toeplitz, self.hash.offset) if self.hash else ("", "")
        description = _native.Description(
            *astuple(modulation_of(self)),
            self.block_length,
            self.message_bits,
            *astuple(self.crc),
            self.nu,
            self.scale,
            getattr(_native.Rule, self.encoder.rule),
            self.encoder.list_size,
            getattr(_native.Pick, self.encoder.pick),
            self.roles,
            self.frozen,
            None if cap is None else _native.Hash(*keys, cap),
        )
        return _native.Codec(_native.Layout(description))


class _Copied:
    """A dict that is copied whole on its way in and out, so that nobody else holds a part of it."""

    def __get__(self, code: CodeFields | None, _owner: type) -> Any:
        return self if code is None else copy.deepcopy(vars(code)["design"])

    def __set__(self, code: CodeFields, design: dict[str, Any] | None) -> None:
        vars(code)["design"] = copy.deepcopy(dict(design or {}))


# Not in the class's body, where the dataclass would take it for the default.
CodeFields.design = _Copied()  # type: ignore[assignment]

AnyCode = TypeVar("AnyCode", bound=CodeFields)


def codec_of(code: CodeFields) -> Any:
    """Gives the C++ encoder and decoder. Its `layout` is the code as other C++ takes it."""
    return code._codec


def list_for(code: CodeFields, list_size: object = None) -> int:
    """Checks a decoder's list size. None gives 16, or the long list of the code's design."""
    if list_size is None:
        own = vars(code)["design"].get("list_size")  # without the copy that `design` makes
        # A user may have written anything there.
        is_long = isinstance(own, (int, float)) and checks.SHORT_LIST < own <= checks.LONGEST_LIST
        list_size = int(own) if is_long else USUAL_LIST
    return int(_native.check_list(length_of(code), checks.list_size(list_size)))


def modulation_of(code: CodeFields) -> Modulation:
    return MODULATIONS[code.modulation]


def length_of(code: CodeFields) -> int:
    """Gives n, the number of amplitudes in a frame."""
    return len(code.roles[0])


def count_role(code: CodeFields, role: str) -> int:
    return sum(level.count(role) for level in code.roles)


def energy_cap_of(code: CodeFields) -> float | None:
    """Gives the most for a frame's mean power. An `UnhashedCode` keeps it in a field of its own."""
    return code.hash.energy_cap if code.hash else getattr(code, "energy_cap", None)


def is_unhashed(code: CodeFields) -> bool:
    return not code.hash and energy_cap_of(code) is not None


def refuse_unhashed(code: CodeFields) -> None:
    """Keeps an unhashed code from being given a paper code's figures."""
    if is_unhashed(code):
        raise ValueError(NO_SECRECY)


def style_of(code: CodeFields) -> str:
    if is_unhashed(code):
        return "unhashed"
    return "secret" if code.hash else "shaped" if code.shaping_bits else "uniform"


def with_hash(code: AnyCode, cap: float, draw: Callable[[int], int] = secrets.randbits) -> AnyCode:
    sizes = code.message_bits + code.random_bits - 1, code.message_bits
    toeplitz, offset = (format(draw(size), f"0{size}b") for size in sizes)
    return replace(code, hash=Hash(toeplitz, offset, cap))
