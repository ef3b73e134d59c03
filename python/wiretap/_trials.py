"""Error rates, by simulation on arrays."""

from __future__ import annotations

import functools
import math
import sys
from typing import Any

from . import _native
from ._batches import derive_seed, in_parallel
from ._code import Code

ErrorCount = _native.ErrorCount
MAX_DRAWS = 16


def count_errors(
    code: Code, snr_db: float, channel: str, frames: int, seed: int, draws: int = 1, **decoding: Any
) -> Any:
    """Sends random messages, each through `draws` draws of the channel.

    `decoding` goes to Code.decode.
    """
    count = ErrorCount(code.message_bits)
    for size, batch_seed in code._batches(frames, seed):
        bits, labels = code._random_frames(size, batch_seed)
        symbols = code._codec.symbols(labels)
        for draw in range(draws):
            y, gain = code._through(symbols, snr_db, channel, derive_seed(batch_seed, draw))
            count._add_frames(bits, code.decode(y, snr_db, gain, **decoding)[0])
    return count


def count_until(
    code: Code, snr_db: float, channel: str, errors: int, limit: int, seed: int, **decoding: Any
) -> Any:
    """Runs on all cores until so many frame errors, or about `limit` frames.

    The rounds depend on the counts alone, so a seed gives the same result on any machine.
    """
    count = ErrorCount(code.message_bits)
    size = max(2, min(2**16 // code._length, 1024))
    while count.frame_errors < errors and count.frames < limit:
        expected = (errors - count.frame_errors) * count.frames / max(count.frame_errors, 1)
        wanted = min(3 * count.frames, expected, limit - count.frames, 4096 * size)
        draws = MAX_DRAWS if wanted >= 4 * MAX_DRAWS * size else 1  # encoding is the slow part
        tasks = 2 * max(math.ceil(wanted / (2 * size * draws)), 1)
        seeds = [derive_seed(seed, count.frames, task) for task in range(tasks)]
        work = functools.partial(count_errors, code, snr_db, channel, size, draws=draws, **decoding)
        count = sum(in_parallel(work, seeds), count)
    return count


def error_summary(count: Any) -> dict[str, Any]:
    """The counts, the rates and their 95 % intervals, for JSON."""
    names = "frames frame_errors bits bit_errors ber fer".split()
    summary = {name: getattr(count, name) for name in names}
    return summary | {
        "ber_interval": list(count.ber_interval),
        "fer_interval": list(count.fer_interval),
    }


def secrecy_summary(secrecy_bits: float, frames: int) -> dict[str, float]:
    """δ for one frame and for all of them, for JSON. A δ too small for a float is rounded up."""
    total_bits = max(secrecy_bits - math.log2(max(frames, 1)), 0.0)
    return {
        "secrecy_bits": secrecy_bits,
        "delta": max(2**-secrecy_bits, sys.float_info.min),
        "total_secrecy_bits": total_bits,
        "total_delta": max(2**-total_bits, sys.float_info.min),
    }
