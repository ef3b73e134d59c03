# SPDX-License-Identifier: GPL-3.0-or-later
"""When the transport's blocks speak up: soon enough to help, and too seldom to flood a log."""

import math
import time
from collections.abc import Iterable

from .._codes.code import Code
from .._codes.record import own_list
from .._support.checks import LONGEST_LIST, SHORT_LIST
from .._transport.packets import Geometry

_UNLIKELY_BITS = 40
_PATIENCE_PACKETS = 64


def denial_text(frames: int, larger_budget: str) -> str:
    """Explains that a decoder ran out of its budget for long lists, and names the cure."""
    return (
        f"{frames} frame{' was' if frames == 1 else 's were'} denied a long list, because too many "
        f"failed. For Eve that is as meant; for Bob, raise the SNR, or spend more time with "
        f"{larger_budget}"
    )


class Occasional:
    """Allows a growing count to be reported at once, and then after ever longer pauses."""

    def __init__(self, pause_seconds: float = 60, growth: float = 2) -> None:
        self._pause, self._growth = pause_seconds, growth
        self._told, self._next_at = 0, -math.inf

    def is_due(self, count: int) -> bool:
        if count == self._told or time.monotonic() < self._next_at:
            return False
        self._told, self._next_at = count, time.monotonic() + self._pause
        self._pause *= self._growth
        return True


def _telling_run(code: Code, list_size: int) -> int | None:
    """Counts the passes in a row that noise cannot fake, or gives None if the CRC is too weak."""
    tries = max(list_size, SHORT_LIST)  # each path has one at the CRC
    evidence = code.crc.bits - math.log2(tries)  # from each frame that passes
    return None if evidence < 1 else math.ceil(_UNLIKELY_BITS / evidence)


class FramingCheck:
    """Notices bits that hold no packets. Frames that fail their CRC are left to the decoder.

    Without the decoder's `list_size`, it expects the code's own; but once a frame has failed, the
    others may be noise, and so it allows for the longest.
    """

    def __init__(self, code: Code, list_size: int | None = None) -> None:
        span = Geometry(code.message_bits).frames_per_packet
        usual = _telling_run(code, list_size or own_list(code))
        longest = _telling_run(code, list_size or LONGEST_LIST)
        self._enough_frames, self._enough_after_a_failure = (
            max(run or _PATIENCE_PACKETS, 3 * span) for run in (usual, longest)
        )
        self._other_cause = ""
        if usual is None:
            self._other_cause = ". Or the SNR is too low, which this code's CRC cannot show"
        elif longest is None:
            self._other_cause = ". Or the decoder's list is too long for this CRC to stop noise"
        self._enough_bits = _PATIENCE_PACKETS * span * code.message_bits
        self._passed_in_a_row = self._bits = 0
        self._is_decoded = self._has_worked = self.has_warned = False

    def found_packet(self) -> None:
        self._passed_in_a_row, self._has_worked = 0, True

    def found_none(self, bits: int, passed: Iterable[bool]) -> str | None:
        """Takes the frames' "crc_ok" tags. Returns a warning, if it is time for one."""
        self._bits += bits
        for ok in passed:
            self._is_decoded = True
            self._passed_in_a_row = self._passed_in_a_row + 1 if ok else 0
            if not ok:
                self._enough_frames = self._enough_after_a_failure
            if self._passed_in_a_row >= self._enough_frames:
                self.has_warned = True
                return (
                    f"{self._passed_in_a_row} frames in a row pass the CRC, but hold no packet. "
                    "Either the sender's code has another hash, or this block another code than "
                    "the decoder: give all blocks the same Code. Or the bits were sent bare: put a "
                    f"PDU Sender or File Sender before the encoder{self._other_cause}"
                )
        if self._bits >= self._enough_bits and not (self._is_decoded or self._has_worked):
            self.has_warned = True
            return (
                f"{self._bits} bytes have come, with no packet and no decoder's tag among them. "
                "Connect this block straight to a Wiretap Decoder with the same Code: it takes "
                "one bit in each byte"
            )
        return None
