# SPDX-License-Identifier: GPL-3.0-or-later
"""The designer's second step, for requests on which the coarse search found nothing.

The coarse search starts from one CRC, which can cost more than a short message is worth, and it
extrapolates Bob's errors with the slope of a code of middling rate. This one starts from the fewest
open positions that keep the message secret, with several CRCs, and measures Bob near his limit.
"""

import bisect
import contextlib
import copy
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from .._codec.frames import with_measured_scale
from .._codes.code import Code
from .._support.progress import progress_bar
from .._support.roots import LOWEST_SNR
from .coarse_search import coarse_search
from .effort import Effort
from .family import Family
from .feasibility import NoCodeError, family_type, why_unlikely
from .long_list import with_usual_list
from .paper import paper_family
from .reliability import AIM, Threshold, find_threshold, first_guess, nearly_decodes, verify
from .request import DesignRequest
from .search import first_recipes
from .verification import checked_against_eve, final_code, with_design_record

ERRORS = 20
QUICK_AMPLITUDES = 2**23  # in one simulation; beyond them a quick design extrapolates
SHORT_CRCS = (4, 0)
WORTHWHILE_DB = 0.05
# Noise can hide so many decades of Bob's error rate, and as many again for each extrapolated one.
LUCKY_DECADES = 0.5
QUICK_RETRIES, FULL_RETRIES = 32, 3


def _plain_families(request: DesignRequest) -> list[Family]:
    """Lists the families to try, the most promising first. A long list keeps its long CRC."""
    usual = with_usual_list(request)
    recipes = first_recipes(usual)[::-1]
    first = recipes[0].crc_bits
    shorter = [bits for bits in SHORT_CRCS if bits < first and usual.crc_bits is None]
    return [
        family_type(request)(request, replace(recipe, crc_bits=bits))
        for bits in (first, *shorter)
        for recipe in recipes
    ]


def _fewest_secret(family: Family, message_bits: int, snr_eve: float) -> int:
    """Gives the fewest open positions that hide the message, or too many if none would."""

    def is_enough(open_bits: int) -> bool:
        message, highest = family.split(open_bits)
        return message >= message_bits and highest >= snr_eve

    sizes = range(family.fewest, family.most + 1)
    return family.fewest + bisect.bisect(sizes, False, key=is_enough)


def _lowest_eve(request: DesignRequest) -> float:
    return LOWEST_SNR + WORTHWHILE_DB if request.snr_eve is None else request.snr_eve


