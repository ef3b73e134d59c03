# SPDX-License-Identifier: GPL-3.0-or-later
"""What happened to the frames that failed: noise, a fault that lasts, or one that came and went."""

import collections
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._codec.fields import modulation_of
from ..._codes.code import Code
from ..._codes.thresholds import snr_needed
from ..._support.checks import Floats
from . import distortions, transients
from .distortions import noise_of
from .evidence import Evidence, Frame
from .failure import Failure
from .finding import Cause, Diagnosis, Fault, Finding
from .level import clipping_in
from .spectra import decibels


@dataclass(frozen=True)
class Damage:
    """What was measured on the frames that failed."""

    snr_db: float  # their median
    findings: list[Finding]
    hit: bool  # by something that came and went
    gaps: Finding | None
    noise_suffices: bool  # to lose them, even without the findings

    def verdict(self, code: Code) -> Diagnosis | None:
        texts = "; also, ".join(finding.text for finding in self.findings)
        if self.findings and not self.noise_suffices:
            return Diagnosis(Cause.DISTORTED, texts, tuple(self.findings))
        if self.findings or self.snr_db < snr_needed(code) - 0.25:
            seen = snr_against_need(code, self.snr_db) + (texts and f"; also, {texts}")
            return Diagnosis(Cause.SNR_TOO_LOW, seen, tuple(self.findings))
        return None


def snr_against_need(code: Code, snr_db: float) -> str:
    return f"the SNR is {snr_db:.1f} dB, and this code needs about {snr_needed(code):.1f} dB"


def plain_noise(floor: float, limit: float) -> float:
    """The most error in the pilots that this floor and the modem's own loss account for."""
    return 1.5 * floor + limit / 10


def _starts(evidence: Evidence) -> Floats | None:
    """Where all frames start, in order; None if there were too many to keep."""
    starts = np.sort([one.sample for one in (*evidence.passes, *evidence.failures)])
    return starts if len(starts) == evidence.passes.count + evidence.failures.count else None


def whole_frames(evidence: Evidence, frames: Iterable[Frame]) -> list[Frame]:
    """Leaves out frames that the next one or the samples' end cut off: they look distorted."""
    starts = _starts(evidence)
    ends = np.append([] if starts is None else starts, [evidence.samples, math.inf])
    least = (1 - 4e-4) * evidence.frame_samples - 2 * evidence.sps  # clocks drift
    return [
        frame
        for frame in frames
        if ends[ends > frame.detection.sample].min() - frame.detection.sample > least
    ]


def frames_cut_short(evidence: Evidence) -> int:
    """Counts the failed frames whose successor came out of step; 0 if under a third of them."""
    if (starts := _starts(evidence)) is None:
        return 0
    failed = np.isin(starts[:-1], [one.sample for one in evidence.failures])
    steps = np.diff(starts)[failed] / evidence.frame_samples
    cuts = int(np.sum(np.abs(steps - np.rint(steps)) > 2 / evidence.frame_symbols + 3e-4 * steps))
    return cuts if 3 * cuts >= len(steps) else 0


def _hits(
    watch: transients.Transients, frames: Sequence[Frame]
) -> tuple[dict[Fault, Finding], list[Frame]]:
    """A finding for each common kind of hit, the commonest first; and the frames without one."""
    sizes, spared = collections.defaultdict(list), []
    for frame in frames:
        if hit := watch.hit(frame):
            sizes[hit.fault].append(hit.size_db)
        elif len(frame.symbols):
            spared.append(frame)
    hits = {}
    for fault, found in sorted(sizes.items(), key=lambda item: -len(item[1])):
        if 4 * len(found) >= len(frames):
            share = f"{len(found)} of the {len(frames)} lost frames that were examined"
            hits[fault] = Finding(fault, transients.TEXTS[fault].format(np.median(found), share))
    return hits, spared


def _unexplained(code: Code, frames: Sequence[Frame], noise: float, floor: float) -> Finding:
    tones = max(len(frame.tones) for frame in frames)
    seen = f", with {tones} tones cancelled" if tones else ""
    unit = noise_of(code, 0)
    return Finding(
        Fault.UNEXPLAINED,
        f"the noise floor allows {decibels(unit / floor):.1f} dB, but the pilots show "
        f"{decibels(unit / noise):.1f} dB{seen}; the samples do not tell which of these it is: "
        "another signal in the band, phase noise, many echoes, or dropped samples",
    )


def damage_of(code: Code, failure: Failure, lost: Sequence[Frame]) -> Damage:
    evidence, limit = failure.evidence, noise_of(code, snr_needed(code))
    lost, missed = whole_frames(evidence, lost), whole_frames(evidence, evidence.missed)
    everything = [*evidence.passed, *whole_frames(evidence, evidence.failed), *missed]
    watch = transients.Transients(everything, evidence.sps, modulation_of(code).dimensions, limit)
    hits, spared = _hits(watch, [*lost, *missed])
    if fading := watch.fading():  # which would pass for any change of level
        for fault in Fault.LEVEL_STEPS, Fault.DROPOUTS, Fault.INTERFERER:
            hits.pop(fault, None)
        hits, spared = {Fault.FADING: fading} | hits, []
    gaps = hits.pop(Fault.DROPOUTS, None)
    snrs = [frame.detection.snr_db for frame in (spared if gaps else lost)]
    snr_db = float(np.median(snrs)) if snrs else math.nan
    noise = noise_of(code, snr_db)

    lasting = []
    if 2 * len(spared) > len(lost):
        lasting = distortions.lasting_faults(code, spared, evidence.sps, limit)
    findings = [*hits.values(), *lasting]
    if clipping := clipping_in(failure, lost):
        findings = [clipping, *(one for one in findings if one.fault != Fault.COMPRESSION)]
    floor = distortions.flat_floor_noise(spared, evidence.sps)
    if floor and floor < 1.25 * limit and not (findings or gaps or frames_cut_short(evidence)):
        # Once a packet has shown that the code is right, a smaller excess is worth naming.
        least = plain_noise(floor, limit) if failure.good_frames else max(limit, 2.5 * floor)
        findings = [_unexplained(code, lost, noise, floor)] if noise > least else []

    if findings and all(finding.error is not None for finding in findings):
        rest = noise - sum(finding.error or 0 for finding in findings)
        suffices = (floor or rest) > 1.4 * limit or watch.floor_noise > max(1.6 * limit, 0.01)
    else:
        # Distortion spills beside the band too, so the floor alone must be well over the limit.
        spilled = 0.05 if clipping or lasting else 0.01
        least = max((4 if clipping else 1.6) * limit, spilled)
        best = noise_of(code, max((one.detection.snr_db for one in evidence.passed), default=-99))
        suffices = min(watch.floor_noise, noise, best) > least
    return Damage(snr_db, findings, bool(hits), gaps, bool(suffices))
