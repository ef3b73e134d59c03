# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from helpers import run, run_json
from scipy import stats

from gnuradio import wiretap


@pytest.mark.parametrize(
    ("name", "channel"), [("Gaussian", "awgn"), ("complex-gaussian", "rayleigh")]
)
def test_gaussian_inputs_give_what_python_gives(name, channel, tmp_path):
    flags = "--snr-bob", 60, "--snr-eve", 50, "--channel", channel, "--csv", tmp_path / "rates.csv"
    found = run_json(
        "rates", "--modulation", name, *flags, "--message-rate", 13, "--block-length", 64
    )
    (row,), wanted = found["rates"], wiretap.secrecy_rate(name, 60, 50, channel=channel)
    assert found["modulation"] == name.lower()
    assert (row["bob"], row["eve"], row["nu"]) == (wanted.bob, wanted.eve, 0)
    assert row["shaped"] == row["uniform"] == row["gaussian"] == wanted.rate
    assert row["equivocation"] == (wanted.rate if wanted.bob > 13 else None)
    assert 0 < row["message_bits"] < 64 * wanted.rate / 0.8
    assert len((tmp_path / "rates.csv").read_text().splitlines()) == 2


def test_the_longest_message_of_a_gaussian_input_has_its_dispersion():
    x, noise = np.random.default_rng(0).normal(size=(2, 500_000))
    y = 3**0.5 * x + noise
    density = (stats.norm.logpdf(noise) - stats.norm.logpdf(y, scale=2)) / np.log(2)
    decodable = 1024 * 1 - 32 * density.std() * stats.norm.isf(1e-4) + 5
    flags = "--snr-bob", 10 * np.log10(3), "--snr-eve", -40, "--block-length", 1024
    text = run("rates", "--modulation", "gaussian", *flags).stdout
    assert text.startswith("Gaussian input, awgn")
    assert int(text.splitlines()[3].split()[-1]) == pytest.approx(decodable, abs=2)


def test_an_unknown_modulation_is_told_of_the_gaussian_ones():
    assert "complex-gaussian" in run("rates", "--modulation", "gauss", status=2).stderr
