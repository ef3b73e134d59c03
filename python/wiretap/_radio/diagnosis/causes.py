# SPDX-License-Identifier: GPL-3.0-or-later
"""Weighs the evidence, from the samples' level up to the packets."""

import collections
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._blocks.modem import Reception
from ..._codes.code import Code
from ..._codes.record import own_list
from ..._coding.code_file import fingerprint_of
from ..._coding.fields import modulation_of
from ..._measure.noise_floor import Reading
from ..._measure.surplus import snr_needed
from ..._support.checks import SHORT_LIST
from ..._transport.losses import FRAMES_MISSING, Loss
from ..._transport.packets import Geometry
from . import distortions, other_codes, search, transients
from .distortions import CLIPPED_SHARE, noise_of
from .evidence import Evidence, Frame
from .finding import Finding
from .spectra import decibels, local_median, spectrum_of

NO_SAMPLES, LEVEL_TOO_LOW, NO_SIGNAL = "no samples", "level too low", "no signal"
SNR_TOO_LOW, DISTORTED = "SNR too low", "distorted"
ANOTHER_CODE, UNCLEAR = "another code", "unclear"

LOWEST_LEVEL_DB = -60  # of full scale
MODEM_LOSS_DB = 0.7  # by which frames may do worse than their pilots' SNR says
LONG_LIST_REACH_DB = 1.5
MORE_GAIN = "raise the receiver's --gain, and check the antenna port"

Verdict = tuple[str, str]


@dataclass(frozen=True)
class Failure:
    reception: Reception
    good_frames: int
    losses: Sequence[Loss]
    made_for: str | None  # the fingerprint in a recording's metadata
    clipped_samples: int
    interrupted: bool
    evidence: Evidence
    reading: Reading  # of the raw samples
    list_size: int = 16
    from_device: bool = False
    denied_frames: int = 0  # that did not get the whole list


def diagnose(code: Code, failure: Failure) -> Verdict:
    """The cause in a few fixed words; and the evidence, with what to change."""
    cause, evidence = _verdict(code, failure)
    if cause == SNR_TOO_LOW or (failure.good_frames and failure.evidence.failures.count > 1):
        evidence += _lists_cut_short(code, failure)
    return cause, evidence


def _lists_cut_short(code: Code, failure: Failure) -> str:
    """Only near the SNR that the code needs can a long list still save frames."""
    if not failure.reception.snr_db > snr_needed(code) - LONG_LIST_REACH_DB:
        return ""
    designed = own_list(code)
    if designed > max(failure.list_size, SHORT_LIST):
        return f"; also, the code is made for a list of {designed}, so leave out --list-size"
    if failure.denied_frames:
        return f"; also, {failure.denied_frames} were denied a long list, so raise --list-budget"
    return ""


def _verdict(code: Code, failure: Failure) -> Verdict:
    if not failure.reading.samples and not failure.evidence.samples:
        if failure.from_device:
            return NO_SAMPLES, "no samples came from the device; check its cable, power and driver"
        return NO_SIGNAL, "no samples came"
    if failure.good_frames:
        return _some_frames_lost(code, failure)
    if failure.made_for not in (None, fingerprint_of(code)):
        return ANOTHER_CODE, "the recording's metadata names a different code"
    return _another_length(code, failure) or (
        _none_decoded if failure.reception.frames else _none_found
    )(code, failure)


def _another_length(code: Code, failure: Failure) -> Verdict | None:
    evidence, reception = failure.evidence, failure.reception
    if failure.made_for or reception.unconfirmed <= reception.frames:
        return None
    for piece in [evidence.loudest, *evidence.pieces]:
        if length := search.sync_words(piece, evidence.sps).block_length:
            if length == code.block_length:
                return None
            return ANOTHER_CODE, (
                f"the sync words come with the pilots of N = {length}, and this code has "
                f"N = {code.block_length}; give both ends the same --code"
            )
    return None


