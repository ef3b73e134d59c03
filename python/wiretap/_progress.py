"""Progress on standard error, for jobs that last."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from typing import Any

from tqdm import tqdm

from gnuradio import gr

WORK_DONE = -1  # what a block returns to end the flowgraph


def progress_bar(label: str, total: float | None, unit: str = "", shown: bool = True) -> Any:
    """Appears after a second. Into a file or pipe it writes rarely."""
    return tqdm(
        desc=label,
        total=total,
        unit=f" {unit}",
        bar_format=None if unit else "{l_bar}{bar}| {elapsed}{postfix}",
        delay=1,
        mininterval=0.2 if sys.stderr.isatty() else 5,
        leave=False,
        disable=not shown,
    )


def run_flowgraph(graph: gr.top_block, poll: Callable[[], bool]) -> None:
    """Runs until the graph ends or `poll` returns false. Ctrl-C stops it, and is then raised."""
    graph.start()
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(0.1) and poll():
            pass
    finally:
        if not ended.is_set():
            graph.stop()
        ended.wait()
