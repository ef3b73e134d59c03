# SPDX-License-Identifier: GPL-3.0-or-later
"""Secure transmission without a key, by probabilistically shaped multilevel polar coding."""

import importlib as _importlib
import typing as _typing

from ._released import keep_pickles_loading as _keep_pickles_loading
from ._support import loading as _loading
from ._version import __version__ as __version__

with _loading.explained():
    import numpy as _numpy

    from ._native import pybind11_version as _pybind11_version

    _loading.check_numpy(_numpy.__version__, _pybind11_version)

_keep_pickles_loading()

if _typing.TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:

    def _take_public_names() -> set[str]:
        """Imports the public names, and gives those that a build without the blocks lacks."""
        with _loading.explained():
            public = _importlib.import_module("._public", __name__)
        found = {name: vars(public)[name] for name in public.__all__ if name in vars(public)}
        globals().update(found | globals(), __all__=list(found))
        absent = {*public.__all__} - {*found}
        return absent and absent | {"displays"}

    def __getattr__(name: str) -> object:
        """The command asks for no public name, and so imports only the modules that it needs."""
        if name in ("_companion", "_catalogue"):  # for blocks' checks, and for released ones
            return _importlib.import_module("._codes.companion", __name__)
        if (name == "__all__" or not name.startswith("_")) and name in _take_public_names():
            raise _loading.without_blocks(f"wiretap.{name}")
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        _take_public_names()
        return list(globals())
