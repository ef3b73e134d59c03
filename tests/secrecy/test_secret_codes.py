# SPDX-License-Identifier: GPL-3.0-or-later
"""Secret codes, tested where it can fail."""

import numpy as np
import plain
import pytest
from helpers import messages, run, run_json

from gnuradio import wiretap


@pytest.mark.parametrize(
    ("name", "least_bits"),
    [
        ("secret-64qam", 704),
        ("secret-64qam-l1024", 860),
        ("secret-64qam-long", 8800),
        ("secret-16qam", 600),
        ("secret-64qam-rayleigh", 1000),
        ("key-256qam", 4600),
    ],
)
def test_a_secret_preset_keeps_its_promise(name, least_bits):
    code = wiretap.load(name)
    assert code.secrecy_bits(code.design["snr_eve"], code.design["channel"]) >= 40
    assert code.message_bits >= least_bits
    energies = np.mean(
        np.abs(code.encode(messages(code, 100), seed=1).astype(complex)) ** 2, axis=1
    )
    assert energies.max() <= code.hash.energy_cap
    assert energies.mean() == pytest.approx(1, abs=0.005)


def test_a_fresh_hash_changes_only_the_hash(tmp_path):
    code = wiretap.load("secret-64qam")
    run("design", "--fresh-hash", "secret-64qam", "--output", tmp_path / "own.json")
    fresh = wiretap.load(tmp_path / "own.json")
    assert (fresh.roles, fresh.scale) == (code.roles, code.scale)
    assert plain.digits(fresh.hash.toeplitz).mean() == pytest.approx(0.5, abs=0.05)
    bits = messages(code, 2)
    assert (fresh.decode(fresh.encode(bits, seed=1), 20)[0] == bits).all()
    assert (code.decode(fresh.encode(bits, seed=1), 20)[0] != bits).mean() > 0.4


def test_a_figure_that_does_not_apply_is_refused():
    with pytest.raises(ValueError, match="secrecy_bits"):
        wiretap.load("secret-64qam").leakage(8)
    with pytest.raises(ValueError, match="no hash"):
        wiretap.load("8ask-awgn").secrecy_bits(8, "linear")
    for ask in (
        lambda: wiretap.load("8ask-awgn").leakage(8, "linear"),
        lambda: wiretap.secrecy_rate("8ask", 13, 8, channel="linear"),
        lambda: wiretap.design("8ask", 256, 13, 100, channel="linear"),
    ):
        with pytest.raises(ValueError, match="family of channels"):
            ask()
    still = wiretap.Channel("rayleigh", coherence=1024)
    with pytest.raises(ValueError, match="outage"):
        wiretap.design("64qam", 1024, 22, snr_eve=8, channel=still, secrecy_bits=40)


@pytest.mark.parametrize(
    "channel", ["linear", wiretap.Channel("rician", k_factor=5, coherence=4)], ids=str
)
def test_a_design_meets_delta_on_eves_channel(tmp_path, channel):
    wanted = {"snr_eve": 0, "secrecy_bits": 30, "channel": channel, "shaped": False}
    wiretap.design("16qam", 256, 15, **wanted, fer=2e-2, quick=True).save(tmp_path / "code.json")
    code = wiretap.load(tmp_path / "code.json")
    assert 30 <= code.secrecy_bits(0, channel) < 31
    found = run_json("simulate", "--code", tmp_path / "code.json", "--frames", 1000, "--seed", 1)
    assert found["secrecy"]["secrecy_bits"] == code.secrecy_bits(0, channel)
    assert 0 < found["bob"]["fer"] < 0.06


def test_inspect_shows_both_channels_and_what_falls_short_on_the_air():
    for name, short in (
        ("secret-64qam", False),
        ("secret-64qam-long", True),
        ("secret-16qam", True),
    ):
        found = run_json("inspect", name)
        middle = found["secrecy"][4]
        assert middle["linear_secrecy_bits"] < middle["flat_secrecy_bits"] == middle["secrecy_bits"]
        assert found["short_on_the_air"] == short
        assert (found["eve_limit"]["linear"] < middle["snr_eve"]) == short
    text = run("inspect", "secret-16qam", "--channel", "rayleigh", "--coherence", 4096).stdout
    assert "short of 40 bits" in text
    assert "except with probability" in text


def test_simulate_reports_delta_in_place_of_leakage():
    found = run_json("simulate", "--code", "secret-64qam", "--frames", 16)
    assert "leakage" not in found
    assert found["secrecy"]["total_delta"] == pytest.approx(
        16 * found["secrecy"]["delta"], rel=1e-9, abs=0
    )
    assert found["secrecy"]["delta"] <= 2**-40
