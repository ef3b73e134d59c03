# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame errors of each fast mode and of the plain min-sum list decoder, on the same noise.

The loss is the extra SNR that a mode needs, from the ratio of errors and the plain curve's slope.
The curves are stored in error_curves.json, and the tests replay the first batch of each point.
"""

from __future__ import annotations

import argparse
import functools
import sys
from pathlib import Path
from typing import Any

import numpy as np

from gnuradio import wiretap
from gnuradio.wiretap._support.batches import derive_seed, in_parallel
from gnuradio.wiretap._support.files import write_json

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
from plain import ListDecoder

from gnuradio.wiretap._channels.channel import recorded_channel
from gnuradio.wiretap._codec.fields import codec_of
from gnuradio.wiretap._codec.frames import random_frames, transmit

STORED = Path(__file__).with_suffix(".json")
BATCH = 50
MODES = ("list", "adaptive")
SNRS = {
    "8ask-awgn": (12.2, 12.5),
    "64qam-awgn": (12.4, 12.65),
    "8ask-rayleigh": (20.7, 21.3),
    "64qam-rayleigh": (21.0, 21.4),
}


def frame_errors(name: str, snr_db: float, batch: int, plain: bool = True) -> dict[str, int]:
    code, seed = wiretap.load(name), derive_seed(name, snr_db, batch)
    bits, labels = random_frames(code, BATCH, seed)
    y, gain = transmit(
        code, codec_of(code).symbols(labels), snr_db, recorded_channel(code.design), seed
    )
    decoded = {mode: code.decode(y, snr_db, gain, 16, mode == "adaptive")[0] for mode in MODES}
    if plain:
        decode = ListDecoder(code)
        gains = [None] * BATCH if gain is None else list(gain)
        decoded["plain"] = np.array([decode(y[f], snr_db, gains[f]) for f in range(BATCH)])
    return {mode: int((out != bits).any(axis=1).sum()) for mode, out in decoded.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=2000, help="at the higher SNR")
    options = parser.parse_args()
    stored: dict[str, list[dict[str, Any]]] = {}
    for name, snrs in SNRS.items():
        points = stored[name] = []
        for snr_db, frames in zip(snrs, (options.frames // 4, options.frames), strict=True):
            batches = in_parallel(
                functools.partial(frame_errors, name, snr_db), range(frames // BATCH)
            )
            errors = {mode: sum(batch[mode] for batch in batches) for mode in batches[0]}
            point = {"snr_db": snr_db, "frames": len(batches) * BATCH, "frame_errors": errors}
            points.append(point | {"first_batch": batches[0]})
        low, high = (point["frame_errors"]["plain"] / point["frames"] for point in points)
        slope = np.log(low / high) / (snrs[1] - snrs[0])
        totals = {
            mode: sum(point["frame_errors"][mode] for point in points) for mode in [*MODES, "plain"]
        }
        losses = {
            mode: f"{np.log(totals[mode] / totals['plain']) / slope:+.3f} dB" for mode in MODES
        }
        print(name, totals, losses, flush=True)
    write_json(STORED, stored)


if __name__ == "__main__":
    main()
