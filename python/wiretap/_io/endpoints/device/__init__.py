# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs through gr-uhd, and other radios through gr-soapy. This has not yet run on hardware."""

import atexit
import contextlib
import gc
import math
import re
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

from gnuradio import blocks, gr

from ...._blocks.running import abandoned, limit_exit, time_limit
from ...._reception.noise_floor import HALF_BANDWIDTH
from ...metadata import Metadata
from ...monitors import StallWatch, TransmitEvents
from ...sample_types import CF32
from ..endpoint import Connection, Endpoint
from . import settings
from .flush import CHUNK, Flusher
from .radio import Radio
from .soapy import Soapy
from .usrp import Usrp

DEVICE_FULL_SCALE = 0.99
OPEN_SECONDS = 120.0  # a USRP may first have to load its FPGA
ANSWER_SECONDS = 10.0
STALL_SECONDS = 5.0
RESAMPLER_PHASES = 32

matches = re.compile(r"(?is)(uhd|usrp|soapy)(?::(.*))?").fullmatch

_opened: list[Radio] = []  # closed as the process ends, where a driver that hangs can be left


@atexit.register
def _close() -> None:
    if _opened:
        limit_exit(STALL_SECONDS, "the device does not close")
        _opened.clear()
        gc.collect()


@contextlib.contextmanager
def _driver(failure: str, seconds: float) -> Iterator[None]:
    """Turns the ways in which a driver's calls fail, hanging included, into one line."""
    try:
        with time_limit(seconds, f"{failure}: the driver did not answer in {seconds:g} s"):
            yield
    except (RuntimeError, LookupError) as error:
        raise OSError(f"{failure}: {' '.join(str(error).split())}") from None


def _bandwidth(to: Connection) -> float:
    return 2 * HALF_BANDWIDTH * (to.symbol_rate or to.tuning.rate / (to.metadata.sps or 2))


def _open(to: Connection, sending: bool) -> tuple[Radio, settings.Settings]:
    found: Any = matches(to.name)
    tuning = to.tuning
    if sending and (tuning.frequency is None or tuning.gain is None):
        raise ValueError("transmitting needs --frequency and --gain, and a licence or a free band")
    if tuning.frequency is None:
        raise ValueError("a radio needs --frequency")
    kind = Soapy if found[1].lower() == "soapy" else Usrp
    try:
        with _driver(f"cannot open {to.name}", max(to.patience or OPEN_SECONDS, ANSWER_SECONDS)):
            radio = kind(found[2] or "", sending, tuning.channel, tuning.lo_offset or 0)
    except ImportError as error:
        raise OSError(f"this GNU Radio cannot drive {found[1]} devices: {error}") from None
    _opened.append(radio)
    with _driver(f"cannot tune {to.name}", 3 * ANSWER_SECONDS):
        made = settings.apply(radio, tuning.frequency, _bandwidth(to), tuning)
    with _driver(f"cannot set up a stream on {to.name}", ANSWER_SECONDS):
        try:
            radio.try_stream()
        except ValueError as error:  # the device's failure, and not the user's
            raise RuntimeError(error) from None
    return radio, made


def _lost_locks(to: Connection, radio: Radio, made: settings.Settings) -> list[str]:
    if to.graph in abandoned:
        return ["the device's stream did not close"]
    with _driver(f"cannot read the sensors of {to.name}", ANSWER_SECONDS):
        lost = settings.unlocked(radio, made.locks)
    return [f"the device lost its lock on the way ({name} is false)" for name in lost]


def _resampler(rate: float, to_rate: float, bandwidth: float) -> Any:
    """Its filter passes the signal, and is 70 dB down where the signal's first image begins."""
    from scipy import signal

    from gnuradio import filter as gr_filter

    fast = RESAMPLER_PHASES * rate
    length, beta = signal.kaiserord(70, (rate - bandwidth) / (fast / 2))
    taps = RESAMPLER_PHASES * signal.firwin(length, rate / 2, window=("kaiser", beta), fs=fast)
    return gr_filter.pfb_arb_resampler_ccf(to_rate / rate, taps.tolist(), RESAMPLER_PHASES)


