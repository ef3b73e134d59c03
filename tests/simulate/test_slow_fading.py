# SPDX-License-Identifier: GPL-3.0-or-later
"""`simulate` and `sweep` report the channel that was asked for."""

import math

import pytest
from helpers import run, run_json, small_code

from gnuradio import wiretap
from gnuradio.wiretap._simulate.trials import count_errors
from gnuradio.wiretap._stations.simulation import LinkFlowgraph, RandomMessages, Scenario


def test_simulate_and_sweep_give_the_leakage_of_slow_rician_fading(tmp_path):
    flags = ["--code", "8ask-rayleigh", "--snr-eve", 14, "--seed", 1, "--list-size", 1]
    flags += ["--channel", "rician", "--k-factor", 2, "--coherence", 1024]
    code, channel = wiretap.load("8ask-rayleigh"), wiretap.Channel("rician", 1024, k_factor=2)
    truth = code.leakage(14, channel, frames=1000, seed=2)
    assert truth.lower > 0.15
    simulated = run_json("simulate", *flags, "--frames", 400)["leakage"]
    swept = run_json("sweep", *flags, "--max-frames", 10, "--output", tmp_path)["points"][0]
    for name in ("lower", "estimate", "upper"):
        found = [simulated[name], swept[f"leakage_{name}"]]
        assert found == pytest.approx([getattr(truth, name)] * 2, abs=0.07)


def test_simulate_gives_the_outage_where_a_fade_outlasts_a_frame():
    flags = ["--code", "secret-64qam", "--channel", "rayleigh", "--coherence", 4096]
    flags += ["--snr-eve", 0, "--frames", 10]
    secrecy = run_json("simulate", *flags)["secrecy"]
    limit_db = 10 * math.log10(-math.log(secrecy["outage"]))  # of a Rayleigh gain about 0 dB
    assert 40 <= wiretap.load("secret-64qam").secrecy_bits(limit_db) < 40.2
    assert secrecy["total_outage"] == 3 * secrecy["outage"]
    assert secrecy["secrecy_bits"] < 12
    text = run("simulate", *flags).stdout
    assert text.count("except with probability") == 2
    assert "Channel: rayleigh (coherence 4096)" in text


def test_the_error_intervals_allow_for_fades_that_span_frames():
    code, channel = small_code(), wiretap.Channel("rayleigh", 64 * 25)
    truth = count_errors(code, 8, channel, 20_000, 0, list_size=1)  # a new fade for each frame
    assert 0.1 < truth.fer < 0.9
    covered = {"fer": 0, "ber": 0}
    for seed in range(20):
        scenario = Scenario(code, 8, 8, channel, seed, list_size=1)
        found = LinkFlowgraph(scenario, RandomMessages(code, 500, seed)).run_frames(500)["bob"]
        for rate in covered:
            low, high = found[f"{rate}_interval"]
            covered[rate] += low <= getattr(truth, rate) <= high
            assert high - low < 0.55
    assert min(covered.values()) >= 18
