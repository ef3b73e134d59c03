# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code is called in a result, a table or a title."""

import os

from .._codec.fields import modulation_of, style_of
from .catalogue import CodeLike
from .code import Code


def describe(code: Code) -> str:
    sizes = f"N = {code.block_length}, K = {code.message_bits}"
    return f"{modulation_of(code).title}, {style_of(code)}, {sizes}"


def name_of(code: CodeLike) -> str:
    """Returns a name or a path as it was given, and a description for a `Code`."""
    return describe(code) if isinstance(code, Code) else os.fspath(code)


def title_of(name: str, code: Code) -> str:
    return name if name == describe(code) else f"{name}: {describe(code)}"
