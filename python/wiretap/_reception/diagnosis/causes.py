# SPDX-License-Identifier: GPL-3.0-or-later
"""Weighs the evidence, from the samples' level up to the packets."""

import math
from dataclasses import replace

import numpy as np

from ..._codec.code_file import fingerprint_of
from ..._codes.code import Code
from ..._codes.record import own_list
from ..._codes.thresholds import snr_needed
from ..._support.checks import SHORT_LIST
from ..._transport.losses import FRAMES_MISSING
from ..._transport.packets import Geometry
from ..._transport.repair import repair_needed
from . import distortions, other_codes
from .damage import damage_of, frames_cut_short, plain_noise, snr_against_need, whole_frames
from .distortions import noise_of
from .evidence import Evidence
from .failure import Failure
from .finding import Cause, Diagnosis, Fault, Finding
from .layout import wrong_format
from .level import MORE_GAIN, clipping_in, loudest_power, too_coarse
from .placement import SyncWords, misplaced_signal
from .spectra import decibels, local_median, spectrum_of

LOWEST_LEVEL_DB = -60  # of full scale
MODEM_LOSS_DB = 0.7  # by which frames may do worse than their pilots' SNR says
LONG_LIST_REACH_DB = 1.5
LONGEST_RUN = 8  # of lost packets, that chance explains


def diagnose(code: Code, failure: Failure) -> Diagnosis:
    found = _verdict(code, failure)
    some_failed = failure.good_frames and failure.evidence.failures.count > 1
    if (found.cause == Cause.SNR_TOO_LOW or some_failed) and (cure := _longer_list(code, failure)):
        findings = (*found.findings, Finding(Fault.SHORT_LIST, cure))
        return Diagnosis(found.cause, f"{found.evidence}; also, {cure}", findings)
    return found


def _longer_list(code: Code, failure: Failure) -> str | None:
    """Only near the SNR that the code needs can a long list still save frames."""
    if not failure.reception.snr_db > snr_needed(code) - LONG_LIST_REACH_DB:
        return None
    designed = own_list(code)
    if designed > max(failure.list_size, SHORT_LIST):
        return f"the code is made for a list of {designed}, so leave out `list_size`"
    if failure.denied_frames:
        return f"{failure.denied_frames} were denied a long list, so raise `list_budget`"
    return None


def _verdict(code: Code, failure: Failure) -> Diagnosis:
    source = failure.source
    if source.stall:
        return Diagnosis(Cause.DEVICE_STALLED, source.stall)
    if not (failure.evidence.samples or len(failure.evidence.excerpt)):
        if source.is_device:
            cure = "check its cable, power and driver"
            return Diagnosis(Cause.NO_SAMPLES, f"no samples came from the device; {cure}")
        return Diagnosis(Cause.NO_SIGNAL, "no samples came")
    if failure.good_frames:
        return _some_frames_lost(code, failure)
    if misread := wrong_format(code, failure):
        return misread
    if misplaced := misplaced_signal(code, failure):
        return misplaced
    if source.made_for not in (None, fingerprint_of(code)):
        return Diagnosis(Cause.ANOTHER_CODE, "the recording's metadata names a different code")
    return _another_length(code, failure) or (
        _none_decoded if failure.reception.frames else _none_found
    )(code, failure)


def _another_length(code: Code, failure: Failure) -> Diagnosis | None:
    evidence, reception = failure.evidence, failure.reception
    if failure.source.made_for or reception.unconfirmed <= reception.frames:
        return None
    for piece in [evidence.loudest, *evidence.pieces]:
        if length := SyncWords(piece, evidence.sps).block_length():
            if length == code.block_length:
                return None
            return Diagnosis(
                Cause.ANOTHER_CODE,
                f"the sync words come with the pilots of N = {length}, which do not fit "
                f"N = {code.block_length}; give both ends the same `code`",
            )
    return None


def _strongest_tone(evidence: Evidence) -> str:
    spectrum = spectrum_of([evidence.loudest], evidence.sps)
    if spectrum:
        excess = spectrum.density - 4 * local_median(spectrum.density, 32)
        excess[np.abs(spectrum.frequency) < 0.02] = 0  # DC does no harm
        if excess.clip(0).sum() > 0.5 * spectrum.density.sum():
            at = spectrum.frequency[excess.argmax()]
            return f"tones hold most of the power, the strongest at {at:+.2f} of the symbol rate"
    return ""


