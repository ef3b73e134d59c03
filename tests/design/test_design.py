# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from helpers import messages, run, run_json, with_noise

from gnuradio import wiretap
from gnuradio.wiretap._codec.fields import count_role, modulation_of

# The gaps that the presets must reach, by `estimate`.
GAPS = {
    "8ask-awgn": 3.59,
    "8ask-awgn-l1024": 3.3,
    "16ask-awgn-l1024": 4.1,
    "64qam-awgn-l1024": 2.19,
    "8ask-awgn-uniform": 4.13,
    "16ask-awgn": 4.40,
    "16ask-awgn-uniform": 4.79,
    "64qam-awgn": 2.39,
    "64qam-awgn-uniform": 2.80,
    "8ask-rayleigh": 5.77,
    "8ask-rayleigh-uniform": 5.77,
    "16ask-rayleigh": 8.82,
    "16ask-rayleigh-uniform": 8.82,
    "64qam-rayleigh": 4.18,
    "64qam-rayleigh-uniform": 4.18,
}


@pytest.mark.parametrize("name", GAPS)
def test_a_preset_has_the_gaps_that_it_records(name):
    code = wiretap.load(name)
    design = code.design
    assert design["gap"]["estimate"] <= GAPS[name]
    for metric, gap in design["gap"].items():
        found = code.leakage(design["snr_bob"] - gap, design["channel"], frames=400, seed=9)
        tolerance = 0.002 if metric == "estimate" else 5 * found.upper_error
        assert getattr(found, metric) == pytest.approx(0.2, abs=tolerance)
    assert design["bob"]["frame_errors"] >= 30
    assert design["bob"]["ber"] <= (1e-5 if design["channel"] == "awgn" else 1e-4)
    assert code.shaping_bits == 0 or "uniform" not in name


def measured(code, snr_db, frames=6000):
    bits = messages(code, frames, seed=77)
    x = code.encode(bits, seed=77)
    assert np.mean(np.abs(x) ** 2) == pytest.approx(1, abs=0.005)
    return code.decode(with_noise(code, x, snr_db, seed=77), snr_db)[0] != bits


@pytest.mark.long
def test_the_smallest_gap_for_a_message():
    code = wiretap.design("4ask", 256, snr_bob=8, message_bits=80, ber=2e-3)
    assert code.message_bits == 80
    assert code.design["verified"]
    assert 2e-4 < measured(code, 8).mean() < 2.6e-3
    assert 0.19 < code.leakage(code.design["snr_eve"], frames=2).estimate <= 0.2


@pytest.mark.parametrize("metric", ["estimate", "upper"])
def test_the_longest_message_for_an_eve(metric):
    code = wiretap.design(
        "16QAM", 128, "9dB", snr_eve=3, ber=3e-3, leakage=0.1, metric=metric, quick=True
    )
    assert not code.design["verified"]
    assert 0.08 < getattr(code.leakage(3, seed=5), metric) < 0.105


def test_the_papers_procedure_keeps_its_settings():
    code = wiretap.design("8ask", 256, 13, 100, ber=3e-3, procedure="paper")
    assert (code.crc.bits, code.encoder.pick, code.encoder.rule) == (8, "distribution", "argmax")
    entropy = modulation_of(code).entropy(code.nu)
    assert code.shaping_bits == round(1.1 * 256 * (3 - entropy))
    snr = code.design["ranked_at_snr"]
    best = wiretap.secrecy_rate("8ask", snr, snr - 4.27)
    assert code.nu == pytest.approx(best.nu, rel=0.01)
    assert 256 * best.bob == pytest.approx(108 + code.random_bits, rel=0.02)
    assert measured(code, 13).mean() < 4e-3


def test_a_secret_code_takes_the_longest_message():
    code = wiretap.design("16qam", 256, 10, snr_eve=0, secrecy_bits=30, fer=2e-2)
    assert 30 <= code.secrecy_bits(0) < 30.6
    assert 4e-3 < measured(code, 10).any(axis=1).mean() < 2.4e-2


def test_under_fading():
    code = wiretap.design("4ask", 64, 18, 24, channel="rayleigh", ber=5e-3, shaped=False)
    assert code.design["bob"]["ber"] <= 5e-3
    assert code.leakage(code.design["snr_eve"], "rayleigh", frames=2).estimate <= 0.2


@pytest.mark.parametrize(("modulation", "snr_bob"), [("2ask", 12), ("4qam", 40), ("64ask", 35)])
def test_the_shortest_frames(modulation, snr_bob):
    code = wiretap.design(modulation, 8, snr_bob, 2, ber=1e-2)
    assert measured(code, snr_bob, 30_000).mean() < 1.3e-2


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"snr_eve": 13}, "as good as Bob.*need Eve below about"),
        ({"message_bits": 2500}, "at most about .* need Bob above"),
        ({"message_bits": 4000}, "holds 3072 bits"),
        ({"message_bits": 900, "snr_eve": 10}, "only about .* need Eve below"),
        ({"message_bits": 400, "snr_eve": 10.35, "ber": 1e-3}, "keeps about .* need Eve below"),
        ({"snr_eve": 12, "secrecy_bits": 40}, "need Eve below"),
        ({}, "give message_bits"),
        ({"message_bits": 400, "ber": 1e-9}, "too rare"),
    ],
)
def test_the_impossible_is_refused_with_what_would_be_possible(arguments, advice):
    with pytest.raises(ValueError, match=advice):
        wiretap.design("8ask", 1024, 13, **arguments)


def test_the_design_command_says_when_it_is_unverified(tmp_path):
    link = "--modulation", "8-ASK", "--block-length", 128, "--snr-bob", "13dB", "--message-bits", 40
    done = run("design", *link, "--quick", "--uniform", "--output", tmp_path / "a code.json")
    assert "unverified" in done.stdout
    assert wiretap.load(tmp_path / "a code.json").shaping_bits == 0


def test_inspect(tmp_path):
    found = run_json("inspect", "8ask-awgn", "--plot", tmp_path / "code.png")
    gaps, recorded = found["gap"], wiretap.load("8ask-awgn").design["gap"]
    assert gaps["eve_ber"] < found["limit_gap"] < gaps["estimate"] < gaps["upper"]
    assert gaps["estimate"] == pytest.approx(recorded["estimate"], abs=0.01)
    assert found["power"] == pytest.approx(1, abs=0.005)
    assert (tmp_path / "code.png").read_bytes().startswith(b"\x89PNG")
    assert "Eve at 8 dB    delta <= 2^-49.4  " in run("inspect", "secret-64qam").stdout


def test_rates():
    rows = run_json("rates", "--snr-bob", -2, "0:2:2", "--block-length", 1024)["rates"]
    assert [row["snr_eve"] for row in rows] == [-5, -3, -1]
    assert all(row["uniform"] < row["shaped"] <= row["gaussian"] + 1e-9 for row in rows)


def test_a_strong_bob_may_have_every_position():
    code = wiretap.design("2ask", 64, 30, 60, quick=True)
    assert (code.message_bits, count_role(code, "F")) == (60, 0)
