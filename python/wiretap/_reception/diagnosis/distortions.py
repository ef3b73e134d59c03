# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults that last, seen in the symbols and samples of frames. Symbols have unit power."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._codec.fields import modulation_of
from ..._codes.code import Code
from ..._support.checks import Floats, Samples
from ..._waveforms.burst import SYNC_SYMBOLS, burst_of
from .evidence import Frame
from .finding import Fault, Finding
from .spectra import BESIDE, FLAT, TINY, decibels, periodograms, spectrum_of

MATERIAL = 0.15  # of the pilots' error: 0.7 dB
CLIPPED_SHARE = 0.005
LONGEST_ECHO = 400  # symbols
LESS_DRIVE = "lower the sender's `gain`, or the receiver's if that is overloaded"


def noise_of(code: Code, snr_db: Any) -> Any:
    """The power of complex noise at this SNR."""
    return 2 / modulation_of(code).dimensions * 10 ** (-snr_db / 10)


def _at_top(values: Any) -> Any:
    """Which values pile up at the largest. A coarse ADC's steps only get rarer towards it."""
    top = values >= values.max() - 1e-4 * abs(values.max())
    below = np.unique(values[~top], return_counts=True)[1]
    return top & (top.sum() > 8 + 2 * below[-3:].max(initial=0))


def clipped_share(samples: Samples) -> float:
    """The share of samples that pile up at the largest I, Q or magnitude, wherever that lies."""
    samples = samples[samples != 0]
    if len(samples) < 256:
        return 0.0
    kinds = samples.real, -samples.real, samples.imag, -samples.imag, np.abs(samples)
    return float(np.any([_at_top(values) for values in kinds], axis=0).mean())


def _in_place(code: Code, frames: Sequence[Frame]) -> Any:
    """The data symbols at their times, with zeros for the pilots."""
    at = burst_of(code.block_length).data_positions - SYNC_SYMBOLS
    rows = np.zeros((len(frames), at[-1] + 1), complex)
    rows[:, at] = [frame.symbols for frame in frames]
    return rows


