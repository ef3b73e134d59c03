# SPDX-License-Identifier: GPL-3.0-or-later
"""The evidence of a reception as one picture."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._codec.fields import codec_of, modulation_of
from ..._codec.frames import random_frames
from ..._codes.code import Code
from ..._codes.thresholds import snr_needed
from ..._support import files, plotting
from ..._support.palette import BLUE, GREEN, ORANGE, SKY, VERMILION
from ..._waveforms.burst import HALF_BANDWIDTH
from .distortions import autocorrelation, noise_of
from .evidence import Evidence, Frame
from .finding import Diagnosis
from .spectra import decibels, periodograms, spectrum_of

FREQUENCY = "frequency / symbol rate"
TIME = "time / frames"
GREY = "0.45"
SHOWN_SYMBOLS = 20_000


def _nothing(axes: Any, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def _legend(axes: Any) -> None:
    """Above the data, for which it makes room."""
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.2 * (high - low))
    axes.legend(loc="upper center", ncols=3, handlelength=1.2, columnspacing=0.8, fontsize=9)


def _spectrum(axes: Any, evidence: Evidence, frames: Sequence[Frame]) -> None:
    axes.set(title="Spectrum", xlabel=FREQUENCY, ylabel="dB of full scale")
    pieces = [one.samples for one in (*frames, *evidence.missed) if len(one.samples) > 512]
    spectrum = spectrum_of(pieces or [evidence.loudest, *evidence.pieces], evidence.sps)
    if not spectrum or not spectrum.peak.any():
        _nothing(axes, "all samples are zero" if spectrum else "too few samples")
        return
    centre = np.median([one.detection.offset for one in frames] or [0])
    axes.axvspan(centre - HALF_BANDWIDTH, centre + HALF_BANDWIDTH, color="0.92", label="our band")
    axes.plot(spectrum.frequency, decibels(spectrum.peak), color=SKY, linewidth=1, label="peak")
    axes.plot(spectrum.frequency, decibels(spectrum.density), color=BLUE, label="mean")
    top = decibels(spectrum.peak.max())
    axes.set_ylim(max(decibels(spectrum.density.min()), top - 80) - 3, top + 2)
    _legend(axes)


def _spectrogram(axes: Any, evidence: Evidence) -> None:
    lost = [one for one in (*evidence.missed, *evidence.failed) if len(one.samples) > 512]
    lost.sort(key=lambda one: np.nan_to_num(one.detection.snr_db, nan=-99))
    samples = np.concatenate([one.samples for one in lost[:4]] or [evidence.loudest])
    title = "The worst frames, end to end" if lost else "The loudest samples"
    axes.set(title=title, xlabel=TIME, ylabel=FREQUENCY)
    rows = periodograms(samples, 32 * evidence.sps)
    if len(rows) < 4 or not rows.any():
        _nothing(axes, "nothing to show")
        return
    group = max(len(rows) // 128, 2)
    image = decibels(rows[: len(rows) // group * group].reshape(-1, group, rows.shape[1]).mean(1))
    low, high = np.quantile(image, [0.02, 0.999])
    extent = 0, len(samples) / evidence.frame_samples, -evidence.sps / 2, evidence.sps / 2
    shown = axes.imshow(
        image.T, origin="lower", aspect="auto", extent=extent, vmin=max(low, high - 50), vmax=high
    )
    axes.figure.colorbar(shown, ax=axes, label="dB", pad=0.01)
    axes.grid(visible=False)


def _constellation(axes: Any, code: Code, frames: Sequence[Frame]) -> None:
    axes.set(title="Constellation, and this code's points", xlabel="I", ylabel="Q")
    if not frames:
        _nothing(axes, "no frame was found")
        return
    symbols = np.concatenate([frame.symbols for frame in frames])
    symbols = symbols[:: -(-len(symbols) // SHOWN_SYMBOLS)]
    axes.plot(
        symbols.real, symbols.imag, ".", color=BLUE, markersize=1.5, alpha=0.3, rasterized=True
    )
    levels = modulation_of(code).amplitudes * code.scale
    points = np.meshgrid(levels, levels if modulation_of(code).qam else [0])
    axes.plot(
        *(one.ravel() for one in points), "+", color=VERMILION, markersize=min(48 / len(levels), 6)
    )
    reach = 1.35 * max(levels[-1], 1.2)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.grid(visible=False)


def _sample_cloud(axes: Any, evidence: Evidence, frames: Sequence[Frame]) -> None:
    """Before any correction, so clipping is a square or a circle, and IQ imbalance an ellipse."""
    axes.set(title="Samples", xlabel="I / full scale", ylabel="Q / full scale")
    samples = np.concatenate([one.samples for one in frames] or [evidence.loudest])
    if not samples.any():
        _nothing(axes, "nothing to show")
        return
    samples = samples[:: -(-len(samples) // SHOWN_SYMBOLS)]
    axes.plot(
        samples.real, samples.imag, ".", color=BLUE, markersize=1.5, alpha=0.3, rasterized=True
    )
    reach = 1.1 * np.abs(samples).max()
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.locator_params(nbins=4)


def _amplitudes(axes: Any, code: Code, frames: Sequence[Frame]) -> None:
    axes.set(title="Amplitudes of the data", xlabel="|symbol|", ylabel="density")
    if not frames:
        _nothing(axes, "no frame was found")
        return
    sent = codec_of(code).symbols(random_frames(code, max(2**16 // code.block_length, 1), 1)[1])
    noise = noise_of(code, np.median([frame.detection.snr_db for frame in frames]))
    dice = np.random.default_rng(1)
    expected = np.abs(
        sent.ravel() + dice.normal(0, np.sqrt(noise / 2), 2 * sent.size).view(complex)
    )
    edges = np.linspace(0, 1.1 * np.quantile(expected, 0.9999), 60)
    heard = np.abs(np.concatenate([frame.symbols for frame in frames])).clip(max=edges[-1])
    axes.hist(heard, edges, density=True, color=SKY, label="received")
    axes.hist(expected, edges, density=True, histtype="step", color="k", label="this code in noise")
    _legend(axes)


def _taps(axes: Any, code: Code, frames: Sequence[Frame]) -> None:
    axes.set(title="The channel's taps", xlabel="delay / symbols", ylabel="dB")
    if not frames:
        _nothing(axes, "no frame was found")
        return
    bottom, reach = -45, 25
    taps = [np.abs(frame.taps) ** 2 for frame in frames if len(frame.taps)]
    undone = np.sum(taps, axis=0) / len(taps) if taps else np.ones(1)
    delays, powers = np.arange(len(undone)) - len(undone) // 2, decibels(undone).clip(bottom)
    axes.vlines(delays, bottom, powers, color=BLUE, label="equalised")
    shares, chance = autocorrelation(code, frames)
    lags = 1 + np.flatnonzero(shares > 12 * chance)
    if len(lags):
        reach = max(reach, 1.1 * lags[-1])
        left = np.tile(decibels(shares[lags - 1]), 2)
        axes.plot([*-lags, *lags], left, "x", color=VERMILION, label="left over, early or late")
    axes.set(xlim=(-reach, reach), ylim=(bottom, 2))
    _legend(axes)


def _detections(axes: Any, evidence: Evidence) -> None:
    frames = evidence.passes.count + evidence.failures.count
    axes.set(title=f"Level, and {frames} detections", xlabel=TIME, ylabel="dB of full scale")
    levels = evidence.levels
    if not levels.any():
        _nothing(axes, "all samples are zero" if len(levels) else "too few samples")
        return
    time = np.arange(len(levels)) * evidence.level_samples
    top = decibels(levels.max())
    low, high = decibels(levels.T).clip(top - 60)
    axes.fill_between(time / evidence.frame_samples, low, high, color=BLUE, linewidth=0.8)
    bottom = min(low.min(), top - 10)
    marks = (
        ("passed", GREEN, "|", list(evidence.passes)),
        ("failed", VERMILION, "x", list(evidence.failures)),
        ("missed", ORANGE, "v", [frame.detection for frame in evidence.missed]),
    )
    for row, (label, colour, marker, found) in enumerate(marks, 1):
        at = [one.sample / evidence.frame_samples for one in found]
        height = bottom - 0.07 * row * (top - bottom)
        axes.plot(at, [height] * len(at), marker, color=colour, markersize=5, label=label)
    _legend(axes)


def _over_time(axes: Any, evidence: Evidence, field: str, scale: float) -> bool:
    kinds = (evidence.passes, GREEN, ".", "passed"), (evidence.failures, VERMILION, "x", "failed")
    if not evidence.passes.count + evidence.failures.count:
        _nothing(axes, "no frame was found")
        return False
    for found, colour, marker, label in kinds:
        at = [one.sample / evidence.frame_samples for one in found]
        values = [scale * getattr(one, field) for one in found]
        axes.plot(at, values, marker, color=colour, markersize=5, label=label)
    axes.ticklabel_format(useOffset=False)
    return True


def draw(path: files.PathLike, code: Code, evidence: Evidence, found: Diagnosis | None) -> None:
    """The upper two rows show the frames that failed, or all if hardly any did."""
    frames = evidence.failed.items
    if len(frames) < 3:
        frames = frames + evidence.passed.items
    title, note = (f"No file: {found.cause}", found.evidence) if found else ("The file came", "")
    note = "\n".join(map(plotting.plain, textwrap.wrap(note, 160, max_lines=4)))
    with plotting.figure(path, plotting.plain(title), 3, 3, note) as axes:
        _spectrum(axes[0, 0], evidence, frames)
        _spectrogram(axes[0, 1], evidence)
        _sample_cloud(axes[0, 2], evidence, frames)
        _taps(axes[1, 0], code, frames)
        _amplitudes(axes[1, 1], code, frames)
        _constellation(axes[1, 2], code, frames)
        level, snr, offset = axes[2]
        _detections(level, evidence)
        snr.set(title="SNR of the pilots", xlabel=TIME, ylabel="dB")
        if _over_time(snr, evidence, "snr_db", 1):
            snr.axhline(snr_needed(code), color=GREY, linestyle="--", label="needed")
            _legend(snr)
        offset.set(title="Frequency offset", xlabel=TIME, ylabel="% of the symbol rate")
        if _over_time(offset, evidence, "offset", 100):
            low, high = offset.get_ylim()
            offset.set_ylim(low - 0.05, high + 0.05)
            for one in (level, snr, offset):
                one.set_xlim(np.array([-0.02, 1.02]) * evidence.samples / evidence.frame_samples)
