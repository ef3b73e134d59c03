# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's picture: a panel for each kind of figure that it measured."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..._channels.channel import Channel
from ..._secrecy.promise import CAPPED, KEEPS_STILL, KEY_BITS
from ..._support import plotting

Rows = list[dict[str, Any]]


def column(rows: Rows, key: str) -> list[Any]:
    return [row[key] for row in rows]


def _error_rate(rate: str, axes: Any, rows: Rows, style: dict[str, Any]) -> None:
    seen = [row for row in rows if row["frame_errors"]]
    bars = [[abs(row[f"{rate}_{end}"] - row[rate]) for row in seen] for end in ("low", "high")]
    axes.errorbar(column(seen, "snr_db"), column(seen, rate), bars, capsize=3, **style)
    clean = [row for row in rows if not row["frame_errors"]]
    limits = column(clean, f"{rate}_high")
    axes.plot(column(clean, "snr_db"), limits, "1", color=style["color"], markersize=12)
    if rows[0]["receiver"] == "bob":
        axes.set_yscale("log")


def _leakage(axes: Any, rows: Rows, style: dict[str, Any]) -> None:
    snrs = column(rows, "snr_db")
    bounds = column(rows, "leakage_lower"), column(rows, "leakage_upper")
    axes.fill_between(snrs, *bounds, color=style["color"], alpha=0.18)
    axes.plot(snrs, column(rows, "leakage_estimate"), **style)
    if not axes.child_axes:
        mirror = (lambda share: 1 - share,) * 2
        axes.secondary_yaxis("right", functions=mirror).set_ylabel("equivocation (fraction of K)")


def _delta(axes: Any, rows: Rows, style: dict[str, Any]) -> None:
    bits = [min(row["secrecy_bits"], KEY_BITS) for row in rows]
    axes.plot(column(rows, "snr_db"), bits, **style)


def _outage(axes: Any, rows: Rows, style: dict[str, Any]) -> None:
    axes.semilogy(column(rows, "snr_db"), column(rows, "outage"), **style)


_PANELS: list[tuple[str, str, str, Callable[..., None]]] = [
    ("bob", "ber", "bit error rate", partial(_error_rate, "ber")),
    ("bob", "fer", "frame error rate", partial(_error_rate, "fer")),
    ("eve", "ber", "bit error rate", partial(_error_rate, "ber")),
    ("eve", "leakage_estimate", "leakage: estimate, and its bounds", _leakage),
    ("eve", "secrecy_bits", f"−log₂ δ (bit), up to {KEY_BITS}:\n{CAPPED}", _delta),
    ("eve", "outage", f"outage: a fade breaks the target δ,\n{KEEPS_STILL}", _outage),
]


def plot(path: Path, rows: Rows, channel: Channel) -> None:
    names = list(dict.fromkeys(column(rows, "code")))
    places = plotting.snr_places(row["snr_db"] for row in rows if row["receiver"] == "eve")
    rows = [
        row | {"snr_db": places[math.inf]} if row["snr_db"] == math.inf else row for row in rows
    ]
    rows.sort(key=lambda row: row["snr_db"])
    panels = [
        (who, label, draw, shown)
        for who, key, label, draw in _PANELS
        if (shown := [row for row in rows if row["receiver"] == who and key in row])
    ]
    note = "Bars are 95 % intervals. A lone Y marks the upper limit of a point without errors."
    title = f"Sweep, {channel} channel"
    with plotting.figure(path, title, (len(panels) + 1) // 2, 2, note, width=12) as grid:
        for axes, (who, label, draw, shown) in zip(grid.flat, panels, strict=False):
            for index, name in enumerate(names):
                if own := [row for row in shown if row["code"] == name]:
                    draw(axes, own, plotting.series(index) | {"label": plotting.plain(name)})
            axes.set(xlabel=f"{who.capitalize()}'s SNR (dB)", ylabel=label)
            if who == "eve":
                plotting.mark_infinite_snr(axes, places)
            axes.legend()
        for axes in grid.flat[len(panels) :]:
            axes.set_visible(False)
