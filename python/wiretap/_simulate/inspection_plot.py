# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a code's bit channels, its amplitudes and its secrecy."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from .._channels.awgn import AWGN
from .._channels.channel import Channel
from .._channels.linear import LINEAR
from .._channels.sinr import as_eve_has_it
from .._codec.fields import length_of, modulation_of
from .._codec.frames import enough_frames, label_counts
from .._codes.code import Code
from .._secrecy.bit_channels import bit_channels_of
from .._secrecy.promise import (
    MAX_DRAWN_BITS,
    DeltaPromise,
    eve_limit,
    promise_of,
)
from .._support import files, plotting
from .._support.batches import in_parallel
from .._support.palette import BLUE, ROLES

LEAST_ERROR = 1e-8


def _draw_roles(axes: Any, code: Code, who: str, snr_db: float, channel: Channel) -> None:
    dimensions = modulation_of(code).dimensions
    heard = as_eve_has_it(snr_db, channel, dimensions) if who == "Eve" else (snr_db, channel)
    found = bit_channels_of(code, *heard)
    roles = np.array(list("".join(code.roles)))
    for panel, values in zip(axes, (found.entropy, found.error.clip(LEAST_ERROR)), strict=True):
        for (role, (name, colour)), marker in zip(ROLES.items(), "so^x", strict=True):
            where = np.flatnonzero(roles == role)
            shade, label = "0.55" if role == "F" else colour, f"{role}, {name}"
            panel.plot(where, values.ravel()[where], marker, ms=3, color=shade, label=label)
        panel.set(xticks=np.arange(len(code.roles) + 1) * length_of(code))
    axes[0].set(title=f"{who}'s bit channels at {snr_db:g} dB", ylabel="entropy (bit)")
    axes[0].legend(loc="center right", markerscale=2, handlelength=1)
    axes[1].set(
        xlabel="position, level after level",
        ylabel=f"error probability\n(drawn at {LEAST_ERROR:g} or above)",
        yscale="log",
    )


def _draw_distribution(axes: Any, code: Code) -> None:
    counts = label_counts(code, enough_frames(code), seed=1).sum(axis=0)
    amplitudes = modulation_of(code).amplitudes
    axes.bar(amplitudes, counts / counts.sum(), 1.5, color="0.75", label="real codewords")
    axes.plot(amplitudes, modulation_of(code).prior(code.nu), "o", color=BLUE, label="target")
    axes.set(title="Amplitudes", xlabel="amplitude", ylabel="probability")
    axes.margins(y=0.3)
    axes.legend(handlelength=1)


def _draw_secrecy(axes: Any, code: Code, snr_bob: float, snr_eve: float, channel: Channel) -> None:
    promise, frames = promise_of(code), max(enough_frames(code) // 4, 16)
    channels = dict.fromkeys((channel, AWGN, LINEAR) if promise.covers_any_message else (channel,))
    for index, one in enumerate(channels):
        if one.antennas > 1:
            snrs = np.linspace(-5, 40, 31)
        elif not promise.covers_any_message:
            snrs = snr_eve + max(snr_bob - snr_eve, 1) * np.linspace(-0.6, 1, 25)
        else:  # δ is steep, so the points go where it changes
            low, high = (
                eve_limit(DeltaPromise(n), code, one, snr_bob) for n in (MAX_DRAWN_BITS, 0.1)
            )
            snrs = np.linspace(low, high, 25)
        measure = functools.partial(promise.measure, code)
        found = in_parallel(lambda snr: measure(snr, one, frames, 0), snrs)  # noqa: B023
        line, lower, upper = zip(*map(promise.band, found), strict=True)
        style = plotting.series(index) | {"marker": None}
        axes.fill_between(snrs, lower, upper, color=style["color"], alpha=0.2, linewidth=0)
        axes.plot(snrs, line, label=str(one).replace(" (", "\n("), **style)
    axes.axvline(snr_eve if snr_eve < math.inf else math.nan, color="0.4", linewidth=1)
    axes.set(title=promise.chart_title, xlabel="Eve's SNR (dB)", ylabel=promise.axis[0])
    axes.legend()


def plot(
    path: files.PathLike, title: str, code: Code, snr_bob: float, snr_eve: float, channel: Channel
) -> None:
    with plotting.figure(path, plotting.plain(title), 3, 2) as axes:
        axes[0, 0].figure.set_size_inches(13, 11)
        _draw_roles(axes[:2, 0], code, "Bob", snr_bob, channel)
        _draw_roles(axes[:2, 1], code, "Eve", snr_eve, channel)
        _draw_distribution(axes[2, 0], code)
        _draw_secrecy(axes[2, 1], code, snr_bob, snr_eve, channel)
