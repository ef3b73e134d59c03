# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio's own process does: it opens the radio, tunes it, streams, and closes it."""

import contextlib
import ctypes
import gc
import math
import os
import signal
import sys
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import Any

import pmt

from gnuradio import blocks, gr

from ... import _native
from ..._blocks.running import POLL_SECONDS, running
from ..streams import copying, file_writer
from . import settings
from .driver import Radio
from .flush import BUFFER_SECONDS, Flusher
from .messages import ANSWER_SECONDS, CHUNK, STALL_SECONDS, Job, Report, StillTime
from .soapy import Soapy
from .usrp import Usrp
from .usrp_events import TransmitEvents

RESAMPLER_PHASES = 32
_PR_SET_PDEATHSIG = 1


class _Parent:
    """The child's line to its parent. Once the parent has hung up, every use of it raises."""

    def __init__(self, channel: Connection) -> None:
        self.channel = channel
        self.job: Job = channel.recv()
        self.report = Report(f"cannot open {self.job.name}", math.inf)

    def send(self) -> None:
        self.channel.send(self.report)
        self.report.gaps = []

    def begin(self, failure: str, allowance: float = ANSWER_SECONDS) -> None:
        """Announces a step, with the words for its failure and the seconds that it may take."""
        self.report.failure, self.report.allowance = failure, allowance
        self.send()

    @contextlib.contextmanager
    def streaming(self, graph: gr.top_block) -> Iterator[Any]:
        """Runs the flowgraph once the parent asks for it, and gives the event of its end."""
        self.begin(f"cannot set up a stream on {self.job.name}")
        self.channel.recv()
        with running(graph) as ended:
            self.report.streaming = True
            self.begin(f"the stream of {self.job.name} failed")
            yield ended
        if not ended.is_set():
            raise OSError("the device's stream did not close")


def _resampler(rate: float, to_rate: float, bandwidth: float) -> Any:
    """Its filter passes the signal, and is 70 dB down where the signal's first image begins."""
    from scipy.signal import firwin, kaiserord

    from gnuradio import filter as gr_filter

    fast = RESAMPLER_PHASES * rate
    length, beta = kaiserord(70, (rate - bandwidth) / (fast / 2))
    taps = RESAMPLER_PHASES * firwin(length, rate / 2, window=("kaiser", beta), fs=fast)
    return gr_filter.pfb_arb_resampler_ccf(to_rate / rate, taps.tolist(), RESAMPLER_PHASES)


def _transmitting_graph(
    job: Job, radio: Radio, made: settings.Settings, samples: int
) -> tuple[gr.top_block, Flusher]:
    graph = gr.top_block("wiretap radio")
    chain = [blocks.file_descriptor_source(gr.sizeof_gr_complex, samples)]
    if made.rate != job.tuning.rate:
        chain.append(_resampler(job.tuning.rate, made.rate, job.bandwidth))
    shifter = blocks.rotator_cc(2 * math.pi * made.offset / made.rate)
    flusher = Flusher(shifter, radio.block, made.rate)
    graph.connect(*chain, shifter, flusher, (radio.block, radio.port))
    # gr-soapy takes from every port as much as port 0 holds. Zeros that are made from the signal
    # are never ahead of it, so it cannot read on into samples that it has already sent.
    if radio.port:
        silence = blocks.multiply_const_cc(0)
        graph.connect(flusher, silence)
        for port in range(radio.port):
            graph.connect(silence, (radio.block, port))
    return graph, flusher


