# SPDX-License-Identifier: GPL-3.0-or-later
"""What the block descriptions ask about a code while the Companion checks a flowgraph."""

import inspect
from dataclasses import fields
from pathlib import Path

from .._codec.fields import list_for
from .._support import files
from .catalogue import CodeLike, load_from
from .code import Code


def _flowgraph_folder() -> Path:
    """The Companion does not tell an expression where its flowgraph is, but that is the caller."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__", "").startswith("gnuradio.grc."):
            caller = frame.f_locals.get("self")
            graph = getattr(caller, "parent_flowgraph", None) or caller
            if path := getattr(graph, "grc_file_path", ""):
                return Path(path).absolute().parent
    return Path()


def as_code(code: CodeLike) -> Code:
    """Loads a code as the flowgraph will, which the Companion runs in the flowgraph's folder."""
    return code if isinstance(code, Code) else load_from(_flowgraph_folder(), code)


class _NamedCode(Code):
    name: str

    def __str__(self) -> str:
        return self.name


def load_named(name: files.PathLike) -> Code:
    """Loads a code that prints as its name, which is all that fits on the Companion's canvas."""
    code = as_code(name)
    named = _NamedCode(**{field.name: getattr(code, field.name) for field in fields(code)})
    named.name = files.as_path(name).name
    return named


def is_code(code: CodeLike) -> bool:
    """Tells whether a code loads. The Companion's checks can only pass or fail."""
    try:
        as_code(code)
    except ValueError:
        return False
    return True


def takes_list(code: CodeLike, list_size: int | None) -> bool:
    """Tells whether a code takes this list size. A bad code passes, as `is_code` reports it."""
    try:
        list_for(as_code(code), list_size)
    except ValueError:
        return not is_code(code)
    return True
