# SPDX-License-Identifier: GPL-3.0-or-later
"""How many positions Bob can decode, found and then verified by simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._codes.code import Code
from .._simulate.trials import count_until, effective_errors
from .._support.batches import derive_seed
from .family import Family
from .request import DesignRequest

AIM = 0.75  # the share of the target to aim at, so that a fresh run rarely exceeds the target
HIGHEST_PASS = 0.92
ROOM_TO_GROW = 0.08  # decades below the aim at which one larger code is worth a try
MIN_VERIFYING_ERRORS = 30
MAX_STEPS = 14


@dataclass(frozen=True)
class Threshold:
    """Near `open_bits`, the error rate is `rate`, and grows tenfold every `bits_per_decade`."""

    open_bits: float
    rate: float
    bits_per_decade: float

    def at(self, rate: float) -> float:
        return self.open_bits + self.bits_per_decade * math.log10(rate / self.rate)


def _count(request: DesignRequest, code: Code, rate: float, errors: int, *purpose: object) -> Any:
    """Simulates Bob, for as many frames as show `errors` frame errors at the rate `rate`."""
    frames_per_error = (0.25 if request.rate == "ber" else 1.5) / rate
    frames = math.ceil(max(errors, 20) * frames_per_error)
    seed = derive_seed(request.seed, *purpose)
    return count_until(
        code, request.snr_bob, request.channel, errors, frames, seed, list_size=request.list_size
    )


def _log_rate(request: DesignRequest, count: Any) -> float:
    """Gives log10 of the measured error rate. No error at all counts as a third of one."""
    if count.frame_errors:
        return math.log10(getattr(count, request.rate))
    return math.log10((0.03 if request.rate == "ber" else 0.3) / count.frames)


def nearly_decodes(family: Family, open_bits: int) -> bool:
    """Tests cheaply whether Bob's error rate is within a few times his target."""
    request = family.request
    rate = max(4 * request.target, 3e-4 if request.rate == "ber" else 3e-3)
    count = _count(request, family.code(open_bits), rate, MIN_VERIFYING_ERRORS, "reach")
    return bool(getattr(count, request.rate) <= rate)


def first_guess(family: Family) -> Threshold:
    """Guesses the threshold: list decoding starts to work where SC's union bound is a half."""
    request = family.request
    open_bits = float(np.searchsorted(family.sc_errors, 0.5))
    rate = 3e-3 if request.rate == "ber" else 3e-2
    bits_per_decade = (1.5 if request.channel.fades else 1.0) * math.sqrt(request.length)
    if request.channel.coherence > 1:  # that bound takes every symbol to fade by itself
        slow = replace(request.limit, fer=3e-2)
        fast = replace(slow, channel=replace(request.channel, coherence=1))
        slow_bits, fast_bits = (
            one.decodable_bits(family.recipe.nu, request.snr_bob) for one in (slow, fast)
        )
        open_bits *= slow_bits / max(fast_bits, 1)
        bits_per_decade += (fast_bits - slow_bits) / 3
    return Threshold(open_bits, rate, bits_per_decade)


def carried_over(known: Threshold, source: Family, family: Family) -> Threshold:
    """Guesses a family's threshold from a similar one's, at the size with an equal union bound."""
    bound = np.interp(known.open_bits, np.arange(source.most + 1), source.sc_errors)
    open_bits = float(np.searchsorted(family.sc_errors, bound))
    return Threshold(open_bits, known.rate, known.bits_per_decade)


def _fit(points: list[tuple[int, float, float]], rate: float, slope: float) -> Threshold:
    """Fits a line through (open bits, log rate, weight), with the old slope as a prior."""
    sizes, logs, weights = np.array(points).T
    weights = weights / (1 + (2 * (logs - math.log10(rate))) ** 4)  # the waterfall bends
    size, log = np.average(sizes, weights=weights), np.average(logs, weights=weights)
    prior = 5 * slope**2
    gradient = (weights @ ((sizes - size) * (logs - log)) + prior / slope) / (
        weights @ (sizes - size) ** 2 + prior
    )
    slope = 1 / min(max(gradient, 0.4 / slope), 2.5 / slope)
    return Threshold(float(size + slope * (math.log10(rate) - log)), rate, slope)


def find_threshold(family: Family, guess: Threshold, rate: float, errors: int) -> Threshold:
    """Walks down the waterfall a decade at a time, to end on `errors` frame errors near `rate`."""
    request = family.request
    if family.most < family.fewest:
        return Threshold(family.most, rate, guess.bits_per_decade)
    points: list[tuple[int, float, float]] = []
    aim = max(rate, guess.rate / 10)
    for _ in range(MAX_STEPS):
        size = min(max(round(guess.at(aim)), family.fewest), family.most)
        if aim == rate and any(size == seen and weight >= errors for seen, _, weight in points):
            break
        wanted = errors if aim == rate else min(errors, 40)
        count = _count(request, family.code(size), aim, wanted, "search", aim)
        log = _log_rate(request, count)
        points.append((size, log, max(effective_errors(count), 1)))
        guess = _fit(points, aim, guess.bits_per_decade)
        miss = log - math.log10(aim)
        at_an_end = size == (family.fewest if log > math.log10(rate) else family.most)
        if at_an_end or (aim == rate and abs(miss) < 0.3):
            break
        if miss < 0.5:
            aim = max(rate, aim / 10)
    return Threshold(min(guess.at(rate), family.most), rate, guess.bits_per_decade)


def meets_target(request: DesignRequest, count: Any) -> bool:
    """Judges a count by its rate, or with few errors by the upper end of its interval."""
    if count.frame_errors >= MIN_VERIFYING_ERRORS:
        return bool(getattr(count, request.rate) <= HIGHEST_PASS * request.target)
    return bool(getattr(count, f"{request.rate}_interval")[1] <= request.target)


def verify(
    family: Family, threshold: Threshold, finish: Callable[[int], Code], errors: int
) -> tuple[Code, Any] | None:
    """Finds the largest code near the threshold that meets the target on fresh noise."""
    request = family.request
    size = min(round(threshold.at(AIM * request.target)), family.most)
    passed, too_large = None, family.most + 1
    while family.fewest <= size < too_large:
        code = finish(size)
        count = _count(request, code, AIM * request.target, errors, "verify", size)
        miss = _log_rate(request, count) - math.log10(AIM * request.target)
        step = max(round(threshold.bits_per_decade * abs(miss)), 1)
        if not meets_target(request, count):
            if passed:
                break
            too_large, size = size, max(size - step, family.fewest)
        elif passed or miss > -ROOM_TO_GROW:
            return code, count
        else:
            passed, size = (code, count), size + step
    return passed
