# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the workers busy, and saves each result as it comes."""

import contextlib
import fcntl
import itertools
import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from pathlib import Path
from typing import Any

from ..._codes.code import Code
from ..._secrecy.promise import promise_of
from ..._support import files
from ..._support.progress import progress_bar
from . import record
from .plan import Point, SweepSettings, points_of, run_batch
from .workers import Workers

RECORD = "sweep.json"


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"another sweep is writing to {folder}") from None
        yield
    finally:
        os.close(handle)


def _measure(points: list[Point], workers: Workers, on_result: Callable[[], None]) -> None:
    running: dict[Future[Any], tuple[Point, int]] = {}
    try:
        while unfinished := [point for point in points if not point.done]:
            window = workers.window()
            while len(running) < window:
                idlest_first = sorted(unfinished, key=lambda point: len(point.running))
                offers = ((point, point.next_batch()) for point in idlest_first)
                point, batch = next((offer for offer in offers if offer[1]), (None, None))
                if point is None or batch is None:
                    break
                running[workers.submit(run_batch, batch)] = point, batch.index
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                point, index = running.pop(future)
                point.take(index, future.result())
            on_result()
    except CancelledError:
        raise OSError("the scheduler went away; run the same command again to resume") from None
    finally:
        for future in running:
            future.cancel()


def run_sweep(
    folder: Path | None,
    codes: dict[str, Code],
    settings: SweepSettings,
    workers: Workers,
    progress: bool,
) -> list[dict[str, Any]]:
    """Returns a row for each point. With a folder, it resumes the record there and keeps it up."""
    for code, snr_db in itertools.product(codes.values(), settings.snr_eve[:1]):
        promise_of(code).figure(code, snr_db, settings.channel)  # refuses a channel at once
    points = points_of(codes, settings)
    lock = _alone_in(files.make_folder(folder)) if folder else contextlib.nullcontext()
    with lock, progress_bar("sweeping", len(points), shown=progress) as bar:
        if folder:
            record.resume(folder / RECORD, codes, settings, points)

        def save_and_show() -> None:
            if folder:
                record.save(folder / RECORD, codes, settings, points)
            done = sum(point.done for point in points)
            bar.set_postfix_str(f"{done} of {len(points)} points", refresh=False)
            bar.update(max(min(sum(point.progress for point in points), len(points)) - bar.n, 0))

        save_and_show()
        _measure(points, workers, save_and_show)
    return [point.row() for point in points]
