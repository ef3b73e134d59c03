# SPDX-License-Identifier: GPL-3.0-or-later
"""Bob's answer: the least power that meets the code's error target, and the link's loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._simulate.trials import ErrorCount
from .._support.checks import Floats
from .._support.lazy_scipy import special
from .._support.rounding import fixed
from .curve import ErrorCurve, rate_at, snr_for
from .tally import StepTally

USUAL_LOSS_DB = 0.2
CURVE_ERROR_DB = 0.04  # by which the simulated curve may be off at any one step
PAST_THE_WATERFALL_DB = 0.3  # beyond the SNR that is needed
OVERDRIVEN_DB = 1.0  # by which a strong step's SNR lags behind its power
_LOSSES = np.concatenate([np.arange(-1.5, 12, 0.02), np.arange(12, 60, 0.1)])
_FLOORS = np.append(0, np.geomspace(1e-5, 0.9, 24))
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


@dataclass(frozen=True)
class BobsAnswer:
    """Its figures are those of the same names in `MeasureResult`."""

    sentences: tuple[str, ...]
    least_power_db: float | None = None
    needed_power_db: float | None = None
    most_power_db: float | None = None
    less_may_do: bool = False
    loss_db: float | None = None
    loss_low_db: float | None = None
    loss_high_db: float | None = None


def power_text(power_db: float) -> str:
    """Rounds a least power up to 0.1 dB, so that it still suffices."""
    return f"{fixed(math.ceil(10 * power_db - 1e-6) / 10, 1)} dB"


def target_text(curve: ErrorCurve) -> str:
    return f"a {'frame' if curve.target_rate == 'fer' else 'bit'} error rate of {curve.target:g}"


def _blurred(curve: ErrorCurve, spread_db: float) -> ErrorCurve:
    """Gives the curve for frames whose SNRs scatter about their step's."""
    reach = 5 * spread_db
    snrs = np.linspace(curve.snr_db[0] - reach, curve.snr_db[-1] + reach, 300)
    nodes = np.linspace(-5, 5, 201)
    weights = special.softmax(-(nodes**2) / 2)
    around = snrs[:, None] + spread_db * nodes
    fer, ber = (rate_at(curve, rate, around) @ weights for rate in ("fer", "ber"))
    needed = snr_for(curve.target, snrs, fer if curve.target_rate == "fer" else ber)
    return replace(curve, snr_db=tuple(snrs), fer=tuple(fer), ber=tuple(ber), target_snr_db=needed)


def _likelihood(curve: ErrorCurve, steps: Sequence[StepTally], snrs: Floats) -> Floats:
    """Gives the counts' likelihood for each of `_LOSSES`, over all error floors."""
    total = np.zeros((len(_LOSSES), len(_FLOORS)))
    total[:, 0] = math.log(4 * len(_FLOORS))  # four links in five have no floor
    for step, snr in zip(steps, snrs, strict=True):
        error = math.hypot(step.snr_error_db or 0, CURVE_ERROR_DB)
        waterfall = rate_at(curve, "fer", snr + error * _NODES[:, None] - _LOSSES)
        # Most of these lie on the curve's level ends, and need working out only once.
        distinct, places = np.unique(waterfall, return_inverse=True)
        fer = _FLOORS + (1 - _FLOORS) * distinct[:, None]
        wrong = step.whole.frame_errors
        logs = wrong * np.log(fer) + (step.whole.frames - wrong) * np.log1p(-fer)
        chances = np.exp(logs - logs.max())[places.reshape(waterfall.shape)]
        total += np.log(np.tensordot(_WEIGHTS, chances, 1) + 1e-300)
    return np.exp(total - total.max()).sum(axis=1)


def _fit_shift(likelihood: Floats) -> tuple[float, float, float]:
    """Gives the shift's median and its 95 % interval.

    The prior only places it between steps that jump the waterfall: a link hardly beats the
    simulation, and small losses are the usual ones. The upper end does not trust the latter.
    """
    beyond = _LOSSES - USUAL_LOSS_DB
    flat = likelihood * np.gradient(_LOSSES) * np.exp(-((np.minimum(beyond, 0) / 0.3) ** 2) / 2)
    usual = flat / (1 + (np.maximum(beyond, 0) / 0.6) ** 2)

    def quantile(mass: Floats, share: float) -> float:
        return float(np.interp(share * mass.sum(), mass.cumsum() - mass / 2, _LOSSES))

    return quantile(usual, 0.5), quantile(usual, 0.025), quantile(flat, 0.975)


def _power_for(snr: float, powers: Floats, snrs: Floats) -> float:
    """Finds the least power that gives an SNR. Beyond the steps, that goes dB for dB."""
    if snr <= snrs[0] or snr > snrs.max():
        end = 0 if snr <= snrs[0] else -1
        return float(powers[end] + snr - snrs[end])
    first = int(np.argmax(snrs >= snr))
    return float(np.interp(snr, snrs[first - 1 : first + 1], powers[first - 1 : first + 1]))


