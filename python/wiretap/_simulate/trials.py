# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates, by simulation on arrays."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

from .. import _native
from .._channels.channel import Channel
from .._channels.custom import CustomChannel
from .._channels.sinr import as_eve_has_it
from .._codec.fields import codec_of, length_of, modulation_of
from .._codec.frames import fades_in_step, kept_frames, log_likelihoods, seeded_batches, transmit
from .._codes.code import Code
from .._support.batches import derive_seed, in_parallel
from .._support.checks import Bits
from .._support.roots import crossing

ErrorCount = _native.ErrorCount
MAX_DRAWS = 16
EVE_BER_LIST = 16  # for any code: nearly all Eve's frames fail, so a long list is too slow


def decoded(
    code: Code, heard: tuple[Any, Any], snr_db: float, channel: Channel, **decoding: Any
) -> Bits:
    """Gives the messages in what `transmit` gave, for a receiver who knows the channel."""
    if isinstance(channel, CustomChannel):
        return code.decode_soft(log_likelihoods(code, heard[0], snr_db, channel), **decoding)[0]
    return code.decode(heard[0], snr_db, heard[1], **decoding)[0]


def _count_draws(
    code: Code, snr_db: float, channel: Channel, frames: int, seeds: Sequence[int], **decoding: Any
) -> Any:
    """Sends one batch of random messages through the channel, once for each seed."""
    count = ErrorCount(code.message_bits)
    bits, labels = kept_frames(code, frames, seeds[0])
    symbols = codec_of(code).symbols(labels)
    for seed in seeds:
        heard = transmit(code, symbols, snr_db, channel, seed)
        count._add_frames(bits, decoded(code, heard, snr_db, channel, **decoding))
    return count


def count_errors(
    code: Code, snr_db: float, channel: Channel, frames: int, seed: int, **decoding: Any
) -> Any:
    """Sends random messages, each once. `decoding` goes to Code.decode."""
    counts = (
        _count_draws(code, snr_db, channel, size, [batch_seed], **decoding)
        for size, batch_seed in seeded_batches(code, frames, seed)
    )
    return sum(counts, ErrorCount(code.message_bits))


def effective_errors(count: Any) -> float:
    """Counts the frame errors, but as fewer if a handful of frames hold most bit errors.

    So many errors of the usual spread in size would give the bit error rate the same precision.
    """
    _, _, frame_errors, bit_errors, squares, _ = count._totals
    return float(min(frame_errors, 2 * bit_errors**2 / max(squares, 1)))


def count_until(
    code: Code, snr_db: float, channel: Channel, errors: int, limit: int, seed: int, **decoding: Any
) -> Any:
    """Runs on all cores until so many effective errors, or about `limit` frames.

    The rounds depend on the counts alone, so a seed gives the same result on any machine. It also
    gives any two codes of one length the same noise, which makes comparing them more precise.
    """
    count = ErrorCount(code.message_bits)
    size = max(2, min(2**16 // length_of(code), 1024))
    work = functools.partial(_count_draws, code, snr_db, channel, size, **decoding)
    while (seen := effective_errors(count)) < errors and count.frames < limit:
        expected = (errors - seen) * count.frames / max(seen, 1)
        wanted = min(3 * count.frames, expected, limit - count.frames, 4096 * size)
        draws = MAX_DRAWS if wanted >= 4 * MAX_DRAWS * size else 1  # encoding is the slow part
        batches = 2 * draws * max(math.ceil(wanted / (2 * size * draws)), 1)
        seeds = [derive_seed(seed, count.frames // size + batch) for batch in range(batches)]
        tasks = [seeds[first : first + draws] for first in range(0, batches, draws)]
        count = sum(in_parallel(work, tasks), count)
    return count


def frames_per_fade(code: Code, channel: Channel) -> float:
    """Bounds the factor by which fades that frames share raise the variance of their mean."""
    if not channel.fades:
        return 1.0
    frames = channel.coherence / code.block_length
    return max(frames, 1.0) if fades_in_step(code, channel) else frames + 1


def _thinned(count: Any, trials: int, rounding: Callable[[float], int]) -> Any:
    """Scales a count down to so many frames, with the same error rates."""
    frame_bits, frames, *sums, worst = count._totals
    return ErrorCount(frame_bits, trials, *(rounding(s * trials / frames) for s in sums), worst)


def error_summary(count: Any, frames_per_trial: float = 1) -> dict[str, Any]:
    """Returns the counts, the rates and their 95 % intervals, for JSON.

    Frames that share a fade are one trial, and not several.
    """
    names = ["frames", "frame_errors", "bits", "bit_errors", "ber", "fer"]
    low = high = count
    if frames_per_trial > 1 and count.frames:
        trials = max(int(count.frames / frames_per_trial), 1)
        low, high = _thinned(count, trials, math.floor), _thinned(count, trials, math.ceil)
    return {name: getattr(count, name) for name in names} | {
        "ber_interval": [low.ber_interval[0], high.ber_interval[1]],
        "fer_interval": [low.fer_interval[0], high.fer_interval[1]],
    }


def eve_snr_by_ber(code: Code, channel: Channel, start: float, frames: int) -> float:
    """Finds the SNR at which Eve's bit error rate falls to 0.49. That is no measure of leakage."""

    def shortfall(snr: float) -> float:
        hers = as_eve_has_it(snr, channel, modulation_of(code).dimensions)
        count = count_until(code, *hers, frames, frames, seed=0, list_size=EVE_BER_LIST)
        return float(0.49 - count.ber)

    return crossing(shortfall, start, step=0.5, tolerance=0.02)
