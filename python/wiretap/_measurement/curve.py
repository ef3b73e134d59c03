# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's error rates in Gaussian noise, by a short simulation that is the same every time."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._channels.awgn import AWGN
from .._channels.channel import made_for_fading
from .._codec.fields import USUAL_LIST, length_of
from .._codes.code import Code
from .._simulate.trials import ErrorCount, count_errors, count_until
from .._support.checks import Floats
from .._support.lazy_scipy import special
from .._support.roots import HIGHEST_SNR, crossing

USUAL_FER = 1e-3  # the target of a code whose design names none
MAX_POINTS = 12
BEND = 1.5  # where the tail may leave the waterfall's slope: a frame error rate of 7 %


@dataclass(frozen=True)
class ErrorCurve:
    """A smooth curve through a code's simulated error rates in Gaussian noise.

    Attributes:
        snr_db: Rising SNRs, in dB.
        fer: The frame error rate at each.
        ber: The bit error rate at each.
        target_rate: Which of them the code's target is for: "fer" or "ber".
        target: The highest such rate that the code was designed to have.
        target_snr_db: The SNR at which the curve meets that target.
        anchored: Whether the design's verified point holds the curve's tail. If not, rates below
            `least_simulated_fer` are extrapolated.
        least_simulated_fer: The lowest frame error rate that was counted, here or by the design.
    """

    snr_db: tuple[float, ...]
    fer: tuple[float, ...]
    ber: tuple[float, ...]
    target_rate: str
    target: float
    target_snr_db: float
    anchored: bool
    least_simulated_fer: float


def rate_at(curve: ErrorCurve, rate: str, snr_db: ArrayLike) -> Floats:
    """Reads "fer" or "ber" off a curve, which stays level beyond its ends."""
    return np.exp(np.interp(np.asarray(snr_db), curve.snr_db, np.log(getattr(curve, rate))))


def snr_for(target: float, snrs: ArrayLike, rates: ArrayLike) -> float:
    """Finds the SNR at which falling error rates meet a target."""
    return float(np.interp(-math.log(target), -np.log(rates), np.asarray(snrs)))


def _target(code: Code) -> tuple[str, float]:
    for rate in ("fer", "ber"):
        value = code.design.get(rate)
        if isinstance(value, (int, float)) and 0 < value < 1:
            return rate, float(value)
    return "fer", USUAL_FER


def _anchor(code: Code, list_size: int) -> dict[float, Any]:
    """Gives the design's verified count, if it was made on this channel with this list."""
    design = code.design
    if not design.get("verified") or made_for_fading(design):
        return {}
    if design.get("list_size", USUAL_LIST) != list_size or "bob" not in design:
        return {}
    counts = (design["bob"][key] for key in ("frames", "frame_errors", "bit_errors"))
    return {float(design["snr_bob"]): ErrorCount(code.message_bits, *counts, 0, 0)}


@functools.lru_cache(maxsize=8)
def _waterfall(code: Code, list_size: int, start: float) -> dict[float, Any]:
    """Counts errors from where most frames fail, up to where errors become too rare to count."""
    length = length_of(code)
    errors = min(max(2**20 // (length * list_size), 6), 40)  # a frame that fails takes the list
    limit = min(max(2**21 // length, 48), 20_000)
    step = min(0.15 * math.sqrt(2048 / length), 1.5)

    def most_decode(snr: float) -> float:
        count = count_errors(code, snr, AWGN, max(errors // 5, 3), 0, list_size=list_size)
        return 0.55 - float(count.fer)

    snr = crossing(most_decode, start, 3 * step, step) - step
    counts = {}
    for seed in range(1, MAX_POINTS + 1):
        count = count_errors(code, snr, AWGN, 2 * errors, seed, list_size=list_size)
        if (lacking := errors - count.frame_errors) > errors / 4:
            count += count_until(code, snr, AWGN, lacking, limit, seed, list_size=list_size)
        counts[snr] = count
        if (count.frame_errors < errors / 2 and len(counts) > 2) or snr > HIGHEST_SNR:
            break
        snr += step
    return counts


def _smoothed(counts: dict[float, Any]) -> tuple[Floats, Floats, Floats]:
    """Fits a line with one bend to the frame error rate's normal quantile, which is nearly one."""
    snrs = np.array(list(counts))
    frames, wrong, wrong_bits, bits = (
        np.array([getattr(count, name) for count in counts.values()], float)
        for name in ("frames", "frame_errors", "bit_errors", "bits")
    )
    rates = (wrong + 0.3) / (frames + 0.6)
    depths = -special.ndtri(rates)
    weights = np.exp(-(depths**2) / 2) * np.sqrt(frames / (2 * math.pi * rates * (1 - rates)))
    # The SNR is fitted to the depth, so that the result can be read at any depth.
    slope = max(np.polyfit(depths, snrs, 1, w=weights)[0], 0.01)

    def terms(depth: Floats) -> Floats:
        return np.stack([np.ones_like(depth), depth, np.maximum(depth - BEND, 0)], axis=1)

    rows = np.vstack([terms(depths) * weights[:, None], [0, 0, 3]])  # a bend needs evidence
    middle, first, bend = np.linalg.lstsq(rows, np.append(snrs * weights, 0), rcond=None)[0]
    first = max(first, slope / 3)
    grid = np.linspace(-4, 7, 56)
    curve_snrs = terms(grid) @ [middle, first, max(bend, -first / 2)]
    fer = special.ndtr(-grid)

    seen = wrong > 0
    shares = np.log(wrong_bits[seen] / wrong[seen] * frames[seen] / bits[seen])
    line = np.polyfit(snrs[seen], shares, min(int(seen.sum()) - 1, 1), w=np.sqrt(wrong[seen]))
    share = np.exp(np.polyval(line, np.clip(curve_snrs, snrs[seen].min(), snrs[seen].max())))
    return curve_snrs, fer, np.minimum.accumulate(fer * np.minimum(share, 1))


def simulate(code: Code, list_size: int) -> ErrorCurve:
    """Gives the code's curve for a decoder with this list."""
    anchor = _anchor(code, list_size)
    counts = _waterfall(code, list_size, next(iter(anchor), 12.0) - 0.5) | anchor
    snrs, fer, ber = _smoothed(counts)
    rate, target = _target(code)
    return ErrorCurve(
        snr_db=tuple(snrs.tolist()),
        fer=tuple(fer.tolist()),
        ber=tuple(ber.tolist()),
        target_rate=rate,
        target=target,
        target_snr_db=snr_for(target, snrs, fer if rate == "fer" else ber),
        anchored=bool(anchor),
        least_simulated_fer=min(count.fer for count in counts.values() if count.frame_errors),
    )
