# SPDX-License-Identifier: GPL-3.0-or-later
"""How often a frame that holds no message passes the CRC."""

from typing import Any

import numpy as np

from .._codec.frames import enough_frames, seeded_batches
from .._codes.code import Code
from .._support.batches import in_parallel
from .._support.intervals import binomial_interval

LIST_OF_ALL_FRAMES = 256  # noise runs the whole list, so a longer one gets fewer frames


def false_pass_estimate(crc_bits: int, list_size: int) -> float:
    """Returns the chance that one of independent paths passes. Real lists pass less often."""
    return 1 - (1 - 2.0**-crc_bits) ** list_size


def false_passes(code: Code, snr_db: float, list_size: int) -> dict[str, Any]:
    """Estimates the rate of false passes, and counts it on noise of the signal's power."""

    def count(batch: tuple[int, int]) -> int:
        frames, seed = batch
        noise = np.random.default_rng(seed).normal(0, 0.5**0.5, (frames, 2 * code.block_length))
        return int(code.decode(noise.view(complex), snr_db, list_size=list_size)[1].sum())

    frames = enough_frames(code) * LIST_OF_ALL_FRAMES // max(list_size, LIST_OF_ALL_FRAMES)
    passed = sum(in_parallel(count, seeded_batches(code, frames, seed=0)))
    return {
        "list_size": list_size,
        "estimate": false_pass_estimate(code.crc.bits, list_size),
        "noise_frames": frames,
        "noise_passes": passed,
        "noise_rate": passed / frames,
        "noise_rate_interval": list(binomial_interval(passed, frames)),
    }
