# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the workers busy, and saves each result as it comes."""

import contextlib
import fcntl
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from pathlib import Path
from typing import Any

from ..._secrecy.bounds import bounded_channel
from ..._secrecy.promise import promise_of
from ..._support import files
from ..._support.progress import progress_bar
from . import record
from .plan import Entrant, Point, SweepSettings, our_codes, points_of, run_batch
from .scheme import Scheme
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


def _refuse_unfit_channels(codes: Mapping[str, Entrant], settings: SweepSettings) -> None:
    hers = settings.channel_of("eve")
    for scheme in codes.values():
        if isinstance(scheme, Scheme):
            for channel, snrs in (settings.channel, settings.snr_bob), (hers, settings.snr_eve):
                if snrs:
                    scheme.check_channel(channel)
    if settings.snr_eve:
        ours = our_codes(codes).values()
        if any(code.hash for code in ours):
            bounded_channel(hers)
        for code in ours:
            promise_of(code).figure(code, settings.snr_eve[0], hers)


def run_sweep(
    folder: Path | None,
    codes: Mapping[str, Entrant],
    settings: SweepSettings,
    workers: Workers,
    progress: bool,
) -> list[dict[str, Any]]:
    """Returns a row for each point. With a folder, it resumes the record there and keeps it up."""
    _refuse_unfit_channels(codes, settings)
    with contextlib.ExitStack() as stack:
        if folder:
            stack.enter_context(_alone_in(files.make_folder(folder)))
            settings = record.with_stored_snrs(folder / RECORD, settings)
        points = points_of(codes, settings)
        if folder:
            record.resume(folder / RECORD, codes, settings, points)
        bar = stack.enter_context(progress_bar("sweeping", len(points), shown=progress))

        def save_and_show() -> None:
            if folder:
                record.save(folder / RECORD, codes, settings, points)
            done = sum(point.done for point in points)
            bar.set_postfix_str(f"{done} of {len(points)} points", refresh=False)
            bar.update(max(min(sum(point.progress for point in points), len(points)) - bar.n, 0))

        save_and_show()
        _measure(points, workers, save_and_show)
    return [point.row() for point in points]
