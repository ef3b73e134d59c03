# SPDX-License-Identifier: GPL-3.0-or-later
"""What a listener's measurement returns, and how that follows from its tally."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any

from .._codec.code_file import fingerprint_of
from .._codes.code import Code
from .._support import checks, files
from .._support.intervals import binomial_interval
from .._support.options import as_flags
from .._support.rounding import fixed
from .curve import ErrorCurve, simulate
from .least_power import bobs_answer
from .linearity import nonlinearity
from .secrecy import PromiseCurve, conditions, promise_curve, promise_text, promised_at
from .tally import StepTally, Tally

FORMAT, VERSION = "gr-wiretap-measurement", 1
_NO_FAULTS: Mapping[str, int | None] = MappingProxyType({})


@dataclass(frozen=True)
class MeasuredStep:
    """One power of a measurement, over all its passes: a row of `measure.csv`.

    Attributes:
        power_db: Alice's power against full power, or None if nothing that was heard named it.
        snr_db: The SNR of all paths, in the code's own convention; None if no frame was found.
        snr_error_db: Its standard error.
        snr_spread_db: The standard deviation of the frames' own SNRs.
        frames: How many frames were sent.
        missed: How many of them were not found.
        frame_errors: How many were wrong or missed.
        fer: Their share of the frames that were sent.
        fer_low: The lower end of its 95 % interval.
        fer_high: The upper end.
        bits: The message bits of the frames that were found.
        bit_errors: How many of them were wrong.
        ber: Their share, or None if no frame was found.
        ber_low: The lower end of its 95 % interval.
        ber_high: The upper end.
        secrecy_bits: For a secret code, −log₂ δ on a linear channel at `snr_db`. That SNR is an
            estimate, and not an upper limit, so this is an estimate too.
        leakage_estimate: For a paper code, the estimated leakage at `snr_db`.
    """

    power_db: float | None
    snr_db: float | None
    snr_error_db: float | None
    snr_spread_db: float | None
    frames: int
    missed: int
    frame_errors: int
    fer: float | None
    fer_low: float | None
    fer_high: float | None
    bits: int
    bit_errors: int
    ber: float | None
    ber_low: float | None
    ber_high: float | None
    secrecy_bits: float | None = None
    leakage_estimate: float | None = None


@dataclass(frozen=True)
class MeasuredPlan:
    """Alice's plan, as a listener has read it from the signal.

    Attributes:
        id: Equal for plans with the same powers and frames, whatever their passes.
        frames_per_step: The frames at each power, in one pass.
        passes: How often Alice goes through the steps, or 0 for ever.
    """

    id: int
    frames_per_step: int
    passes: int


@dataclass(frozen=True)
class MeasureResult:
    """What one listener has measured. Powers are in dB against Alice's full power.

    Attributes:
        code: The code's name.
        fingerprint: A digest that is equal for codes that encode alike.
        list_size: The decoder's longest list.
        plan: Alice's plan, or None if no test frames were heard.
        steps: One for each power, in the order sent.
        least_power_db: The least power that meets the code's error target, or None if none does.
        needed_power_db: The same, but also if it is above 0 dB, or a guess since no frame decoded.
        most_power_db: The power above which frames fail again, if they do.
        less_may_do: Whether the least power is merely the lowest that was heard.
        loss_db: The SNR that the link needs beyond the simulation, or None if the counts do not
            show it.
        loss_low_db: The lower end of its 95 % interval.
        loss_high_db: The upper end.
        snr_upper_db: The highest SNR that this listener may have at full power, or None.
        snr_upper_conditions: What that limit rests on.
        no_upper_reason: Why there is no such limit.
        snr_follows_power: False if the SNR was seen not to follow the power dB for dB.
        simulated: The code's error rates in Gaussian noise, with the same list.
        promise: What the code promises against Eve's SNR, or None if it promises nothing.
        answers: The findings, in sentences.
        warnings: Each warning, which names an option in backticks.
        faults: The counts of "clipped_samples" and "overflows", where the source has them.
        cause: Why no test frames were heard, in a few words; or None if they were.
        evidence: What shows that cause.
    """

    code: str
    fingerprint: str | None = None
    list_size: int | None = None
    plan: MeasuredPlan | None = None
    steps: tuple[MeasuredStep, ...] = ()
    least_power_db: float | None = None
    needed_power_db: float | None = None
    most_power_db: float | None = None
    less_may_do: bool = False
    loss_db: float | None = None
    loss_low_db: float | None = None
    loss_high_db: float | None = None
    snr_upper_db: float | None = None
    snr_upper_conditions: str | None = None
    no_upper_reason: str | None = None
    snr_follows_power: bool = True
    simulated: ErrorCurve | None = field(default=None, repr=False)
    promise: PromiseCurve | None = field(default=None, repr=False)
    answers: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    faults: Mapping[str, int | None] = field(default_factory=dict)
    cause: str | None = None
    evidence: str | None = None

    @property
    def heard(self) -> bool:
        """Whether a plan was read from the signal."""
        return self.plan is not None

    @property
    def diagnosis(self) -> str | None:
        """The cause and its evidence in one line, or None if test frames were heard."""
        return None if self.heard else f"{self.cause}: {self.evidence}"

    def as_dict(self) -> dict[str, Any]:
        """Returns what `gr_wiretap measure --json` prints, and `measure.json` holds."""
        figures: dict[str, Any] = {"format": FORMAT, "version": VERSION} | asdict(self)
        figures |= figures.pop("faults")
        own = self.promise and self.promise.figure_name
        for step in figures["steps"]:
            for name in {"secrecy_bits", "leakage_estimate"} - {own}:
                del step[name]
        for key in ("answers", "warnings"):
            figures[key] = [as_flags(text) for text in figures[key]]
        for key in ("no_upper_reason", "evidence"):
            figures[key] = figures[key] and as_flags(figures[key])
        if self.heard:
            del figures["cause"], figures["evidence"]
        return json.loads(files.json_text(figures))


def _measured(step: StepTally, code: Code, promise: PromiseCurve | None) -> MeasuredStep:
    found = step.found
    sent = max(step.sent, found.frames)
    lost = sent - found.frames + found.frame_errors
    fer = (lost / sent, *binomial_interval(lost, sent)) if sent else (None,) * 3
    ber = (found.ber, *found.ber_interval) if found.frames else (None,) * 3
    figures: dict[str, Any] = dict(zip(("fer", "fer_low", "fer_high"), fer, strict=True))
    figures |= zip(("ber", "ber_low", "ber_high"), ber, strict=True)
    if promise and step.snr_db is not None:
        figures[promise.figure_name] = promised_at(code, step.snr_db)
    return MeasuredStep(
        power_db=step.power_db,
        snr_db=step.snr_db,
        snr_error_db=step.snr_error_db,
        snr_spread_db=step.snr_spread_db,
        frames=sent,
        missed=sent - found.frames,
        frame_errors=lost,
        bits=found.bits,
        bit_errors=found.bit_errors,
        **figures,
    )


def _eves_answer(code: Code, tally: Tally, promise: PromiseCurve | None) -> list[str]:
    if (upper := tally.snr_upper_db) is None:
        return [f"As Eve, this listener has no upper limit to its SNR: {tally.no_upper_reason}."]
    sentences = [
        f"As Eve, this listener has an SNR of at most {fixed(math.ceil(100 * upper) / 100, 2)} dB "
        f"at full power. That holds {conditions(tally.referenced)}."
    ]
    if promise:
        there = promise_text(promise, promised_at(code, upper))
        limit = promise.limit_snr_db
        holds = "at no SNR" if limit is None else f"up to {math.floor(100 * limit) / 100:.2f} dB"
        sentences.append(
            f"At that SNR the code gives {there}. Its target, "
            f"{promise_text(promise, promise.target)}, holds {holds}."
        )
    return sentences


def conclude(
    code: Code,
    name: str,
    tally: Tally,
    list_size: int,
    faults: Mapping[str, int | None] = _NO_FAULTS,
    warnings: Iterable[str] = (),
) -> MeasureResult:
    """Draws all that follows from a listener's tally."""
    curve, promise = simulate(code, list_size), promise_curve(code)
    bob = asdict(bobs_answer(curve, tally.steps))
    strays = [sentence] if (sentence := nonlinearity(tally)) else []
    has_upper = tally.snr_upper_db is not None
    answers = (*bob.pop("sentences"), *_eves_answer(code, tally, promise), *strays)
    return MeasureResult(
        code=name,
        fingerprint=fingerprint_of(code),
        list_size=list_size,
        plan=MeasuredPlan(tally.plan_id, tally.frames_per_step, tally.passes),
        steps=tuple(_measured(step, code, promise) for step in tally.steps),
        snr_upper_db=tally.snr_upper_db,
        snr_upper_conditions=conditions(tally.referenced) if has_upper else None,
        no_upper_reason=None if has_upper else tally.no_upper_reason,
        snr_follows_power=not strays,
        simulated=curve,
        promise=promise,
        answers=answers,
        warnings=(*warnings, *strays),
        faults=dict(faults),
        **bob,
    )


