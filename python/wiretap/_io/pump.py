# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves samples between an endpoint and a flowgraph.

The calling thread does the moving, so an endpoint's errors and Ctrl-C are ordinary exceptions.
"""

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .. import _native
from .._blocks.running import POLL_SECONDS, running
from .endpoints.endpoint import Sink, Source
from .sample_types import CF32
from .streams import PIECE_BYTES, NoReaderError, copying


def _rationed(ask: Callable[[], bool]) -> Callable[[], bool]:
    """Passes a call on to `ask` about ten times a second, and answers true in between."""
    due = time.monotonic() + POLL_SECONDS

    def rationed() -> bool:
        nonlocal due
        if time.monotonic() < due:
            return True
        due = time.monotonic() + POLL_SECONDS
        return ask()

    return rationed


def _read_and_keep(source: Source) -> bytes | None:
    data = source.read()
    if data and len(source.first_bytes) < PIECE_BYTES:
        kept = source.first_bytes + data
        zeros = len(kept) - len(kept.lstrip(b"\0"))
        source.first_bytes = kept[zeros - zeros % 16 :]  # whole samples, of any type
    return data


def feed(
    graph: gr.top_block,
    source: Source,
    block: Any,
    keep_going: Callable[[], bool] = lambda: True,
    succeeded: Callable[[], bool] = lambda: False,
) -> None:
    """Runs the flowgraph with the source connected to `block`, until all samples have gone through.

    It stops at once if a block ends, or if `keep_going` returns false, which is asked about ten
    times a second. Once `succeeded` returns true, that answer no longer counts, and the source is
    read for its `linger` time. If reading fails, the samples so far go through before the error is
    raised.
    """
    sample_type = source.metadata.sample_type or CF32
    clips_at = min(sample_type.clips_at, source.clips_at)
    queue = _native.sample_source(sample_type.stored(), clips_at)
    shifter = []
    if source.shift:
        from gnuradio import blocks  # slow to import, and only this needs it

        shifter.append(blocks.rotator_cc(2 * math.pi * source.shift))
    graph.connect(queue, *shifter, block)
    wanted = _rationed(lambda: keep_going() or succeeded())
    last_read_at, failure = math.inf, None
    with running(graph) as ended:
        try:
            for _ in copying(lambda: _read_and_keep(source), queue.push):
                while source.gaps:
                    queue.mark_gap(source.gaps.pop(0), source.metadata.sample_rate or 1)
                if succeeded():
                    last_read_at = min(last_read_at, time.monotonic() + source.linger)
                if ended.is_set() or not wanted():
                    return
                if time.monotonic() >= last_read_at:
                    break
        except OSError as error:
            failure = error
        finally:
            queue.close()
            source.adc_step = queue.step() if source.shift else 0
            if clips_at < math.inf:
                source.faults["clipped_samples"] = queue.clipped()
        while not ended.wait(POLL_SECONDS) and wanted():
            pass
    if failure:
        raise failure


def drain(graph: gr.top_block, block: Any, sink: Sink, keep_going: Callable[[], bool]) -> None:
    """Runs the flowgraph with `block` connected to the sink, until either of the two ends.

    It also stops if `keep_going` returns false, which is asked about ten times a second.
    """
    queue = _native.sample_sink(PIECE_BYTES // CF32.size)
    graph.connect(block, queue)
    wanted = _rationed(keep_going)
    with running(graph), contextlib.suppress(NoReaderError):
        for _ in copying(lambda: queue.pull()[0], sink.write):
            if not wanted():
                return
