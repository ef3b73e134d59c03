# SPDX-License-Identifier: GPL-3.0-or-later
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, run, run_json
from matplotlib import image

from gnuradio import wiretap
from gnuradio.wiretap._models.room import Room

BEAMED = "simulate", "--code", "secret-64qam-2tx", "--seed", 1


def test_simulate_sends_a_file_past_a_noiseless_eve(tmp_path):
    found = run_json(*BEAMED, "--input", ROOT / "README.md", "--output-bob", tmp_path / "bob")
    assert (tmp_path / "bob").read_bytes() == (ROOT / "README.md").read_bytes()
    assert (found["snr_eve"], found["antennas"]) == ("inf", 2)
    assert found["eve"]["ber"] == pytest.approx(0.5, abs=0.02)
    assert found["secrecy"]["secrecy_bits"] >= 40


def test_simulate_lets_an_eve_with_two_antennas_read():
    found = run_json(*BEAMED, "--eve-antennas", 2, "--frames", 20)
    assert found["eve"]["frame_errors"] == found["secrecy"]["secrecy_bits"] == 0


def test_simulate_gives_the_outage_of_a_still_room():
    flags = "--antennas", 2, "--signal-share", 0.2, "--coherence", 1024, "--snr-eve", "inf"
    text = run("simulate", "--code", "secret-64qam", *flags, "--frames", 10).stdout
    channel = wiretap.Channel("rayleigh", 1024, 2, 0.2)
    outage = wiretap.load("secret-64qam").outage(math.inf, channel)
    assert f"probability {math.ceil(1000 * outage) / 1000} per fade, for an Eve who keeps" in text
    assert "model figure, not measured" in text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("simulate", "--antennas", 2), "--signal-share"),
        ((*BEAMED, "--signal-share", 1), "between 0 and 1"),
        ((*BEAMED, "--antennas", 1), "--snr-eve may be infinite only"),
        (("demo", "--scene", "far", "--antennas", 2), "--scene near"),
        (("room", "--bob", "9,1"), "the x of --bob"),
    ],
)
def test_bad_flags_name_the_cause(words, cause):
    assert cause in run(*words, status=2).stderr


ROOM = Room(6 + 5j, 1 + 2.5j, 4 + 2.5j, 0.12, 2, 0.5, 0, 0.2, 6.3)


@pytest.mark.parametrize("antennas", [2, 3])
def test_a_room_of_scatter_has_the_outage_of_the_formula(antennas):
    room, random = replace(ROOM, antennas=antennas, wavelength_m=0.01), np.random.default_rng(0)
    formula = (1 + 6.3 * 0.8 / (0.2 * (antennas - 1))) ** (1 - antennas)
    far, at_bob = room.outage(np.array([2 + 0.5j, room.bob]), 10_000, random)
    assert far == pytest.approx(formula, abs=4 * math.sqrt(formula / 10_000))
    assert at_bob == 1
    assert room.spots(*room.grid(40_000), random).mean() == pytest.approx(formula, rel=0.25)


def test_in_free_space_eve_listens_within_seven_degrees_of_bob():
    room = replace(ROOM, critical_distance_m=1e5)
    places = room.alice + 2 * np.exp(1j * np.radians([0, 6.5, -6.5, 7.5, -7.5, 60, 180]))
    assert list(room.outage(places, 10, np.random.default_rng(0))) == [1, 1, 1, 0, 0, 0, 1]


def test_room_draws_its_map(tmp_path):
    found = run_json("room", "--draws", 100, "--sps", 1, "--critical-distance", 0, cwd=tmp_path)
    assert found["rayleigh_outage"] == pytest.approx(0.038, abs=0.002)
    assert found["area_in_one_room"] == pytest.approx(0.038, rel=0.3)
    assert image.imread(tmp_path / "room.png").std() > 0.05


def test_inspect_writes_a_sure_outage_as_100_percent():
    assert "an outage of 100 % " in run("inspect", "secret-64qam-2tx", "--eve-antennas", 2).stdout