def _lengths(longest: int) -> list[int]:
    """Lists the message lengths to try: every one up to 32, and then steps of a sixteenth."""
    lengths = [1]
    while lengths[-1] < longest:
        lengths.append(min(lengths[-1] + max(lengths[-1] // 16, 1), longest))
    return lengths


def _code_of_size(family: Family, open_bits: int, procedure: str) -> Code:
    """Builds the code. If the model allows no message, it tries real codes of each length."""
    request = family.request
    try:  # on a copy, since a calibration holds for one size
        return final_code(copy.copy(family), open_bits, procedure)
    except NoCodeError:
        if request.message_bits is not None:
            raise
        longest, snr_eve = family.split(open_bits)
        for message in _lengths(longest)[::-1]:
            code = family.code(open_bits, (message, snr_eve))
            if request.promise.excess(code, snr_eve, request.eves) <= 0:
                code = with_measured_scale(code)
                if request.promise.excess(code, snr_eve, request.eves) <= 0:
                    return code
        raise


def _slope(family: Family) -> float:
    """Estimates the open bits that multiply Bob's error rate by ten, from SC's union bound."""
    top = 5e-3 if family.recipe.crc_bits >= 8 else 5e-2
    low, high = family.sc_errors.searchsorted([top / 100, top])
    return max(float(high - low) / 2, 1)


def _threshold(family: Family, rate: float) -> Threshold:
    guess = first_guess(family)
    if family.request.channel.coherence == 1:
        guess = replace(guess, bits_per_decade=_slope(family))
    start = replace(guess, open_bits=guess.at(rate), rate=rate)
    found = find_threshold(family, start, rate, ERRORS)
    return replace(found, bits_per_decade=guess.bits_per_decade)  # so few errors fit no slope


def _improving_codes(
    families: Sequence[Family], procedure: str, quick: bool, on_trial: Callable[[], object]
) -> Iterator[tuple[Family, Threshold, Code]]:
    """Yields codes that Bob was seen to decode, each better than the one before."""
    request = families[0].request
    target = rate = AIM * request.target
    if quick:
        errors_per_frame = ERRORS * request.length / QUICK_AMPLITUDES
        rate = max(target, errors_per_frame * (0.25 if request.rate == "ber" else 1.5))
    wanted = request.message_bits or 1, _lowest_eve(request)
    for family in map(copy.copy, families):
        on_trial()
        family.fewest = _fewest_secret(family, *wanted)
        if family.fewest > family.most:
            continue
        threshold = _threshold(family, rate)
        if threshold.open_bits >= family.most:
            threshold = replace(threshold, rate=target)
        open_bits = round(threshold.at(target))
        if open_bits < family.fewest:
            continue
        with contextlib.suppress(NoCodeError):
            code = _code_of_size(family, open_bits, procedure)
            if code.message_bits >= wanted[0]:
                yield family, threshold, code
                if quick and request.message_bits and request.snr_eve is not None:
                    return
                wanted = (
                    (code.message_bits + 1, wanted[1])
                    if request.message_bits is None
                    else (code.message_bits, family.split(open_bits)[1] + WORTHWHILE_DB)
                )


def _near_misses(families: Sequence[Family], rate: float) -> list[int]:
    """Lists message lengths for which a search of their own might succeed, easiest first."""
    request = families[0].request
    spare: dict[int, float] = {}
    for family in families:
        if family.recipe.crc_bits != families[0].recipe.crc_bits:
            continue
        threshold = find_threshold(family, first_guess(family), rate, ERRORS)
        luck = LUCKY_DECADES * (1 + math.log10(rate / request.target))
        lucky = min(math.ceil(threshold.at(request.target * 10**luck)), family.most)
        if lucky < family.fewest:
            continue
        longest, snr_eve = family.split(lucky)
        for message in _lengths(longest) if longest > 0 else ():
            fixed = copy.copy(family)
            fixed.request = replace(request, message_bits=message)
            margin = fixed.split(lucky)[1] - snr_eve
            if margin >= -WORTHWHILE_DB:
                spare[message] = max(spare.get(message, margin), margin)
    return sorted(spare, key=lambda message: -spare[message])


def _longest_by_retries(
    found: Code | None, lengths: Sequence[int], search: Callable[[int], Code], quick: bool
) -> Code | None:
    """Searches for single lengths. Quick searches are noisy, so try each; full ones bisect."""
    left = [message for message in lengths if not found or message > found.message_bits]
    for _ in range(QUICK_RETRIES if quick else FULL_RETRIES):
        if not left:
            break
        if not found:
            message = left[0]
        else:
            message = max(left) if quick else sorted(left)[(len(left) - 1) // 2]
        try:
            found = search(message)
            left = [other for other in left if other > message]
        except NoCodeError:
            bisecting = found and not quick
            left = [other for other in left if (other < message if bisecting else other != message)]
    return found


def within_reach(request: DesignRequest) -> bool:
    """Tells whether Bob comes near his target on any code that keeps the message secret."""
    for family in _plain_families(request):
        size = _fewest_secret(family, request.message_bits or 1, _lowest_eve(request))
        if size <= family.most and nearly_decodes(family, size):
            return True
    return False


def _last_that_holds(
    candidates: list[tuple[Family, Threshold, Code]], procedure: str, effort: Effort
) -> Code | None:
    for family, threshold, code in reversed(candidates):
        found: tuple[Code, Any] | None = code, None
        with contextlib.suppress(NoCodeError):
            if effort.verify:
                sized = functools.partial(_code_of_size, family, procedure=procedure)
                found = verify(family, threshold, sized, effort.errors_for(family.request))
            if found:
                return checked_against_eve(
                    family.request, with_design_record(family, *found, procedure)
                )
    return None


def refined_search(
    request: DesignRequest, procedure: str, effort: Effort, progress: bool
) -> Code | None:
    rate, errors = effort.search_rate(request), effort.errors_for(request)
    if procedure != "paper":
        families = _plain_families(request)
    elif why_unlikely(request):  # the paper's rule needs a rate and a gap to design for
        return None
    else:
        families = [paper_family(request, rate, errors, lambda: None)[0]]
    with progress_bar("looking closer", len(families), shown=progress) as bar:
        candidates = list(_improving_codes(families, procedure, not effort.verify, bar.update))
        code = _last_that_holds(candidates, procedure, effort)
    if request.message_bits is not None or why_unlikely(request):
        return code

    def search(message: int) -> Code:
        return coarse_search(replace(request, message_bits=message), procedure, effort, progress)

    return _longest_by_retries(code, _near_misses(families, rate), search, not effort.verify)