def _none_found(code: Code, failure: Failure) -> Diagnosis:
    evidence, level = failure.evidence, loudest_power(failure)
    if not level:
        return Diagnosis(
            Cause.LEVEL_TOO_LOW, f"all {evidence.samples} samples are zero or constant; {MORE_GAIN}"
        )
    if verdict := too_coarse(failure, min(noise_of(code, snr_needed(code)), 0.1)):
        return verdict
    if clipping := clipping_in(failure, []):
        return Diagnosis(Cause.DISTORTED, f"no frame was found, and {clipping.text}", (clipping,))
    words = SyncWords(evidence.loudest, evidence.sps)
    tone = _strongest_tone(evidence)
    if tone and words.count:
        return Diagnosis(
            Cause.DISTORTED, f"the sync word is there, but {tone}; move to another `frequency`"
        )
    if count := max(words.count, failure.reception.unconfirmed):
        other = (
            "" if failure.source.made_for or words.block_length() else "a code of a different N, "
        )
        return Diagnosis(
            Cause.UNCLEAR,
            f"{count} sync words came, but no whole frame; that may be {other}a recording that is "
            "cut short, dropped samples, strong interference, or a slightly wrong sample rate",
        )
    if decibels(level) < LOWEST_LEVEL_DB:
        return Diagnosis(
            Cause.LEVEL_TOO_LOW,
            f"no frame was found, and the level is only {decibels(level):.0f} dB of full scale; "
            f"{MORE_GAIN}",
        )
    seen = f"no frame was found at a level of {decibels(level):.0f} dB of full scale"
    return Diagnosis(
        Cause.NO_SIGNAL,
        f"{seen} ({tone or 'it may be all noise'}); check `sps`, the rate and the frequency",
    )


