# SPDX-License-Identifier: GPL-3.0-or-later
"""What Eve learns of a uniformly random message. See docs/leakage.md."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _native
from .._channels.awgn import AWGN
from .._channels.channel import Channel, is_custom, law_of, single_channel
from .._channels.sinr import as_eve_has_it
from .._codec.fields import CodeFields, codec_of, length_of, modulation_of, refuse_unhashed
from .._codec.frames import enough_frames, kept_frames, seeded_batches, surprisals, transmit
from .._support.checks import Samples
from .._support.estimate import Estimate, standard_error
from .bit_channels import bit_channels, link_of, simulated_trials

_STRATUM = 32  # frames of gains that are drawn for each one that is used


@dataclass(frozen=True)
class Leakage:
    """What Eve learns of a uniformly random message M from her samples Z, as fractions of K.

    The bounds are means over simulated frames, so they hold up to their standard errors. See
    docs/leakage.md.

    Attributes:
        estimate: The paper's figure. It is not a bound. On a `CustomChannel` it is simulated, and
            has its standard error as `estimate.error`.
        lower: A lower bound on I(M; Z) / K.
        upper: An upper bound on I(M; Z) / K.
        lower_error: The standard error of `lower`.
        upper_error: The standard error of `upper`.
        frames: How many frames the bounds are means over.
    """

    estimate: float
    lower: float
    upper: float
    lower_error: float
    upper_error: float
    frames: int


def fades_slowly(channel: Channel) -> bool:
    return channel.fades and channel.coherence > 1


def _leaked(code: CodeFields, entropy: Any) -> Any:
    is_secret = np.array(list("".join(code.roles))) == "A"
    return (1 - entropy[..., is_secret]).sum(axis=-1) / code.message_bits


@functools.lru_cache(maxsize=32)
def leakage_estimate(code: CodeFields, snr_db: float, channel: Channel) -> float:
    refuse_unhashed(code)
    snr_db, channel = as_eve_has_it(snr_db, channel, modulation_of(code).dimensions)
    if fades_slowly(single_channel(channel, "leakage")):
        return _simulated_estimate(code, snr_db, channel)
    if is_custom(channel):
        entropy = bit_channels(link_of(code, snr_db, channel), "density-evolution").entropy
        return float(_leaked(code, entropy))
    return _native.leakage_estimate(codec_of(code).layout, snr_db, law_of(channel))


@functools.lru_cache(maxsize=4)
def _typical_fades(channel: Channel, block_length: int, frames: int) -> Samples:
    """Draws each frame's fades, so that weak and strong frames occur in their true shares."""
    stratum, fades = min(channel.coherence, _STRATUM), -(-block_length // channel.coherence)
    drawn = replace(channel, coherence=1).draw_gains(stratum * frames, fades, seed=0)
    order = np.argsort(np.log1p(30 * np.abs(drawn) ** 2).sum(axis=1))
    return drawn[order[stratum // 2 :: stratum]]


def _simulated_estimate(code: CodeFields, snr_db: float, channel: Channel) -> float:
    """Estimates the leakage by simulation, for slow fades, which density evolution cannot take.

    Its labels are independent too, and its seed is fixed, so that the curve is smooth.
    """
    codec, prior = codec_of(code), modulation_of(code).prior(code.nu)
    frames = enough_frames(code) // 2
    fades = _typical_fades(channel, code.block_length, frames)
    meter, done = _native.LeakageMeter(codec.layout), 0
    for size, seed in seeded_batches(code, frames, 0):
        shape = size, length_of(code)
        labels = np.random.default_rng(seed).choice(len(prior), shape, p=prior).astype(np.uint8)
        gain = fades[done : done + size].take(np.arange(code.block_length) // channel.coherence, 1)
        z = transmit(code, gain * codec.symbols(labels), snr_db, AWGN, seed)[0]
        meter.measure(labels, z, gain, snr_db)
        done += size
    return max(float(meter.estimate.mean), 0.0)


@functools.lru_cache(maxsize=16)
def leakage_bounds(
    code: CodeFields, snr_db: float, channel: Channel, frames: int, seed: int
) -> tuple[Any, Any]:
    """Simulates the lower and the upper bound. Their running means may lie outside [0, 1]."""
    refuse_unhashed(code)
    snr_db, channel = as_eve_has_it(snr_db, channel, modulation_of(code).dimensions)
    codec = codec_of(code)
    meter = _native.LeakageMeter(codec.layout)
    meter.clip_by_gains(fades_slowly(channel))
    for size, batch_seed in seeded_batches(code, frames, seed):
        labels = kept_frames(code, size, batch_seed)[1]
        heard = transmit(code, codec.symbols(labels), snr_db, channel, batch_seed)
        surprisals(meter, code, labels, heard, snr_db, channel)
    return meter.lower, meter.upper


def measure_leakage(
    code: CodeFields, snr_db: float, channel: Channel, frames: int, seed: int
) -> Leakage:
    if is_custom(channel):
        trials = _leaked(code, simulated_trials(link_of(code, snr_db, channel))[0])
        estimate: float = Estimate(trials.mean(), float(standard_error(trials)))
    else:
        estimate = leakage_estimate(code, snr_db, channel)
    lower, upper = leakage_bounds(code, snr_db, channel, frames, seed)
    least, most = (min(max(bound.mean, 0.0), 1.0) for bound in (lower, upper))
    return Leakage(estimate, least, most, lower.error, upper.error, upper.count)
