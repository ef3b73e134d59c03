# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses each round's length and power, for the most key.

Bob's reports decide only how much key a round is hoped to give. What it may give is the bound's
business, where Eve's SNR follows from Alice's own power. So a false report costs only key.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._codes.code import Code
from .._codes.thresholds import snr_needed
from .._support.lazy_scipy import special
from .bound import RoundBound
from .frames import MOST_FRAMES
from .path_forecast import PathForecast

LOWEST_POWER_DB = -30.0  # where a DAC of 12 bits still has 16 steps in the signal's mean amplitude
POWERS = np.arange(20 * LOWEST_POWER_DB, 1) / 20
SHORTEST_SYMBOLS, TRYING_SYMBOLS, LONGEST_SYMBOLS = 2**13, 2**16, 2**19  # of a round
GROWTH = 4  # from one round's length to the next, at most, beyond that of a try
MOST_DEVIATION_DB = 0.7  # of the forecast, for a round that is longer than a try
LEAST_SHARE = 0.01  # of a round's entropy: less key than that is not worth its power
FRUITLESS_AT_LIMIT, FRUITLESS = 5, 16  # rounds in a row, after which Alice gives up
WATERFALL_DB = 0.22  # the deviation of the SNR at which a frame of 1024 symbols fails
FLOORS = np.array([1e-4, 0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9])
MEMORY = 0.85  # the weight that earlier rounds keep, after each new one


class _LossModel:
    """Learns the SNR at which Bob loses half of the frames, and the share that no SNR saves."""

    def __init__(self, code: Code) -> None:
        self.width = WATERFALL_DB * math.sqrt(1024 / code.block_length)
        losses = np.concatenate([np.arange(-0.5, 1.5, 0.04), np.arange(1.5, 12, 0.25)])
        self._middles = snr_needed(code) - 3.2 * self.width + losses
        # Most links lose little against the design, and a few lose much.
        usual = np.exp(-0.5 * (losses / 0.15) ** 2) + 0.02 * np.exp(-abs(losses) / 3)
        self._prior = np.log(usual)[:, None] - 0.5 * np.log(FLOORS + 0.003)
        self._evidence = np.zeros_like(self._prior)

    def _belief(self) -> Any:
        scores = self._prior + self._evidence
        weights = np.exp(scores - scores.max())
        return weights / weights.sum()

    def _passes(self, snr_db: Any, deviation: float) -> Any:
        return special.ndtr(
            np.subtract.outer(snr_db, self._middles) / math.hypot(self.width, deviation)
        )

    def needed_db(self) -> float:
        return float(self._belief().sum(axis=1) @ self._middles + 2 * self.width)

    def share_received(self, snr_db: Any, deviation: float) -> Any:
        return (self._passes(snr_db, deviation) * (self._belief() * (1 - FLOORS)).sum(axis=1)).sum(
            axis=1
        )

    def observe(self, frames: int, received: int, snr_db: float, deviation: float) -> None:
        passes = np.outer(self._passes(snr_db, deviation), 1 - FLOORS).clip(1e-4)
        fit = received * np.log(passes) + (frames - received) * np.log1p(-passes)
        # A round's frames share the error of its SNR, so many count for less than their number.
        self._evidence = MEMORY * self._evidence + fit / (1 + frames / 100)


