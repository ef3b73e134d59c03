# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs through gr-uhd, and other radios through gr-soapy. This has not yet run on hardware."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from ..._waveforms.burst import HALF_BANDWIDTH
from ..metadata import Metadata
from ..radio.messages import CHUNK, STALL_SECONDS, Job, StillTime
from ..radio.process import RadioProcess
from ..sample_types import CF32
from .endpoint import Connection, Sink, Source

DEVICE_FULL_SCALE = 0.99
OPEN_SECONDS = 120.0  # a USRP may first have to load its FPGA
SETTLING_SECONDS = 0.1  # for a receiver's tuner and DC correction, whose samples are dropped

matches = re.compile(r"(?is)(uhd|usrp|soapy)(?::(.*))?").fullmatch


def _process(to: Connection, sending: bool) -> RadioProcess:
    found: Any = matches(to.name)
    tuning = to.tuning
    if sending and (tuning.frequency is None or tuning.gain is None):
        raise ValueError("transmitting needs `frequency` and `gain`, and a licence or a free band")
    if tuning.frequency is None:
        raise ValueError("a radio needs `frequency`")
    bandwidth = 2 * HALF_BANDWIDTH * (to.symbol_rate or tuning.rate / (to.metadata.sps or 2))
    job = Job(to.name, found[1], found[2] or "", sending, tuning, bandwidth, to.patience)
    return RadioProcess(job, max(OPEN_SECONDS, to.patience))


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Sink]:
    """It closes without an error only when the last sample has left the radio."""
    with contextlib.closing(_process(to, True)) as radio:
        made = radio.wait_until_tuned()
        radio.start()
        endpoint = Sink(radio.write, metadata=Metadata(CF32, made.rate), warnings=made.warnings)
        yield endpoint
        radio.finish()
        endpoint.faults |= radio.report.faults
        endpoint.warnings += radio.report.warnings


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Source]:
    """Its stream starts with the first read, since it would overflow while nobody reads.

    That read returns only when the radio has settled, or has stalled.
    """
    with contextlib.closing(_process(to, False)) as radio:
        made = radio.wait_until_tuned()
        silence, received = StillTime(), 0
        settling = round(SETTLING_SECONDS * made.rate)

        def read() -> bytes | None:
            nonlocal received
            while True:
                data, unsettled = radio.read(), max(settling * CF32.size - received, 0)
                received += len(data or b"")
                endpoint.gaps += [gap - settling for gap in radio.gaps if gap > settling]
                radio.gaps.clear()
                if data == b"" or silence.update(received) > STALL_SECONDS + CHUNK / made.rate:
                    return b""
                if received > settling * CF32.size:
                    return data and data[unsettled:]

        endpoint = Source(
            read,
            linger=0,
            live=True,
            clips_at=DEVICE_FULL_SCALE,
            shift=-made.offset / made.rate,
            metadata=Metadata(CF32, made.rate),
            warnings=made.warnings,
        )
        yield endpoint

        # A short timeout may have ended the wait before the stall did.
        if received and silence.seconds > 0.5 + CHUNK / made.rate:
            count = received // CF32.size
            endpoint.stall = f"it gave {count} samples, and then none for {silence.seconds:.1f} s"
        try:
            radio.finish()
        except OSError as error:  # what was received is worth as much as before
            endpoint.warnings.append(str(error))
        endpoint.faults = radio.report.faults | endpoint.faults
        endpoint.warnings += radio.report.warnings