def autocorrelation(code: Code, frames: Sequence[Frame]) -> tuple[Floats, Floats]:
    """|ρ|² of the data symbols by lag from 1, and what chance gives. An echo h makes |ρ| ≈ |h|."""
    rows = _in_place(code, frames)
    size, lags = 2 * rows.shape[1], slice(1, min(LONGEST_ECHO, rows.shape[1] // 2) + 1)

    def correlate(values: Any) -> Any:
        return np.fft.ifft((np.abs(np.fft.fft(values, size)) ** 2).sum(axis=0))

    sums, pairs = correlate(rows), np.maximum(correlate(rows != 0).real, 1)
    shares = np.abs(sums / pairs / (sums[0] / pairs[0] + TINY))[lags] ** 2
    # ASK's products are real, so chance reaches further in them.
    return shares, 2 / modulation_of(code).dimensions / pairs[lags]


def _narrow_signal(power: float, frequency: float) -> Finding:
    return Finding(
        Fault.TONES,
        f"tones or a narrow signal of {decibels(power):+.0f} dB against ours remain in the band, "
        f"the strongest at {frequency:+.2f} of the symbol rate from our centre; move to another "
        "`frequency`, or use `lo_offset`",
        power,
    )


def _tones_in_symbols(code: Code, frames: Sequence[Frame]) -> Finding | None:
    rows = _in_place(code, frames)
    size = min(256, rows.shape[1] // 2 * 2)
    windows = np.concatenate([periodograms(row, size) for row in rows])
    density = windows.mean(axis=0)
    floor = np.median(density)
    lines = density > floor * (1.5 + 6 / math.sqrt(len(windows)) + 12 / len(windows))
    # An echo's ripple also goes down, and stays below twice the mean.
    ripple = (density < floor / 1.5).mean() > 0.1 or lines.mean() > 0.15
    if not lines.any() or (ripple and density.max() < floor * (3 + 12 / math.sqrt(len(windows)))):
        return None
    power = float((density - floor)[lines].sum() / size)
    return _narrow_signal(power, (int(density.argmax()) - size // 2) / size)


def _tones_in_samples(frames: Sequence[Frame], sps: int, noise: float) -> Finding | None:
    """Finds tones that the canceller missed and the equaliser notched, which leaves no line."""
    spectrum = spectrum_of([one.samples - one.samples.mean() for one in frames], sps)
    if not spectrum:
        return None
    centre = float(np.median([frame.detection.offset for frame in frames]))
    level = spectrum.between(-FLAT, FLAT, centre) + TINY
    band = np.abs(spectrum.frequency - centre) < 0.5
    density = spectrum.density[band] / level
    lines = density > 3 + 12 / math.sqrt(spectrum.averages)
    cancelled = np.median([np.sum(10 ** (frame.tones[:, 1] / 10)) for frame in frames])
    power = float(np.mean((density - 1) * lines) - 1.5 * cancelled)
    if power < noise:
        return None
    return _narrow_signal(power, spectrum.frequency[band][density.argmax()] - centre)


def _echoes(code: Code, frames: Sequence[Frame], noise: float) -> Iterator[Finding]:
    cure = "move the antennas, or lower the symbol rate"
    shares, chance = autocorrelation(code, frames)
    clear = shares > 12 * chance
    power = float(shares[clear].sum())
    if len(shares) > 20:  # many echoes, each too weak to stand out
        excess = float((shares - chance).sum())
        power = max(power, excess if excess > 6 * np.sqrt(chance @ chance) else 0)
    if power:
        lag = 1 + int(np.argmax(shares / chance))
        power *= (1 + noise) ** 2
        yield Finding(
            Fault.ECHOES,
            f"echoes of {decibels(power):.0f} dB remain after the equaliser, the strongest "
            f"{lag} symbols from the main path; {cure}",
            power,
        )
    taps = [frame.taps for frame in frames if len(frame.taps)]
    if 2 * len(taps) > len(frames):
        response = np.abs(np.fft.fft(taps, 256)) ** 2
        mean = response.mean(axis=1, keepdims=True)
        loss = float(np.median(np.mean((1 + noise) / (response / mean + noise), axis=1)))
        yield Finding(
            Fault.ECHOES,
            f"echoes of {decibels(np.median(mean) - 1):.0f} dB cut notches in the band, and "
            f"undoing them costs {decibels(loss):.1f} dB; {cure}",
            noise * (1 - 1 / loss),
        )


def improperness(values: Any) -> float:
    """|E x²| / E|x|², which is twice the amplitude of a weak mirror image."""
    values = values - values.mean(dtype=complex)
    return float(abs(np.mean(values**2)) / (np.mean(np.abs(values) ** 2) + TINY))


def _iq_imbalance(code: Code, frames: Sequence[Frame], noise: float) -> Finding | None:
    """The receiver's imbalance shows in the samples, and the sender's in the symbols."""
    symbols = np.concatenate([frame.symbols for frame in frames])
    samples = np.concatenate([frame.samples for frame in frames])
    turns = abs(np.median([one.detection.offset for one in frames])) * code.block_length
    seen = [improperness(symbols)] if modulation_of(code).qam else []
    if modulation_of(code).qam or turns > 4:  # ASK is improper by itself
        seen.append(improperness(samples))
    share = min(max(seen, default=0), 1)
    image = (1 - math.sqrt(1 - share**2)) / (1 + math.sqrt(1 - share**2))
    if share < 5 / math.sqrt(len(symbols)) or image > 1.5 * noise:  # the pilots would show it
        return None
    return Finding(
        Fault.IQ_IMBALANCE,
        f"I and Q are out of balance, with a mirror image of {decibels(image):.0f} dB; calibrate "
        "the radios, or move the image out of the band with `lo_offset`",
        image,
    )


def _data_power(code: Code, frames: Sequence[Frame], noise: float) -> Finding | None:
    """Every code sends its data at the pilots' power. Compression takes more from the data, whose
    peaks are higher."""
    symbols = np.array([frame.symbols for frame in frames], complex)
    noises = noise_of(code, np.array([frame.detection.snr_db for frame in frames]))
    power = float(np.median(np.mean(np.abs(symbols) ** 2, axis=1) - noises))
    pilots = len(burst_of(code.block_length).known)
    variance = (1 + 2 * noise) / code.block_length + (2 * noise + noise**2) / pilots
    doubt = max(4 * math.sqrt(math.pi / 2 * variance / len(frames)), 0.025 + noise**2)
    if power < 1 - doubt:
        slight = ", or has phase noise" if power > 0.92 else ""
        return Finding(
            Fault.COMPRESSION,
            f"the signal is compressed or clipped{slight}: the data have {-decibels(power):.1f} "
            f"dB less power than the pilots, where every code sends the same; {LESS_DRIVE}",
        )
    if power > 1 + 2 * doubt + noise:
        return Finding(
            Fault.DATA_ERROR,
            f"the data have {decibels(power):.1f} dB more power than the pilots, where every code "
            "sends the same; that may be IQ imbalance, a fast gain control, or short pulses",
        )
    return None


def _data_error(code: Code, frames: Sequence[Frame], noise: float, limit: float) -> Finding | None:
    """Points on a grid give the histogram a line, which noise damps by exp(-ω² σ² / 4)."""
    grid = math.pi / code.scale
    values = np.concatenate([frame.symbols.real for frame in frames])
    size, span = 2**14, 2 * math.pi * 200 / grid
    counts = np.histogram(values, size, (-span / 2, span / 2))[0]
    lines = np.abs(np.fft.rfft(counts))[100:800] / len(values)  # from half the grid's frequency
    ratio = (100 + int(lines.argmax())) / 200
    if grid < 10 or not 0.98 < ratio < 1.2 or lines.max() < 6 / math.sqrt(len(values)):
        return None
    error = -4 * math.log(lines.max()) / (ratio * grid) ** 2
    if error < max(1.5 * noise, 0.3 * limit):
        return None
    return Finding(
        Fault.DATA_ERROR,
        f"the data lie on this code's grid, but with {decibels(error / noise):.1f} dB more error "
        f"than the pilots, as from phase noise or compression; {LESS_DRIVE}",
    )


def _neighbour(frames: Sequence[Frame], sps: int) -> Finding | None:
    spectrum = spectrum_of([frame.samples for frame in frames], sps, 32)
    if not spectrum:
        return None
    centre = float(np.median([frame.detection.offset for frame in frames]))
    sides = spectrum.between(-0.85, -0.6, centre), spectrum.between(0.6, 0.85, centre)
    ratio = max(sides) / (spectrum.between(-FLAT, FLAT, centre) + TINY)
    if ratio < 1 or spectrum.averages < 16:
        return None
    return Finding(
        Fault.NEIGHBOUR,
        f"a signal in the next channel, {decibels(ratio):+.0f} dB against ours, reaches into the "
        "band; move to another `frequency`, or lower the symbol rate",
    )


def flat_floor_noise(frames: Sequence[Frame], sps: int) -> float | None:
    """The noise that the floor beside the band would add. None where a filter has shaped it."""
    spectrum = spectrum_of([frame.samples for frame in frames], sps)
    if not spectrum or spectrum.averages < 16:
        return None
    centre = float(np.median([frame.detection.offset for frame in frames]))
    edges = (BESIDE, 0.8), (0.86, 0.94), (-0.8, -BESIDE), (-0.94, -0.86)
    floors = [spectrum.between(low, high, centre) for low, high in edges]
    if not max(floors) < 1.6 * min(floors):
        return None
    return max(floors) / max(spectrum.between(-FLAT, FLAT, centre) - max(floors), TINY)


def lasting_faults(code: Code, frames: Sequence[Frame], sps: int, limit: float) -> list[Finding]:
    """The faults that matter, the worst first. `limit` is the noise that the code stands."""
    noise = noise_of(code, float(np.median([frame.detection.snr_db for frame in frames])))
    tones = _tones_in_symbols(code, frames) or _tones_in_samples(frames, sps, noise)
    found = [
        _data_power(code, frames, noise) or _data_error(code, frames, noise, limit),
        _iq_imbalance(code, frames, noise),
        *([tones] if tones else _echoes(code, frames, noise)),  # a tone correlates at every lag
        _neighbour(frames, sps) if noise > limit else None,
    ]
    # What the pilots meet is in their SNR already. If that is enough, it explains nothing.
    least = MATERIAL * noise if noise > 0.8 * limit else math.inf
    found_ones = [one for one in found if one and (one.error is None or one.error > least)]
    return sorted(found_ones, key=lambda one: -(one.error or noise / 2))
