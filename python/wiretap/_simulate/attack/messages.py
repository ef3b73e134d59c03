# SPDX-License-Identifier: GPL-3.0-or-later
"""The two messages of the game, as frames of bits."""

import numpy as np
from numpy.typing import ArrayLike

from ..._support import checks
from ..._support.checks import Bits

Message = str | bytes | ArrayLike


def _frame(name: str, message: Message, size: int) -> Bits:
    if isinstance(message, str):
        message = message.encode(errors="surrogateescape")  # as the shell gave it
    if isinstance(message, (bytes, bytearray, memoryview)):
        data = np.frombuffer(bytes(message), np.uint8)
        if 8 * len(data) > size:
            raise ValueError(
                f"{name} is too long: a frame of this code holds {size // 8} bytes ({size} bits)"
            )
        return np.pad(np.unpackbits(data), (0, size - 8 * len(data)))
    try:
        return checks.bits(message, size).reshape(size)
    except ValueError as error:
        raise ValueError(f"{name} must be text, bytes or {size} bits: {error}") from None


def message_pair(messages: object, size: int) -> Bits:
    """Returns read-only bits of shape (2, size). The default is all zeros, and all ones."""
    if messages is None:
        messages = np.zeros(size, np.uint8), np.ones(size, np.uint8)
    if isinstance(messages, np.ndarray) and messages.ndim:
        messages = list(messages)
    if not isinstance(messages, (list, tuple)) or len(messages) != 2:
        raise ValueError(f"messages must be a pair, not {checks.shown(messages)}")
    names = "the first message", "the second message"
    pair = np.array([_frame(*named, size) for named in zip(names, messages, strict=True)])
    if np.array_equal(*pair):
        raise ValueError(
            "the two messages are equal, once zeros fill the frame, so there is nothing to guess"
        )
    pair.flags.writeable = False
    return pair
