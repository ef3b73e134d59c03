# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph so that the calling thread can watch it, and Ctrl-C is a plain exception."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from gnuradio import gr

WORK_DONE = -1  # what a block returns to end the flowgraph
POLL_SECONDS = 0.1
STOP_SECONDS = 4.0  # UHD may take a second over a write, and another to end its burst


@contextlib.contextmanager
def running(graph: gr.top_block) -> Iterator[threading.Event]:
    """Starts the flowgraph, and gives an event that is set at its end. Leaving stops it."""
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        ended.set()

    try:
        try:
            graph.start()
        finally:
            threading.Thread(target=wait, daemon=True).start()
        yield ended
    finally:
        graph.stop()
        ended.wait(STOP_SECONDS)


def run_flowgraph(graph: gr.top_block, keep_going: Callable[[], bool]) -> None:
    """Runs the flowgraph until it ends, or until `keep_going` returns false."""
    with running(graph) as ended:
        while not ended.wait(POLL_SECONDS) and keep_going():
            pass
