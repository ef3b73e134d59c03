# SPDX-License-Identifier: GPL-3.0-or-later
"""Displays of what flows: samples, labels and errors."""

from __future__ import annotations

import collections
import math
import textwrap
import time
from typing import Any

import numpy as np
import pmt

from gnuradio import gr

from .._codec.fields import modulation_of
from .._codes.catalogue import CodeLike, as_code
from .._secrecy.promise import CAPPED, KEEPS_STILL, KEY_BITS
from .._support.checks import Bits, Samples
from .._support.palette import BLUE, VERMILION
from .._support.rounding import visible
from ._messages import backlog
from ._panel import Display, chart, label, pg, require_application

POINTS = 1200
RECEIVERS = {"bob": BLUE, "eve": VERMILION}
OUTAGES = "outage", "outage_with_delay", "total_outage"
WINDOW_SECONDS = 0.6
HISTORY_SECONDS = 15


def _entries(message: Any) -> dict[Any, Any] | None:
    """Reads a dictionary, or a PDU's metadata. Anything else gives None, and raises nothing."""
    if pmt.is_pair(message) and pmt.is_uniform_vector(pmt.cdr(message)):
        message = pmt.car(message)
    try:
        value = pmt.to_python(message)
    except (ValueError, TypeError, RuntimeError):
        return None
    return value if isinstance(value, dict) else None


class constellation_sink(Display, gr.sync_block):
    """Plots the latest received samples, over the code's points.

    Ports:
        - Stream in 0: y, one complex sample for each symbol.
        - Stream in 1, with `fading`: the gains h, one for each sample.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        title: The heading, as plain text.
        fading: Take the gains too, and plot y / h.

    Raises:
        ValueError: If there is no `QApplication` yet, or the code cannot be loaded.
    """

    def __init__(self, code: CodeLike, title: str = "Received", fading: bool = False) -> None:
        plot = chart()
        super().__init__("wiretap_constellation_sink", [np.complex64] * (1 + bool(fading)), None)
        code = as_code(code)
        self._samples: Samples = np.zeros(0, np.complex64)
        self._drawn = self._samples
        axis = code.amplitudes
        self._cloud = pg.ScatterPlotItem(size=3, pen=None, brush=pg.mkBrush(BLUE + "90"))
        grid = (axis[:, None] + 1j * (axis if modulation_of(code).qam else np.zeros(1))).ravel()
        plot.addItem(self._cloud)
        plot.addItem(pg.ScatterPlotItem(grid.real, grid.imag, size=3, pen=None, brush="k"))
        reach = min(axis[-1] + 0.5, 3)
        plot.setAspectLocked(True)
        plot.setRange(xRange=(-reach, reach), yRange=(-reach, reach), padding=0)
        for side in ("left", "bottom"):
            plot.hideAxis(side)
        self._build(title, plot, self._refresh)

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        with np.errstate(all="ignore"):
            latest = inputs[0][-POINTS:] / (inputs[1][-POINTS:] if len(inputs) > 1 else 1)
            self._samples = np.concatenate([self._samples, latest[np.abs(latest) < 100]])[-POINTS:]
        return len(inputs[0])

    def _refresh(self) -> None:
        if self._samples is not self._drawn:
            self._drawn = self._samples
            self._cloud.setData(self._drawn.real, self._drawn.imag)


