# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples of another type or layout than they are read as are named as such."""

import numpy as np
import pytest
from helpers import run, without_tail
from recordings import stored

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import _cli
from gnuradio.wiretap._io.misreading import misreading
from gnuradio.wiretap._io.sample_types import SampleType

KINDS = {"cf32": "<f4", "cf32_be": ">f4", "cf64": "<f8", "ci16": "<i2", "ci16_be": ">i2"}
KINDS |= {"ci8": "i1", "cu8": "u1"}


@pytest.fixture(scope="module")
def parts():
    sent = without_tail(run("send", "-", "--to", "-", input=bytes(300), text=False).stdout)
    x = np.pad(sent, 2000).view(np.float32)
    return 0.6 * x / abs(x).max() + np.random.default_rng(0).normal(0, 0.01, len(x))


def paired(i, q):
    return np.c_[i, q].ravel()


CASES = {
    "look like ci16;": ("cf32", lambda x: stored(x, "<i2")),
    "look like cu8": ("ci8", lambda x: stored(x, "u1")),
    "behind a header": ("cf32", lambda x: b"HEADER" + stored(x, "<f4")),
    "next sample's I": ("ci16", lambda x: stored(x[1:], "<i2")),
    "Q is all zero": ("cf32", lambda x: stored(paired(x[::2], 0 * x[::2]), "<f4")),
    "I is all zero": ("ci16", lambda x: stored(paired(0 * x[::2], x[::2]), "<i2")),
    "I equals Q": ("cf32", lambda x: stored(paired(x[::2], x[::2]), "<f4")),
    "like real samples": ("cf32", lambda x: stored(x[::2], "<f4")),
}


@pytest.mark.parametrize("named", CASES)
def test_receive_names_it(tmp_path, capsys, parts, named):
    ending, make = CASES[named]
    (tmp_path / f"a.{ending}").write_bytes(make(parts))
    _cli.main(["receive", "--from", f"{tmp_path}/a.{ending}", "--output", f"{tmp_path}/got"])
    said = " ".join(capsys.readouterr().err.split())
    assert "wrong format" in said
    assert named in said


def test_the_block_names_what_the_samples_show(parts):
    graph, bob = gr.top_block(), wiretap.receiver("secret-64qam")
    graph.connect(blocks.vector_source_c(parts[::2]), bob)
    graph.run()
    assert "Q is all zero" in bob.diagnosis().evidence


@pytest.mark.parametrize("level", [1e-4, 0.003, 0.03, 0.2, 0.6, 3])
@pytest.mark.parametrize("actual", KINDS)
def test_the_right_type_is_never_doubted_and_a_wrong_one_is_named(actual, level):
    noise = np.random.default_rng(1).normal(0, level, 20_000)
    data = stored(noise.clip(-1, 127 / 128), KINDS[actual])
    assert misreading(data, SampleType.parse(actual)) is None
    for used in KINDS.keys() - {actual} if level in (0.03, 0.2) else ():
        assert f"look like {actual}" in (misreading(data, SampleType.parse(used)) or ""), used
