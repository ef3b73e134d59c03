# SPDX-License-Identifier: GPL-3.0-or-later
"""The results that need no code: secrecy rates, and Theorem 1."""

import math
from pathlib import Path

from .._codec.modulation import MODULATIONS
from .._secrecy.bit_channels import IdealLink, density_evolution
from .._secrecy.rates import secrecy_rate
from .._simulate.sweep.plot import column
from .._support import plotting
from .._support.batches import in_parallel
from .._support.palette import ROLES
from .workspace import GAP_DB, SHAPINGS, Rows, Workspace, style_of, where

SIZES = (2, 4, 8, 16, 32, 64)
POLARISED = 0.1  # an entropy this near to 0 or 1 counts as polarised


def measure_rates(workspace: Workspace) -> Rows:
    inputs = [("gaussian", "shaped")] + [
        (f"{q}ask", shaping) for q in SIZES for shaping in SHAPINGS
    ]
    rows = []
    for modulation, shaping in inputs:
        for snr in range(-10, 47, 2 if workspace.quick else 1):
            found = secrecy_rate(modulation, snr, snr - GAP_DB, shaping == "shaped")
            row = {"input": modulation, "shaping": shaping, "snr_bob": snr}
            rows.append(row | {"secrecy_rate": found.rate, "nu": found.nu})
    return rows


def draw_rates(path: Path, rows: Rows, _workspace: Workspace) -> None:
    note = "AWGN. Solid: the best Maxwell-Boltzmann input. Dashed: uniform."
    with plotting.figure(path, f"Secrecy rate at a gap of {GAP_DB} dB", note=note) as grid:
        axes = grid[0, 0]
        curve = where(rows, input="gaussian")
        axes.plot(column(curve, "snr_bob"), column(curve, "secrecy_rate"), "k:", label="Gaussian")
        for index, points in enumerate(SIZES):
            for shaping in SHAPINGS:
                curve = where(rows, input=f"{points}ask", shaping=shaping)
                x, y = column(curve, "snr_bob"), column(curve, "secrecy_rate")
                label = f"{points}-ASK" if shaping == "shaped" else None
                axes.plot(x, y, markevery=(index % 3, 3), label=label, **style_of(index, shaping))
        axes.set(xlabel="Bob's SNR (dB)", ylabel="secrecy rate (bit per symbol)")
        axes.legend(loc="upper left")


def measure_sets(workspace: Workspace) -> Rows:
    modulation, rate = MODULATIONS["8ask"], secrecy_rate("8ask", 13, 10)
    entropy = modulation.entropy(rate.nu)
    limits = {"F": entropy - rate.bob, "A": rate.rate, "R": rate.eve, "D": 3 - entropy}
    rows = []
    for length in (4**power for power in range(3, 8 if workspace.quick else 10)):
        links = [IdealLink(modulation, length, rate.nu, snr) for snr in (-math.inf, 13, 10)]
        prior, bob, eve = (found.entropy for found in in_parallel(density_evolution, links))
        free, decodable, hidden = prior > 1 - POLARISED, bob < POLARISED, eve > 1 - POLARISED
        sets = {
            "F": free & ~decodable,
            "A": free & decodable & hidden,
            "R": free & decodable & ~hidden,
            "D": ~free,
        }
        rows += [
            {"block_length": length, "set": role, "share": float(members.sum() / length)}
            | {"limit": limits[role]}
            for role, members in sets.items()
        ]
    return rows


def draw_sets(path: Path, rows: Rows, _workspace: Workspace) -> None:
    note = (
        "8-ASK at the best ν, Bob at 13 dB, Eve at 10 dB. "
        f"An entropy within {POLARISED} of 0 or 1 counts as polarised."
    )
    formulas = {"F": "H(X|Y)", "A": "I(X;Y) − I(X;Z)", "R": "I(X;Z)", "D": "q − H(X)"}
    with plotting.figure(path, "Theorem 1: the four sets as N grows", 2, 2, note) as grid:
        for index, (axes, role) in enumerate(zip(grid.flat, ROLES, strict=True)):
            curve = where(rows, set=role)
            lengths = column(curve, "block_length")
            axes.plot(lengths, column(curve, "share"), **plotting.series(index, "-"))
            axes.axhline(curve[0]["limit"], color="k", ls=":", label=f"limit, {formulas[role]}")
            axes.set_xscale("log", base=2)
            axes.set(title=f"{role}: {ROLES[role][0]}", xticks=lengths, xlabel="N (symbols)")
            axes.set_ylabel(f"|{role}| / N (bit per symbol)")
            axes.legend(loc="center right")
