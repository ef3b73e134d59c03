# SPDX-License-Identifier: GPL-3.0-or-later
"""A beam transmitter, step by step: its sounding, the gains that Bob finds, and its burst."""

import numpy as np
import plain
import pmt
from helpers import pdu, stored_messages, wait_for

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._waveforms.burst import burst_of

SOUNDING_SYMBOLS = 41 * 64 + 138


def plain_sounding(antennas, sps, number):
    """From docs/formats.md, at any level, with an id of the caller's choice."""
    fields = [int(digit) for digit in f"{number:032b}{antennas:04b}"]
    header = np.reshape([*fields, *plain.crc(fields, 12, 0x80F)], (-1, 2)) @ [2, 1]
    steps = [0, *(2 * int(digit) for digit in f"{0x1A75:016b}"), *header]
    words = np.outer(1j ** np.cumsum(steps), burst_of(1024).known[63::-1])
    impulses = np.zeros((antennas, SOUNDING_SYMBOLS, sps), complex)
    for antenna in range(antennas):
        impulses[antenna, : words.size, 0] = (words * (np.arange(64) % antennas == antenna)).ravel()
    t = np.arange(-10 * sps, 10 * sps + 1) / sps + 1e-6
    pulse = np.sin(0.65 * np.pi * t) + 1.4 * t * np.cos(1.35 * np.pi * t)
    pulse /= np.pi * t * (1 - (1.4 * t) ** 2)
    return np.array([np.convolve(row.ravel(), pulse)[: row.size] for row in impulses])


class Alice:
    """Runs while it is the subject of a `with`, and records what leaves each antenna."""

    def __init__(self, code="secret-64qam", sps=2, antennas=2, share=0.1, **options):
        options = {"max_age": 3600} | options
        self.block = wiretap.beam_transmitter(code, sps, antennas, share, **options)
        self.graph = gr.top_block()
        self._sinks = [blocks.vector_sink_c() for _ in range(antennas)]
        self._statuses = blocks.message_debug()
        self.graph.msg_connect(self.block, "status", self._statuses, "store")
        for antenna, sink in enumerate(self._sinks):
            self.graph.connect((self.block, antenna), sink)

    def __enter__(self):
        self.graph.start()
        return self

    def __exit__(self, *_):
        self.graph.stop()
        self.graph.wait()

    def post(self, port, message):
        inner = {"pdus": "_sender", "gains": "_beamformer", "async_msgs": "_report"}[port]
        getattr(self.block, inner).to_basic_block()._post(pmt.intern(port), message)

    def send(self, data):
        self.post("pdus", pdu(data))

    def published(self):
        return [pmt.to_python(one) for one in stored_messages(self._statuses)]

    def bursts(self):
        """Those that are whole, each as (antennas, samples)."""
        tags = [sink.tags() for sink in self._sinks]
        starts, ends = (
            [tag.offset for tag in min(tags, key=len) if str(tag.key) == key]
            for key in ("tx_sob", "tx_eob")
        )
        streams = [np.array(sink.data(), np.complex64) for sink in self._sinks]
        return [
            np.array([stream[start : end + 1] for stream in streams])
            for start, end in zip(starts, ends, strict=False)
            if end < min(map(len, streams))
        ]

    def soundings(self, count=1):
        return self._wait_for(count, True)

    def data_bursts(self, count=1):
        return self._wait_for(count, False)

    def _wait_for(self, count, soundings):
        def found():  # a sounding ends in silence, and a burst of data in noise
            return [one for one in self.bursts() if one[:, -1].any() != soundings]

        wait_for(lambda: len(found()) >= count)
        return found()


def listen(samples, *path, code="secret-64qam", sps=2, max_items=10**7):
    """Bob's receiver after it has heard these, the PDUs that it gave, and its messages of gains."""
    graph, bob = gr.top_block(), wiretap.receiver(code, sps)
    pdus, gains = blocks.message_debug(), blocks.message_debug()
    graph.connect(blocks.vector_source_c(np.asarray(samples, np.complex64)), *path, bob)
    graph.msg_connect(bob, "pdus", pdus, "store")
    graph.msg_connect(bob, "gains", gains, "store")
    graph.run(max_items)
    data = [bytes(pmt.u8vector_elements(pmt.cdr(one))) for one in stored_messages(pdus)]
    return bob, data, stored_messages(gains)


def opened(message):
    """The gains, and the metadata."""
    return np.array(pmt.c32vector_elements(pmt.cdr(message))), pmt.to_python(pmt.car(message))


def misalignment(estimate, truth):
    """The share of Bob's gains that lies beside the beam, and so hears the noise."""
    along = abs(np.vdot(estimate, truth)) ** 2 / np.vdot(estimate, estimate).real
    return 1 - along / np.vdot(truth, truth).real
