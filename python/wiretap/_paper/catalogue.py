# SPDX-License-Identifier: GPL-3.0-or-later
"""The results by name, in the paper's order."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .._channels.awgn import AWGN
from .._channels.rayleigh import RAYLEIGH
from .._support import files
from . import gaps, lengths, theory
from .workspace import Rows, Workspace


class Result(NamedTuple):
    in_paper: str
    measure: Callable[[Workspace], Rows]
    draw: Callable[[Path, Rows, Workspace], None]
    # A result whose method changes gets a new subfolder, so that no run resumes the old one's work.
    subfolder: str = ""


RESULTS = {
    "secrecy-rate": Result("Fig. 2", theory.measure_rates, theory.draw_rates),
    "awgn-leakage": Result(
        "Fig. 6", partial(gaps.measure_cases, AWGN), partial(gaps.draw_cases, AWGN)
    ),
    "longest-message": Result("Fig. 7", lengths.measure_longest, lengths.draw_longest),
    "rate-equivocation": Result(
        "Figs. 8 and 9", lengths.measure_equivocation, lengths.draw_equivocation
    ),
    "leakage-vs-length": Result("Fig. 10", lengths.measure_over_length, lengths.draw_leakage),
    "rayleigh-leakage": Result(
        "Fig. 11",
        partial(gaps.measure_cases, RAYLEIGH),
        partial(gaps.draw_cases, RAYLEIGH),
        "level-by-level",
    ),
    "list-sizes": Result("Table I", gaps.measure_lists, gaps.draw_lists),
    "set-sizes": Result("the limits behind Fig. 5", theory.measure_sets, theory.draw_sets),
}


def make(name: str, folder: Path, workspace: Workspace) -> Rows:
    """Writes NAME.png and NAME.csv."""
    workspace = workspace.within(RESULTS[name].subfolder)
    rows: Rows = workspace.kept(name, lambda: RESULTS[name].measure(workspace))
    files.write_csv(folder / f"{name}.csv", rows)
    RESULTS[name].draw(folder / f"{name}.png", rows, workspace)
    return rows
