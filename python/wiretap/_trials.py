"""Error rates, by simulation on arrays."""

from __future__ import annotations

import math
import sys
from typing import Any

from . import _native
from ._code import Code

ErrorCount = _native.ErrorCount


def count_errors(
    code: Code, snr_db: float, channel: str, frames: int, seed: int, **decoding: Any
) -> Any:
    """Sends random messages, each once. `decoding` goes to Code.decode."""
    count = ErrorCount(code.message_bits)
    for size, batch_seed in code._batches(frames, seed):
        bits, labels = code._random_frames(size, batch_seed)
        y, gain = code._through(code._codec.symbols(labels), snr_db, channel, batch_seed)
        count._add_frames(bits, code.decode(y, snr_db, gain, **decoding)[0])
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
