# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a recording of the receiver's own noise."""

import math

from gnuradio import blocks, gr

from .._io.endpoints import kind_of, recording
from .._io.endpoints.endpoint import Connection
from .._io.metadata import Metadata
from .._io.pump import feed
from .._io.tuning import Tuning
from .._reception.eve_meter import PowerProbe
from .._reception.eve_snr import Waveform, check_reference
from .._reception.noise_floor import Reading


def read_recorded_reference(name: str, like: Metadata, waveform: Waveform) -> Reading:
    """`like` has the signal's sample rate, and the format that the user gave."""
    data = recording.files_behind(name)[0]
    if kind_of(name) is not recording or (data.exists() and not data.is_file()):
        raise ValueError(f"`noise_reference` must be a recording, not {name!r}")
    probe, graph = PowerProbe(waveform), gr.top_block("wiretap reference")
    graph.connect(probe, blocks.null_sink(gr.sizeof_gr_complex))
    try:
        with recording.source(Connection(name, Tuning(), Metadata(like.sample_type))) as source:
            rates = source.metadata.sample_rate, like.sample_rate
            if rates[0] and rates[1] and not math.isclose(rates[0], rates[1], rel_tol=1e-3):
                raise ValueError(f"its sample rate is {rates[0]:g}, and the signal's {rates[1]:g}")
            feed(graph, source, probe)
    except ValueError as error:
        raise ValueError(f"`noise_reference`: {str(error).replace('`source`', 'it')}") from None
    check_reference(probe.reading(), waveform)
    return probe.reading()
