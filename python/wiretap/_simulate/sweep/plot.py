# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's picture: a panel for each kind of figure that it measured."""

import textwrap
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl

from ..._channels.channel import Channel
from ..._secrecy.promise import CAPPED, KEEPS_STILL, KEY_BITS
from ..._support import checks, plotting

Rows = list[dict[str, Any]]


def column(rows: Rows, key: str) -> list[Any]:
    return [row[key] for row in rows]


def _error_rate(rate: str, axes: Any, rows: Rows, style: dict[str, Any]) -> None:
    seen = [row for row in rows if row["frame_errors"]]
    bars = [[abs(row[f"{rate}_{end}"] - row[rate]) for row in seen] for end in ("low", "high")]
    axes.errorbar(column(seen, "snr_db"), column(seen, rate), bars, capsize=2, **style)
    clean = [row for row in rows if not row["frame_errors"]]
    size = 2.5 * mpl.rcParams["lines.markersize"]
    limits = column(clean, f"{rate}_high")
    axes.plot(column(clean, "snr_db"), limits, "1", color=style["color"], markersize=size)
    hollow = style | {"linestyle": "", "markerfacecolor": "none", "label": None}
    axes.plot(column(clean, "snr_db"), limits, **hollow)  # tells whose limit it is, also in grey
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


class _Panel(NamedTuple):
    receiver: str
    key: str
    label: str
    draw: Callable[..., None]


_PANELS = {
    "ber": _Panel("bob", "ber", "bit error rate", partial(_error_rate, "ber")),
    "fer": _Panel("bob", "fer", "frame error rate", partial(_error_rate, "fer")),
    "eve_ber": _Panel("eve", "ber", "bit error rate", partial(_error_rate, "ber")),
    "leakage": _Panel("eve", "leakage_estimate", "leakage: estimate, and its bounds", _leakage),
    "delta": _Panel("eve", "secrecy_bits", f"−log₂ δ (bit), up to {KEY_BITS}:\n{CAPPED}", _delta),
    "outage": _Panel(
        "eve", "outage", f"outage: a fade breaks the target δ,\n{KEEPS_STILL}", _outage
    ),
}


def _shown(panel: _Panel, rows: Rows) -> Rows:
    return [row for row in rows if row["receiver"] == panel.receiver and panel.key in row]


def _measured(rows: Rows) -> list[str]:
    return [quantity for quantity, panel in _PANELS.items() if _shown(panel, rows)]


def _draw(axes: Any, rows: Rows, quantity: str) -> None:
    panel = _PANELS[quantity]
    shown = sorted(_shown(panel, rows), key=lambda row: row["snr_db"])
    places = plotting.snr_places(column(shown, "snr_db"))
    for index, name in enumerate(dict.fromkeys(column(rows, "code"))):
        if own := [row | {"snr_db": places[row["snr_db"]]} for row in shown if row["code"] == name]:
            panel.draw(axes, own, plotting.series(index) | {"label": plotting.plain(name)})
    axes.set(xlabel=f"{panel.receiver.capitalize()}'s SNR (dB)", ylabel=panel.label)
    plotting.mark_infinite_snr(axes, places)
    axes.legend()


def plot(path: Path, rows: Rows, channel: Channel, eve_channel: Channel) -> None:
    quantities = _measured(rows)
    note = "Bars are 95 % intervals. A Y marks the upper limit of a point without errors."
    hers = "" if eve_channel == channel else f"; Eve's is {eve_channel}"
    title = plotting.plain(f"Sweep, {channel} channel{hers}")
    with plotting.figure(path, title, (len(quantities) + 1) // 2, 2, note, width=12) as grid:
        for axes, quantity in zip(grid.flat, quantities, strict=False):
            _draw(axes, rows, quantity)
        for axes in grid.flat[len(quantities) :]:
            axes.set_visible(False)


def plot_for_print(path: Path, rows: Rows) -> None:
    quantities = _measured(rows)
    with plotting.column_figure(path, len(quantities)) as stack:
        for axes, quantity in zip(stack, quantities, strict=True):
            _draw(axes, rows, quantity)
            lines = axes.get_ylabel().splitlines()
            axes.set_ylabel("\n".join(textwrap.fill(line, 30) for line in lines))


def plot_on(axes: Any, rows: Rows, quantity: str | None) -> Any:
    measured = _measured(rows)
    quantity = checks.choice("in this sweep, `quantity`", quantity or measured[0], measured)
    if axes is None:
        from matplotlib import pyplot  # only its figures show in a notebook

        axes = pyplot.subplots(figsize=(plotting.COLUMN_INCHES, 2.8), layout="constrained")[1]
    _draw(axes, rows, quantity)
    return axes
