# SPDX-License-Identifier: GPL-3.0-or-later
"""Pickles name the module of each class and function in them, as it was when they were made."""

import importlib
import sys
import types

# For each module of a release that is gone, where each of its names is today.
_MOVED = {
    "_code": {"code_from_json": "_codes.code", "Leakage": "_secrecy.leakage"},
    "_code_file": dict.fromkeys(("Crc", "Encoder", "Hash"), "_codec.fields"),
    "_theory": dict.fromkeys(("RateTable", "SecrecyRate"), "_secrecy.rates"),
    "_coding.decoding": {"Candidates": "_codec.decoding"},
    "_coding.fields": dict.fromkeys(("Crc", "Encoder", "Hash"), "_codec.fields"),
    "_coding.modulation": {"Modulation": "_codec.modulation"},
    "_coding.vector_paths": dict.fromkeys(
        ("set_vector_path", "vector_path", "vector_paths"), "_codec.vector_paths"
    ),
    "_measure.attack.game": {"attack": "_simulate.attack.game"},
    "_measure.attack.scores": dict.fromkeys(("AttackResult", "Score"), "_simulate.attack.scores"),
    "_radio.modem": {"Reception": "_blocks.modem"},
}


class _FormerModule(types.ModuleType):
    def __getattr__(self, name: str) -> object:
        homes = _MOVED[self.__name__.removeprefix(f"{__package__}.")]
        if name not in homes:
            raise AttributeError(name)
        return getattr(importlib.import_module(f".{homes[name]}", __package__), name)


def keep_pickles_loading() -> None:
    for name in _MOVED:
        sys.modules[f"{__package__}.{name}"] = _FormerModule(f"{__package__}.{name}")
