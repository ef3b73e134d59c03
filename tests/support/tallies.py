# SPDX-License-Identifier: GPL-3.0-or-later
"""Listeners' tallies of links whose truth is known."""

import functools

import numpy as np

from gnuradio import wiretap
from gnuradio.wiretap._measurement.result import conclude
from gnuradio.wiretap._measurement.tally import StepTally, Tally
from gnuradio.wiretap._simulate.trials import ErrorCount


@functools.cache
def _symbols(name, frames):
    code = wiretap.load(name)
    bits = np.random.default_rng(1).integers(0, 2, (frames, code.message_bits), np.uint8)
    return bits, code.encode(bits, seed=1)


@functools.cache
def decoded(name, snr_db, frames):
    """Really decodes so many frames, but for SNRs at which the outcome is certain."""
    code = wiretap.load(name)
    size, designed = code.message_bits, code.design["snr_bob"]
    if not -2 < snr_db - designed < 1:
        wrong = frames * (snr_db < designed)
        half = size // 2 if wrong else 0
        return ErrorCount(size, frames, wrong, wrong * half, wrong * half**2, half)
    bits, x = _symbols(name, frames)
    real, imaginary = np.random.default_rng(round(100 * snr_db)).normal(size=(2, *x.shape))
    noise = real if "ask" in code.modulation else (real + 1j * imaginary) / np.sqrt(2)
    count = ErrorCount(size)
    count._add_frames(bits, code.decode(x + noise * 10 ** (-snr_db / 20), snr_db)[0])
    return count


def link(at_full_power, powers=range(0, -13, -1), loss=0.0, name="secret-64qam", frames=60):
    """The steps of a linear link, whose decoder has `loss` dB less than is measured."""
    steps = []
    for power in powers:
        snr = at_full_power + power
        count = decoded(name, round(snr - loss, 2), frames)
        steps.append(StepTally(float(power), frames, count, count, snr, 0.02, 0.0, float(power)))
    return steps


def concluded(steps, upper=None, name="secret-64qam", plan=7, clipped=False):
    reason = "the noise floor moves" if upper is None else None
    tally = Tally(plan, steps[0].sent, 1, tuple(steps), upper, reason, False, clipped)
    return conclude(wiretap.load(name), name, tally, 16)