def _clipping(failure: Failure, frames: Sequence[Frame]) -> Finding | None:
    evidence = failure.evidence
    pieces = [frame.samples for frame in frames if len(frame.samples)] or [evidence.loudest]
    in_frames = max(failure.reception.frames * evidence.frame_samples, len(evidence.loudest), 1)
    counted = max(failure.clipped_samples, failure.reading.at_peak / 2 - 8) / in_frames
    if _in_steps(failure) < 4:
        counted = failure.clipped_samples / in_frames  # few values, so many equal the largest
    share = min(max(distortions.clipped_share(np.concatenate(pieces)), counted), 1)
    if share < CLIPPED_SHARE:
        return None
    return Finding(f"{100 * share:.1f} % of the samples are clipped, so lower the receiver's gain")


def _level(failure: Failure) -> float:
    """The power of the loudest samples, without DC."""
    loudest = failure.evidence.loudest.astype(complex)
    blocks = np.array_split(loudest, max(len(loudest) // 1024, 1))
    return max(float(np.var(block)) for block in blocks) if len(loudest) else 0.0


def _in_steps(failure: Failure) -> float:
    """The RMS of I or Q, in steps of the ADC."""
    step = failure.reading.step
    return math.sqrt(_level(failure) / 2) / step if 0 < step < math.inf else math.inf


def _too_coarse(failure: Failure, limit: float) -> Verdict | None:
    """Rounding adds a twelfth of a step squared. Few large steps are clipping instead."""
    steps = _in_steps(failure)
    if failure.reading.step > 0.1 or 12 * steps**2 * limit * failure.evidence.sps > 4:
        return None
    return LEVEL_TOO_LOW, f"the level is only {steps:.1f} steps of the ADC; {MORE_GAIN}"


def _strongest_tone(evidence: Evidence) -> str:
    spectrum = spectrum_of([evidence.loudest], evidence.sps)
    if spectrum:
        excess = spectrum.density - 4 * local_median(spectrum.density, 32)
        excess[np.abs(spectrum.frequency) < 0.02] = 0  # DC does no harm
        if excess.clip(0).sum() > 0.5 * spectrum.density.sum():
            at = spectrum.frequency[excess.argmax()]
            return f"tones hold most of the power, the strongest at {at:+.2f} of the symbol rate"
    return ""


def _none_found(code: Code, failure: Failure) -> Verdict:
    evidence, level = failure.evidence, _level(failure)
    if not level:
        return LEVEL_TOO_LOW, f"all {evidence.samples} samples are zero or constant; {MORE_GAIN}"
    if verdict := _too_coarse(failure, min(noise_of(code, snr_needed(code)), 0.1)):
        return verdict
    if clipping := _clipping(failure, []):
        return DISTORTED, f"no frame was found, and {clipping.text}"
    words = search.sync_words(evidence.loudest, evidence.sps)
    tone = _strongest_tone(evidence)
    if tone and words.count:
        return DISTORTED, f"the sync word is there, but {tone}; move to another --frequency"
    if count := max(words.count, failure.reception.unconfirmed):
        other = "" if failure.made_for or words.block_length else "a code of a different N, "
        return UNCLEAR, (
            f"{count} sync words came, but no whole frame; that may be {other}a recording that is "
            "cut short, dropped samples, strong interference, or a sample rate that is a little off"
        )
    if decibels(level) < LOWEST_LEVEL_DB:
        return LEVEL_TOO_LOW, (
            f"no frame was found, and the level is only {decibels(level):.0f} dB of full scale; "
            f"{MORE_GAIN}"
        )
    seen = f"no frame was found at a level of {decibels(level):.0f} dB of full scale"
    return NO_SIGNAL, f"{seen}{tone and f' ({tone})'}; check --sps, the rate and the frequency"


@dataclass(frozen=True)
class _Damage:
    """What was measured on the frames that failed."""

    snr_db: float  # their median
    findings: list[Finding]
    hit: bool  # by something that came and went
    gaps: str
    noise_suffices: bool  # to lose them, even without the findings

    def verdict(self, code: Code) -> Verdict | None:
        texts = "; also, ".join(finding.text for finding in self.findings)
        if self.findings and not self.noise_suffices:
            return DISTORTED, texts
        if self.findings or self.snr_db < snr_needed(code) - 0.25:
            return SNR_TOO_LOW, _snrs(code, self.snr_db) + (texts and f"; also, {texts}")
        return None


def _snrs(code: Code, snr_db: float) -> str:
    return f"the SNR is {snr_db:.1f} dB, and this code needs about {snr_needed(code):.1f} dB"


def _hits(
    watch: transients.Transients, frames: Sequence[Frame]
) -> tuple[dict[str, str], list[Frame]]:
    """A text for each kind of hit that is common, the commonest first; and the frames without."""
    sizes, spared = collections.defaultdict(list), []
    for frame in frames:
        if hit := watch.hit(frame):
            sizes[hit.kind].append(hit.size_db)
        elif len(frame.symbols):
            spared.append(frame)
    texts = {}
    for kind, found in sorted(sizes.items(), key=lambda item: -len(item[1])):
        if 4 * len(found) >= len(frames):
            share = f"{len(found)} of the {len(frames)} lost frames that were examined"
            texts[kind] = transients.TEXTS[kind].format(np.median(found), share)
    return texts, spared


def _damage(code: Code, failure: Failure, lost: Sequence[Frame]) -> _Damage:
    evidence, limit = failure.evidence, noise_of(code, snr_needed(code))
    everything = [*evidence.passed, *evidence.failed, *evidence.missed]
    watch = transients.Transients(everything, evidence.sps, modulation_of(code).dimensions, limit)
    texts, spared = _hits(watch, [*lost, *evidence.missed])
    gaps = texts.pop(transients.GAP, "")
    snrs = [frame.detection.snr_db for frame in (spared if gaps else lost)]
    snr_db = float(np.median(snrs)) if snrs else math.nan
    noise = noise_of(code, snr_db)

    lasting = []
    if 2 * len(spared) > len(lost):
        lasting = distortions.lasting_faults(code, spared, evidence.sps, limit)
    findings = [*map(Finding, texts.values()), *lasting]
    if clipping := _clipping(failure, lost):
        findings = [clipping, *(one for one in findings if "clipped" not in one.text)]
    floor = distortions.flat_floor_noise(spared, evidence.sps)
    if floor and floor < 1.25 * limit and not (findings or gaps or _cut_short(evidence)):
        # Once a packet has shown that the code is right, a smaller excess is worth naming.
        least = _plain_noise(floor, limit) if failure.good_frames else max(limit, 2.5 * floor)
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
    return _Damage(snr_db, findings, bool(texts), gaps, bool(suffices))


def _plain_noise(floor: float, limit: float) -> float:
    """The most error in the pilots that this floor and the modem's own loss account for."""
    return 1.5 * floor + limit / 10


def _unexplained(code: Code, frames: Sequence[Frame], noise: float, floor: float) -> Finding:
    tones = max(len(frame.tones) for frame in frames)
    seen = f", with {tones} tones cancelled" if tones else ""
    unit = noise_of(code, 0)
    return Finding(
        f"the noise floor allows {decibels(unit / floor):.1f} dB, but the pilots show "
        f"{decibels(unit / noise):.1f} dB{seen}; the samples do not tell which of these it is: "
        "another signal in the band, phase noise, fast fading, many echoes, or dropped samples"
    )


def _with_symbols(frames: Sequence[Frame]) -> list[Frame]:
    return [frame for frame in frames if len(frame.symbols)]


def _none_decoded(code: Code, failure: Failure) -> Verdict:
    evidence, count = failure.evidence, failure.reception.frames
    passes, tried = evidence.passes.count, evidence.passes.count + evidence.failures.count
    if other_codes.packets_were_due(code, passes, tried, failure.list_size):
        seen = f"{passes} of {tried} frames pass this code's CRC, but none holds a packet"
        if failure.made_for:
            return UNCLEAR, f"{seen}; the sender may have sent bare bits, and no file"
        return ANOTHER_CODE, (
            f"{seen}, so the sender has another hash, or sends bare bits; give both ends the same "
            "code file"
        )
    frames = _with_symbols([*evidence.failed, *evidence.passed])
    if not frames:
        return UNCLEAR, f"{count} frames were found, but the reception ended before their decoding"
    if not failure.made_for and (name := other_codes.preset_that_decodes(code, frames)):
        return ANOTHER_CODE, f"the frames decode with --code {name}"

    damage = _damage(code, failure, frames)
    if verdict := damage.verdict(code):
        return _too_coarse(failure, noise_of(code, snr_needed(code))) or verdict
    if damage.gaps or tried < Geometry(code.message_bits).frames_per_packet + 1:
        why = damage.gaps or f"only {count} frames came"
        return (
            "interrupted" if failure.interrupted else "frames missing",
            f"no packet is whole: {why}",
        )
    seen = f"none of {count} frames decoded; {_snrs(code, damage.snr_db)}"
    loss = other_codes.loss_in_noise(code, damage.snr_db - MODEM_LOSS_DB, failure.list_size)
    if loss > 0.8:
        return SNR_TOO_LOW, seen
    span = Geometry(code.message_bits).frames_per_packet
    if failure.made_for:
        return DISTORTED, (
            f"{seen}, and the recording names this code; the samples do not tell whether it is "
            "compression, short pulses, phase noise or dropped samples"
        )
    with_whole_list = max(tried - failure.denied_frames, 0)
    if (1 - (1 - loss) ** span) ** (with_whole_list // span) > 1e-3:
        return UNCLEAR, (
            f"{seen}; so few frames so near the limit do not tell noise from a different code, or "
            "from slight distortion; send more, or raise the SNR"
        )
    floor, noise = distortions.flat_floor_noise(frames, evidence.sps), noise_of(code, damage.snr_db)
    if floor and noise > _plain_noise(floor, noise_of(code, snr_needed(code))):
        return UNCLEAR, (
            f"{seen}; but the pilots have {decibels(noise / floor):.1f} dB more error than the "
            "floor explains: it may be phase noise, fast fading, interference or a different code"
        )
    return ANOTHER_CODE, f"{seen}, and nothing is distorted; give both ends the same --code"


def _some_frames_lost(code: Code, failure: Failure) -> Verdict:
    evidence = failure.evidence
    missing = str(failure.losses[0]) if failure.losses else "no transfer was complete"
    missing = missing.removeprefix(f"{FRAMES_MISSING}: ")
    lost = _with_symbols(list(evidence.failed))
    damage = _damage(code, failure, lost)
    verdict = damage.verdict(code)
    count = evidence.failures.count + evidence.missed.count
    frames = f"{evidence.failures.count} of {failure.reception.frames} frames failed"
    # One bad frame is what the end of a recording leaves, and repair makes up for a few.
    few = max(0 if damage.hit else 1, 0.02 * failure.reception.frames * failure.interrupted)
    if verdict and count > few:
        if verdict[0] == DISTORTED:
            return DISTORTED, f"{verdict[1]}; {frames}, and {missing}"
        if failure.reception.snr_db < snr_needed(code) + 1 or not _cut_short(evidence):
            return verdict[0], f"{frames}; in those, {verdict[1]}; {missing}"
    if failure.interrupted:
        return "interrupted", missing
    why = [missing, damage.gaps if count > 1 else ""]
    if cuts := _cut_short(evidence):
        why.append(f"samples were dropped in {cuts} frames, as by an overflow, so lower the rate")
    why.append("a larger --repair or --repeat at the sender helps")
    return "frames missing", "; ".join(filter(None, why))


def _cut_short(evidence: Evidence) -> int:
    """Failed frames after which the next came out of step, if that is a third of them or more."""
    starts = np.sort([one.sample for one in (*evidence.passes, *evidence.failures)])
    if len(starts) < evidence.passes.count + evidence.failures.count:
        return 0  # thinned, so neighbours are unknown
    failed = np.isin(starts[:-1], [one.sample for one in evidence.failures])
    steps = np.diff(starts)[failed] / evidence.frame_samples
    cuts = int(np.sum(np.abs(steps - np.rint(steps)) > 2 / evidence.frame_symbols + 3e-4 * steps))
    return cuts if 3 * cuts >= len(steps) else 0
