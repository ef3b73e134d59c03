# SPDX-License-Identifier: GPL-3.0-or-later
"""Eve's BER and leakage for the paper's six cases, and Table I."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._channels.awgn import AWGN
from .._channels.channel import Channel, recorded_channel
from .._codec.code_file import fingerprint_of
from .._codec.modulation import MODULATIONS
from .._codes.code import Code
from .._design.paper import eve_snr_as_in_paper
from .._secrecy.leakage import leakage_estimate
from .._simulate.sweep.plot import column
from .._simulate.trials import eve_snr_by_ber
from .._support import plotting
from .workspace import PAPER_CASES, PROCEDURES, SHAPINGS, Rows, Workspace, evidence, style_of, where

# As the paper prints them, by the encoder's and the decoder's list size: shaped and uniform.
TABLE_I = {
    (16, 16): (3.90, 4.54),
    (8, 16): (3.91, 4.54),
    (8, 8): (3.99, 4.70),
    (4, 8): (4.00, 4.70),
    (4, 4): (4.19, 4.94),
    (2, 4): (4.22, 4.94),
}
PROCEDURE_NAMES = {"paper": "paper's procedure", "default": "our designer"}


def _gap_figures(code: Code, workspace: Workspace) -> dict[str, Any]:
    design = code.design
    snr_bob, channel = design["snr_bob"], recorded_channel(design)

    def measure() -> dict[str, float]:
        frames = 500 if workspace.quick else 3000
        by_ber = eve_snr_by_ber(code, channel, design["snr_eve"] + 1, frames)
        found = {"gap_eve_ber": snr_bob - by_ber}
        found["estimate_at_eve_ber"] = leakage_estimate(code, by_ber, channel)
        if design["procedure"] == "paper" and not workspace.quick:
            as_in_paper = eve_snr_as_in_paper(code, channel, 0.2, design["snr_eve"])
            found["gap_as_in_paper"] = snr_bob - as_in_paper
        return found

    gaps = {f"gap_{metric}": gap for metric, gap in design["gap"].items()}
    return gaps | dict(workspace.kept(f"gaps-{fingerprint_of(code)}", measure)) | evidence(code)


def measure_cases(channel: Channel, workspace: Workspace) -> Rows:
    rows = []
    for case in PAPER_CASES[channel]:
        codes = {
            f"{procedure} {shaping}": workspace.code(case, shaping, procedure)
            for procedure in PROCEDURES
            for shaping in SHAPINGS
        }
        figures = {name: _gap_figures(code, workspace) for name, code in codes.items()}
        widest = math.ceil(max(found["gap_estimate"] for found in figures.values()) + 0.7)
        differences = np.linspace(0, widest, 13 if workspace.quick else 25).round(3)
        snrs = [round(case.snr_bob - float(difference), 3) for difference in differences]
        for row in workspace.sweep_eve(f"{case.modulation}-{channel}", codes, snrs, channel):
            name = row.pop("code")
            identity = dict(zip(("procedure", "shaping"), name.split(), strict=True))
            identity |= {"modulation": case.modulation, "snr_bob": case.snr_bob}
            difference = {"snr_difference": round(case.snr_bob - row["snr_db"], 3)}
            rows.append(identity | difference | row | figures[name])
    return rows


def _draw_case(axes: Any, rows: Rows) -> None:
    for index, shaping in enumerate(SHAPINGS):
        curve = where(rows, shaping=shaping)
        first, differences = curve[0], column(curve, "snr_difference")
        style = style_of(index, shaping) | {"marker": None}
        bounds = column(curve, "leakage_lower"), column(curve, "leakage_upper")
        axes.fill_between(differences, *bounds, color=style["color"], alpha=0.13, linewidth=0)
        axes.plot(differences, column(curve, "leakage_estimate"), **style)
        axes.plot(differences, column(curve, "ber"), **style | {"linewidth": 0.9})
        marked = style_of(index, shaping) | {"markersize": 8}
        label = (
            f"{shaping}: gap {first['gap_estimate']:.2f} dB\n"
            f"BER 0.49 leaks {first['estimate_at_eve_ber']:.2f}"
        )
        axes.plot(first["gap_estimate"], 0.2, label=label, **marked)
        ends = [0.49, first["estimate_at_eve_ber"]]
        axes.plot([first["gap_eve_ber"]] * 2, ends, **marked | {"linestyle": ":", "markersize": 5})
    axes.axhline(0.2, color="0.4", linewidth=0.8)
    axes.text(0, 0.5, "Eve's\nBER", va="top", fontsize=10)
    axes.text(0, 1.04, "leakage", va="bottom", fontsize=10)
    axes.legend(loc="upper right", fontsize=9, handlelength=2.2)
    axes.set_ylim(0, 1.25)
    axes.set_yticks(np.linspace(0, 1, 6))


def draw_cases(channel: Channel, path: Path, rows: Rows, workspace: Workspace) -> None:
    note = (
        f"{workspace.targets(channel)}; N = 1024. Thick: the leakage estimate, in the band between "
        "its bounds. Thin: Eve's BER.\nThe gap is where the estimate is 0.2. "
        "A dotted line joins a BER of 0.49 to the estimate there."
    )
    title = f"Eve's BER and leakage, {channel.title}"
    with plotting.figure(path, title, 2, 3, note, sharex="col", sharey=True) as grid:
        grid[0, 0].figure.set_figheight(9.5)
        for line, procedure in zip(grid, PROCEDURES, strict=True):
            for axes, case in zip(line, PAPER_CASES[channel], strict=True):
                _draw_case(axes, where(rows, procedure=procedure, modulation=case.modulation))
                axes.set_title(
                    f"{MODULATIONS[case.modulation].title}, K = {case.message_bits}, "
                    f"Bob at {case.snr_bob} dB\n{PROCEDURE_NAMES[procedure]}"
                )
            line[0].set_ylabel("BER, and leakage (fraction of K)")
        for axes in grid[1]:
            axes.set_xlabel("Bob's SNR − Eve's SNR (dB)")


def measure_lists(workspace: Workspace) -> Rows:
    rows = []
    for lists, printed in TABLE_I.items():
        for shaping, gap in zip(SHAPINGS, printed, strict=True):
            for procedure in PROCEDURES:
                case = replace(PAPER_CASES[AWGN][0], lists=lists)
                code = workspace.code(case, shaping, procedure)
                row = {"encoder_list": lists[0], "decoder_list": lists[1], "shaping": shaping}
                row |= {"procedure": procedure, "gap_printed": gap}
                rows.append(row | _gap_figures(code, workspace))
    return rows


def draw_lists(path: Path, rows: Rows, workspace: Workspace) -> None:
    note = f"{workspace.targets()}.\n8-ASK, N = 1024, K = 400, Bob at 13 dB; leakage estimate 0.2."
    title = "Table I: the security gap against both list sizes"
    with plotting.figure(path, title, 1, 2, note, sharey=True) as grid:
        ticks = [f"{encoder}, {decoder}" for encoder, decoder in TABLE_I]
        for axes, shaping in zip(grid[0], SHAPINGS, strict=True):
            curves = {
                "printed in the paper": ("paper", "gap_printed"),
                **{PROCEDURE_NAMES[name]: (name, "gap_estimate") for name in PROCEDURES},
            }
            for index, (label, (procedure, key)) in enumerate(curves.items()):
                gaps = column(where(rows, shaping=shaping, procedure=procedure), key)
                axes.plot(ticks, gaps, label=label, **plotting.series(index))
            axes.set(title=shaping, xlabel="list sizes: encoder, decoder")
        grid[0, 0].set_ylabel("security gap (dB)")
        grid[0, 0].legend(loc="upper left")
