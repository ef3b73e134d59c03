# SPDX-License-Identifier: GPL-3.0-or-later
"""SciPy's submodules, each imported on first use. They are slow to load, and a radio needs none."""

import importlib.util
from typing import Any

if not importlib.util.find_spec("scipy"):  # which should show at once
    raise ModuleNotFoundError("No module named 'scipy'", name="scipy")


class _Submodule:
    def __init__(self, name: str) -> None:
        self._name = f"scipy.{name}"

    def __getattr__(self, member: str) -> Any:
        found = vars(self)[member] = getattr(importlib.import_module(self._name), member)
        return found


constants, fft, interpolate, optimize, special, stats = map(
    _Submodule, ("constants", "fft", "interpolate", "optimize", "special", "stats")
)
