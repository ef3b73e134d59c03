"""GNU Radio does not own a Python block's object, and crashes if that dies while connected."""

from __future__ import annotations

import sys
from typing import Any

from . import _native

_orphans: list[Any] = []


class OutlivesItsName:
    """A block that stays alive while a flowgraph holds it, so that it can be made inline."""

    def __del__(self) -> None:
        if sys.is_finalizing() or "gateway" not in vars(self):
            return
        _orphans.append(self)
        for block in list(_orphans):
            if not _native.is_held(block.gateway) and block in _orphans:
                _orphans.remove(block)
