# SPDX-License-Identifier: GPL-3.0-or-later
"""How often `receive` names the fault that a recording was given, on seeds that no test uses.

./dev python benchmarks/diagnosis.py [--seeds 10]
"""

import argparse
import contextlib
import io
import json
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from gnuradio import wiretap
from gnuradio.wiretap import _cli

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
import faults

CODE = wiretap.load("secret-64qam")
FIRST_SEED = 50_000
# For each fault: its samples, the right cause, and words that the evidence must have.
CASES: dict[str, tuple[Callable[[Any], Any], str, str]] = {
    "compression": (faults.compressed, "distorted", "compressed"),
    "clipping": (faults.clipped, "distorted", "clipped"),
    "IQ imbalance": (faults.unbalanced, "distorted", "mirror image"),
    "tones": (faults.tones, "distorted", "tones"),
    "a narrow signal": (faults.narrow_signal, "distorted", "narrow signal"),
    "a late echo": (faults.late_echo, "distorted", "echoes"),
    "bursts of noise": (faults.noise_bursts, "distorted", "wideband noise"),
    "the next channel": (faults.next_channel, "distorted", "next channel"),
    "gain steps": (faults.gain_steps, "distorted", "level steps"),
    "fading": (faults.fading, "distorted", "signal fades"),
    "phase noise": (faults.phase_noise, "distorted", "phase noise"),
    "overflows": (faults.overflows, "frames missing", "overflow"),
    "1 dB too little": (lambda s: s.noisy(s.x, -1), "SNR too low", ""),
    "12 dB too little": (lambda s: s.noisy(s.x, -12), "SNR too low", ""),
    "another rate": (lambda s: faults.resampled(s, 128, 125), "wrong sample rate", "2.048"),
    "noise alone": (lambda s: 0.03 * s.noise(), "no signal", ""),
    "a coarse ADC": (lambda s: faults.rounded(s, 0.35), "level too low", ""),
}


def outcome(folder: Path, samples: Any, cause: str, words: str) -> str:
    np.asarray(samples, np.complex64).tofile(folder / "in.cf32")
    arguments = ["receive", f"--from={folder}/in.cf32", f"--output={folder}/out", "--json"]
    options = _cli._parser(arguments).parse_args(arguments)
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        options.run(options)
    found = json.loads(out.getvalue())
    if found["complete"]:
        return "arrived"
    return "named" if found["cause"] == cause and words in found["evidence"] else "missed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="for each fault")
    seeds, total = range(FIRST_SEED, FIRST_SEED + parser.parse_args().seeds), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for name, (spoil, *right) in CASES.items():
            scenes = (faults.Scene(CODE, 1700, 2, seed) for seed in seeds)
            counts = Counter(outcome(Path(folder), spoil(scene), *right) for scene in scenes)
            print(f"{name:18}{dict(counts)}")
            total += counts
    failed = total["named"] + total["missed"]
    low, high = stats.binomtest(total["named"], failed).proportion_ci()
    print(f"named in {total['named']} of {failed} failures: [{low:.3f}, {high:.3f}] at 95 %")


if __name__ == "__main__":
    main()
