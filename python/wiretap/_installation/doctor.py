# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of an installation, each with its cure."""

import importlib
import importlib.util
import inspect
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import _native
from .._codes.catalogue import load
from .._support import loading
from .._support.batches import random_bits
from .._version import __version__

A_BLOCK = "wiretap_code.block.yml"
EXTRAS = {"matplotlib": "plots", "distributed": "sweeps on a cluster"}
EXTRAS_OF_BLOCKS = {
    "zfec": "files and PDUs",
    "zmq": "send and receive",
    "pyqtgraph": "the demo and the displays",
    "gnuradio.qtgui": "the examples",
    "gnuradio.uhd": "USRPs",
    "gnuradio.soapy": "other radios",
}


class Check(NamedTuple):
    subject: str
    state: str  # "ok", "note" or "fault"
    detail: str
    cure: str = ""


def _data_folder(in_checkout: str, installed: str, content: str) -> Path | None:
    """Finds a folder of data files in a wheel, in a checkout, or under an installed prefix."""
    package = Path(__file__).resolve().parents[1]
    folders = [package / f"_{in_checkout}", package.parents[1] / in_checkout]
    folders += [prefix / "share/gnuradio" / installed for prefix in package.parents]
    return next((folder for folder in folders if (folder / content).exists()), None)


def blocks_folder() -> Path | None:
    return _data_folder("grc", "grc/blocks", A_BLOCK)


def environment() -> list[str]:
    """Returns shell lines that show this installation to the Companion and to its scripts."""
    if not _native.has_blocks:
        raise loading.without_blocks("the Companion")
    folders = {"PYTHONPATH": Path(__file__).parents[3], "GRC_BLOCKS_PATH": blocks_folder()}
    return [
        f'export {name}={shlex.quote(str(folder))}"${{{name}:+:${name}}}"'
        for name, folder in folders.items()
        if folder
    ]


def _can_import(python: str) -> bool:
    command = [*shlex.split(python), "-c", "from gnuradio import wiretap; wiretap.encoder"]
    with tempfile.TemporaryDirectory() as elsewhere:
        try:
            done = subprocess.run(command, capture_output=True, cwd=elsewhere, check=False)
        except OSError:
            return False
    return done.returncode == 0


def _parts() -> Iterator[Check]:
    yield Check("gr-wiretap", "ok", f"{__version__}, in {Path(__file__).parents[1]}")
    yield Check("Python", "ok", f"{platform.python_version()}, {sys.executable}")
    yield Check("NumPy", "ok", np.__version__)
    yield Check("pybind11", "ok", "{}.{}".format(*_native.pybind11_version))
    yield Check("codec and analysis", "ok", "present")
    if _native.has_blocks:
        yield Check("blocks", "ok", "present")
        yield Check("GNU Radio", "ok", importlib.import_module("gnuradio.gr").version())
    else:
        yield Check("blocks", "note", "absent: built without GNU Radio", loading.blocks_cure())
    if examples := _data_folder("apps", "examples/wiretap", "awgn_link.grc"):
        yield Check("examples", "ok", str(examples))


def _codec() -> Iterator[Check]:
    try:
        path = _native.vector_path()
    except ValueError as error:
        yield Check("vector path", "fault", str(error), "unset GR_WIRETAP_VECTOR_PATH")
        return
    yield Check("vector path", "ok", f"{path}, of {', '.join(_native.vector_paths())}")
    code = load("secret-64qam")
    bits = random_bits(2, code.message_bits, seed=0)
    if (code.decode(code.encode(bits), 20, adaptive=False)[0] == bits).all():
        yield Check("codec", "ok", "two frames came back")
    else:
        yield Check("codec", "fault", "frames came back wrong", "try another vector path")


def _companion(path_cure: str) -> Iterator[Check]:
    cure = "install GNU Radio's Companion: gnuradio with apt, gnuradio-grc with conda"
    try:
        settings = importlib.import_module("gnuradio.grc.core.Config")
    except ImportError as error:
        yield Check("Companion", "note", f"missing ({error})", cure)
        return
    grcc = shutil.which("grcc")
    if grcc is None:
        yield Check("Companion", "note", "grcc is not on the PATH", cure)
        return
    gr = importlib.import_module("gnuradio.gr")
    arguments = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
    known = inspect.signature(settings.Config).parameters  # early releases take no prefix
    config = settings.Config(**{name: arguments[name] for name in arguments if name in known})
    if seen := [path for path in config.block_paths if any(Path(path).rglob(A_BLOCK))]:
        yield Check("Companion's blocks", "ok", f"found in {seen[0]}")
    else:
        cure = path_cure if blocks_folder() else "install gr-wiretap again"
        yield Check("Companion's blocks", "fault", "not on its search path", cure)

    shebang = Path(grcc).read_bytes().split(b"\n", 1)[0]
    python = os.fsdecode(shebang[2:]).strip() if b"python" in shebang else sys.executable
    if _can_import(python):
        yield Check("Companion's Python", "ok", f"{python} imports gr-wiretap")
    else:
        yield Check("Companion's Python", "fault", f"{python} cannot import it", path_cure)
    if not _can_import("python3"):
        detail = "it cannot import gr-wiretap, and generated scripts start with it"
        yield Check("python3 on the PATH", "note", detail, loading.SYSTEM_PYTHON)


def _extras() -> Iterator[Check]:
    """Looks for optional modules, but imports none: a radio's driver could search for devices."""
    for module, purpose in (EXTRAS | (EXTRAS_OF_BLOCKS if _native.has_blocks else {})).items():
        if importlib.util.find_spec(module):
            yield Check(module, "ok", f"for {purpose}")
        else:
            part = module.partition("gnuradio.")[2]
            cure = f"install a GNU Radio with gr-{part}; with conda, that is gnuradio-{part}"
            cure = cure if part else loading.install_cure(module)
            yield Check(module, "note", f"missing; needed for {purpose}", cure)


def _usrp_images() -> Iterator[Check]:
    """UHD loads a USRP's firmware and FPGA from files that its packages leave out."""
    if not (_native.has_blocks and importlib.util.find_spec("gnuradio.uhd")):
        return
    folders = [Path(one) for one in os.environ.get("UHD_IMAGES_DIR", "").split(os.pathsep) if one]
    for prefix in (importlib.import_module("gnuradio.gr").prefix(), "/usr/local", "/usr"):
        folders += Path(prefix).glob("share/uhd/**/images")
    if found := [folder for folder in folders if any(folder.glob("usrp*"))]:
        yield Check("USRP images", "ok", f"found in {found[0]}")
    else:
        cure = "run uhd_images_downloader; with apt, it is in uhd-host, and needs sudo"
        yield Check("USRP images", "note", "missing; a USRP may need them to open", cure)


def examine(path_cure: str) -> list[Check]:
    """Runs all checks. `path_cure` tells a user how to apply the lines of `environment`."""
    companion = _companion(path_cure) if _native.has_blocks else ()
    return [*_parts(), *_codec(), *companion, *_extras(), *_usrp_images()]