def nothing_heard(
    name: str,
    cause: str,
    evidence: str,
    faults: Mapping[str, int | None] = _NO_FAULTS,
    warnings: Iterable[str] = (),
) -> MeasureResult:
    """Gives the result for a signal without test frames."""
    return MeasureResult(
        code=name,
        no_upper_reason="no test frames were heard",
        warnings=tuple(warnings),
        faults=dict(faults),
        cause=str(cause),
        evidence=evidence,
    )


def output_paths(folder: files.PathLike, stem: str, figure_format: str) -> list[Path]:
    """Names the JSON file, the CSV file and the figure."""

    kind = checks.choice("`figure`", figure_format, files.PICTURE_FORMATS)
    return [files.as_path(folder) / f"{stem}.{ending}" for ending in ("json", "csv", kind)]


def save(result: MeasureResult, folder: files.PathLike, figure_format: str = "png") -> list[Path]:
    """Writes a listener's files, the slow figure last, and returns their paths.

    A result without test frames writes nothing, so that it cannot replace a measurement.
    """
    if not result.heard:
        return []
    content, target = result.as_dict(), files.make_folder(folder)
    files.write_json(target / "measure.json", content)
    files.write_csv(target / "measure.csv", content["steps"])
    paths = output_paths(target, "measure", figure_format)
    from .figures import draw_listener

    draw_listener(paths[-1], content)
    return paths
