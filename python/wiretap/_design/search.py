# SPDX-License-Identifier: GPL-3.0-or-later
"""The default procedure: tries changes to the recipe, and keeps those that simulation favours."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .family import Family, Recipe, matched_cap_spread, matched_shaping_bits
from .feasibility import family_type
from .list_ranking import ranked_for_list
from .reliability import Threshold, carried_over, find_threshold, first_guess
from .request import DesignRequest

NU_STEP = 1.4
MARGIN_DB = 0.003
SHAPING_MARGIN_DB = 0.03  # twice the noise of a comparison: shaping slows the encoder
MAX_CLIMB = 4
MAX_TRIALS = 18
EXPECTED_TRIALS = 14


@dataclass(frozen=True)
class Trial:
    family: Family
    threshold: Threshold
    merit: float


def _recipe_for(request: DesignRequest, nu: float) -> Recipe:
    nu = float(f"{nu:.3g}")
    room = request.length * request.modulation.levels
    crc_bits = min(12, room // 32) if request.crc_bits is None else request.crc_bits
    recipe = Recipe(nu, matched_shaping_bits(request, nu), crc_bits)
    if request.promise.covers_any_message:
        return replace(recipe, cap_spread=matched_cap_spread(request, recipe))
    return recipe


@functools.lru_cache(maxsize=4)
def _promising_nu(request: DesignRequest) -> float:
    """Gives the ν above 0 that does best by the normal approximation."""
    merit = functools.partial(family_type(request).ideal_merit, request)
    return float(max(request.limit.shapings(True)[1:], key=merit))


def first_recipes(request: DesignRequest) -> list[Recipe]:
    """Gives the recipes to start from: the uniform one, and a shaped one if that is allowed."""
    nus = (0, _promising_nu(request)) if request.may_shape else (0,)
    return [_recipe_for(request, nu) for nu in nus]


class Search:
    """Compares recipes at an error rate `rate` that is cheap to measure."""

    def __init__(
        self, request: DesignRequest, rate: float, errors: int, on_trial: Callable[[], None]
    ) -> None:
        self._request, self._rate, self._errors, self._on_trial = request, rate, errors, on_trial
        self._trials: dict[Recipe, Trial] = {}
        uniform, *shaped = first_recipes(request)
        self._uniform = self._try(uniform, None)
        self._shaped = self._try(shaped[0], self._uniform) if shaped else self._uniform

    @property
    def best(self) -> Trial:
        shaping_pays = self._shaped.merit > self._uniform.merit + SHAPING_MARGIN_DB
        return self._shaped if shaping_pays else self._uniform

    def refine(self) -> Trial:
        if self._request.may_shape:
            self._shaped = self._best_shaping()
        best = self.best
        for neighbours in (self._other_kappas, self._other_crcs):
            best = self._climb(best, neighbours)
        if self._request.channel.fades:  # on AWGN this ranking was no better
            best = self._climb(best, self._other_caps)
            family = ranked_for_list(best.family, best.threshold, 4 * self._errors)
            return max(best, self._measure(family, best.threshold), key=lambda trial: trial.merit)
        for neighbours in (self._other_tilts, self._other_design_snrs):
            best = self._climb(best, neighbours)
        return self._climb(best, self._other_caps)

    def _try(self, recipe: Recipe, similar: Trial | None) -> Trial:
        if recipe not in self._trials:
            family = family_type(self._request)(self._request, recipe)
            guess = (
                carried_over(similar.threshold, similar.family, family)
                if similar
                else first_guess(family)
            )
            self._measure(family, guess)
        return self._trials[recipe]

    def _measure(self, family: Family, guess: Threshold) -> Trial:
        threshold = find_threshold(family, guess, self._rate, self._errors)
        open_bits = family.most
        if threshold.open_bits < family.most:
            # Slopes are noisier than thresholds, so all recipes are extrapolated by the first's.
            first = next(iter(self._trials.values()), None)
            slope = (first.threshold if first else threshold).bits_per_decade
            step = slope * math.log10(self._request.target / self._rate)
            open_bits = round(threshold.open_bits + step)
        trial = self._trials[family.recipe] = Trial(family, threshold, family.merit(open_bits))
        self._on_trial()
        return trial

    def _climb(self, best: Trial, neighbours: Callable[[Recipe], Iterator[Recipe]]) -> Trial:
        for _ in range(MAX_CLIMB):
            for recipe in neighbours(best.family.recipe):
                if len(self._trials) >= MAX_TRIALS:
                    return best
                trial = self._try(recipe, best)
                if trial.merit > best.merit + MARGIN_DB:
                    best = trial
                    break
            else:
                break
        return best

    def _best_shaping(self) -> Trial:
        """Finds the best ν from a parabola, since the peak is flatter than a trial's noise."""
        start = self._shaped

        def at(step: float) -> Trial:
            return self._try(
                _recipe_for(self._request, start.family.recipe.nu * NU_STEP**step), start
            )

        trials = {step: at(step) for step in (-1, 0, 1)}
        while True:
            best = max(trials, key=lambda step: trials[step].merit)
            hopeless = trials[best].merit < self._uniform.merit - SHAPING_MARGIN_DB
            if hopeless or min(trials) < best < max(trials) or len(trials) == 5:
                break
            trials[best + np.sign(best)] = at(best + np.sign(best))
        merits = [trial.merit for trial in trials.values()]
        bend, slope, _ = np.polyfit(list(trials), merits, 2)
        if hopeless or bend >= 0 or np.ptp(merits) > 0.5:
            return trials[best]
        peak = at(float(np.clip(-slope / (2 * bend), min(trials), max(trials))))
        return peak if peak.merit > trials[best].merit - SHAPING_MARGIN_DB else trials[best]

    def _other_kappas(self, recipe: Recipe) -> Iterator[Recipe]:
        """Varies the shaping bits. Fewer would fool the estimate, so only a bound may try."""
        request = self._request
        safe = request.promise.is_bound
        step = max(recipe.shaping_bits // 16, 1)
        most = (request.modulation.levels - 1) * request.length
        for change in (step, -step) if safe else (step,):
            if recipe.nu > 0 and 0 < recipe.shaping_bits + change < most:
                yield replace(recipe, shaping_bits=recipe.shaping_bits + change)

    def _other_crcs(self, recipe: Recipe) -> Iterator[Recipe]:
        """Varies the CRC. It keeps 8 bits where SC mostly succeeds, for adaptive decoding."""
        trial = self._trials[recipe]
        open_bits = max(min(round(trial.threshold.at(self._request.target)), trial.family.most), 0)
        adaptive = recipe.crc_bits >= 8 and trial.family.sc_errors[open_bits] < 0.15
        shortest = 8 if adaptive else 4 if self._request.length >= 256 else 0
        for change in (-4, -2, 2) if self._request.crc_bits is None else ():
            if shortest <= recipe.crc_bits + change <= 16:
                yield replace(recipe, crc_bits=recipe.crc_bits + change)

    def _other_tilts(self, recipe: Recipe) -> Iterator[Recipe]:
        for sign in (-1, 1) if recipe.level_tilt == 0 else (math.copysign(1, recipe.level_tilt),):
            yield replace(recipe, level_tilt=recipe.level_tilt + sign * 0.6)

    def _other_design_snrs(self, recipe: Recipe) -> Iterator[Recipe]:
        for sign in (-1, 1):
            yield replace(recipe, bob_offset=recipe.bob_offset + sign * 0.5)

    def _other_caps(self, recipe: Recipe) -> Iterator[Recipe]:
        for factor in (2.5, 0.4) if self._request.promise.covers_any_message else ():
            yield replace(recipe, cap_spread=round(recipe.cap_spread * factor, 4))
