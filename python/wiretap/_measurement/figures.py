# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of one listener and of a comparison, drawn from their JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from .._secrecy.promise import KEY_BITS, MAX_DRAWN_BITS
from .._support import plotting
from .._support.lazy_scipy import interpolate
from .._support.palette import BLUE, GREEN, VERMILION
from .._support.rounding import fixed

Figures = dict[str, Any]

RATES = {"fer": "frame error rate", "ber": "bit error rate"}
POWER_AXIS = "Alice's power (dB against full power)"
SNR_AXIS = "measured SNR (dB)"
INTERVALS = "Bars are 95 % intervals. Missed frames count as frame errors."
_GUIDE = {"color": "0.35", "linestyle": ":", "linewidth": 1.3}
_NAME_LENGTH = 28


def _columns(steps: list[Figures], *keys: str) -> Any:
    """Gives an array for each key, of the steps that have them all, by the rising first key."""
    rows = sorted(row for step in steps if None not in (row := [step[key] for key in keys]))
    return np.array(rows, float).reshape(-1, len(keys)).T


def _label(name: str) -> str:
    return plotting.plain(name if len(name) <= _NAME_LENGTH else f"…{name[1 - _NAME_LENGTH :]}")


def _legend(axes: Any, beside: bool = False) -> None:
    """Puts the legend above the panel or beside it, where it can hide no data."""
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncol": 2}
    if beside:
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=9, handlelength=2, frameon=False, **place)


def _error_points(axes: Any, listener: Figures, along: str, rate: str) -> None:
    """Draws measured rates, and the target. A step without errors is drawn as its upper limit."""
    keys = along, rate, f"{rate}_low", f"{rate}_high"
    x, value, low, high = _columns(listener["steps"], *keys)
    if (seen := value > 0).any():
        bars = np.abs([value - low, high - value])[:, seen]
        axes.errorbar(x[seen], value[seen], bars, fmt="o", color=BLUE, capsize=3, label="measured")
    if not seen.all():
        label = "no errors: upper limit"
        axes.plot(x[~seen], high[~seen], "v", color=BLUE, markerfacecolor="white", label=label)
    curve = listener["simulated"]
    if curve["target_rate"] == rate:
        axes.axhline(curve["target"], label="target", **_GUIDE)
    at_target = np.interp(curve["target_snr_db"], curve["snr_db"], curve[rate])
    lowest = min([at_target, *value[seen], *high[high > 0]])
    axes.set(yscale="log", ylim=(lowest / 10, 2), ylabel=RATES[rate])


def _waterfall(axes: Any, listener: Figures, rate: str) -> None:
    curve, loss = listener["simulated"], listener["loss_db"]
    snrs, rates = np.array(curve["snr_db"]), np.array(curve[rate])
    counted = len(snrs) - int(np.sum(np.array(curve["fer"]) < curve["least_simulated_fer"]))
    axes.plot(snrs[: counted + 1], rates[: counted + 1], color="0.15", label="simulated")
    axes.plot(snrs[counted:], rates[counted:], color="0.6", label="extrapolated")
    if loss is not None:
        label = f"with a loss of {fixed(loss, 2)} dB"
        axes.plot(snrs + loss, rates, "--", color=VERMILION, linewidth=1.3, label=label)
    if rate == "fer":  # below the waterfall, every frame fails
        axes.plot([snrs[0] - 100, snrs[0]], [rates[0]] * 2, color="0.15")
    _error_points(axes, listener, "snr_db", rate)
    # The waterfall is a dB wide, so the view keeps to the steps around it.
    (measured,) = _columns(listener["steps"], "snr_db")
    needed = curve["target_snr_db"] + (loss or 0)
    near = [*measured[measured < needed][-3:], *measured[measured >= needed][:3]]
    near += [*measured[np.abs(measured - needed) < 2.5], snrs[0], needed + 0.5]
    axes.set(xlabel=SNR_AXIS, xlim=(min(near) - 0.3, max(near) + 0.3))
    _legend(axes)


def _promise_axis(axes: Any, promise: Figures) -> Any:
    """Labels the axis, draws the target, and returns what turns figures into heights."""
    target = promise["target"]
    if promise["figure_name"] != "secrecy_bits":
        axes.set(ylabel="leakage estimate", ylim=(-0.04, 1.04))
        axes.axhline(target, label="target", **_GUIDE)
        return lambda values: np.minimum(values, 1)
    deepest = min(max(MAX_DRAWN_BITS, 1.5 * target), KEY_BITS)
    axes.set(ylabel=f"log₂ δ for one frame, cut at −{deepest:g}")
    axes.set(ylim=(-1.05 * deepest, 0.05 * deepest))
    axes.axhline(-min(target, deepest), label="target", **_GUIDE)
    return lambda values: -np.minimum(values, deepest)


def _promise_line(promise: Figures, snrs: Any) -> Any:
    known = promise["snr_db"]
    smooth = interpolate.PchipInterpolator(known, promise["values"])
    return smooth(np.clip(snrs, known[0], known[-1]))


