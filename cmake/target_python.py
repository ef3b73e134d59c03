# SPDX-License-Identifier: GPL-3.0-or-later
"""What the build must know of the Python that it builds for.

As a script it prints the facts as JSON, for CMake. As a module it gives pip the requirements, which
depend on whether the blocks are built.
"""

from __future__ import annotations

import builtins
import ctypes
import importlib
import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

PIP_ISOLATION = "pip-build-env-"


def pybind11_abis() -> list[str]:
    """The keys under which the loaded extensions share their classes."""
    api = ctypes.pythonapi
    api.PyInterpreterState_Get.restype = api.PyInterpreterState_GetDict.restype = ctypes.c_void_p
    state = api.PyInterpreterState_GetDict(ctypes.c_void_p(api.PyInterpreterState_Get()))
    keys = [*vars(builtins), *ctypes.cast(state, ctypes.py_object).value]
    return [key for key in keys if str(key).startswith("__pybind11_internals_")]


def own_facts() -> dict[str, str]:
    facts = dict.fromkeys(["numpy", "gnuradio", "gnuradio_prefix", "abi", "failure"], "")
    facts["executable"], facts["prefix"] = sys.executable, sys.prefix
    facts["include"] = sysconfig.get_path("include")
    facts["suffix"] = sysconfig.get_config_var("EXT_SUFFIX")
    facts["conda"] = sys.base_prefix if Path(sys.base_prefix, "conda-meta").is_dir() else ""
    try:
        facts["numpy"] = importlib.import_module("numpy").__version__
        earlier = pybind11_abis()
        gr = importlib.import_module("gnuradio.gr")
    except Exception as error:  # a broken GNU Radio raises all kinds
        return facts | {"failure": str(error)}
    abis = [abi for abi in pybind11_abis() if abi not in earlier] or earlier
    prefix = str(Path(gr.prefix()))
    return facts | {"gnuradio": gr.version(), "gnuradio_prefix": prefix, "abi": abis[0]}


def facts() -> dict[str, str]:
    """Asks a new process, since pip hides the installed packages from the build's own."""
    environment = dict(os.environ)
    if PIP_ISOLATION in environment.get("PYTHONPATH", ""):
        del environment["PYTHONPATH"]
        environment.pop("PYTHONNOUSERSITE", None)
    command = [sys.executable, __file__, "--own"]
    output = subprocess.check_output(command, env=environment, text=True)
    return json.loads(output.splitlines()[-1])


def builds_blocks(found: dict[str, str]) -> bool:
    choice = os.environ.get("WIRETAP_BLOCKS", "AUTO").upper()
    return bool(found["gnuradio"]) if choice in ("AUTO", "") else choice == "ON"


def get_requires_for_dynamic_metadata(_settings: Any) -> list[str]:
    """The blocks need GNU Radio's own pybind11, which pip's would hide."""
    return [] if builds_blocks(facts()) else ["pybind11>=2.12"]


def dynamic_metadata(_settings: Any, _project: Any) -> dict[str, list[str]]:
    found = facts()
    numpy, others = "numpy", ["scipy", "matplotlib", "tqdm"]
    if builds_blocks(found):
        others += ["zfec", "pyzmq", "spake2", "pynacl"]
        # GNU Radio is tied to its NumPy 1, which pip would replace to suit the newest SciPy.
        if found["numpy"].startswith("1."):
            numpy = f"numpy==1.{found['numpy'].split('.')[1]}.*"
    return {"dependencies": [numpy, *others]}


def dynamic_wheel(_settings: Any) -> dict[str, bool]:
    return {"dependencies": True}


if __name__ == "__main__":
    print(json.dumps(own_facts() if "--own" in sys.argv else facts()))
