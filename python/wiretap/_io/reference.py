# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording of the receiver's own noise."""

import math

from gnuradio import gr

from .._blocks.exposure import PowerProbe
from .._reception.eve_snr import Waveform, check_reference
from .._reception.noise_floor import Reading
from .endpoints import kind_of, recording
from .endpoints.endpoint import Connection, Tuning
from .metadata import Metadata


def read_recorded_reference(name: str, like: Metadata, waveform: Waveform) -> Reading:
    """`like` has the signal's sample rate, and the format that the user gave."""
    data = recording.files_behind(name)[0]
    if kind_of(name) is not recording or (data.exists() and not data.is_file()):
        raise ValueError(f"--noise-reference must be a recording, not {name!r}")
    probe, graph = PowerProbe(waveform), gr.top_block("wiretap reference")
    connection = Connection(graph, name, Tuning(), Metadata(like.sample_type))
    try:
        with recording.source(connection) as endpoint:
            rates = endpoint.metadata.sample_rate, like.sample_rate
            if rates[0] and rates[1] and not math.isclose(rates[0], rates[1], rel_tol=1e-3):
                raise ValueError(f"its sample rate is {rates[0]:g}, and the signal's {rates[1]:g}")
            endpoint.port.tap = probe.add
            endpoint.port.drain(math.inf)
            endpoint.raise_error()
    except ValueError as error:
        raise ValueError(f"--noise-reference: {str(error).replace('--from', 'it')}") from None
    check_reference(probe.reading(), waveform)
    return probe.reading()
