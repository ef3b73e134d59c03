# SPDX-License-Identifier: GPL-3.0-or-later
"""Secret bits are fresh, or the user is told before anything is sent."""

import subprocess
import sys
import warnings

import pytest
from helpers import run

from gnuradio import wiretap

FORKS = """
import hashlib, os
import numpy as np
from gnuradio import blocks, gr, wiretap

code = wiretap.load("secret-64qam")
zeros = np.zeros(code.message_bits, np.uint8)
encoders = wiretap.encoder(code), wiretap.encoder(code, seed=1)

def frame(encoder):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(zeros.tolist()), encoder, sink)
    graph.run()
    assert len(sink.data()) == 2048
    return bytes(sink.data())

def report():
    frames = *map(frame, encoders), code.encode(zeros).tobytes()
    print(*(hashlib.sha256(one).hexdigest() for one in frames), flush=True)

code.encode(zeros)
for _ in range(2):
    if not os.fork():
        report()
        os._exit(0)
    os.wait()
report()
"""


def test_every_process_has_its_own_bits_after_a_fork():
    lines = subprocess.check_output([sys.executable, "-c", FORKS], text=True).splitlines()
    block, seeded, arrays = zip(*map(str.split, lines), strict=True)
    assert [len(set(frames)) for frames in (block, seeded, arrays)] == [3, 1, 3]


NOISE_FORKS = """
import os, zlib
import numpy as np
from gnuradio import blocks, gr, wiretap

def parts(seed):
    code, law = "8ask-awgn", wiretap.Channel("rayleigh", antennas=2, signal_share=0.5)
    yield wiretap.air(code, 10, seed=seed)
    yield wiretap.channel_splitter(code, 10, 5, seed=seed)
    yield wiretap.gain_source(2, seed=seed)
    yield wiretap.antenna_channel(code, 10, 5, law, seed=seed)

def draw(block):
    graph, ins, outs = gr.top_block(), block.input_signature(), block.output_signature()
    for port in range(ins.min_streams()):
        size = ins.sizeof_stream_item(port) // 8
        graph.connect(blocks.vector_source_c([1] * size, True, size), (block, port))
    sinks = [blocks.vector_sink_b(outs.sizeof_stream_item(0)) for _ in range(outs.min_streams())]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), blocks.head(outs.sizeof_stream_item(0), 100), sink)
    graph.run()
    return zlib.crc32(bytes(sinks[0].data()))

made, sender = [*parts(None), *parts(1)], wiretap.pdu_sender("8ask-awgn")._sender
for _ in range(2):
    if not os.fork():
        print(sender.new_transfer(), *map(draw, made), flush=True)
        os._exit(0)
    os.wait()
"""


def test_every_process_has_its_own_noise_after_a_fork_unless_it_is_seeded():
    lines = subprocess.check_output([sys.executable, "-c", NOISE_FORKS], text=True).splitlines()
    same = [one == other for one, other in zip(*map(str.split, lines), strict=True)]
    assert same == [False] * 5 + [True] * 4


def test_blocks_without_secrecy_warn_when_they_are_made():
    with pytest.warns(UserWarning, match="seed"):
        wiretap.encoder("secret-64qam", seed=0)
    with pytest.warns(UserWarning, match="promises nothing"):
        wiretap.transmitter("8ask-awgn")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        wiretap.encoder("8ask-awgn")
        wiretap.transmitter("secret-64qam")


def test_a_seeded_simulation_does_not_warn():
    assert "seed" not in run("simulate", "--frames", 2, "--seed", 1).stderr
