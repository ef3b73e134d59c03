# SPDX-License-Identifier: GPL-3.0-or-later
"""Real codewords of random messages, and the power that they have."""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._channels.channel import Channel, law_of
from .._channels.custom import CustomChannel, likelihoods_of, outputs_of, simulated_posteriors
from .._support.batches import derive_seed, in_parallel, random_bits
from .._support.checks import Bits, Floats, Samples
from .fields import AnyCode, CodeFields, codec_of, energy_cap_of, length_of, modulation_of
from .modulation import Modulation


def enough_frames(code: CodeFields) -> int:
    """Gives the frames that a mean should cover: those of about two million amplitudes."""
    return min(max(2**21 // length_of(code), 32), 2**15)


def seeded_batches(code: CodeFields, frames: int, seed: int) -> Iterator[tuple[int, int]]:
    """Splits frames into batches that fit the cache, and gives each one's size and seed."""
    size = max(1, min(4096, 2**17 // length_of(code)))
    for index, start in enumerate(range(0, frames, size)):
        yield min(size, frames - start), derive_seed(seed, index)


def random_frames(code: CodeFields, frames: int, seed: int) -> tuple[Bits, Bits]:
    """Draws random messages, and gives them with their encoded labels."""
    bits = random_bits(frames, code.message_bits, seed)
    return bits, codec_of(code).labels(bits, seed)


@functools.lru_cache(maxsize=80)
def kept_frames(code: CodeFields, frames: int, seed: int) -> tuple[Bits, Bits]:
    """Keeps recent batches of `random_frames`, which a search over SNRs sends again and again."""
    bits, labels = random_frames(code, frames, seed)
    bits.flags.writeable = labels.flags.writeable = False
    return bits, labels


@functools.lru_cache(maxsize=256)
def _check_agreement(
    channel: CustomChannel, modulation: Modulation, nu: float, scale: float, snr_db: float
) -> None:
    amplitudes = scale * modulation.amplitudes
    simulated_posteriors(
        channel, amplitudes, modulation.prior(nu), snr_db, 2**19 // len(amplitudes), 0
    )


def _real_amplitudes(code: CodeFields, symbols: Samples) -> Floats:
    """Undoes the rounding to 32 bits, so that a likelihood may compare y with an amplitude."""
    x = np.ascontiguousarray(symbols).view(np.float32) if modulation_of(code).qam else symbols.real
    exact = code.scale * np.rint(x.astype(float) / code.scale)
    return np.where(np.abs(x - exact) <= 1e-6 * np.abs(exact), exact, x)


def log_likelihoods(code: CodeFields, y: Any, snr_db: float, channel: CustomChannel) -> Any:
    """Gives what `decode_soft` takes, for the outputs of `transmit`."""
    values = likelihoods_of(channel, y, code.scale * modulation_of(code).amplitudes, snr_db)
    return np.maximum(values, -1e30).astype(np.float32)


def transmit(
    code: CodeFields, symbols: Samples, snr_db: float, channel: Channel, seed: int
) -> tuple[Samples, Samples | None]:
    """Sends symbols through a channel, and gives the samples, and the gains if it fades.

    A custom channel gives an output for each amplitude.
    """
    if isinstance(channel, CustomChannel):
        _check_agreement(channel, modulation_of(code), code.nu, code.scale, snr_db)
        return outputs_of(channel, _real_amplitudes(code, symbols), snr_db, seed), None
    return _native.pass_through(symbols, snr_db, modulation_of(code).qam, law_of(channel), seed)


def surprisals(
    meter: Any,
    code: CodeFields,
    labels: Bits,
    heard: tuple[Any, Any],
    snr_db: float,
    channel: Channel,
) -> tuple[Floats, Floats]:
    """Adds what `transmit` gave to a LeakageMeter, and sums the surprisals and the errors."""
    if isinstance(channel, CustomChannel):
        values = log_likelihoods(code, heard[0], snr_db, channel)
        return meter.measure_soft(labels, values.reshape(len(labels), -1))
    return meter.measure(labels, *heard, snr_db)


def fades_in_step(code: CodeFields, channel: Channel) -> bool:
    """Tells whether frames and fades start together in a stream, as they do in `transmit`."""
    short, long = sorted((code.block_length, channel.coherence))
    return not channel.fades or long % short == 0


def label_counts(code: CodeFields, frames: int, seed: int) -> NDArray[np.int64]:
    """Counts how often each label occurs in each of some random codewords."""
    points = modulation_of(code).points

    def count(batch: tuple[int, int]) -> NDArray[np.int64]:
        keys = random_frames(code, *batch)[1] + points * np.arange(batch[0])[:, None]
        return np.bincount(keys.ravel(), minlength=points * batch[0]).reshape(-1, points)

    return np.concatenate(in_parallel(count, seeded_batches(code, frames, seed)))


def frame_energies(code: CodeFields, frames: int, seed: int) -> Floats:
    """Gives the mean |x|² of each of some random codewords, at a scale of one."""
    squares = modulation_of(code).amplitudes ** 2
    return (label_counts(code, frames, seed) * squares).sum(axis=1) / code.block_length


def frame_powers(code: CodeFields, frames: int) -> Floats:
    """Gives the mean |x|² of each of some random frames, after the scale and the energy cap."""
    powers = frame_energies(code, frames, seed=1) * code.scale**2
    return np.minimum(powers, energy_cap_of(code) or math.inf)


@functools.lru_cache(maxsize=16)
def mean_power(code: CodeFields) -> float:
    """Gives the power of real frames: exactly 1, unless a short measurement rules that out."""
    powers = frame_powers(code, max(enough_frames(code) // 16, 8))
    is_unit = abs(powers.mean() - 1) <= 1e-3 + 5 * powers.std() / len(powers) ** 0.5
    return 1.0 if is_unit else float(powers.mean())


def prior_power_db(code: CodeFields) -> float:
    """Gives the dB by which independent symbols from the prior would exceed unit power."""
    modulation = modulation_of(code)
    return 10 * math.log10(code.scale**2 * (modulation.dimensions * modulation.energy(code.nu)))


def unit_power_scale(energies: Floats, cap: float | None) -> float:
    """Finds the scale that gives frames of these energies a mean power of 1 under the cap."""
    gain = 1 / energies.mean()
    if cap is not None and cap > 1:
        for _ in range(100):
            gain /= np.minimum(gain * energies, cap).mean()
    return round(math.sqrt(gain), 7)


def with_measured_scale(code: AnyCode) -> AnyCode:
    energies = frame_energies(code, enough_frames(code), seed=0)
    return replace(code, scale=unit_power_scale(energies, energy_cap_of(code)))
