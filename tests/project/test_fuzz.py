# SPDX-License-Identifier: GPL-3.0-or-later
"""Any damage to a file gives a usable result or a ValueError. WIRETAP_FUZZ=long runs far more."""

import contextlib
import copy
import json

import numpy as np
from helpers import FIXTURES, messages
from hypothesis import given
from hypothesis import strategies as st

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import _native
from gnuradio.wiretap._codec.code_file import code_to_json
from gnuradio.wiretap._codes.code import code_from_json
from gnuradio.wiretap._io import sigmf
from gnuradio.wiretap._simulate.sweep import record
from gnuradio.wiretap._simulate.sweep.plan import SweepSettings, points_of
from gnuradio.wiretap._support import files

CODE, METADATA, SWEEP = (
    json.loads((FIXTURES / name).read_text())
    for name in ("v1-code.json", "v1.sigmf-meta", "v1-sweep.json")
)
EDGES = [
    0,
    -1,
    1,
    2**31,
    2**64,
    10**400,
    1e-320,
    1e-6,
    99.9,
    1e6,
    1e308,
    "",
    "0x0",
    "\0",
    "\ud800",
    "2ask",
]
VALUES = st.recursive(
    st.sampled_from(EDGES)
    | st.none()
    | st.booleans()
    | st.integers(-9, 70)
    | st.floats(-1e3, 1e3)
    | st.text("FARD01é", max_size=9),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3)
    ),
    max_leaves=4,
)


def places(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


@st.composite
def damaged(draw, original):
    content = copy.deepcopy(original)
    for _ in range(draw(st.integers(1, 2))):
        holder, key = draw(st.sampled_from(list(places(content))))
        action = draw(st.sampled_from(["replace", "replace", "edit", "remove"]))
        if action == "remove":
            del holder[key]
        elif action == "edit" and isinstance(holder[key], str):
            cut = draw(st.integers(0, len(holder[key])))
            holder[key] = (
                holder[key][:cut] + draw(st.text("FARD01", max_size=2)) + holder[key][cut + 1 :]
            )
        else:
            holder[key] = draw(VALUES)
    return json.dumps(content).encode()


@given(damaged(CODE) | st.binary(max_size=40))
def test_fuzz_code_file(data):
    try:
        code = code_from_json(files.parse_json(data))
    except ValueError:
        return
    x = code.encode(messages(code, 1))
    assert np.isfinite(x).all()
    assert code.decode(x, 20, adaptive=False)[0].shape == (1, code.message_bits)
    assert code_from_json(files.parse_json(files.json_text(code_to_json(code)).encode())) == code


@given(damaged(METADATA))
def test_fuzz_sigmf_metadata(data):
    with contextlib.suppress(ValueError):
        kind = sigmf.parse(files.parse_json(data)).metadata.sample_type
        source = _native.sample_source(kind.stored(), kind.clips_at)
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        graph.connect(source, sink)
        graph.start()
        while not source.push(bytes(3 * kind.size)):
            pass
        source.close()
        gr.top_block_wait_unlocked(graph._impl)
        assert len(sink.data()) == 3


@given(data=damaged(SWEEP))
def test_fuzz_sweep_record(tmp_path, data):
    codes = {"v1": wiretap.load(FIXTURES / "v1-code.json")}
    stored = SWEEP["settings"] | {"channel": wiretap.Channel("awgn")}
    settings = SweepSettings(
        **{k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
    )
    points = points_of(codes, settings)
    (tmp_path / "sweep.json").write_bytes(data)
    try:
        record.stored_seed(tmp_path / "sweep.json")
        record.resume(tmp_path / "sweep.json", codes, settings, points)
    except ValueError:
        return
    assert all(0 <= point.row()["ber_low"] <= point.row()["ber_high"] <= 1 for point in points)
