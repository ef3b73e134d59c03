# SPDX-License-Identifier: GPL-3.0-or-later
"""What the decoders take and give, beyond bits: samples with gains, likelihoods, whole lists."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import checks
from .._support.checks import Bits, Samples
from .fields import CodeFields, length_of, list_for, modulation_of


class Candidates(NamedTuple):
    """The decoder's list for each frame, likeliest first. `Code.candidates` makes it.

    Paths that differ only in random or shaping bits can have the same message.

    Attributes:
        bits: The message of each path, as uint8 of shape (frames, L, K).
        metric: By how many nats a path is less likely than the first, of shape (frames, L). Under
            min-sum that is an approximation. It is infinite where the code has fewer than L paths.
        ok: Which paths pass the CRC, of shape (frames, L).
    """

    bits: Bits
    metric: NDArray[np.float32]
    ok: NDArray[np.bool_]


def decoder_options(
    code: CodeFields, list_size: object, adaptive: object, exact: object, threads: object
) -> tuple[int, bool, bool, int]:
    """Checks a decoder's options, and gives them in the order that the C++ takes."""
    return list_for(code, list_size), bool(adaptive), bool(exact), checks.threads(threads)


def checked_samples(
    code: CodeFields, y: ArrayLike, gain: ArrayLike | None
) -> tuple[Samples, Samples | None]:
    samples = checks.samples("y", y, code.block_length)
    gains = None if gain is None else checks.samples("gain", gain, code.block_length)
    if gains is not None and gains.shape != samples.shape:
        raise ValueError(f"gain must have y's shape, {samples.shape}, not {gains.shape}")
    return samples, gains


def refuse_where(name: str, values: NDArray[Any], bad: NDArray[np.bool_], cure: str) -> None:
    if bad.any():
        where = [int(index) for index in np.unravel_index(bad.argmax(), bad.shape)]
        value = values[tuple(where)]
        raise ValueError(f"{name}{where} is {'NaN' if np.isnan(value) else value}; {cure}")


def checked_likelihoods(code: CodeFields, log_likelihoods: ArrayLike) -> NDArray[np.float32]:
    """Checks a user's log-likelihoods, which have the shape (frames, n, Q) or (n, Q)."""
    shape = length_of(code), modulation_of(code).points
    wanted = f"log_likelihoods must be real numbers of shape (frames, {shape[0]}, {shape[1]})"
    try:
        values = np.asarray(log_likelihoods)
    except ValueError:
        raise ValueError(f"{wanted}; give every row the same length") from None
    if values.dtype.kind not in "fiu":
        raise ValueError(f"{wanted}, not of type {values.dtype}; pass ln p(y | label), and not y")
    if values.ndim not in (2, 3) or values.shape[-2:] != shape:
        pairs = ", with I and Q of each symbol in turn" if modulation_of(code).qam else ""
        raise ValueError(
            f"{wanted}, not {values.shape}; give a row for each amplitude{pairs}, "
            "and a column for each label in code.amplitudes"
        )
    cure = "give an erased amplitude zeros, an impossible label -inf, and a certain one 0"
    if not values.max(initial=0) < np.inf:
        refuse_where("log_likelihoods", values, ~(values < np.inf), cure)
    if values.dtype != np.float32:  # only differences count, and a large offset would round them
        best = values.max(axis=-1, keepdims=True).astype(np.float64)
        values = np.maximum(values - np.where(best > -np.inf, best, 0), -1e30)
    return np.ascontiguousarray(values, np.float32)