class PowerControl:
    """`snr_eve` is the most that Eve has at full power."""

    def __init__(self, code: Code, bound: RoundBound, snr_eve: float) -> None:
        self._length, self._snr_eve = code.block_length, snr_eve
        self._path, self._losses = PathForecast(), _LossModel(code)
        least, most = self._frames_of(SHORTEST_SYMBOLS), self._frames_of(LONGEST_SYMBOLS)
        self._sizes = sorted({round(size) for size in np.geomspace(least, most, 13)})
        self._trying = self._frames_of(TRYING_SYMBOLS)
        self._designed_db = self._losses.needed_db()
        self._last_frames = self._fruitless = self._fruitless_at_limit = 0
        self._is_at_limit, self._limit_db = False, 0.0
        # A run may be long, and later rounds have a smaller share of δ.
        useful = self._useful(replace(bound, number=10**6), self._trying, np.arange(-250, 0.1, 0.1))
        if not len(useful) or useful[-1] < LOWEST_POWER_DB:
            short = f"{LOWEST_POWER_DB - useful[-1]:.1f} dB" if len(useful) else "far"
            raise ValueError(
                f"with Eve at {snr_eve:g} dB, Alice's lowest power of {LOWEST_POWER_DB:g} dB is "
                f"{short} too high for any key; lower the radio's gain or add an attenuator"
            )

    def _frames_of(self, symbols: int) -> int:
        return min(max(symbols // self._length, 2, symbols // 2**16), MOST_FRAMES)

    def _useful(self, bound: RoundBound, frames: int, powers: Any = POWERS) -> Any:
        """The powers at which such a round gives key, if Bob gets all of it."""
        key = bound.estimate(frames, frames, self._snr_eve + powers)
        return powers[key > LEAST_SHARE * frames * bound.entropy_bits + 64]

    def _best_power(self, bound: RoundBound, frames: int) -> tuple[float, float]:
        """Gives the key that such a round is hoped to give at its best power, and that power."""
        path_db, deviation = self._path.foretell(frames * self._length)
        powers = self._useful(bound, frames)
        # Below what Bob is foretold to need, a round is a bet that the path gets better.
        margins = path_db + powers - self._losses.needed_db()
        near = powers[(margins > -0.4) & (margins < 6)]
        powers = (
            near
            if len(near)
            else powers[: int(path_db + LOWEST_POWER_DB > self._losses.needed_db())]
        )
        if not len(powers):
            return 0, 0
        received = frames * self._losses.share_received(path_db + powers, deviation)
        key = bound.estimate(frames, received, self._snr_eve + powers)
        return float(key.max()), float(powers[key.argmax()])

    def plan(self, bound: RoundBound, wanted_bits: int) -> tuple[int, float]:
        """Gives the next round's frames and its power in dB."""
        self._limit_db = float(self._useful(bound, self._trying)[-1])
        frames, power_db = self._choose(bound, wanted_bits)
        while not bound.key_bits(frames, frames, self._snr_eve + power_db):  # plans are estimates
            if power_db <= LOWEST_POWER_DB:
                return self._trying, LOWEST_POWER_DB
            power_db = max(power_db - 0.1, LOWEST_POWER_DB)
        self._is_at_limit = power_db > self._limit_db - 0.5
        return frames, round(power_db, 2) + 0.0

    def _choose(self, bound: RoundBound, wanted_bits: int) -> tuple[int, float]:
        if not self._last_frames:  # a short round, to hear Bob's SNR
            frames = next(
                (size for size in self._sizes if len(self._useful(bound, size))), self._trying
            )
            return frames, float(self._useful(bound, frames)[-1])
        hopes = []
        for frames in self._sizes if self._path.snr_db is not None else ():
            is_a_bet = self._path.foretell(frames * self._length)[1] > MOST_DEVIATION_DB
            if frames > max(0 if is_a_bet else GROWTH * self._last_frames, self._trying):
                break
            key, power_db = self._best_power(bound, frames)
            if key > wanted_bits * (1 + 1 / math.sqrt(frames)):
                return frames, power_db
            hopes.append((key / frames, frames, power_db))
        if hopes and max(hopes)[0] > 0:
            return max(hopes)[1:]
        return self._trying, self._limit_db

    def observe(
        self, frames: int, power_db: float, received: int, snr_db: float | None, key_bits: int
    ) -> None:
        symbols, self._last_frames = frames * self._length, frames
        self._path.observe(symbols, None if snr_db is None else snr_db - power_db)
        if snr_db is not None:
            errors = self._path.spread_db(symbols), self._path.report_error_db(symbols)
            self._losses.observe(frames, received, snr_db, math.hypot(*errors))
        self._fruitless = 0 if key_bits else self._fruitless + 1
        self._fruitless_at_limit = 0 if key_bits else self._fruitless_at_limit + self._is_at_limit

    @property
    def is_hopeless(self) -> bool:
        return self._fruitless_at_limit >= FRUITLESS_AT_LIMIT or self._fruitless >= FRUITLESS

    def shortfall(self) -> tuple[float | None, str]:
        """Says by how many dB Bob falls short, if that is known, and why no key comes."""
        where = (
            "at full power"
            if self._limit_db == 0
            else f"at {self._limit_db:g} dB, the highest power that Eve's limit allows"
        )
        if self._path.snr_db is None:
            return None, f"no power gives key: Bob hears nothing {where}"
        has, needs = self._path.snr_db + self._limit_db, self._designed_db
        if has > needs + 0.3:
            return None, (
                f"no power gives key: Bob has {has:.1f} dB {where}, which should do, but too many "
                "frames fail; look for interference, distortion or dropped samples"
            )
        short = max(needs - has, 0.1)
        return (
            short,
            f"no power gives key: Bob has {has:.1f} dB {where}, and so falls {short:.1f} dB short",
        )
