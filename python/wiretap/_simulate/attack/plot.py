# SPDX-License-Identifier: GPL-3.0-or-later
"""The game's picture: each attack's advantage over Eve's SNR, and where the bound forbids it."""

import math
from typing import Any

import numpy as np

from ..._codec.fields import modulation_of
from ..._support import files, plotting
from .bound import advantage_bound

_BOUND_POINTS = 81
_FORBIDDEN = {"color": "0.85", "linewidth": 0, "zorder": 0}


def _draw_bound(axes: Any, result: Any, places: dict[float, float], margin: float) -> None:
    """Draws the bound in steps, which are safe since a bound at one SNR holds below it too."""
    finite = [snr for snr in places if snr < math.inf]
    edges: Any = (
        np.linspace(finite[0] - margin, finite[-1] + margin, _BOUND_POINTS) if finite else []
    )
    snrs = sorted({*np.clip(edges, -200, 200), *places})
    bounds = [advantage_bound(result.code, snr, result.channel) for snr in snrs]
    x = [places.get(snr, snr) for snr in snrs]
    if math.inf in places:  # which has no neighbours to give it a width
        x, bounds = [*x[:-1], x[-1] - margin, x[-1] + margin], [*bounds, bounds[-1]]
    axes.fill_between(x, bounds, 1, step="pre", **_FORBIDDEN)
    axes.step(x, bounds, color="black", linewidth=2, label="the bound, 2δ")


def draw(axes: Any, result: Any) -> None:
    places = plotting.snr_places(score.snr_db for score in result.scores)
    gap = min(np.diff(list(places.values())), default=1)
    names = list(dict.fromkeys(score.attack for score in result.scores))
    for index, name in enumerate(names):
        own = [score for score in result.scores if score.attack == name]
        # Bars shift right, so that none hides another or falsely seems to break the bound.
        shift = 0.3 * gap * index / len(names)
        x, y = [places[s.snr_db] + shift for s in own], [s.advantage for s in own]
        style = plotting.series(index) | {"zorder": 3 - index / len(names)}
        axes.plot(x, y, label=plotting.plain(name), **style)
        lows, highs = [s.low for s in own], [s.high for s in own]
        axes.vlines(x, lows, highs, color=style["color"], linewidth=1, alpha=0.6)
    if result.scores[0].bound is not None:
        _draw_bound(axes, result, places, gap / 2)
    axes.axhline(0, color="0.4", linewidth=0.8, zorder=1)
    plotting.mark_infinite_snr(axes, places)
    axes.set(xlabel="Eve's SNR (dB)", ylabel="advantage (0: a coin, 1: always right)")
    axes.set_ylim(min(-0.05, *(score.low - 0.05 for score in result.scores)), 1.05)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def save(path: files.PathLike, result: Any) -> None:
    code = result.code
    kind = "a secret code" if code.hash else "a paper code"
    title = (
        f"Eve against {kind}: {modulation_of(code).title}, N = {code.block_length}, "
        f"K = {code.message_bits}\n{result.channel} channel"
    )
    note = (
        f"{result.scores[0].trials} trials at each point. "
        f"All bars hold at once with {100 * result.confidence:g} % confidence."
    )
    note += (
        " A whole bar in the grey would be a fault."
        if result.scores[0].bound is not None
        else " This channel has no bound."
        if code.hash
        else " A paper code has no bound."
    )
    with plotting.figure(path, title, note=note, width=11) as grid:
        draw(grid[0, 0], result)
