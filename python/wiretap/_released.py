# SPDX-License-Identifier: GPL-3.0-or-later
"""Pickles name the module of each class and function in them, as it was when they were made."""

import importlib
import sys
import types

_MOVED = {
    "_code": {"code_from_json": "_codes.code", "Leakage": "_secrecy.leakage"},
    "_code_file": dict.fromkeys(("Crc", "Encoder", "Hash"), "_codec.fields"),
    "_theory": dict.fromkeys(("RateTable", "SecrecyRate"), "_secrecy.rates"),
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
