# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding codes: the presets, and files."""

from __future__ import annotations

import re
from pathlib import Path

from .._support import checks, files
from .code import Code, code_from_json
from .record import PRESET_FOLDER

CodeLike = Code | files.PathLike


def presets() -> list[str]:
    """Lists the codes that come with the module.

    Returns:
        Their names, for `load`. Those that start with "secret-" or "key-" protect any message.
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
    return load_from(Path(), name)


def load_from(folder: Path, name: files.PathLike) -> Code:
    """Loads a preset, or a code file whose relative path starts at `folder`."""
    path = folder / files.as_path(name)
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
