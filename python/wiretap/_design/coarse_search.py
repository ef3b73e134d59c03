# SPDX-License-Identifier: GPL-3.0-or-later
"""The designer's first step: it finds a recipe and its size, and verifies the code."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._codes.code import Code
from .._support.progress import progress_bar
from .effort import Effort
from .family import BITS_PER_DB, Family
from .feasibility import NoCodeError, shortfall_error, why_unlikely
from .long_list import family_for_long_list, is_long, with_usual_list
from .paper import paper_family
from .reliability import AIM, Threshold, find_threshold, verify
from .request import DesignRequest
from .search import EXPECTED_TRIALS, Search
from .verification import checked_against_eve, final_code, with_design_record

HOPELESS_DB = 0.3  # more than refining a first recipe has ever gained


def _refuse_hopeless(request: DesignRequest, family: Family, threshold: Threshold) -> None:
    open_bits = round(threshold.at(request.target))
    if threshold.open_bits >= family.most:  # every position is open, and still no errors
        open_bits = family.most
    hoped = min(open_bits + round(HOPELESS_DB * BITS_PER_DB * request.length), family.most)
    if hoped >= family.fewest:
        message, snr_eve = family.split(hoped)
        if message > 0 and (request.snr_eve is None or snr_eve >= request.snr_eve):
            return
    if request.length >= 64:  # the CRC alone can decide shorter codes
        raise shortfall_error(request, family, min(open_bits, family.most))


def _reliable_family(
    request: DesignRequest, procedure: str, effort: Effort, step: Callable[[], None] = lambda: None
) -> tuple[Family, Threshold]:
    """Finds the best recipe, and the number of its positions that Bob can decode."""
    rate, errors = effort.search_rate(request), effort.errors_for(request)
    if procedure == "paper":
        family, threshold = paper_family(request, rate, errors, step)
    else:
        usual = with_usual_list(request)
        search = Search(usual, rate, 2 * errors if effort.refine else errors, step)
        if not is_long(request):
            _refuse_hopeless(request, search.best.family, search.best.threshold)
        best = search.refine() if effort.refine else search.best
        family, threshold = best.family, best.threshold
        if is_long(request):
            refining = step if effort.refine else None
            family, threshold = family_for_long_list(request, family, threshold, errors, refining)
    if effort.measure_at_target and threshold.open_bits < family.most:
        threshold = find_threshold(family, threshold, AIM * request.target, errors)
    step()
    return family, threshold


def design_code(
    request: DesignRequest, procedure: str, effort: Effort, progress: bool = False
) -> Code:
    trials = EXPECTED_TRIALS if effort.refine and procedure == "default" else 2
    with progress_bar("designing", trials + 6, shown=progress) as bar:

        def step() -> None:
            bar.total = max(bar.total, bar.n + 6)
            bar.update()

        family, threshold = _reliable_family(request, procedure, effort, step)
        bar.update(max(bar.total - 4 - bar.n, 0))
        open_bits = min(round(threshold.at(AIM * request.target)), family.most)
        if threshold.open_bits >= family.most:
            open_bits = family.most
            threshold = replace(threshold, open_bits=open_bits, rate=AIM * request.target)
        found: tuple[Code, Any] | None = None
        if effort.verify:
            bar.set_description("verifying")
            errors = effort.errors_for(request)
            found = verify(family, threshold, lambda n: final_code(family, n, procedure), errors)
        elif open_bits >= family.fewest:
            found = final_code(family, open_bits, procedure), None
        if found is None:
            raise shortfall_error(request, family, min(open_bits, family.fewest - 1))
        bar.update(3)
        return with_design_record(family, *found, procedure)


def coarse_search(request: DesignRequest, procedure: str, effort: Effort, progress: bool) -> Code:
    if reason := why_unlikely(request):
        raise NoCodeError(reason)
    return checked_against_eve(request, design_code(request, procedure, effort, progress))
