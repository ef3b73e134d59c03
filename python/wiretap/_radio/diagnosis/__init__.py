# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a file did not arrive: `Observer` keeps evidence while receiving, and `diagnose` reads it."""

from pathlib import Path

from ..._codes.code import Code
from .causes import diagnose
from .evidence import Evidence
from .failure import Failure
from .observer import Observer

__all__ = ["Failure", "Observer", "diagnose", "draw"]


def draw(path: Path, code: Code, evidence: Evidence, cause: str | None, text: str | None) -> None:
    from . import picture  # Matplotlib is slow to load

    picture.draw(
        path, code, evidence, f"No file: {cause}" if cause else "The file came", text or ""
    )
