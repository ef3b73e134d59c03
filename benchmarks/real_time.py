# SPDX-License-Identifier: GPL-3.0-or-later
"""The highest symbol rate at which `send` and `receive` both keep up with the mock radio.

./dev python benchmarks/real_time.py

Both ends and both mock radios share this machine, in a network namespace with no way out. The
tests must have been built, for the mock's driver.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
import namespaced

SYMBOL_RATES = 1e6, 2e6, 3e6, 4e6, 5e6, 6.5e6, 8e6, 10e6
SECONDS, SYMBOLS_PER_BYTE = 3, 16


def holds(namespace: Any, folder: Path, symbol_rate: float) -> bool:
    sent, got, log = (folder / f"{name}{symbol_rate:.0f}" for name in ("sent", "got", "log"))
    sent.write_bytes(np.random.default_rng(1).bytes(int(SECONDS * symbol_rate / SYMBOLS_PER_BYTE)))
    radio = f"soapy:driver=wiretap_mock,waits=0,air={sent}.air"
    shared = ["--frequency", "915M", "--rate", 2 * symbol_rate, "--json"]

    def start(*words: object) -> Any:
        return namespace.start(shutil.which("gr_wiretap"), *words, *shared, fresh=True)

    bob = start(
        "receive", "--from", f"{radio},log={log}", "--output", got, "--gain", 20, "--timeout", 5
    )
    while not (bob.ended() or (log.exists() and "listening" in log.read_text())):
        time.sleep(0.05)
    alice = start("send", sent, "--to", radio, "--gain", 0, "--repair", 0)
    while not (alice.ended() and bob.ended()):
        time.sleep(0.2)
    # With no repair, one late sample at either end loses the file.
    return got.exists() and got.read_bytes() == sent.read_bytes()


def main() -> None:
    if not (words := namespaced.isolation()):
        sys.exit("this machine allows no network namespace")
    with tempfile.TemporaryDirectory() as folder:
        namespace = namespaced.Namespace(words, Path(folder))
        for rate in SYMBOL_RATES:
            held = holds(namespace, Path(folder), rate)
            print(f"{rate / 1e6:g} M symbols a second: {'holds' if held else 'loses frames'}")
            if not held:
                break
        namespace.close()


if __name__ == "__main__":
    main()