def _promise(axes: Any, listener: Figures) -> None:
    if not (promise := listener["promise"]):
        axes.set_axis_off()
        return
    height = _promise_axis(axes, promise)
    snrs, values = _columns(listener["steps"], "snr_db", promise["figure_name"])
    upper, middle = listener["snr_upper_db"], promise["limit_snr_db"] or 0
    shown = [*snrs, middle - 3, middle + 3, *([] if upper is None else [upper])]
    line = np.linspace(min(shown), max(shown), 800)
    axes.plot(line, height(_promise_line(promise, line)), color="0.15", label="the code")
    axes.plot(snrs, height(values), "o", color=BLUE, label="at a measured SNR")
    if upper is not None:
        axes.axvline(upper, color=VERMILION, linestyle="--", label="upper SNR at full power")
    axes.set(xlabel=SNR_AXIS)
    _legend(axes)


def _snr_against_power(axes: Any, listener: Figures) -> None:
    steps = [step | {"error": step["snr_error_db"] or 0} for step in listener["steps"]]
    powers, snrs, errors = _columns(steps, "power_db", "snr_db", "error")
    if len(powers):
        offset = np.median((snrs - powers)[: (len(powers) + 1) // 2])
        ends = np.array([powers[0], 0])
        axes.plot(ends, ends + offset, color="0.15", linewidth=1, label="dB for dB")
        axes.errorbar(powers, snrs, 1.96 * errors, fmt="o", color=BLUE, label="measured")
    if (least := listener["least_power_db"]) is not None:
        axes.axvline(least, color=GREEN, linestyle="-.", label="least power")
    axes.set(xlabel=POWER_AXIS, ylabel=SNR_AXIS)
    _legend(axes)


def draw_listener(path: Path, listener: Figures) -> None:
    title = f"{_label(listener['code'])} as measured, with a list of {listener['list_size']}"
    note = f"{INTERVALS} The simulation is in Gaussian noise."
    with plotting.figure(path, title, 2, 2, note, width=10) as grid:
        for axes, rate in zip(grid[0], RATES, strict=True):
            _waterfall(axes, listener, rate)
        _promise(grid[1, 0], listener)
        _snr_against_power(grid[1, 1], listener)


def _bob_against_power(axes: Any, bob: Figures) -> None:
    curve = bob["simulated"]
    rate = curve["target_rate"]
    if bob["loss_db"] is not None and bob["needed_power_db"] is not None:
        powers = np.array(curve["snr_db"]) - curve["target_snr_db"] + bob["needed_power_db"]
        axes.plot(powers, curve[rate], color="0.15", linewidth=1.2, label="simulated, and shifted")
    _error_points(axes, bob, "power_db", rate)
    axes.set_title(f"Bob ({_label(bob['folder'])})", loc="left")


def _eves_against_power(axes: Any, eves: list[Figures], powers: Any) -> None:
    axes.set_title("Eve", loc="left")
    if not (promise := eves[0]["promise"]):
        return
    height = _promise_axis(axes, promise)
    for index, eve in enumerate(eves, 1):
        style, name = plotting.series(index), _label(eve["folder"])
        marks = {"color": style["color"], "marker": style["marker"], "linestyle": "none"}
        x, values = _columns(eve["steps"], "power_db", promise["figure_name"])
        axes.plot(x, height(values), label=f"{name}: at the measured SNR", **marks)
        if eve["safe_power_db"] is not None:
            snrs = powers - eve["safe_power_db"] + promise["limit_snr_db"]
            line = style | {"marker": "none", "label": f"{name}: at the upper SNR"}
            axes.plot(powers, height(_promise_line(promise, snrs)), **line)


def draw_comparison(path: Path, comparison: Figures) -> None:
    bob, *eves = listeners = comparison["listeners"]
    window, missing = comparison["window_db"], comparison["missing_db"]
    finding = "no window" + ("" if missing is None else f", {missing:.1f} dB are missing")
    if window:
        finding = f"a window of {window[1] - window[0]:.1f} dB"
    marks = [step["power_db"] for one in listeners for step in one["steps"]]
    marks += [bob["needed_power_db"], *(window or [])]
    marks += [min(eve["safe_power_db"] or 0, 0) for eve in eves]
    known = [mark for mark in marks if mark is not None]
    powers = np.linspace(min(known) - 0.5, max(known) + 0.5, 800)
    title = f"{_label(comparison['code'])} as measured: {finding}"
    with plotting.figure(path, title, 2, 1, INTERVALS, width=10, sharex=True) as grid:
        _bob_against_power(grid[0, 0], bob)
        _eves_against_power(grid[1, 0], eves, powers)
        for axes in grid[:, 0]:
            if window:
                label = "Bob decodes, and the secret holds" if axes is grid[0, 0] else None
                axes.axvspan(*window, color=GREEN, alpha=0.18, linewidth=0, label=label)
            _legend(axes, beside=True)
        grid[1, 0].set(xlabel=POWER_AXIS, xlim=(powers[0], powers[-1]))
