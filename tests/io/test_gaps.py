# SPDX-License-Identifier: GPL-3.0-or-later
"""Every way in which a stream tells of lost samples reaches the meter of Eve's SNR."""

import json
import struct

import numpy as np
import pmt
import pytest
from helpers import tag, wait_for
from recordings import connection

from gnuradio import blocks, gr, wiretap, zeromq
from gnuradio.wiretap._io.endpoints import kind_of
from gnuradio.wiretap._io.pump import feed
from gnuradio.wiretap._reception.eve_meter import PowerProbe
from gnuradio.wiretap._reception.eve_snr import waveform_of

SAMPLES = np.random.default_rng(0).normal(size=10_000).view(complex).astype(np.complex64)


def has_gap(source):
    """Whether the meter finds one, in a block's output or in the recording at a path."""
    graph, probe = gr.top_block(), PowerProbe(waveform_of(wiretap.load("secret-64qam"), 2))
    graph.connect(probe, blocks.null_sink(8))
    if hasattr(source, "to_basic_block"):
        graph.connect(source, probe)
        graph.run()
    else:
        with kind_of(str(source)).source(connection(source)) as opened:
            feed(graph, opened, probe)
    return probe.reading().gaps > 0


def rx_time(offset, lost=0):
    stamp = tag(offset, "rx_time", 0)
    fraction = pmt.from_double(0.25 + (offset + lost) / 1e8)
    stamp.value = pmt.make_tuple(pmt.from_uint64(1_700_000_000), fraction)
    return stamp


def rx_rate(offset, rate=1e8):
    return tag(offset, "rx_rate", rate)


TAGS = {
    "regular": (False, [rx_time(2000), rx_rate(2000), rx_time(3000)]),
    "other tags": (False, [tag(1500, "burst", True), rx_time(4000)]),
    "one lost": (True, [rx_time(2000, 1)]),
    "overflow": (True, [rx_time(2000, 500), rx_rate(2000)]),
    "backwards": (True, [rx_time(2000, -500)]),
    "retuned": (True, [rx_time(2000), tag(2000, "rx_freq", 2e9)]),
    "new rate": (True, [rx_time(2000), rx_rate(2000, 5e7)]),
}


def tagged(name):
    tags = [rx_time(0), rx_rate(0), tag(0, "rx_freq", 1e9), *TAGS[name][1]]
    return blocks.vector_source_c(SAMPLES, False, 1, tags)


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("name", TAGS)
def test_tags_and_meta_files(tmp_path, name, detached):
    graph, path = gr.top_block(), tmp_path / "a"
    sink = blocks.file_meta_sink(8, str(path), 1e8, max_segment_size=700, detached_header=detached)
    graph.connect(tagged(name), sink)
    graph.run()
    sink.close()
    played = blocks.file_meta_source(str(path), False, detached)
    assert [has_gap(one) for one in (tagged(name), path, played)] == 3 * [TAGS[name][0]]


@pytest.mark.parametrize("name", TAGS)
def test_tags_over_zeromq(name):
    graph, sink = gr.top_block(), zeromq.push_sink(8, 1, "tcp://127.0.0.1:*", 100, True)
    graph.connect(tagged(name), sink)
    data = bytearray()
    with kind_of("zmq").source(connection(sink.last_endpoint())) as source:
        graph.start()
        wait_for(lambda: data.extend(source.read() or b"") or len(data) == SAMPLES.nbytes)
        graph.wait()
    assert set(source.gaps) == ({2000} if TAGS[name][0] else set())


@pytest.mark.parametrize(
    ("key", "first", "agreeing", "jumping"),
    [
        ("global_index", 500, 2500, 2501),
        ("frequency", 1e9, 1e9, 2e9),
        (
            "datetime",
            "2024-01-02T23:59:59.999Z",
            "2024-01-03T00:00:00.001Z",
            "2024-01-03T00:00:01Z",
        ),
    ],
)
def test_sigmf_captures(tmp_path, key, first, agreeing, jumping):
    SAMPLES.tofile(tmp_path / "a.sigmf-data")
    settings = {"core:datatype": "cf32_le", "core:sample_rate": 1e6}
    for second in (agreeing, jumping):
        pairs = (0, first), (2000, second)
        captures = [{"core:sample_start": at, f"core:{key}": value} for at, value in pairs]
        (tmp_path / "a.sigmf-meta").write_text(
            json.dumps({"global": settings, "captures": captures})
        )
        assert has_gap(tmp_path / "a.sigmf-meta") == (second == jumping)


@pytest.mark.parametrize("seconds", [1, 2])
def test_kiwi_time_stamps(tmp_path, seconds):
    data = b"RIFF\0\0\0\0WAVEfmt " + struct.pack("<IHHIIHH", 16, 3, 2, 5000, 40_000, 8, 32)
    for time in (7, 8, 8 + seconds):
        data += b"kiwi" + struct.pack("<IHII", 10, 0, time, 0)
        data += b"data" + struct.pack("<I", SAMPLES.nbytes) + SAMPLES.tobytes()
    (tmp_path / "a.wav").write_bytes(data)
    assert has_gap(tmp_path / "a.wav") == (seconds == 2)
