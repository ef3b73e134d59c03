# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one measurement in this checkout and in another, in turns, on the AVX2 path."""

import contextlib
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

SERVE = "--serve"
Compare = Callable[[Any, Any], tuple[float, float, float]]


def serve_if_asked(measure: Callable[[Any], float]) -> None:
    """Each checkout has a process of its own, which runs the same script."""
    if SERVE in sys.argv:
        for line in sys.stdin:
            print(measure(json.loads(line)), flush=True)
        sys.exit()


@contextlib.contextmanager
def in_turns(script: str, other: str, rounds: int) -> Iterator[Compare]:
    """Gives compare(our job, their job): the medians of our figure, of theirs, and of the ratio."""
    environment = os.environ | {"GR_WIRETAP_VECTOR_PATH": "avx2", "PYTHONPATH": ""}
    sides: list[Any] = [
        subprocess.Popen(
            [Path(checkout, "dev"), "python", script, SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=environment,
        )
        for checkout in (Path(script).resolve().parents[1], Path(other).resolve())
    ]

    def ask(side: Any, job: Any) -> float:
        print(json.dumps(job), file=side.stdin, flush=True)
        return float(side.stdout.readline())

    def compare(our_job: Any, their_job: Any) -> tuple[float, float, float]:
        pairs = [(ask(sides[0], our_job), ask(sides[1], their_job)) for _ in range(rounds)]
        ours, theirs = (statistics.median(side) for side in zip(*pairs, strict=True))
        return ours, theirs, statistics.median(mine / other for mine, other in pairs)

    try:
        yield compare
    finally:
        for side in sides:
            side.communicate()
