# SPDX-License-Identifier: GPL-3.0-or-later
"""What a frame of a round holds: its index, fresh uniform bits, and a tag over both."""

import hmac
from collections.abc import Callable

import numpy as np

from .._codes.code import Code
from .._support.checks import Bits

INDEX_BYTES, TAG_BYTES = 2, 4
MOST_FRAMES = 2 ** (8 * INDEX_BYTES)  # of a round
LEAST_ENTROPY_BYTES = 2


class FrameFormat:
    """For a secret code's frames without their hash. Bits beyond the last whole byte are 0."""

    def __init__(self, code: Code) -> None:
        self.bits = code.message_bits + code.random_bits
        self.entropy_bytes = self.bits // 8 - INDEX_BYTES - TAG_BYTES
        if self.entropy_bytes < LEAST_ENTROPY_BYTES:
            raise ValueError(
                f"this code's frames of {self.bits} bits are too short to agree on a key"
            )

    def pack(self, number: int, entropy: bytes, tag: Callable[[bytes], bytes]) -> Bits:
        """Gives the frames of round `number` that hold all of `entropy`."""
        size, frames = self.entropy_bytes, []
        for index in range(len(entropy) // size):
            body = index.to_bytes(INDEX_BYTES, "big") + entropy[index * size : (index + 1) * size]
            frames.append(body + tag(number.to_bytes(4, "big") + body)[:TAG_BYTES])
        rows = np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), -1)
        return np.unpackbits(rows, axis=1, count=self.bits)

    def unpack(
        self, number: int, bits: Bits, tag: Callable[[bytes], bytes]
    ) -> tuple[int, bytes] | None:
        """Gives a frame's index and its uniform bytes, or None unless it is of that round."""
        data = np.packbits(bits[: self.bits // 8 * 8]).tobytes()
        body, given = data[:-TAG_BYTES], data[-TAG_BYTES:]
        if not hmac.compare_digest(tag(number.to_bytes(4, "big") + body)[:TAG_BYTES], given):
            return None
        return int.from_bytes(body[:INDEX_BYTES], "big"), body[INDEX_BYTES:]
