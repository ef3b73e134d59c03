# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading an endpoint's samples in this process."""

import contextlib
import os
import threading
from types import SimpleNamespace

import numpy as np

from gnuradio import blocks, gr
from gnuradio.wiretap._io.endpoints import kind_of
from gnuradio.wiretap._io.endpoints.endpoint import Connection
from gnuradio.wiretap._io.metadata import Metadata
from gnuradio.wiretap._io.pump import feed
from gnuradio.wiretap._io.sample_types import SampleType
from gnuradio.wiretap._io.tuning import Tuning

# Multiples of 1/128, which every type holds exactly.
PARTS = np.rint(np.random.default_rng(7).normal(0, 20, 6000)) / 128
SIGNAL = PARTS.view(complex)


def stored(parts, kind):
    kind = np.dtype(kind)
    scale = 1 if kind.kind == "f" else 2.0 ** (8 * kind.itemsize - 1)
    return ((parts + (kind.kind == "u")) * scale).astype(kind).tobytes()


def connection(name, sample_type=None, patience=0, **tuning):
    metadata = Metadata(sample_type and SampleType.parse(sample_type))
    return Connection(str(name), Tuning(**tuning), metadata, patience)


def read(name, sample_type=None, **options):
    sink = blocks.vector_sink_c()
    with kind_of(str(name)).source(connection(name, sample_type, **options)) as endpoint:
        feed(gr.top_block(), endpoint, sink)
    return SimpleNamespace(
        samples=np.array(sink.data(), np.complex64),
        rate=endpoint.metadata.sample_rate,
        frequency=endpoint.metadata.frequency,
        warnings=endpoint.warnings,
    )


@contextlib.contextmanager
def standard_input():
    """Gives the writing end of a pipe."""
    saved, (reading, writing) = os.dup(0), os.pipe()
    os.dup2(reading, 0)
    os.close(reading)
    try:
        with open(writing, "wb", buffering=0) as file:  # noqa: PTH123
            yield file
    finally:
        os.dup2(saved, 0)
        os.close(saved)


def read_piped(data, sample_type=None, step=4096, **options):
    def feed(file):
        with file, contextlib.suppress(OSError, ValueError):
            for start in range(0, len(data), step):
                file.write(data[start : start + step])

    with standard_input() as file:
        threading.Thread(target=feed, args=[file], daemon=True).start()
        return read("-", sample_type, **options)