class histogram_sink(Display, gr.sync_block):
    """Plots how often each amplitude was sent of late (bars), against the shaping's target (dots).

    Ports:
        - Stream in: the encoder's labels, one per byte.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        title: The heading, as plain text.

    Raises:
        ValueError: If there is no `QApplication` yet, or the code cannot be loaded.
    """

    def __init__(self, code: CodeLike, title: str = "Amplitudes sent") -> None:
        plot = chart()
        super().__init__("wiretap_histogram_sink", [np.uint8], None)
        code = as_code(code)
        amplitudes, target = modulation_of(code).amplitudes, code.prior
        self._counts = np.zeros(len(amplitudes))
        self._bars = pg.BarGraphItem(
            x=amplitudes, height=0 * target, width=1.6, brush="#b0b0b0", pen="w"
        )
        plot.addItem(self._bars)
        plot.plot(amplitudes, target, pen=None, symbol="o", symbolSize=9, symbolBrush=BLUE)
        plot.setYRange(0, max(1.15 * target.max(), 2 / len(target)), padding=0)
        shown = amplitudes[:: max(len(amplitudes) // 8, 1)]
        plot.getAxis("bottom").setTicks([[(a, f"{a:g}") for a in shown]])
        self._build(title, plot, self._refresh)
        self._add_caption().setText("bars: measured share; dots: target")

    def work(self, inputs: list[Bits], _outputs: list[Bits]) -> int:
        fresh = np.bincount(inputs[0], minlength=256)[: len(self._counts)]
        self._counts = self._counts * math.exp(-len(inputs[0]) / 3e5) + fresh
        return len(inputs[0])

    def _refresh(self) -> None:
        self._bars.setOpts(height=self._counts / max(self._counts.sum(), 1))


class error_display(Display, gr.basic_block):
    """Plots Bob's and Eve's bit error rates over the last 15 seconds.

    Ports:
        - Messages in "bob" and "eve": each from the port "errors" of a `ber_sink`.

    Args:
        title: The heading, as plain text.

    Raises:
        ValueError: If there is no `QApplication` yet.
    """

    def __init__(self, title: str = "Bit error rate") -> None:
        plot = chart()
        super().__init__("wiretap_error_display", None, None)
        self._totals: dict[str, collections.deque[tuple[float, dict[Any, Any]]]] = {}
        self._history: dict[str, collections.deque[tuple[float, float]]] = {}
        self._curves = {}
        for (who, colour), style in zip(RECEIVERS.items(), (1, 2), strict=True):
            self._totals[who] = collections.deque(maxlen=10_000)
            self._history[who] = collections.deque(maxlen=20 * HISTORY_SECONDS)
            self._curves[who] = plot.plot(
                pen=pg.mkPen(colour, width=3, style=pg.QtCore.Qt.PenStyle(style))
            )
            self.message_port_register_in(pmt.intern(who))
            self.set_msg_handler(
                pmt.intern(who), self._take_bob if who == "bob" else self._take_eve
            )
        plot.setRange(xRange=(-HISTORY_SECONDS, 0), yRange=(-0.03, 0.56), padding=0.01)
        plot.getAxis("left").setTicks([[(0, "0"), (0.25, "0.25"), (0.5, "0.5")]])
        plot.getAxis("bottom").setTicks([[(-10, "10 s ago"), (-5, "5 s ago"), (-0.7, "now")]])
        self._build(title, plot, self._refresh)
        self._caption = self._add_caption()

    def _take(self, who: str, message: Any) -> None:
        (newest,) = collections.deque(backlog(self, who, message), maxlen=1)  # they are totals
        counts = _entries(newest) or {}
        if all(isinstance(counts.get(key), int) for key in ("bits", "bit_errors")):
            self._totals[who].append((time.monotonic(), counts))

    # GNU Radio finds a handler by its name, so each port needs a method of its own.
    def _take_bob(self, message: Any) -> None:
        self._take("bob", message)

    def _take_eve(self, message: Any) -> None:
        self._take("eve", message)

    def _recent(self, who: str, unit: str = "bit") -> tuple[int, int]:
        """Gives how many bits or frames were wrong in the latest window, and how many came."""
        totals = self._totals[who]
        while len(totals) > 2 and totals[1][0] < totals[-1][0] - WINDOW_SECONDS:
            totals.popleft()
        try:
            errors, count = (
                totals[-1][1][key] - totals[0][1][key] for key in (f"{unit}_errors", f"{unit}s")
            )
        except (LookupError, TypeError):  # nothing has come, or not from a ber_sink
            return 0, 0
        return (errors, count) if count > 0 else (0, 0)

    def _refresh(self) -> None:
        now, lines = time.monotonic(), []
        for (who, curve), style in zip(self._curves.items(), ("solid", "dashed"), strict=True):
            errors, bits = self._recent(who)
            if bits:
                self._history[who].append((now, errors / bits))
                history = self._history[who]
                curve.setData(np.array([history[0], *history]) - (now, 0))  # a line needs two
                lines.append(
                    f"{who.capitalize()} ({style}): {visible(errors / bits, 3)}, {errors} of {bits}"
                )
                wrong, frames = self._recent(who, "frame")
                lines += [f"    {wrong} of {frames} frames wrong"] if frames else []
        self._caption.setText("\n".join(lines))


def _entry_text(key: object, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if key in ("secrecy_bits", "outage_bits") and value > KEY_BITS:
        return f"{KEY_BITS} ({CAPPED})"
    if key == "delta" and 0 < value < 2.0**-KEY_BITS:
        return f"2^-{KEY_BITS} ({CAPPED})"
    return f"{value + 0.0:.4g}" + f", {KEEPS_STILL}" * (key in OUTAGES)


class report_display(Display, gr.basic_block):
    """Lists the entries of the latest dictionary that it got.

    Ports:
        - Message in "in": a dictionary, as from a `ber_sink`, a `leakage_sink` or a `receiver`. Of
          a PDU, it shows the metadata.

    Args:
        title: The heading, as plain text.

    Raises:
        ValueError: If there is no `QApplication` yet.
    """

    def __init__(self, title: str = "Report") -> None:
        require_application()
        super().__init__("wiretap_report_display", None, None)
        self._latest: dict[Any, Any] = {}
        self._text = label("nothing has arrived", 15)
        self._text.setMinimumWidth(300)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._take)
        self._build(title, self._text, self._refresh)

    def _take(self, message: Any) -> None:
        (newest,) = collections.deque(backlog(self, "in", message), maxlen=1)
        self._latest = _entries(newest) or {"ignored": "a message that is not a dictionary"}

    def _refresh(self) -> None:
        lines = []
        for key, value in sorted(self._latest.items(), key=lambda entry: str(entry[0])):
            shown = _entry_text(key, value)
            lines += textwrap.wrap(
                f"{str(key).replace('_', ' ')}: {shown}", 40, subsequent_indent="  "
            )
        if lines:
            self._text.setText("\n".join(lines))
            self._widget.fit_window()  # a report has no known length
