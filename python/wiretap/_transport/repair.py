# SPDX-License-Identifier: GPL-3.0-or-later
"""How many repair packets a transfer needs, if frames are lost independently."""

import bisect
import functools
import math

from .packets import GROUP_SIZE, MAX_SHARES, Geometry

EXPECTED_FRAME_LOSS = 0.05
_SAVED = 0.999


def packets_for_share(size: int, share: float) -> int:
    """Counts the repair packets that a share of repair adds to a group of data packets."""
    return math.ceil(round(size * share, 9))


def _group_fails(geometry: Geometry, size: int, spare: int, frame_loss: float) -> float:
    """The chance that fewer than `size` of a group's packets arrive."""
    kept, sent = (1 - frame_loss) ** geometry.frames_per_packet, size + spare
    return sum(math.comb(sent, n) * kept**n * (1 - kept) ** (sent - n) for n in range(size))


@functools.lru_cache(maxsize=1024)
def packets_by_default(message_bits: int, size: int, groups: int) -> int:
    """Counts the repair packets that one of so many groups needs at the expected loss.

    If the format has too few, it is all that there are.
    """
    geometry, allowed = Geometry(message_bits), (1 - _SAVED) / groups

    def is_enough(spare: int) -> bool:
        return _group_fails(geometry, size, spare, EXPECTED_FRAME_LOSS) <= allowed

    return bisect.bisect_left(range(MAX_SHARES - size), True, key=is_enough)


def repair_needed(message_bits: int, length: int, frame_loss: float) -> float | None:
    """Gives the least share of repair, in hundredths, that saves a transfer 999 times in 1000.

    It is None if no share up to 1 does.
    """
    geometry = Geometry(message_bits)
    full, rest = divmod(geometry.data_packets(length), GROUP_SIZE)

    def survives(size: int, share: float) -> float:
        return 1 - _group_fails(geometry, size, packets_for_share(size, share), frame_loss)

    def is_enough(share: float) -> bool:
        return survives(GROUP_SIZE, share) ** full * survives(rest, share) >= _SAVED

    return next(filter(is_enough, (percent / 100 for percent in range(101))), None)
