# SPDX-License-Identifier: GPL-3.0-or-later
"""The highest SNR that some samples could give Eve: all that is not shown to be noise is signal."""

import math
from dataclasses import dataclass

import numpy as np

from .._codec.fields import codec_of, modulation_of
from .._codes.code import Code
from .._waveforms.burst import HALF_BANDWIDTH, burst_of
from . import noise_floor
from .noise_floor import BANDS, ROLL_OFF_BANDS, Floor, Reading

MIN_REFERENCE_SAMPLES = 6000
HARMLESS_CLIPPING = 0.005  # of the samples of one frame
CHANCE_COUNT = 16  # so many zeros or equal peaks are no sign of a fault
LEAST_SNR = 1e-4


class NoFigureError(Exception):
    """The samples set no limit on Eve's SNR; the text says why."""


@dataclass(frozen=True)
class Waveform:
    """All that must be known of the signal."""

    samples_per_symbol: float
    frame_symbols: int
    snr_per_es_n0: float
    kurtosis: float  # of the symbols, with the known ones

    @property
    def outer_bands(self) -> int:
        return noise_floor.outer_bands(self.samples_per_symbol)


def waveform_of(code: Code, samples_per_symbol: float) -> Waveform:
    frame_symbols = burst_of(code.block_length).frame_symbols
    shape = max(8192 // code.block_length, 1), code.message_bits
    bits = np.random.default_rng(0).integers(0, 2, shape, np.uint8)
    powers = np.abs(codec_of(code).symbols(codec_of(code).labels(bits, 0))) ** 2
    share = code.block_length / frame_symbols
    kurtosis = share * float(np.mean(powers**2) / np.mean(powers) ** 2) + 1 - share
    return Waveform(samples_per_symbol, frame_symbols, 2 / modulation_of(code).dimensions, kurtosis)


def is_clipped(reading: Reading, clipped: int) -> bool:
    """`clipped` counts the samples that the source saw at full scale."""
    harmless = max(HARMLESS_CLIPPING * reading.frame_samples, CHANCE_COUNT)
    return max(reading.at_peak, clipped) > harmless


def _check_samples(reading: Reading, clipped: int) -> None:
    if reading.invalid:
        raise NoFigureError("some samples are not finite, or absurdly large; check their format")
    if reading.gaps:
        raise NoFigureError("the radio dropped samples, or was retuned")
    if not reading.strongest_frame or not len(reading.levels):
        raise NoFigureError("there are too few samples, or all are zero")
    if is_clipped(reading, clipped):
        raise NoFigureError(
            "the samples are clipped, too coarse, or read in the wrong format; "
            "check the receiver's gain"
        )


def _without_rounding(reading: Reading, floor: Floor) -> Floor:
    """An ADC's rounding is our own loss: Eve may have a better one."""
    rounding = reading.step**2 / 6
    if floor.density < 13 * rounding:
        raise NoFigureError(
            "the noise is less than one step of the samples, or there is none; "
            "on a radio, raise the receiver's gain"
        )
    expected_zeros = reading.samples * reading.step**2 / (math.pi * floor.total)
    if reading.zeros > 2 * expected_zeros + CHANCE_COUNT:
        raise NoFigureError(f"{reading.zeros} samples are zero: dropped, blanked or squelched")
    return Floor(floor.density - rounding, floor.total)


def checked_density(reading: Reading, density: float, clipped: int) -> float:
    """Gives a noise density less the ADC's rounding, if these samples allow a figure at all."""
    _check_samples(reading, clipped)
    return _without_rounding(reading, Floor(density, density)).density


def _check_linearity(reading: Reading, waveform: Waveform, floor: Floor) -> None:
    """Compression hides power, and shows as an envelope that is steadier than the code's."""
    levels = reading.levels[::-1]
    loudest = levels.cumsum(axis=0)
    samples, squares, fourth_powers = loudest[:, 1:4].T
    signal_share = np.maximum(1 - floor.total * samples / squares, 0)
    expected = 2 - signal_share**2 * max(2 - waveform.kurtosis, 0)
    error = 2 / np.sqrt(samples / waveform.samples_per_symbol)
    if np.any(fourth_powers * samples / squares**2 < expected - 3 * error - 0.03):
        raise NoFigureError(
            "the envelope is too steady for this signal: compression, clipping, automatic gain, "
            "a wrong sample format, or a strong tone"
        )


def check_reference(reference: Reading, waveform: Waveform) -> None:
    needed = max(MIN_REFERENCE_SAMPLES, 2 * int(reference.frame_samples))
    if reference.samples < needed:
        raise ValueError(f"the noise reference has {reference.samples} samples, and needs {needed}")
    try:
        _check_samples(reference, 0)
        floor = noise_floor.referenced_floor(reference, reference, waveform.outer_bands, True)
        _without_rounding(reference, floor)
    except NoFigureError as error:
        raise ValueError(f"the noise reference cannot be used: {error}") from None
    quietest = 10 ** (reference.levels[0, 0] / 10)
    if reference.strongest_frame > quietest * (1.8 + 8 / math.sqrt(reference.frame_samples)):
        raise ValueError("the noise reference is not steady; record it with the input terminated")


def _floor(reading: Reading, waveform: Waveform, reference: Reading | None, offset: float) -> Floor:
    outer = waveform.outer_bands
    if reference is None and not outer:
        raise NoFigureError("the signal fills the sampled band, so a noise reference is needed")
    if reference is None:
        density = noise_floor.lowest_floor(reading, outer)
        return Floor(density, density)
    if noise_floor.is_below_reference(reading, reference, outer):
        raise NoFigureError("the noise is below the reference's, so the two gains differ")
    edge = (HALF_BANDWIDTH + abs(offset)) / waveform.samples_per_symbol
    centred = edge <= 0.5 - ROLL_OFF_BANDS / BANDS
    return noise_floor.referenced_floor(reading, reference, outer, centred)


def _es_n0(power: float, samples: float, floor: Floor, sps: float) -> tuple[float, float]:
    """In a window, and its standard error if the symbols were Gaussian."""
    es_n0 = sps * (power - floor.total) / floor.density
    return es_n0, math.sqrt(((1 + max(es_n0, 0)) ** 2 + sps - 1) * sps / samples)


def highest_snr_db(
    reading: Reading,
    waveform: Waveform,
    reference: Reading | None = None,
    frequency_offset: float = 0.0,
    clipped: int = 0,
) -> float:
    """Of the strongest frame, for the bound on a linear channel. Raises NoFigureError."""
    _check_samples(reading, clipped)
    floor = _without_rounding(reading, _floor(reading, waveform, reference, frequency_offset))
    if noise_floor.floor_moves(reading, waveform.outer_bands):
        raise NoFigureError(
            "the noise floor moves: automatic or changed gain, compression, or a wide interferer"
        )
    _check_linearity(reading, waveform, floor)

    sps = waveform.samples_per_symbol
    es_n0, error = _es_n0(reading.strongest_frame, reading.frame_samples, floor, sps)
    # The window is a little longer than a frame, and all its energy may be one frame's.
    highest = (es_n0 + 3 * error) * reading.frame_samples / (sps * waveform.frame_symbols)
    es_n0, error = _es_n0(reading.strongest_part, reading.part_samples, floor, sps)
    if es_n0 - 4 * error > highest:  # perhaps all that was recorded of a stronger frame
        highest = es_n0 + 3 * error
    return 10 * math.log10(max(highest, LEAST_SNR) * waveform.snr_per_es_n0)
