# SPDX-License-Identifier: GPL-3.0-or-later
"""Displays of the code itself. They have no ports."""

from __future__ import annotations

import functools
import itertools
import math
import threading
import time

import numpy as np
from PyQt5 import QtCore, QtGui

from .._channels.channel import (
    Channel,
    ChannelLike,
    as_channel,
    fade_fills_frame,
    has_antennas,
    with_recorded_share,
)
from .._channels.sinr import checked_eve_snr
from .._codec.fields import count_role, length_of
from .._codec.frames import enough_frames
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._secrecy.promise import Figures, promise_of
from .._support.palette import BLUE, ROLES, VERMILION
from ._panel import REFRESH_MS, Display, chart, pg

STAIR_BITS = 4  # the highest step in the curve of δ
ANTENNAS_TOP_DB = 30  # where the artificial noise has long been all that limits Eve


class role_map(Display):
    """Shows which positions are frozen, and which carry message, random and shaping bits.

    It has no ports.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        title: The heading, as plain text.

    Raises:
        ValueError: If there is no `QApplication` yet, or the code cannot be loaded.
    """

    def __init__(self, code: CodeLike, title: str = "What each position carries") -> None:
        plot, code = chart(), as_code(code)
        colours = {role: QtGui.QColor(colour).getRgb()[:3] for role, (_, colour) in ROLES.items()}
        rows = min(16, length_of(code) // 8)  # each level is folded into a band, column by column
        bands = [
            np.pad(
                np.array([colours[role] for role in level], np.uint8).reshape(-1, rows, 3),
                ((0, 0), (0, 1), (0, 0)),
                constant_values=255,
            )
            for level in code.roles
        ]
        plot.addItem(pg.ImageItem(np.concatenate(bands, axis=1), levels=(0, 255)))
        plot.invertY()
        plot.hideAxis("bottom")
        levels = [((level + 0.5) * (rows + 1), f"level {level}") for level in range(len(bands))]
        plot.getAxis("left").setTicks([levels])
        plot.setRange(xRange=(0, len(bands[0])), yRange=(0, len(bands) * (rows + 1)), padding=0)
        self._build(title, plot)
        entries = [
            f'<font color="{colour}">■</font>&nbsp;{count_role(code, role)}&nbsp;{name}'
            for role, (name, colour) in ROLES.items()
        ]
        caption = self._add_caption()
        caption.setTextFormat(QtCore.Qt.TextFormat.RichText)
        caption.setText("{} &nbsp; {}<br>{} &nbsp; {}".format(*entries))


@functools.lru_cache(maxsize=1024)
def _point(code: Code, snr_db: float, channel: Channel) -> Figures:
    return promise_of(code).measure(code, snr_db, channel, enough_frames(code) // 4, 0)


def _finite(points: dict[float, Figures]) -> list[float]:
    return sorted(points.keys() - {math.inf})


class leakage_display(Display):
    """Plots the leakage and its bounds against Eve's SNR; for a secret code, δ.

    It has no ports: the curve is computed from the code.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        snr_db: Eve's SNR in dB, where the marker stands. If Alice has several antennas it may be
            `math.inf`, and the marker is then at the right.
        channel: Eve's `Channel`, or the name of a kind.
        title: The heading, as plain text.

    Raises:
        ValueError: If there is no `QApplication` yet, the code cannot be loaded, the SNR is out of
            range, or the code has no figure on this channel.
    """

    def __init__(
        self,
        code: CodeLike,
        snr_db: float,
        channel: ChannelLike = "awgn",
        title: str = "What Eve learns",
    ) -> None:
        self._code = as_code(code)
        self._channel = with_recorded_share(as_channel(channel), self._code.design)
        self.set_snr_db(snr_db)
        self._promise = promise_of(self._code)
        self._promise.figure(self._code, self._snr_db, self._channel)  # refuses a channel at once
        name, low, high = self._promise.axis
        plot = chart("Eve's SNR (dB)", name)
        if has_antennas(self._channel):
            top, step = ANTENNAS_TOP_DB, 2.0
        else:
            top = round(self._code.design.get("snr_bob") or self._snr_db + 4) + 1
            step = 1.0 if self._channel.fades else 0.5
        self._snrs = [top - step * index for index in range(21)][::-1]
        self._points: dict[float, Figures] = {}
        self._drawn = 0
        thin = pg.mkPen(BLUE, width=1)
        pens = (pg.mkPen(VERMILION, width=3), thin, thin)
        self._curves = [plot.plot([top, top], [0, 0], pen=pen) for pen in pens]
        plot.addItem(pg.FillBetweenItem(*self._curves[1:], brush=BLUE + "40"))
        self._marker = pg.InfiniteLine(pen=pg.mkPen("k", width=2))
        plot.addItem(self._marker)
        plot.setYRange(low, high, padding=0.12)  # room for the labels at both ends
        plot.getAxis("left").setTickSpacing(levels=[((high - low) / 2, 0)])
        self._plot, self._marked = plot, math.nan
        self._build(title, plot, self._refresh)
        self._caption = self._add_caption()
        # Only an outage needs more lines, and a label that may wrap takes height from other rows.
        one_fade = fade_fills_frame(self._channel, self._code.block_length)
        self._caption.setWordWrap(self._promise.covers_any_message and one_fade)
        self._worker: threading.Thread | None = None

    def set_snr_db(self, snr_db: float) -> None:
        """Moves the marker.

        Args:
            snr_db: Eve's SNR in dB. It is rounded up to 0.01 dB, in her favour.

        Raises:
            ValueError: If the SNR is out of range.
        """
        checked = checked_eve_snr(snr_db, self._channel)
        self._snr_db = float(np.ceil(100 * checked - 1e-9)) / 100 + 0.0  # up, to Eve's side

    def _lacking(self) -> list[float]:
        """Lists the SNRs still to compute: the marker's, then the curve's, coarse to fine."""
        wanted = [self._snr_db, *self._snrs[::4], *self._snrs[::2], *self._snrs]
        points = self._points
        if self._promise.covers_any_message:
            levels = [(snr, self._promise.band(points[snr])[0]) for snr in _finite(points)]
            wanted += [
                round((left + right) / 2, 2)
                for (left, low), (right, high) in itertools.pairwise(levels)
                if high - low > STAIR_BITS
            ]
        return [snr for snr in wanted if snr not in points]

    def _compute(self) -> None:
        until = time.monotonic() + REFRESH_MS / 1000
        while time.monotonic() < until and (lacking := self._lacking()):
            snr_db = lacking[0]
            self._points = self._points | {snr_db: _point(self._code, snr_db, self._channel)}

    def _draw(self, points: dict[float, Figures]) -> None:
        places = sources = _finite(points)
        if self._promise.covers_any_message:
            # δ rises with the SNR, so between two points only the higher one is sure to hold.
            doubled = [snr for snr in places for _ in range(2)]
            places, sources = doubled[:-1], doubled[1:]
        for index, curve in enumerate(self._curves):
            curve.setData(places, [self._promise.band(points[snr])[index] for snr in sources])
        self._drawn = len(points)

    @property
    def _is_drawn(self) -> bool:
        return not self._lacking() and self._drawn == len(self._points)

    def _mark(self, snr_db: float) -> None:
        """Moves the marker, and widens the chart to hold it."""
        place = self._snrs[-1] if snr_db == math.inf else snr_db
        low, high = min(self._snrs[0], place), max(self._snrs[-1], place)
        self._plot.setXRange(low, high, padding=0.07)
        self._plot.getAxis("bottom").setTickSpacing(levels=[(2 * math.ceil((high - low) / 10), 0)])
        self._marker.setValue(place)
        self._marked = snr_db

    def _refresh(self) -> None:
        # One short thread at a time, so that nothing outlives the window by much.
        if self._lacking() and not (self._worker and self._worker.is_alive()):
            self._worker = threading.Thread(target=self._compute)
            self._worker.start()
        points, now = self._points, self._snr_db
        if len(points) > max(self._drawn, 1):
            self._draw(points)
        if now != self._marked:
            self._mark(now)
        if now in points:
            level = "with no noise" if now == math.inf else f"at {now:g} dB"
            self._caption.setText(f"{level}, {self._promise.text(points[now])}")
