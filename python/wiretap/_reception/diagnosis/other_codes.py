# SPDX-License-Identifier: GPL-3.0-or-later
"""Evidence that the sender has another code."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ..._channels.awgn import AWGN
from ..._codec.fields import codec_of
from ..._codec.frames import random_frames, transmit
from ..._codes.catalogue import load, presets
from ..._codes.code import Code
from ..._codes.record import own_list
from ..._simulate.false_passes import false_pass_estimate
from ..._support.checks import SHORT_LIST
from ..._transport.packets import Geometry
from ..._waveforms.measurement_header import SYMBOLS, read_headers
from .evidence import Frame

TRIED_SYMBOLS = 2**15
TRIED_LIST = 2
TRIED_LIST_FOR_LONG = 16  # at its own SNR, a code made for a long list loses many frames with less

_preset = functools.cache(load)


def beyond_chance(passes: int, frames: int, code: Code, list_size: int) -> bool:
    """By Chernoff's bound, at 1e-5: each path of the list may pass the CRC by chance."""
    chance, share = false_pass_estimate(code.crc.bits, list_size), passes / max(frames, 1)
    if share <= chance:
        return False
    divergence = share * math.log(share / chance)
    if share < 1:
        divergence += (1 - share) * math.log((1 - share) / (1 - chance))
    return frames * divergence > math.log(1e5)


def packets_were_due(code: Code, passes: int, frames: int, list_size: int) -> bool:
    """Whether so many frames passed the polar CRC that some packet should have been intact."""
    span = Geometry(code.message_bits).frames_per_packet
    due = (frames - span + 1) / span * (passes / max(frames, 1)) ** span
    # A sender that repeats itself repeats a false pass too, so a few are never enough.
    return due >= 1.5 and 3 * passes > frames and beyond_chance(passes, frames, code, list_size)


def preset_that_decodes(code: Code, frames: Sequence[Frame]) -> str | None:
    best = sorted(frames, key=lambda frame: -frame.detection.snr_db)[:12]
    symbols = np.array([frame.symbols for frame in best])
    for name in presets():
        other = _preset(name)
        if other.block_length == code.block_length and other.roles != code.roles:
            size = TRIED_LIST_FOR_LONG if own_list(other) > SHORT_LIST else TRIED_LIST
            bits, passed = other.decode(symbols, best[-1].detection.snr_db, list_size=size)
            passes = len({row.tobytes() for row in bits[passed]})  # a repeat proves nothing more
            if 2 * passes > len(best) and beyond_chance(passes, len(best), other, size):
                return name
    return None


def has_measurement_header(frames: Sequence[Frame]) -> bool:
    """Looks only at frames that are long enough to hold a whole one."""
    rows = [frame.symbols[:SYMBOLS] for frame in frames if len(frame.symbols) >= SYMBOLS]
    return bool(rows) and any(read_headers(np.array(rows)))


def loss_in_noise(code: Code, snr_db: float, list_size: int) -> float:
    """The share of its frames that this code loses in plain noise, by a short simulation."""
    count = min(max(TRIED_SYMBOLS // code.block_length, 4), 64)
    bits, labels = random_frames(code, count, seed=1)
    heard = transmit(code, codec_of(code).symbols(labels), snr_db, AWGN, seed=1)[0]
    lost = (code.decode(heard, snr_db, list_size=list_size)[0] != bits).any(axis=1)
    return (int(lost.sum()) + 0.25) / (count + 0.25)
