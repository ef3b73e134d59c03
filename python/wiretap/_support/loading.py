# SPDX-License-Identifier: GPL-3.0-or-later
"""Explains why the module, or a part of it, cannot be imported. Needs nothing but Python."""

from __future__ import annotations

import contextlib
import importlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

SYSTEM_PYTHON = "use the Python that GNU Radio was built for, usually /usr/bin/python3"
NUMPY_CURE = (
    "this GNU Radio was built for NumPy 1; remove the NumPy 2 that pip installed "
    "(python3 -m pip uninstall numpy), or work in a venv made with --system-site-packages"
)


def _in_conda() -> bool:
    return Path(sys.base_prefix, "conda-meta").is_dir()


def _has_gnuradio() -> bool:
    """Tells whether GNU Radio is here. Without it, `gnuradio` is only this package's folder."""
    return getattr(sys.modules["gnuradio"], "__file__", None) is not None


def install_cure(module: str) -> str:
    package = {"zmq": "pyzmq", "nacl": "pynacl"}.get(module, module.lower())
    if _in_conda() and package != "zfec":
        return f"conda install -c conda-forge {package.removesuffix('5')}"  # PyQt5 is pyqt there
    if _in_conda() or not _has_gnuradio():
        return f"{sys.executable} -m pip install {package}"
    return f"install python3-{module.lower()}"


def blocks_cure() -> str:
    again = "install gr-wiretap again (with pip: --force-reinstall --no-cache-dir)"
    if _has_gnuradio():
        return f"this Python has GNU Radio now, so {again}"
    if _in_conda():
        return f"conda install -c conda-forge gnuradio libboost-devel pybind11, and {again}"
    return (
        "install GNU Radio (sudo apt-get install gnuradio gnuradio-dev pybind11-dev), and then "
        "gr-wiretap in a venv from /usr/bin/python3 -m venv --system-site-packages"
    )


def without_blocks(what: str) -> ImportError:
    return ImportError(
        f"{what} needs the blocks, and gr-wiretap was built without GNU Radio; {blocks_cure()}"
    )


def cure(error: BaseException) -> str | None:
    text, missing = str(error), getattr(error, "name", None) or ""
    numpy_version = getattr(sys.modules.get("numpy"), "__version__", "1")
    built = [path.name for path in Path(__file__).parents[1].glob("_native.*")]
    if "unknown base type" in text:
        pybind11 = "conda's pybind11" if _in_conda() else "the system's pybind11-dev"
        return (
            "gr-wiretap was built with another pybind11 or compiler than this GNU Radio; "
            f"build it again with {pybind11}, in an empty build folder"
        )
    about_numpy = "numpy" in text.lower() or "_ARRAY_API" in text
    if about_numpy and not numpy_version.startswith("1") and _has_gnuradio() and not _in_conda():
        return NUMPY_CURE
    if "undefined symbol" in text or "cannot open shared object" in text:
        return "GNU Radio or a library has changed since gr-wiretap was built; install it again"
    if "'_native'" in text or missing.endswith("._native"):
        return f"its C++ part is {built[0]}; {SYSTEM_PYTHON}" if built else "it has not been built"
    if missing.split(".")[0] in ("gnuradio", "pmt"):
        return f"{sys.executable} cannot import GNU Radio; {SYSTEM_PYTHON}"
    if isinstance(error, ModuleNotFoundError):
        return install_cure(missing.split(".")[0])
    return None


@contextlib.contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError, ValueError) as error:
        # pybind11 hides what the extension's own import of GNU Radio raised.
        cause = error.__cause__ if str(error) == "initialization failed" else None
        if hint := cure(cause or error):
            raise ImportError(f"gr-wiretap cannot be loaded: {hint} ({cause or error})") from None
        raise


def erasure_code() -> ModuleType:
    """Imports zfec, which only files and PDUs need, and which the conda package does not bring."""
    try:
        return importlib.import_module("zfec")
    except ModuleNotFoundError:
        raise ImportError(f"files and PDUs need zfec; {install_cure('zfec')}") from None


def cryptography(module: str) -> ModuleType:
    """Imports a module of spake2 or PyNaCl, which only key agreement needs."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError:
        name = module.partition(".")[0]
        raise ImportError(f"key agreement needs {name}; {install_cure(name)}") from None


def check_numpy(numpy_version: str, pybind11_version: tuple[int, int]) -> None:
    """Refuses NumPy 2 with an older pybind11, which would load and then misread its arrays."""
    if not numpy_version.startswith("1") and pybind11_version < (2, 12):
        raise ImportError(f"NumPy {numpy_version} needs pybind11 2.12")
