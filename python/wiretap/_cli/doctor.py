# SPDX-License-Identifier: GPL-3.0-or-later
import argparse

from .._installation import doctor
from . import common

PATH_CURE = 'run eval "$(gr_wiretap doctor --environment)", or put its output in ~/.profile'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--environment",
        action="store_true",
        help="only print the shell lines that show this installation to the Companion",
    )
    common.add_json(parser)


def run(options: argparse.Namespace) -> int:
    if options.environment:
        print("\n".join(doctor.environment()))
        return 0
    findings = doctor.examine(PATH_CURE)
    rows = []
    for finding in findings:
        rows.append((finding.state, finding.subject, finding.detail))
        if finding.cure:
            rows.append(("", "", f"cure: {finding.cure}"))
    healthy = all(finding.state != "fault" for finding in findings)
    figures = {"healthy": healthy, "findings": [finding._asdict() for finding in findings]}
    common.report(options, figures, common.table(rows, left=3))
    return 0 if healthy else 1
