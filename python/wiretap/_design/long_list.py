# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs for lists of more than 32. Every lost frame runs the whole list, so trials are dear."""

import math
from collections.abc import Callable
from dataclasses import replace

from .._codec.fields import USUAL_LIST
from .._support import checks
from .family import Family
from .feasibility import family_type
from .reliability import Threshold, find_threshold
from .request import DesignRequest
from .search import MARGIN_DB

SPARE_CRC_BITS = 6  # so that noise passes one of the list's checks once in 64
DECADES_PER_DOUBLING = 0.3  # about what twice the list saves in errors; only for a first guess
HIGHER_RANKING_DB = 0.4


def is_long(request: DesignRequest) -> bool:
    return request.list_size > checks.SHORT_LIST


def with_usual_list(request: DesignRequest) -> DesignRequest:
    """Gives the cheaper request that compares recipes: a list of 16, but the long list's CRC."""
    if not is_long(request):
        return request
    wanted = math.ceil(math.log2(request.list_size)) + SPARE_CRC_BITS
    fitting = min(wanted, request.length * request.modulation.levels // 16)
    crc_bits = fitting if request.crc_bits is None else request.crc_bits
    return replace(request, list_size=USUAL_LIST, crc_bits=crc_bits)


def family_for_long_list(
    request: DesignRequest,
    short: Family,
    known: Threshold,
    errors: int,
    step: Callable[[], None] | None,
) -> tuple[Family, Threshold]:
    """Moves a family to the long list. With `step`, it also tries a ranking at a higher SNR.

    That ranking favours distance over SC's errors, which a long list minds less.
    """
    decades = DECADES_PER_DOUBLING * math.log2(request.list_size / USUAL_LIST)
    guess = replace(known, open_bits=known.open_bits + decades * known.bits_per_decade)
    family: Family = family_type(request)(request, short.recipe)
    if short.recipe.ranked_for_list:
        family = family.reordered(short.order)
    threshold = find_threshold(family, guess, known.rate, errors)
    if step is None or short.recipe.ranked_for_list:
        return family, threshold
    step()
    offset = short.recipe.bob_offset + HIGHER_RANKING_DB
    other = family_type(request)(request, replace(short.recipe, bob_offset=offset))
    rival = find_threshold(other, threshold, known.rate, errors)
    gain = other.merit(round(rival.open_bits)) - family.merit(round(threshold.open_bits))
    return (other, rival) if gain > MARGIN_DB else (family, threshold)
