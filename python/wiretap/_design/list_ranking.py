# SPDX-License-Identifier: GPL-3.0-or-later
"""Ranks positions for the list decoder, by the bit errors that each is seen to take part in.

Density evolution ranks them for SC's frame errors. Under fading the message is spread over all
levels, and an early error spoils far more of it than a late one; this ranking sees that.
"""

import functools
import math

import numpy as np

from .. import _native
from .._codec.fields import codec_of, length_of
from .._codec.frames import random_frames, surprisals, transmit
from .._codes.code import Code
from .._simulate.trials import decoded
from .._support.batches import derive_seed, in_parallel
from .._support.checks import Floats
from .family import Family
from .reliability import Threshold
from .request import DesignRequest

FIRST_FER, LAST_FER = 0.15, 6e-3
ROUNDS_PER_DECADE = 4
MAX_ROUNDS = 16
DRAWS = 4


def _error_costs(request: DesignRequest, code: Code, frames: int, seed: int) -> Floats:
    """Sums, by position, the cost of lost frames where SC errs. A last entry counts them."""
    meter = _native.LeakageMeter(codec_of(code).layout)
    bits, labels = random_frames(code, frames, seed)
    symbols, snr_db = codec_of(code).symbols(labels), request.snr_bob
    costs = np.zeros(len(code.roles) * length_of(code) + 1)
    for draw in range(DRAWS):
        y, gain = transmit(code, symbols, snr_db, request.channel, derive_seed(seed, draw))
        found = decoded(code, (y, gain), snr_db, request.channel, list_size=request.list_size)
        wrong = (found != bits).sum(axis=1)
        for frame in np.flatnonzero(wrong):
            one = slice(frame, frame + 1)
            heard = y[one], None if gain is None else gain[one]
            errs = surprisals(meter, code, labels[one], heard, snr_db, request.channel)[1]
            costs[:-1] += errs * (wrong[frame] if request.rate == "ber" else 1)
            costs[-1] += 1
    return costs


def _error_shares(
    request: DesignRequest, code: Code, failures: int, seed: int
) -> tuple[Floats, float]:
    """Gives each position's share of the cost of errors, and the frame error rate."""
    size = max(2, min(2**16 // length_of(code), 512))
    work = functools.partial(_error_costs, request, code, size)
    total, frames = np.zeros(len(code.roles) * length_of(code) + 1), 0
    while total[-1] < failures and frames < failures / LAST_FER:
        total += sum(in_parallel(work, [derive_seed(seed, frames, task) for task in range(16)]))
        frames += 16 * size * DRAWS
    return total[:-1] / max(total[:-1].sum(), 1), total[-1] / frames


def ranked_for_list(family: Family, threshold: Threshold, failures: int) -> Family:
    """Opens too many positions, and freezes the most costly again, a few at a time."""
    request, order = family.request, family.order.copy()
    first_rate = FIRST_FER / (8 if request.rate == "ber" else 1)
    decades = math.log10(first_rate / threshold.rate)
    size = min(round(threshold.open_bits + 1.3 * threshold.bits_per_decade * decades), family.most)
    memory = np.zeros(request.modulation.levels * request.length)
    for number in range(MAX_ROUNDS):
        if size < family.fewest:
            break
        code = family.reordered(order).code(size)
        costs, rate = _error_shares(
            request, code, failures, derive_seed(request.seed, "blame", number)
        )
        memory = costs + memory / 2  # earlier rounds steady the counts
        order[:size] = order[:size][np.argsort(memory[order[:size]], kind="stable")]
        if rate < LAST_FER:
            break
        size -= max(round(threshold.bits_per_decade / ROUNDS_PER_DECADE), 1)
    return family.reordered(order)
