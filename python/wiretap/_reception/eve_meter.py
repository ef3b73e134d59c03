# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver's samples would tell an Eve who wastes nothing."""

import functools
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._channels.awgn import AWGN
from .._channels.linear import LINEAR
from .._codec.fields import NO_SECRECY, is_unhashed
from .._codes.code import Code
from .._secrecy.promise import promise_of
from .._support import checks, files
from .eve_snr import NoFigureError, Waveform, check_reference, highest_snr_db
from .noise_floor import Reading
from .status import Reception

CONTRADICTION_DB = 1.0  # by which the pilots' SNR may exceed the power's by chance
UNEXPLAINED_DB = 3.0  # between the two, beyond which the receiver is missing something
PILOT_SCATTER_DB = 1.5  # by which one frame's measured SNR may exceed its true one
STEPS_PER_DB = 50
PIECE_BYTES = 2**22
ARTIFICIAL_NOISE = (
    "a sounding was heard, so Alice adds artificial noise, and what these samples hold says "
    "nothing of another place or a second antenna; her transmitter gives the outage"
)


class PowerProbe(_native.power_probe):
    """Meters the samples that pass through it, or are given to `add`. `window` is in frames."""

    def __init__(self, waveform: Waveform, window: int = 0) -> None:
        frame = waveform.samples_per_symbol * waveform.frame_symbols
        super().__init__(frame, waveform.outer_bands, math.ceil(window * frame))

    def reading(self) -> Reading:
        return Reading(**self._reading())


class RecentFrames:
    """The synchroniser's SNRs for a window, which its own statistics lack."""

    def __init__(self) -> None:
        self._frames: list[tuple[float, float]] = []  # each stronger than all that came later

    def add(self, sample: float, snr_db: float) -> None:
        if self._frames and sample < self._frames[-1][0]:  # a new start counts from 0
            self._frames = []
        rounded = round(snr_db, 1)  # bounds the list
        self._frames = [*(one for one in self._frames if one[1] > rounded), (sample, rounded)]

    def within(self, reading: Reading, reception: Reception) -> Reception:
        if not reading.first_sample:
            return reception
        recent = [snr_db for sample, snr_db in self._frames if sample >= reading.first_sample]
        if not recent:
            return replace(reception, frames=0)
        snr_db = max(recent) - PILOT_SCATTER_DB
        return replace(reception, snr_db=snr_db, snr_upper_db=snr_db)


def _check_is_cf32(path: Path) -> None:
    kind = path.suffix.lower()[1:]
    if kind == "sigmf-data":
        with files.reading_json(path.with_suffix(".sigmf-meta")) as content:
            kind = "cf32" if "'cf32_le'" in str(content) else "sigmf-meta"
    if kind == "sigmf-meta" or kind.startswith(("ci", "cu", "cs", "sc", "cf64", "cf32_be")):
        raise ValueError(f"noise_reference must be a file of raw cf32 samples, and {path} is not")


def read_reference(source: files.PathLike | ArrayLike | Reading, waveform: Waveform) -> Reading:
    """Meters a noise reference, from an array or from a file as a File Sink writes it."""
    if isinstance(source, Reading):
        return source
    probe = PowerProbe(waveform)
    if isinstance(source, str) or hasattr(source, "__fspath__"):
        path = files.as_path(source)
        _check_is_cf32(path)
        with files.open_input(path) as file:
            while data := file.read(PIECE_BYTES):
                probe.add(np.frombuffer(data, np.complex64, len(data) // 8))
    elif np.iscomplexobj(source) and np.ndim(source) == 1:
        probe.add(np.ascontiguousarray(source, np.complex64))
    else:
        raise ValueError(
            f"noise_reference must be a path or complex samples, not {checks.shown(source)}"
        )
    check_reference(probe.reading(), waveform)
    return probe.reading()


@functools.lru_cache(maxsize=256)
def _figure(code: Code, snr_db: float) -> float:
    promise = promise_of(code)
    channel = LINEAR if promise.covers_any_message else AWGN
    return float(min(promise.figure(code, min(snr_db, 100), channel), promise.largest_figure))


def _rounded_up(snr_db: float) -> float:
    return math.ceil(STEPS_PER_DB * snr_db) / STEPS_PER_DB


def _note(code: Code, referenced: bool) -> str:
    figure = "an estimate for a flat channel and a random message"
    if promise_of(code).covers_any_message:
        figure = "a bound for any linear channel"
    floor = "conditional on the floor being noise, and not someone's signal"
    if referenced:
        floor = "if the noise reference was taken at this gain, with the input terminated"
    return f"{figure}, at the highest SNR that these samples allow; {floor}"


def no_figure(code: Code, reason: str, referenced: bool) -> dict[str, Any]:
    return {
        promise_of(code).figure_name: None,
        "snr_upper_db": None,
        "reason": reason,
        "conditional": not referenced,
        "note": _note(code, referenced),
    }


def as_eavesdropper(
    code: Code,
    waveform: Waveform,
    reading: Reading,
    reception: Reception,
    reference: Reading | None = None,
    clipped: int = 0,
    copies: int = 0,
) -> dict[str, Any]:
    """What an Eve with these samples could learn from one frame. The demodulator can only raise
    her SNR, or void the figure."""
    without = functools.partial(no_figure, code, referenced=reference is not None)
    if is_unhashed(code):
        return without(NO_SECRECY)
    if not reception.frames:
        return without(
            "no frame was found, so the samples may lack the signal, or have another rate"
        )
    try:
        snr_db = highest_snr_db(reading, waveform, reference, reception.frequency_offset, clipped)
    except NoFigureError as error:
        return without(str(error))
    if reception.snr_db > snr_db + CONTRADICTION_DB:
        return without(
            f"the pilots show {reception.snr_db:.1f} dB, and the power only {snr_db:.1f} dB, so "
            "the floor is not the noise under the signal"
        )
    snr_db = _rounded_up(max(snr_db, reception.snr_upper_db))
    name, figure = promise_of(code).figure_name, _figure(code, snr_db)
    found = without("") | {name: figure, "snr_upper_db": snr_db, "reason": None}
    is_hopeless = figure == 0 and promise_of(code).covers_any_message
    if copies and not is_hopeless:
        return without(
            f"{copies} of the frames are copies of earlier ones, as from a replay, and Eve can add "
            "up their SNRs"
        )
    if is_hopeless:
        found["reason"] = f"Eve may have {snr_db:.1f} dB, which is too much for this code"
        ours = reception.snr_upper_db
        if snr_db > ours + UNEXPLAINED_DB and _figure(code, _rounded_up(ours)) > 0:
            found[name] = None
            found["reason"] = (
                f"the power allows {snr_db:.1f} dB, of which this receiver gets {ours:.1f} dB, and "
                "its loss is not Eve's noise: an interferer, an echo, a wrong sample rate, or a "
                "filter that hides the floor"
            )
    return found
