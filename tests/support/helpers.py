# SPDX-License-Identifier: GPL-3.0-or-later
"""Small codes, and short ways to run flowgraphs and the command."""

import functools
import json
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pmt
import warm_start

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._blocks.link import simulation_encoder
from gnuradio.wiretap._codec.frames import with_measured_scale
from gnuradio.wiretap._codec.modulation import MODULATIONS
from gnuradio.wiretap._codes.code import code_from_json

ROOT = Path(__file__).resolve().parents[2]
BUILT_TESTS = Path(os.environ.get("WIRETAP_BUILD", ROOT / "build")) / "tests/cpp"
FIXTURES = ROOT / "tests/fixtures"
LONG_LIST_WATERFALL_DB = 7.5


@functools.cache
def small_code(modulation="8ask", block_length=64, shaped=True, crc_bits=None):
    """About a quarter of the positions carry the message, so any clean channel decodes it."""
    kind = MODULATIONS[modulation]
    room = kind.levels * kind.dimensions * block_length
    return wiretap.construct(
        modulation,
        block_length,
        message_bits=room // 4,
        random_bits=room // 8,
        snr_bob=5 * kind.levels,
        snr_eve=5 * kind.levels - 4,
        nu=2.5 / kind.points**2 if shaped and kind.levels > 1 else 0,
        crc_bits=min(room // 8, 12) if crc_bits is None else crc_bits,
        method="coarse-evolution",
    )


def long_list_code():
    """Its default list is 256, which saves frames at LONG_LIST_WATERFALL_DB, and loses some."""
    code = small_code("8ask", 128, crc_bits=24)
    return replace(code, design=code.design | {"list_size": 256, "snr_bob": 9.5, "snr_eve": 4})


def code_with_roles(modulation, roles, nu=0.0, frozen=None):
    content = {
        "format": "gr-wiretap-code",
        "version": 1,
        "modulation": modulation,
        "block_length": len(roles[0]) // MODULATIONS[modulation].dimensions,
        "message_bits": "".join(roles).count("A"),
        "crc": {"bits": 0},
        "nu": nu,
        "scale": 1,
        "roles": roles,
        "frozen": frozen or ["0" * len(row) for row in roles],
    }
    return with_measured_scale(code_from_json(content))


def messages(code, frames, seed=0):
    return np.random.default_rng(seed).integers(0, 2, (frames, code.message_bits), np.uint8)


def with_noise(code, x, snr_db, seed=0):
    """By the definition of SNR, and not through the product's channel."""
    deviation = (10 ** (-snr_db / 10) / (2 if "qam" in code.modulation else 1)) ** 0.5
    noise = np.random.default_rng(seed).normal(0, deviation, (2, *np.shape(x)))
    return (x + noise[0] + 1j * noise[1]).astype(np.complex64)


def source_of(values, tags=()):
    values = np.asarray(values).ravel()
    makers = {"c": blocks.vector_source_c, "f": blocks.vector_source_f}
    make = makers.get(values.dtype.kind, blocks.vector_source_b)
    return make(values.tolist(), False, 1, list(tags))


def through(values, *chain, tags=(), max_items=None):
    """The output of a chain of blocks, and its tags as (offset, key, value)."""
    is_complex = chain[-1].output_signature().sizeof_stream_item(0) == gr.sizeof_gr_complex
    graph, sink = gr.top_block(), blocks.vector_sink_c() if is_complex else blocks.vector_sink_b()
    graph.connect(source_of(values, tags), *chain, sink)
    graph.run(*([max_items] if max_items else []))
    found = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return np.array(sink.data(), np.complex64 if is_complex else np.uint8), found


def play(samples, block, graph=None):
    """Runs complex samples into a block that has no output, by a file, which is quick."""
    graph = graph or gr.top_block()
    with tempfile.NamedTemporaryFile() as file:
        np.asarray(samples, np.complex64).tofile(file.name)
        graph.connect(blocks.file_source(gr.sizeof_gr_complex, file.name), block)
        graph.run()
    graph.disconnect_all()


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def tagged(tags, key):
    return [(offset, value) for offset, name, value in tags if name == key]


def pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def stored_messages(store):
    return [store.get_message(index) for index in range(store.num_messages())]


def wait_for(condition, seconds=60, step=None):
    """The limit only ends a hang; nothing here measures time."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        if step:
            step()
        time.sleep(0.01)


def run(*arguments, status=0, **options):
    command = ["gr_wiretap", *map(str, arguments)]
    done = warm_start.run(command, **{"timeout": 280} | options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in str(done.stderr)
    return done


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def seeded_send(data, to=None, **options):
    """What `send` writes, but always with the same secret bits and transfer number."""
    encoder = functools.partial(simulation_encoder, seed=1)
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("gnuradio.wiretap._blocks.transmitter.encoder", encoder),
        mock.patch("secrets.randbelow", return_value=0),
    ):
        source, to = Path(folder, "sent"), to or Path(folder, "sent.cf32")
        source.write_bytes(data)
        wiretap.send_file(source, to, **options)
        return to.read_bytes()


def without_tail(sent, sps=2):
    """The burst in what `send` wrote, without the silence that it adds for recorders."""
    return np.frombuffer(sent, np.complex64)[: -(2**16) * sps]
