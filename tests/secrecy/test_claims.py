# SPDX-License-Identifier: GPL-3.0-or-later
"""What a person is told of δ and the outage is true, and comes with its limits."""

import math
from dataclasses import replace

import pytest
from helpers import messages, run

from gnuradio import wiretap
from gnuradio.wiretap._secrecy.promise import LeakagePromise, delta_text
from gnuradio.wiretap._support.rounding import fixed

CODE = wiretap.load("secret-64qam")
LOW, MIDDLE, HIGH = CODE.roles
ROOM = "--frequency", "2.45G", "--symbol-rate", "500k", "--bob-distance", 2, "--antennas", 2


def capped(factor):
    return replace(CODE.hash, energy_cap=factor * CODE.hash.energy_cap)


@pytest.mark.parametrize(
    "edit",
    [
        {"scale": CODE.scale / 2, "hash": capped(0.25)},
        {"scale": CODE.scale / 2},
        {"hash": capped(0.25)},
        {"hash": capped(0.99)},
        {"roles": (LOW.replace("F", "R", 300), MIDDLE, "D".join(HIGH.rsplit("R", 300)))},
    ],
)
def test_an_edit_that_weakens_the_frames_gains_no_secrecy(edit):
    edited = replace(CODE, **edit)
    power = (abs(edited.encode(messages(edited, 200), seed=1)) ** 2).mean()
    assert power < 0.995
    restored = replace(
        edited,
        scale=edited.scale / math.sqrt(power),
        hash=replace(edited.hash, energy_cap=edited.hash.energy_cap / power),
    )
    for channel in "awgn", "linear", "rayleigh":
        true = restored.secrecy_bits(8, channel)
        assert edited.secrecy_bits(8, channel) == pytest.approx(true, abs=1)
    assert wiretap.leakage_sink(edited, 13.5).secrecy_bits() == 0


def test_what_is_shown_stops_at_the_generators_key():
    assert CODE.secrecy_bits(0) > 900
    text = run("inspect", "secret-64qam", "--snr-eve", 0).stdout
    assert text.count("2^-256 (capped by the random generator's key)") == 18
    text = run("attack", "--snr-eve", 0, "--trials", 2, "--attack", "decode", "--seed", 1).stdout
    assert "1.8e-77 is capped" in text  # twice 2^-256, rounded up


def test_no_figure_is_rounded_away_or_a_negative_zero():
    assert delta_text(0.05) == "no bound"
    assert (fixed(-0.004, 2), fixed(-0.004, 2, "+"), fixed(-0.006, 2)) == ("0.00", "+0.00", "-0.01")
    figures = {"estimate": 2e-4, "lower": -0.0, "upper": 3e-3, "upper_error": 1e-4}
    assert "estimate 2.0e-04, bounds 0.00–3.0e-03 ±1.0e-04" in LeakagePromise().text(figures)


def test_an_outage_comes_with_its_model_and_limits():
    budget = run("budget", *ROOM).stdout
    assert "any distance" not in budget
    assert "% in Rayleigh scatter, for an Eve who keeps still" in budget
    status = wiretap.beam_transmitter(CODE, antennas=2, signal_share=0.1).status()
    for text in budget, status["assumptions"]:
        assert all(limit in text for limit in ("keeps still", "no authentication", "most 40 dB"))
    inspected = run("inspect", "secret-64qam-2tx").stdout
    assert "keeps still" in inspected
    assert "on the air it is higher" in inspected
    beamed = wiretap.Channel("rayleigh", antennas=2, signal_share=0.1)
    assert CODE.outage(math.inf, beamed) < status["outage"]
    assert "not on the air" in wiretap.Code.outage.__doc__


def test_the_readme_adds_delta_up_over_frames(pytestconfig):
    total = CODE.secrecy_bits(8, "linear")
    claim = f"128 frames have 2^−{math.floor(10 * (total - 7)) / 10}"
    assert claim in (pytestconfig.rootpath / "README.md").read_text()