def _transmit(parent: _Parent, radio: Radio, made: settings.Settings, samples: int) -> None:
    """Sends what comes through the pipe, and returns when the last of it has left the radio."""
    graph, flusher = _transmitting_graph(parent.job, radio, made, samples)
    events = TransmitEvents(radio.block) if radio.has_messages else None
    stall, patience = StillTime(), (parent.job.patience or STALL_SECONDS) + CHUNK / made.rate
    with parent.streaming(graph) as ended:
        while not ended.wait(POLL_SECONDS):
            parent.send()
            if events:
                events.read()
            taken = radio.block.nitems_read(radio.port)
            has_all = taken >= flusher.backlog.taken
            if stall.update(taken, excused=has_all and not flusher.finished) > patience:
                how = f"it took {taken} samples, and then none for {stall.seconds:.1f} s"
                how = "its stream does not close" if has_all else f"{how}, so not all was sent"
                raise OSError(f"the device stalled: {how}")

    if not flusher.finished or radio.block.nitems_read(radio.port) < flusher.backlog.taken:
        raise OSError("the device's stream ended early, so not all was sent")
    queued = 0 if flusher.by_the_clock else max(flusher.backlog.empty_at() - time.monotonic(), 0)
    parent.begin(parent.report.failure, queued + ANSWER_SECONDS)
    acknowledged = events and events.wait_for_acknowledgement(queued + 1)
    if radio.reports_faults and not acknowledged:
        raise OSError("the device did not acknowledge the end of the burst")
    faults = events.faults if events else {"underflows": 0}
    parent.report.faults = {name: n if n or acknowledged else None for name, n in faults.items()}
    if flusher.by_the_clock:
        parent.report.warnings.append(
            "the device takes samples faster than it can send them, "
            "so only the time says that all have left"
        )


class _Gaps:
    """Notes where a receiver lost samples. After an overflow, both drivers tag the stream again."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._last: tuple[int, float] | None = None  # a sample's index, and its time

    def add(self, tags: list[Any]) -> None:
        values = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in tags}
        for offset in sorted(offset for offset, key in values if key == "rx_rate"):
            at = sum(values.get((offset, "rx_time"), [math.nan]))
            if offset:
                self._report.gaps.append(offset)
            if self._last:  # retuning also tags, but then the time agrees with the count
                lost = (at - self._last[1]) * values[offset, "rx_rate"] - (offset - self._last[0])
                if not abs(lost) < 0.5:
                    self._report.faults["overflows"] = (self._report.faults["overflows"] or 0) + 1
            self._last = offset, at


def _receive(parent: _Parent, radio: Radio, made: settings.Settings, samples: int) -> None:
    """Writes the radio's samples into the pipe, until the parent has had enough."""
    graph = gr.top_block("wiretap radio")
    queue = _native.sample_sink(max(round(BUFFER_SECONDS * made.rate), CHUNK))
    graph.connect((radio.block, radio.port), queue)
    for port in range(radio.port):
        graph.connect((radio.block, port), blocks.null_sink(gr.sizeof_gr_complex))
    parent.report.faults["overflows"] = 0 if radio.reports_faults else None
    gaps = _Gaps(parent.report)

    def read() -> bytes | None:
        data, tags = queue.pull()
        gaps.add(tags)
        return data

    with parent.streaming(graph):
        reported_at = 0.0
        for _ in copying(read, file_writer(samples)):
            if parent.report.gaps or time.monotonic() > reported_at + POLL_SECONDS:
                parent.send()
                reported_at = time.monotonic()
            if parent.channel.poll():
                break


def _run(parent: _Parent, samples: int) -> None:
    job = parent.job
    kind = Soapy if job.library.lower() == "soapy" else Usrp
    try:
        radio = kind(job.arguments, job.sending, job.tuning.channel, job.tuning.lo_offset or 0)
    except ImportError as error:
        raise OSError(f"this GNU Radio cannot drive {job.library} devices: {error}") from None
    parent.begin(f"cannot tune {job.name}", 3 * ANSWER_SECONDS)
    made = parent.report.settings = settings.apply(radio, job.bandwidth, job.tuning)
    (_transmit if job.sending else _receive)(parent, radio, made, samples)
    parent.begin(f"cannot read the sensors of {job.name}")
    for name in settings.unlocked(radio, made.locks):
        parent.report.warnings.append(f"the device lost its lock on the way ({name} is false)")
    parent.report.done = True
    parent.begin("the device does not close", STALL_SECONDS)


def main(parent_pid: int, channel: int, samples: int) -> None:
    if sys.platform == "linux":  # a driver that hangs would not notice that the parent is gone
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent_pid:
        return
    parent = _Parent(Connection(channel))
    try:
        _run(parent, samples)
    except (OSError, ValueError, RuntimeError, LookupError, EOFError) as error:
        is_worded = isinstance(error, OSError | ValueError)
        parent.report.error = error if is_worded else parent.report.failed(error)
        with contextlib.suppress(ConnectionError):
            parent.send()
        parent.report.error = None  # its traceback would keep the device open
    gc.collect()
