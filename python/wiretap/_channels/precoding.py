# SPDX-License-Identifier: GPL-3.0-or-later
"""Beaming at Bob, with artificial noise in every other direction. See docs/antennas.md."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._support import checks
from .._support.checks import Samples
from .channel import MAX_ANTENNAS, checked_share


def _complex(name: str, values: ArrayLike) -> Samples:
    array = np.asarray(values)
    if array.dtype.kind not in "uifc":
        raise ValueError(f"{name} must be an array of numbers, not of {array.dtype}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.complex64)


def precode(x: ArrayLike, gain: ArrayLike, signal_share: float) -> Samples:
    """Beams symbols at Bob, and fills every other direction with artificial noise.

    Bob hears Σ gain·output = √signal_share·‖gain‖·x, and none of the noise. The noise is Gaussian.
    It is a secret, so it is new on every call and takes no seed.

    Args:
        x: Symbols of shape (frames, N), as from `Code.encode`.
        gain: Bob's complex gain from each of 2 to 8 antennas, of shape (frames, N, antennas).
        signal_share: The signal's share of the power, above 0 and below 1.

    Returns:
        What each antenna sends: complex64, in the shape of `gain`.

    Raises:
        ValueError: If the shapes do not match, a value is not finite, a symbol's gains are all
            zero, or the share is out of range.
    """
    symbols, gains = _complex("x", x), _complex("gain", gain)
    if gains.shape[:-1] != symbols.shape:
        wanted = ", ".join(map(str, symbols.shape))
        raise ValueError(f"gain must have the shape ({wanted}, antennas), not {gains.shape}")
    antennas = checks.integer(
        "the number of antennas, which is gain's last axis,", gains.shape[-1], 2, MAX_ANTENNAS
    )
    if not np.isfinite(symbols).all():
        raise ValueError("x must be finite")
    sent = _native.precode(symbols, gains.reshape(-1, antennas), checked_share(signal_share))
    return sent.reshape(gains.shape)