def _none_decoded(code: Code, failure: Failure) -> Diagnosis:
    evidence, count = failure.evidence, failure.reception.frames
    passes, tried = evidence.passes.count, evidence.passes.count + evidence.failures.count
    if other_codes.has_measurement_header(evidence.failed.items):
        seen = "these are the public test frames of a measurement, which carry no data"
        return Diagnosis(Cause.MEASUREMENT, f"{seen}; listen to them with gr_wiretap measure")
    if other_codes.packets_were_due(code, passes, tried, failure.list_size):
        seen = f"{passes} of {tried} frames pass this code's CRC, but none holds a packet"
        if failure.source.made_for:
            return Diagnosis(
                Cause.UNCLEAR, f"{seen}; the sender may have sent bare bits, and no file"
            )
        return Diagnosis(
            Cause.ANOTHER_CODE,
            f"{seen}, so the sender has another hash, or sends bare bits; give both ends the same "
            "code file",
        )
    frames = [*evidence.failed, *evidence.passed]
    if not frames:
        return Diagnosis(
            Cause.UNCLEAR,
            f"{count} frames were found, but the reception ended before their decoding",
        )
    if not failure.source.made_for and (name := other_codes.preset_that_decodes(code, frames)):
        return Diagnosis(Cause.ANOTHER_CODE, f"the frames decode with `code` {name}")

    damage = damage_of(code, failure, frames)
    if verdict := damage.verdict(code):
        return too_coarse(failure, noise_of(code, snr_needed(code))) or verdict
    whole = len(whole_frames(evidence, frames))
    if damage.gaps or not whole or tried < Geometry(code.message_bits).frames_per_packet + 1:
        why = f"only {count} frames came" if whole else f"all {count} frames are cut off"
        why = damage.gaps.text if damage.gaps else why
        cause = Cause.INTERRUPTED if failure.source.interrupted else Cause.FRAMES_MISSING
        return Diagnosis(cause, f"no packet is whole: {why}", (damage.gaps,) if damage.gaps else ())
    some_decode = other_codes.beyond_chance(passes, tried, code, failure.list_size)
    seen = f"{passes if some_decode else 'none'} of {count} frames decoded"
    seen += f"; {snr_against_need(code, damage.snr_db)}"
    loss = other_codes.loss_in_noise(code, damage.snr_db - MODEM_LOSS_DB, failure.list_size)
    if loss > 0.8:
        return Diagnosis(Cause.SNR_TOO_LOW, seen)
    span = Geometry(code.message_bits).frames_per_packet
    if some_decode:
        return Diagnosis(Cause.UNCLEAR, f"{seen}; the samples do not tell what spoils the others")
    if failure.source.made_for:
        return Diagnosis(
            Cause.DISTORTED,
            f"{seen}, and the recording names this code; the samples do not tell whether it is "
            "compression, short pulses, phase noise or dropped samples",
        )
    with_whole_list = max(tried - failure.denied_frames, 0)
    if (1 - (1 - loss) ** span) ** (with_whole_list // span) > 1e-3:
        return Diagnosis(
            Cause.UNCLEAR,
            f"{seen}; so few frames so near the limit do not tell noise from a different code, or "
            "from slight distortion; send more, or raise the SNR",
        )
    floor, noise = distortions.flat_floor_noise(frames, evidence.sps), noise_of(code, damage.snr_db)
    if floor and noise > plain_noise(floor, noise_of(code, snr_needed(code))):
        return Diagnosis(
            Cause.UNCLEAR,
            f"{seen}; but the pilots have {decibels(noise / floor):.1f} dB more error than the "
            "floor explains: it may be phase noise, fast fading, interference or a different code",
        )
    return Diagnosis(
        Cause.ANOTHER_CODE, f"{seen}, and nothing is distorted; give both ends the same `code`"
    )


def _repair_advice(code: Code, failure: Failure) -> str:
    """Repair makes up for losses that are spread over a transfer, and not for its start or end."""
    evidence, loss = failure.evidence, failure.losses[0] if failure.losses else None
    lost = evidence.failures.count + evidence.missed.count
    if not (loss and loss.length) or lost < 2:
        return ""
    within = [end - start for start, end in loss.missing if start > 0 and end < loss.length]
    at_edges = sum(end - start for start, end in loss.missing) - sum(within)
    if at_edges > LONGEST_RUN * Geometry(code.message_bits).payload_bytes:
        return ""
    share = lost / (lost + evidence.passes.count)
    if Geometry(code.message_bits).frames_per_packet == 1:  # a gap may have held many frames
        share = max(share, sum(within) / loss.length)
    needed = repair_needed(code.message_bits, loss.length, share)
    if needed is None:
        return ""
    return f"; `repair` {math.ceil(20 * needed) / 20:g} at the sender makes up for such losses"


def _some_frames_lost(code: Code, failure: Failure) -> Diagnosis:
    evidence = failure.evidence
    missing = str(failure.losses[0]) if failure.losses else "no further transfer is complete"
    missing = missing.removeprefix(f"{FRAMES_MISSING}: ")
    repair = _repair_advice(code, failure)
    damage = damage_of(code, failure, evidence.failed.items)
    verdict = damage.verdict(code)
    count = evidence.failures.count + evidence.missed.count
    frames = f"{evidence.failures.count} of {failure.reception.frames} frames failed"
    # One bad frame is what the end of a recording leaves, and repair makes up for a few.
    few = max(0 if damage.hit else 1, 0.02 * failure.reception.frames * failure.source.interrupted)
    if verdict and count > few:
        if verdict.cause == Cause.DISTORTED:
            return replace(verdict, evidence=f"{verdict.evidence}; {frames}, and {missing}{repair}")
        if failure.reception.snr_db < snr_needed(code) + 1 or not frames_cut_short(evidence):
            return replace(
                verdict, evidence=f"{frames}; in those, {verdict.evidence}; {missing}{repair}"
            )
    if failure.source.interrupted:
        return Diagnosis(Cause.INTERRUPTED, missing)
    findings = [damage.gaps] if damage.gaps and count > 1 else []
    if cuts := frames_cut_short(evidence):
        seen = f"samples were dropped in {cuts} frames, as by an overflow, so lower the rate"
        findings.append(Finding(Fault.DROPOUTS, seen))
    cure = repair or "; listen to all of the transfer, or have the sender `repeat` it"
    why = "; ".join([missing, *(finding.text for finding in findings)])
    return Diagnosis(Cause.FRAMES_MISSING, why + cure, tuple(findings))
