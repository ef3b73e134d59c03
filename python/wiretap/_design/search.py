"""The default procedure: tries changes to the recipe, and keeps those that simulation favours."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from .family import Family, Recipe, matched_shaping_bits
from .reliability import Threshold, carried_over, find_threshold, first_guess
from .request import Request

NU_STEP = 1.25
MARGIN_DB = 0.01  # about the noise of one comparison
EXPECTED_TRIALS = 14


@dataclass(frozen=True)
class Trial:
    family: Family
    threshold: Threshold
    merit: float


def _recipe_for(request: Request, nu: float, base: Recipe | None = None) -> Recipe:
    nu = float(f"{nu:.3g}")
    room = request.length * request.modulation.levels
    crc_bits = min(12, room // 32) if request.crc_bits is None else request.crc_bits
    base = base or Recipe(0, 0, crc_bits)
    return replace(base, nu=nu, shaping_bits=matched_shaping_bits(request, nu))


def _promising_nu(request: Request) -> float:
    """The best by the normal approximation, among those that shape at all."""
    limit = request.limit

    def merit(nu: float) -> float:
        if request.secrecy_bits is not None:  # δ depends on Eve's SNR alone, so serve Bob
            return limit.decodable_bits(nu, request.snr_bob)
        if request.message_bits is not None:
            return -limit.gap(nu, request.snr_bob, request.message_bits)
        assert request.snr_eve is not None
        return limit.message_bits(nu, request.snr_bob, request.snr_eve)

    return float(max(limit.shapings(True)[1:], key=merit))


class Search:
    """Compares recipes at an error rate `rate` that is cheap to measure."""

    def __init__(
        self, request: Request, rate: float, errors: int, on_trial: Callable[[], None]
    ) -> None:
        self._request, self._rate, self._errors, self._on_trial = request, rate, errors, on_trial
        self._trials: dict[Recipe, Trial] = {}
        self._uniform = self._shaped = self._try(_recipe_for(request, 0), None)
        if request.may_shape:
            self._shaped = self._try(_recipe_for(request, _promising_nu(request)), self._uniform)

    @property
    def best(self) -> Trial:
        shaping_pays = self._shaped.merit > self._uniform.merit + 2 * MARGIN_DB
        return self._shaped if shaping_pays else self._uniform

    def refine(self) -> Trial:
        if self._request.may_shape:
            self._shaped = self._climb(self._shaped, self._other_nus)
        best = self.best
        for neighbours in (self._other_kappas, self._other_crcs, self._other_rankings):
            best = self._climb(best, neighbours)
        return best if self._request.secrecy_bits is None else self._climb(best, self._other_caps)

    def _try(self, recipe: Recipe, similar: Trial | None) -> Trial:
        if recipe not in self._trials:
            family = Family(self._request, recipe)
            guess = (
                carried_over(similar.threshold, similar.family, family)
                if similar
                else first_guess(family)
            )
            threshold = find_threshold(family, guess, self._rate, self._errors)
            open_bits = min(round(threshold.at(self._request.target)), family.most)
            if threshold.open_bits < family.most:
                # Slopes are noisier than thresholds, so all recipes are extrapolated by the first.
                first = next(iter(self._trials.values()), None)
                slope = (first.threshold if first else threshold).bits_per_decade
                step = slope * math.log10(self._request.target / self._rate)
                open_bits = round(threshold.open_bits + step)
            self._trials[recipe] = Trial(family, threshold, family.merit(open_bits))
            self._on_trial()
        return self._trials[recipe]

    def _climb(self, best: Trial, neighbours: Callable[[Recipe], Iterator[Recipe]]) -> Trial:
        for _ in range(6):
            for recipe in neighbours(best.family.recipe):
                trial = self._try(recipe, best)
                if trial.merit > best.merit + MARGIN_DB:
                    best = trial
                    break
            else:
                break
        return best

    def _other_nus(self, recipe: Recipe) -> Iterator[Recipe]:
        tried = [other.nu for other in self._trials]
        for nu in (recipe.nu / NU_STEP, recipe.nu * NU_STEP):
            if all(abs(other / nu - 1) > 0.05 for other in tried):
                yield _recipe_for(self._request, nu, recipe)

    def _other_kappas(self, recipe: Recipe) -> Iterator[Recipe]:
        """Fewer bits than match the power would only fool the estimate; the bounds are safe."""
        request = self._request
        safe = request.secrecy_bits is not None or request.metric == "upper"
        step = max(recipe.shaping_bits // 16, 1)
        for change in (step, -step) if safe else (step,):
            if 0 < recipe.shaping_bits + change < (request.modulation.levels - 1) * request.length:
                if recipe.nu > 0:
                    yield replace(recipe, shaping_bits=recipe.shaping_bits + change)

    def _other_crcs(self, recipe: Recipe) -> Iterator[Recipe]:
        for change in (-4, -2, 2) if self._request.crc_bits is None else ():
            shortest = 8 if recipe.crc_bits >= 8 else 0  # below 8, decoding cannot be adaptive
            if shortest <= recipe.crc_bits + change <= 16:
                yield replace(recipe, crc_bits=recipe.crc_bits + change)

    def _other_rankings(self, recipe: Recipe) -> Iterator[Recipe]:
        step = 0.75 if self._request.channel == "awgn" else 1.5
        for sign in (1, -1):
            yield replace(recipe, bob_offset=recipe.bob_offset + sign * step)
        for sign in (1, -1) if self._request.modulation.levels > 1 else ():
            yield replace(recipe, level_tilt=recipe.level_tilt + sign * 0.75)

    def _other_caps(self, recipe: Recipe) -> Iterator[Recipe]:
        for factor in (2.5, 0.4):
            yield replace(recipe, cap_spread=round(recipe.cap_spread * factor, 4))
