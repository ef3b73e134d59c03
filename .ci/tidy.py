# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs clang-tidy on all our C++.

Parsing GNU Radio's and pybind11's headers takes most of the time, so the sources that share them
are checked as one unit.
"""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
JOINED = ("lib/blocks", "python/wiretap/bindings", "lib/coding", "lib/runtime")


def compiler_flags(command: str) -> list[str]:
    words = shlex.split(command)[1:]
    words = words[: words.index("-o")]
    return [word for word in words if word != "-fcx-limited-range"]  # which only GCC has


def units() -> dict[Path, list[str]]:
    found: dict[Path, list[str]] = {}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        source = Path(entry["file"])
        if source.parent.name == "Unity":  # CMake's own joining of a folder's sources
            source = Path(source.read_text().split('"')[1])
        folder = str(source.parent.relative_to(ROOT))
        if folder in JOINED:
            siblings = sorted(source.parent.glob("*.cc"))
            source = ROOT / "build" / f"tidy-{folder.replace('/', '-')}.cc"
            source.write_text("".join(f'#include "{one}" // NOLINT\n' for one in siblings))
        found[source] = compiler_flags(entry["command"])  # of the kernels, the widest build
    return found


def check(unit: tuple[Path, list[str]]) -> bool:
    command = ["clang-tidy", "--quiet", str(unit[0]), "--", *unit[1]]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        print(result.stdout, result.stderr, file=sys.stderr)
    return result.returncode == 0


if __name__ == "__main__":
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(check, units().items()))
    print(f"clang-tidy: {sum(results)} of {len(results)} units are clean")
    sys.exit(not all(results))
