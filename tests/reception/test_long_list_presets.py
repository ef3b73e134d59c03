# SPDX-License-Identifier: GPL-3.0-or-later
"""The long-list presets in a receiver, and in its diagnosis."""

import numpy as np
import pytest
from faults import Scene
from helpers import messages, through, with_noise

from gnuradio import wiretap


def test_at_the_design_snr_none_is_denied():
    code = wiretap.load("8ask-awgn-l1024")
    y = with_noise(code, code.encode(messages(code, 1000), seed=1), 13)
    block = wiretap.decoder(code, 13)
    expected, passed = code.decode(y, 13)
    assert (through(y, block)[0] == expected.ravel()).all()
    assert block.denied_frames() == 0
    assert passed.sum() > code.decode(y, 13, list_size=16)[1].sum()


def receive(tmp_path, sent, code, margin_db, **options):
    scene = Scene(wiretap.load(sent), 1500, 2, 1)
    scene.noisy(scene.x, margin_db).astype(np.complex64).tofile(tmp_path / "in.cf32")
    return wiretap.receive_file(tmp_path / "in.cf32", tmp_path / "out", code, **options).as_dict()


@pytest.mark.parametrize(
    ("options", "cure"),
    [({"list_size": 16}, "leave out --list-size"), ({"list_budget": 0}, "raise --list-budget")],
)
def test_the_diagnosis_names_a_list_that_was_cut_short(tmp_path, options, cure):
    name = "secret-64qam-l1024"
    assert cure in receive(tmp_path, name, name, -0.3, **options)["evidence"]


@pytest.mark.parametrize(
    "names", [("8ask-awgn", "8ask-awgn-l1024"), ("secret-64qam", "secret-64qam-l1024")]
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_diagnosis_tells_a_preset_from_its_counterpart(tmp_path, names, order):
    sent, code = names[::order]
    assert receive(tmp_path, sent, code, 0.5)["evidence"].endswith(f"--code {sent}")