def _feed(graph: gr.top_block, flusher: Flusher, radio: Radio) -> None:
    graph.connect(flusher, (radio.block, radio.port))
    # gr-soapy takes from every port as much as port 0 holds. Zeros that are made from the signal
    # are never ahead of it, so it cannot read on into samples that it has already sent.
    if radio.port:
        silence = blocks.multiply_const_cc(0)
        graph.connect(flusher, silence)
        for port in range(radio.port):
            graph.connect(silence, (radio.block, port))


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Endpoint]:
    radio, made = _open(to, True)
    first = shifter = blocks.rotator_cc(2 * math.pi * made.offset / made.rate)
    if made.rate != to.tuning.rate:
        first = _resampler(to.tuning.rate, made.rate, _bandwidth(to))
        to.graph.connect(first, shifter)
    flusher = Flusher(shifter, radio.block, made.rate)
    to.graph.connect(shifter, flusher)
    _feed(to.graph, flusher, radio)

    endpoint = Endpoint(first, warnings=made.warnings, helpers=[flusher])
    endpoint.metadata = Metadata(CF32, made.rate)
    endpoint.faults["underflows"] = 0
    events = TransmitEvents(radio.block, endpoint.faults) if radio.has_messages else None
    watch = StallWatch((to.patience or STALL_SECONDS) + CHUNK / made.rate)

    def has_stalled() -> bool:
        if events:
            events.read()
        taken = radio.block.nitems_read(radio.port)
        has_all = taken >= flusher.backlog.taken
        if watch.has_stalled(taken, excused=has_all and not flusher.finished):
            endpoint.stall = "the device stalled: " + (
                "its stream does not close"
                if has_all
                else f"it took {taken} samples, and then none for {watch.still:.1f} s, "
                "so not all was sent"
            )
        return endpoint.stall is not None

    endpoint.has_stalled = has_stalled
    yield endpoint

    if not flusher.finished or radio.block.nitems_read(radio.port) < flusher.backlog.taken:
        raise OSError("the device's stream ended early, so not all was sent")
    if flusher.by_the_clock:
        endpoint.warnings.append(
            "the device takes samples faster than it can send them, "
            "so only the time says that all have left"
        )
    queue_seconds = 0 if flusher.by_the_clock else flusher.backlog.empty_at() - time.monotonic()
    if not (events and events.wait_for_acknowledgement(max(queue_seconds, 0) + 1)):
        if radio.reports_faults:
            raise OSError("the device did not acknowledge the end of the burst")
        endpoint.unsure.update(endpoint.faults)
    endpoint.warnings += _lost_locks(to, radio, made)


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Endpoint]:
    radio, made = _open(to, False)
    for port in range(radio.port):
        to.graph.connect((radio.block, port), blocks.null_sink(gr.sizeof_gr_complex))
    endpoint = Endpoint((radio.block, radio.port), True, Counter(overflows=0), made.warnings)
    endpoint.metadata = Metadata(CF32, made.rate)
    endpoint.watched(to.graph, DEVICE_FULL_SCALE)
    if made.offset:
        shifter = blocks.rotator_cc(-2 * math.pi * made.offset / made.rate)
        to.graph.connect(endpoint.port, shifter)
        endpoint.port, monitor = shifter, endpoint.helpers[-1]
        endpoint.raw_step = lambda: monitor.step
    if not radio.reports_faults:
        endpoint.unsure.add("overflows")
    watch = StallWatch(STALL_SECONDS + CHUNK / made.rate)
    endpoint.has_stalled = lambda: watch.has_stalled(radio.block.nitems_written(radio.port))
    yield endpoint

    # A short --timeout may have ended the wait first.
    if watch.count > 0 and watch.still > 0.5 + CHUNK / made.rate:
        endpoint.stall = f"it gave {watch.count} samples, and then none for {watch.still:.1f} s"
    endpoint.warnings += _lost_locks(to, radio, made)
