# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding codes: the presets, and files."""

from __future__ import annotations

import re
from dataclasses import fields

from .._codec.fields import list_for
from .._support import checks, files
from .code import Code, code_from_json
from .record import PRESET_FOLDER

CodeLike = Code | files.PathLike


def presets() -> list[str]:
    """Lists the codes that come with the module.

    Returns:
        Their names, for `load`. Those that start with "secret-" protect any message.
    """
    return sorted(
        (path.stem for path in PRESET_FOLDER.glob("*.json")),
        key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(5), name),
    )


def _spelling(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower()).replace("pam", "ask")


def load(name: files.PathLike) -> Code:
    """Loads a preset or a code file.

    Args:
        name: A preset's name, whose case and hyphens do not matter, or else a file's path. A `Path`
            always means a file.

    Returns:
        The code.

    Raises:
        ValueError: If there is no such preset or file, or the file is not a valid code.
    """
    path = files.as_path(name)
    if isinstance(name, str):
        preset = {_spelling(known): known for known in presets()}.get(_spelling(name))
        if preset:
            path = PRESET_FOLDER / f"{preset}.json"
        elif re.fullmatch(r"[\w -]{1,100}", name) and not path.exists():
            raise ValueError(
                f"{name!r} is neither a preset nor a file"
                f"{checks.suggestion(name.lower(), presets())}; "
                f"the presets are {', '.join(presets())}"
            )
    with files.reading_json(path) as content:
        return code_from_json(content)


def as_code(code: CodeLike) -> Code:
    return code if isinstance(code, Code) else load(code)


class _NamedCode(Code):
    name: str

    def __str__(self) -> str:
        return self.name


def load_named(name: files.PathLike) -> Code:
    """Loads a code that prints as its name, which is all that fits on the Companion's canvas."""
    code = load(name)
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
