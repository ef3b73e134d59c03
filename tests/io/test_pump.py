# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples on their way between an endpoint and a flowgraph."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
from recordings import PARTS, SIGNAL, stored

from gnuradio import blocks, gr
from gnuradio.wiretap._io.endpoints.endpoint import Source
from gnuradio.wiretap._io.metadata import Metadata
from gnuradio.wiretap._io.pump import feed
from gnuradio.wiretap._io.sample_types import SampleType

SHORTS = stored(PARTS, "<i2")


def source_of(pieces, linger=math.inf, **fields):
    metadata = Metadata(SampleType.parse("ci16"), 1e6)
    return Source(partial(next, iter(pieces), b""), linger, metadata=metadata, **fields)


def test_the_samples_before_a_failure_still_go_through():
    def pieces():
        yield from (SHORTS[:5], None, SHORTS[5:])
        raise OSError("the disk is gone")

    sink = blocks.vector_sink_c()
    with pytest.raises(OSError, match="the disk is gone"):
        feed(gr.top_block(), source_of(pieces()), sink)
    assert np.array_equal(sink.data(), SIGNAL)


@pytest.mark.parametrize(("linger", "pieces"), [(math.inf, 200), (0, 0)])
def test_after_a_success_only_the_linger_time_counts(linger, pieces):
    sink, source = blocks.null_sink(8), source_of([SHORTS] * 200, linger)
    feed(gr.top_block(), source, sink, keep_going=lambda: False, succeeded=lambda: True)
    assert sink.nitems_read(0) == pieces * len(SIGNAL)


def test_an_endless_source_ends_with_the_caller_or_with_a_block():
    answers = [True, True, False]
    silent = source_of(itertools.repeat(None))
    feed(gr.top_block(), silent, blocks.null_sink(8), lambda: answers.pop(0))
    assert answers == []
    graph, head, sink = gr.top_block(), blocks.head(8, 10), blocks.vector_sink_c()
    graph.connect(head, sink)
    feed(graph, source_of(itertools.repeat(SHORTS)), head)
    assert np.array_equal(sink.data(), SIGNAL[:10])


def test_the_samples_are_measured_before_they_are_shifted():
    sink = blocks.vector_sink_c()
    source = source_of([SHORTS], shift=0.01, clips_at=0.4, gaps=[700])
    feed(gr.top_block(), source, sink)
    turned = SIGNAL * np.exp(2j * np.pi * 0.01 * np.arange(len(SIGNAL)))
    assert np.abs(sink.data() - turned).max() < 1e-3
    clipped = np.count_nonzero(np.abs(PARTS).reshape(-1, 2).max(axis=1) >= 0.4)
    assert (source.faults, source.adc_step) == ({"clipped_samples": clipped}, 1 / 128)
    assert [(tag.offset, str(tag.key)) for tag in sink.tags()] == [(700, "rx_rate")]
