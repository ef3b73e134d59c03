# SPDX-License-Identifier: GPL-3.0-or-later
"""One style for every figure. Series differ in marker and dashes, so colour is only a help."""

import contextlib
import math
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from . import checks, files
from .palette import COLOURS

MARKERS = "osD^vP*X"
DASHES = ("-", "--", "-.", ":")

_STYLE = {
    "font.size": 12,
    "axes.titlesize": 12,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.3,
    "legend.fontsize": 10,
    "legend.framealpha": 0.95,
    "legend.handlelength": 3,
    "lines.linewidth": 1.7,
    "lines.markersize": 6,
    "pdf.fonttype": 42,  # publishers refuse Type 3
}
COLUMN_INCHES = 3.5
_PRINT_STYLE = _STYLE | {
    "font.size": 8,
    "legend.fontsize": 7,
    "lines.linewidth": 1,
    "lines.markersize": 3.5,
    "savefig.bbox": "standard",  # a user's "tight" would change the width
}


def plain(text: str) -> str:
    """Escapes a label, since Matplotlib reads $ as maths and hides one that starts with _."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def series(index: int, dashes: str | None = None) -> dict[str, Any]:
    """Gives the colour, marker and dashes of a curve. Dashed lines get hollow markers."""
    style = {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": dashes or DASHES[index % len(DASHES)],
    }
    return style | ({"markerfacecolor": "white"} if dashes == "--" else {})


def snr_places(snrs: Iterable[float]) -> dict[float, float]:
    """Places rising SNRs on an axis. An infinite one stands 10 dB beyond the others."""
    rising = sorted(set(snrs))
    beyond = 10 + max((snr for snr in rising if snr < math.inf), default=0)
    return {snr: min(snr, beyond) for snr in rising}


def mark_infinite_snr(axes: Any, places: dict[float, float]) -> None:
    if math.inf in places:
        axes.set_xticks(list(places.values()), [f"{snr:g}".replace("inf", "∞") for snr in places])


def check_target(path: files.PathLike) -> str:
    """Gives a picture's format, and fails before a long job if it cannot be written."""
    files.check_writable(path)
    return checks.choice("a plot's ending", files.as_path(path).suffix[1:], files.PICTURE_FORMATS)


@contextlib.contextmanager
def column_figure(path: files.PathLike, rows: int) -> Iterator[Any]:
    """Gives axes one above the other, as wide as a journal's column, and then saves them."""
    kind = check_target(path)
    with mpl.rc_context(_PRINT_STYLE):
        canvas = Figure(figsize=(COLUMN_INCHES, 2.3 * rows), layout="constrained")
        yield canvas.subplots(rows, squeeze=False)[:, 0]
        with files.writing(path) as file:
            canvas.savefig(file, format=kind)


@contextlib.contextmanager
def figure(
    path: files.PathLike,
    title: str,
    rows: int = 1,
    columns: int = 1,
    note: str = "",
    width: float | None = None,
    **layout: Any,
) -> Iterator[Any]:
    """Gives an array of axes, and then saves the figure."""
    kind = check_target(path)
    with mpl.rc_context(_STYLE):
        size = (max(4.6 * columns, 9), 1.2 + (4.4 if rows == 1 else 3.4) * rows)
        canvas = Figure(figsize=(width or size[0], size[1]), layout="constrained")
        # Matplotlib's own wrapping comes after the layout, which then leaves no room for it.
        lines = (textwrap.fill(line, round(8 * size[0])) for line in title.splitlines())
        canvas.suptitle("\n".join(lines), fontweight="bold")
        if note:
            canvas.supxlabel(note, fontsize=10, color="0.25")
        yield canvas.subplots(rows, columns, squeeze=False, **layout)
        with files.writing(path) as file:
            canvas.savefig(file, format=kind, dpi=100)
