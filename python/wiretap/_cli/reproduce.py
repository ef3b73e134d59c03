# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import sys

from .._channels.rayleigh import RAYLEIGH
from .._paper.catalogue import RESULTS, make
from .._paper.comparison import COLUMNS, compare
from .._paper.workspace import Workspace
from .._simulate.sweep import workers
from .._support import checks, files
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"of {', '.join(RESULTS)} (default: all)")
    add("--quick", action="store_true", help="looser targets, in minutes instead of an hour")
    add(
        "--output", default="results", metavar="DIR", help="resumed if it exists (default: results)"
    )
    common.add_json(parser)


def run(options: argparse.Namespace) -> int:
    names = [checks.choice("NAME", name, RESULTS) for name in options.names] or list(RESULTS)
    folder = files.make_folder(options.output)
    results = {}
    with workers.local() as pool:
        workspace = Workspace(folder, options.quick, pool)
        for number, name in enumerate(names, 1):
            print(f"[{number}/{len(names)}] {name}", file=sys.stderr)
            results[name] = make(name, folder, workspace)
    written = [str(folder / f"{name}.{ending}") for name in results for ending in ("png", "csv")]
    in_paper = {name: RESULTS[name].in_paper for name in results}
    lines = [
        f"{folder / name}.png, with its data in {name}.csv: {place} in the paper"
        for name, place in in_paper.items()
    ]
    if comparison := compare(results):
        files.write_csv(folder / "comparison.csv", comparison)
        written.append(str(folder / "comparison.csv"))
        heading = ["", "printed", "paper's, its own measure", "paper's procedure", "our designer"]
        cells = [
            [line["quantity"], line["printed"]]
            + ["-" if line[key] is None else f"{line[key]:.2f}" for key in COLUMNS]
            for line in comparison
        ]
        targets = f"{workspace.targets()}; under fading {workspace.ber(RAYLEIGH):.0e}"
        foot = f"Gaps in dB. {targets.replace('e-0', 'e-')}."
        lines += ["", *common.table([heading, *cells]), "", foot]
    figures = {"quick": options.quick, "files": written, "comparison": comparison}
    figures["in_paper"] = in_paper
    common.report(options, figures, lines)
    return 0
