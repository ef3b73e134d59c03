# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from helpers import run, run_json

from gnuradio import wiretap
from gnuradio.wiretap._simulate.false_passes import false_passes


def share_passed(code, frames, list_size):
    noise = np.random.default_rng(7).normal(0, 0.5**0.5, (frames, code.block_length, 2)) @ [1, 1j]
    return code.decode(noise, code.design["snr_bob"], list_size=list_size)[1].mean()


@pytest.mark.parametrize("list_size", [1, 4, 16])
def test_a_short_crc_passes_noise_as_often_as_is_said(list_size):
    code = wiretap.load("64qam-rayleigh")
    found, share = false_passes(code, 22, list_size), share_passed(code, 1000, list_size)
    assert found["noise_rate"] == pytest.approx(share, abs=0.06)
    assert found["estimate"] / 2 < share < found["estimate"] + 0.03


def test_inspect_gives_the_rate():
    found = run_json("inspect", "secret-64qam", "--list-size", 32)["false_pass"]
    low, high = found["noise_rate_interval"]
    assert found["estimate"] == pytest.approx(32 / 1024, rel=0.02)
    assert low < share_passed(wiretap.load("secret-64qam"), 4000, 32) < high
    assert "false CRC passes" in run("inspect", "secret-64qam").stdout
