# SPDX-License-Identifier: GPL-3.0-or-later
"""The results over message length and block length, by the paper's procedure."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from .._codec.modulation import MODULATIONS
from .._codes.code import Code
from .._design.feasibility import NoCodeError
from .._secrecy.rates import secrecy_rate
from .._simulate.sweep.plot import column
from .._support import plotting
from .workspace import GAP_DB, SHAPINGS, Case, Rows, Workspace, evidence, style_of, where

BOB_SNRS = {"4ask": (4, 7, 10, 13), "8ask": (10, 13, 16, 19), "16ask": (16, 19, 22, 25)}
# Bob's SNR, Eve's SNR and the message rate.
LINKS = {"8ask": (13, 10, 25 / 64), "16ask": (18, 13, 45 / 64)}


def _longest(workspace: Workspace, modulation: str, snr: float, shaping: str) -> dict[str, Any]:
    try:
        code = workspace.code(Case(modulation, snr, snr_eve=snr - GAP_DB), shaping, "paper")
    except NoCodeError:
        return {"message_bits": 0}
    return evidence(code)


def measure_longest(workspace: Workspace) -> Rows:
    return [
        {"modulation": modulation, "snr_bob": snr, "shaping": shaping}
        | _longest(workspace, modulation, snr, shaping)
        for modulation, snrs in BOB_SNRS.items()
        for snr in (snrs[1:3] if workspace.quick else snrs)
        for shaping in SHAPINGS
    ]


def draw_longest(path: Path, rows: Rows, workspace: Workspace) -> None:
    note = f"{workspace.targets()}.\nLeakage estimate at most 0.2; N = 1024; the paper's procedure."
    with plotting.figure(path, f"The longest message at a gap of {GAP_DB} dB", note=note) as grid:
        axes = grid[0, 0]
        for index, modulation in enumerate(BOB_SNRS):
            for shaping in SHAPINGS:
                curve = where(rows, modulation=modulation, shaping=shaping)
                label = f"{MODULATIONS[modulation].title}, {shaping}"
                sizes = column(curve, "message_bits")
                axes.plot(column(curve, "snr_bob"), sizes, label=label, **style_of(index, shaping))
        axes.set(xlabel="Bob's SNR (dB)", ylabel="message length K (bit)", ylim=(0, None))
        axes.legend(loc="upper left")


def _codes(workspace: Workspace) -> Iterator[tuple[dict[str, Any], Code, float]]:
    for modulation, (snr_bob, snr_eve, rate) in LINKS.items():
        for length in (256, 1024, 2048) if workspace.quick else (256, 1024, 4096, 16384):
            case = Case(modulation, snr_bob, round(rate * length), snr_eve, block_length=length)
            for shaping in SHAPINGS:
                identity = {"modulation": modulation, "block_length": length, "shaping": shaping}
                yield identity, workspace.code(case, shaping, "paper"), snr_eve


def measure_equivocation(workspace: Workspace) -> Rows:
    """Estimates equivocation as more and more of the positions that Bob decodes carry message."""
    rows = []
    for identity, code, snr_eve in _codes(workspace):
        opened = np.isin(list("".join(code.roles)), ("A", "R"))
        capacities = np.sort(1 - code.bit_channels(snr_eve).entropy.ravel()[opened])
        leaked = np.cumsum(capacities)[code.crc.bits :]
        for rate in np.arange(0.1, 1.65, 0.05):
            size = round(rate * code.block_length)
            if size <= len(leaked):
                equivocation = max(1 - float(leaked[size - 1]) / size, 0)
                point = {"rate": size / code.block_length, "equivocation_estimate": equivocation}
                rows.append(identity | point)
    return rows


def _title(modulation: str) -> str:
    snr_bob, snr_eve, _ = LINKS[modulation]
    return f"{MODULATIONS[modulation].title}, Bob at {snr_bob} dB, Eve at {snr_eve} dB"


def draw_equivocation(path: Path, rows: Rows, workspace: Workspace) -> None:
    note = (
        f"{workspace.targets()}, verified at one rate for each curve.\n"
        "Solid: shaped. Dashed: uniform. Equivocation is 1 − the leakage estimate."
    )
    with plotting.figure(path, "Rate-equivocation pairs", 1, 2, note, 12, sharey=True) as grid:
        for axes, (modulation, (snr_bob, snr_eve, _)) in zip(grid[0], LINKS.items(), strict=True):
            limit, rates = secrecy_rate(modulation, snr_bob, snr_eve), np.linspace(0.1, 1.6, 301)
            boundary = [limit.equivocation(rate) / rate for rate in rates]
            axes.plot(rates, boundary, "k:", linewidth=2.2, label="boundary of the region")
            for index, length in enumerate(dict.fromkeys(column(rows, "block_length"))):
                for shaping in SHAPINGS:
                    curve = where(rows, modulation=modulation, block_length=length, shaping=shaping)
                    x, y = column(curve, "rate"), column(curve, "equivocation_estimate")
                    label = f"N = {length}" if shaping == "shaped" else None
                    axes.plot(x, y, markevery=3, label=label, **style_of(index, shaping))
            axes.set(title=_title(modulation), xlabel="message rate K / N (bit per symbol)")
        grid[0, 0].set_ylabel("equivocation (fraction of K)")
        grid[0, 0].legend()


def measure_over_length(workspace: Workspace) -> Rows:
    return [
        identity | asdict(code.leakage(snr_eve, seed=1)) | evidence(code)
        for identity, code, snr_eve in _codes(workspace)
    ]


def draw_leakage(path: Path, rows: Rows, workspace: Workspace) -> None:
    note = f"{workspace.targets()}; the paper's procedure.\nLines: the estimate. Bands: its bounds."
    with plotting.figure(path, "Leakage against block length", 1, 2, note, 12, sharey=True) as grid:
        for axes, (modulation, (_, _, rate)) in zip(grid[0], LINKS.items(), strict=True):
            for index, shaping in enumerate(SHAPINGS):
                curve = where(rows, modulation=modulation, shaping=shaping)
                style = style_of(index, shaping)
                lengths = column(curve, "block_length")
                bounds = column(curve, "lower"), column(curve, "upper")
                axes.fill_between(lengths, *bounds, color=style["color"], alpha=0.15, linewidth=0)
                axes.plot(lengths, column(curve, "estimate"), label=shaping, **style)
            axes.set_xscale("log", base=2)
            axes.set_xticks(lengths, [str(length) for length in lengths])
            axes.set(title=f"{_title(modulation)}, K / N = {rate:.2f}", xlabel="N (symbols)")
        grid[0, 0].set(ylabel="leakage (fraction of K)", ylim=(0, None))
        grid[0, 0].legend()
