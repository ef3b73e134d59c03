# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of the receiver's gain: samples that clip, or that span too few steps of the ADC."""

import math
from collections.abc import Sequence

import numpy as np

from . import distortions
from .distortions import CLIPPED_SHARE
from .evidence import Frame
from .failure import Failure
from .finding import Cause, Diagnosis, Fault, Finding

MORE_GAIN = "raise the receiver's `gain`, and check the antenna port"


def loudest_power(failure: Failure) -> float:
    """The power of the loudest samples, without DC."""
    loudest = failure.evidence.loudest.astype(complex)
    blocks = np.array_split(loudest, max(len(loudest) // 1024, 1))
    return max(float(np.var(block)) for block in blocks) if len(loudest) else 0.0


def _step(failure: Failure) -> float:
    """The ADC's step, or 0 if that is unknown."""
    step = max(failure.reading.step if failure.reading else 0, failure.source.step)
    return step if step < math.inf else 0


def _in_steps(failure: Failure) -> float:
    """The RMS of I or Q, in steps of the ADC."""
    step = _step(failure)
    return math.sqrt(loudest_power(failure) / 2) / step if step else math.inf


def clipping_in(failure: Failure, frames: Sequence[Frame]) -> Finding | None:
    evidence = failure.evidence
    pieces = [frame.samples for frame in frames] or [evidence.loudest]
    in_frames = max(failure.reception.frames * evidence.frame_samples, len(evidence.loudest), 1)
    # With few steps, many values equal the largest without any clipping.
    at_peak = failure.reading.at_peak if failure.reading and _in_steps(failure) >= 4 else 0
    counted = max(failure.source.clipped_samples, at_peak / 2 - 8) / in_frames
    share = min(max(distortions.clipped_share(np.concatenate(pieces)), counted), 1)
    if share < CLIPPED_SHARE:
        return None
    return Finding(
        Fault.CLIPPING,
        f"{100 * share:.1f} % of the samples are clipped, so lower the receiver's gain",
    )


def too_coarse(failure: Failure, limit: float) -> Diagnosis | None:
    """Rounding adds a twelfth of a step squared. Few large steps are clipping instead."""
    steps = _in_steps(failure)
    if _step(failure) > 0.1 or 12 * steps**2 * limit * failure.evidence.sps > 4:
        return None
    return Diagnosis(
        Cause.LEVEL_TOO_LOW, f"the level is only {steps:.1f} steps of the ADC; {MORE_GAIN}"
    )