def _floor(curve: ErrorCurve, strong: Sequence[StepTally]) -> str | None:
    """Words the errors of the steps past the waterfall, if they are clearly too many."""
    count = sum((step.whole for step in strong), ErrorCount(0))
    persists = any(step.whole.frame_errors for step in strong[len(strong) // 2 :])
    if not persists or getattr(count, f"{curve.target_rate}_interval")[0] <= curve.target:
        return None
    return (
        f"No power meets the code's target, {target_text(curve)}: {count.frame_errors} of "
        f"{count.frames} frames were wrong at SNRs that should suffice. Look for interference, "
        "distortion or phase noise."
    )


def _without_decoding(curve: ErrorCurve, best_snr: float, needed: float) -> BobsAnswer:
    start = f"No frame decoded. The best SNR was {fixed(best_snr, 1)} dB"
    simulated = f"{fixed(curve.target_snr_db, 1)} dB"
    if best_snr > curve.target_snr_db + 2:
        cause = "so more than noise is at fault, such as strong echoes or interference"
        return BobsAnswer((f"{start}, where {simulated} should do, {cause}.",))
    advice = f"that would take a power of about {power_text(needed)}"
    advice += ", which is above full power" if needed > 0 else ", so measure there"
    sentence = f"{start}, and the code needs {simulated} in simulation; {advice}."
    return BobsAnswer((sentence,), needed_power_db=needed)


def _least_power_sentence(curve: ErrorCurve, needed: float, highest_tested: float) -> str:
    target = f"the code's target, {target_text(curve)}"
    if needed > 0:
        return f"Even full power misses {target}: it takes about {power_text(needed)} more."
    beyond = ", which is beyond the powers that were heard" if needed > highest_tested else ""
    return f"The least power that meets {target}, is {power_text(needed)}{beyond}."


def _left_out(steps: Sequence[StepTally], least: float) -> list[str]:
    strong = [step for step in steps if step.power_db is not None and step.power_db >= least]
    sent = sum(step.sent for step in strong)
    if (lost := sent - sum(step.whole.frames for step in strong)) <= 0:
        return []
    return [
        f"That leaves out {lost} of the {sent} frames at such powers, which were missed, or cut "
        "by dropped samples."
    ]


def _before_overdrive(steps: Sequence[StepTally], lags: Floats) -> int | None:
    """Finds the last step without errors, if all above it are distorted and the top one fails."""
    clean = [index for index, step in enumerate(steps) if not step.whole.frame_errors]
    if not clean or steps[-1].whole.fer <= 0.5:
        return None
    return clean[-1] if lags[clean[-1] + 1 :].min() > lags[clean[0]] + OVERDRIVEN_DB else None


def bobs_answer(curve: ErrorCurve, all_steps: Sequence[StepTally]) -> BobsAnswer:
    """Fits the simulated curve, shifted and with an error floor, to the whole frames' counts."""
    steps = [s for s in all_steps if s.whole.frames and None not in (s.snr_db, s.power_db)]
    if not steps:
        return BobsAnswer(("No whole frame of a known power was found, so no power is advised.",))
    steps.sort(key=lambda step: step.power_db or 0)
    powers, snrs = np.array([(step.power_db, step.snr_db) for step in steps], float).T
    frames, wrong = np.array([(step.whole.frames, step.whole.frame_errors) for step in steps]).T
    if (last := _before_overdrive(steps, powers - snrs)) is not None:
        most_db = float(powers[last])
        below = bobs_answer(curve, [s for s in all_steps if (s.power_db or 0) <= most_db])
        if below.least_power_db is None or below.most_power_db is not None:
            return below
        again = f"Above {fixed(most_db, 1)} dB frames fail again, as the SNR falls short."
        return replace(below, sentences=(*below.sentences, again), most_power_db=most_db)

    nearest = np.argsort(np.abs(snrs - curve.target_snr_db))[:3]
    link = _blurred(curve, float(np.median([steps[i].snr_spread_db or 0 for i in nearest])))
    shifts = _fit_shift(_likelihood(link, steps, snrs))
    needed_snr, low_snr, high_snr = (link.target_snr_db + shift for shift in shifts)
    needed = _power_for(needed_snr, powers, snrs)
    if (wrong == frames).all():
        # Such counts give only a least loss, and the median would be the prior's alone.
        guess = _power_for(max(low_snr, link.target_snr_db + USUAL_LOSS_DB), powers, snrs)
        return _without_decoding(curve, float(snrs.max()), guess)
    past = np.flatnonzero(snrs >= needed_snr + PAST_THE_WATERFALL_DB)
    if floor := _floor(curve, [steps[i] for i in past]):
        return BobsAnswer((floor,))

    explained = frames @ rate_at(link, "fer", snrs - shifts[0])
    if not wrong.any() or (needed < powers[0] and explained < 0.5):
        lowest = float(powers[0])
        errors = f"Only {wrong.sum()}" if wrong.any() else "None"
        sentence = (
            f"{errors} of {frames.sum()} frames came out wrong, down to the lowest power that was "
            f"heard, {lowest:g} dB. Less may do; lower steps would show that, and the loss."
        )
        return BobsAnswer((sentence, *_left_out(all_steps, lowest)), lowest, lowest, None, True)

    loss, low, high = (snr - curve.target_snr_db for snr in (needed_snr, low_snr, high_snr))
    sentences = [_least_power_sentence(curve, needed, powers[-1]), *_left_out(all_steps, needed)]
    sentences.append(
        f"The link needs an SNR of {fixed(needed_snr, 2)} dB, and loses {fixed(loss, 2)} dB "
        f"against simulation (95 % interval: {fixed(low, 2)} to {fixed(high, 2)} dB)."
    )
    if high - low > 1:
        safe = _power_for(high_snr, powers, snrs)
        sentences.append(
            f"The steps leave that open: the least power may be as high as {power_text(safe)}. "
            "Finer steps there would tell."
        )
    if not curve.anchored:
        sentences.append(
            f"Below a frame error rate of {curve.least_simulated_fer:.1g} the simulated curve is "
            "extrapolated, since the code was not verified in Gaussian noise with this list."
        )
    most = None
    relapses = np.flatnonzero((powers > needed) & (snrs < needed_snr) & (wrong > 0))
    if len(relapses):
        most = max(float(powers[relapses[0] - 1]), needed)
        sentences.append(f"Above {fixed(most, 1)} dB the SNR falls short again.")
    least = needed if needed <= 0 else None
    return BobsAnswer(tuple(sentences), least, needed, most, False, loss, low, high)
