# SPDX-License-Identifier: GPL-3.0-or-later
"""The bounds on any secret code's message, against simulation and closed forms."""

import numpy as np
import pytest

from gnuradio import wiretap
from gnuradio.wiretap._secrecy.limits import _Lead, _random_code_errors


def test_random_codes_err_a_little_less_often_than_their_bound():
    dice = np.random.default_rng(1)
    words = dice.normal(size=(4000, 64, 16))
    words *= (16 * 1.2) ** 0.5 / np.linalg.norm(words, axis=2, keepdims=True)
    heard = words[:, 0] + dice.normal(size=(4000, 16))
    wrong = np.mean(np.einsum("fwn,fn->fw", words, heard).argmax(axis=1) > 0)
    assert wrong < _random_code_errors(16, 1.2, 6) < 1.8 * wrong


@pytest.mark.parametrize("length", [9, 65])
def test_bobs_lead_has_the_law_of_a_simulation(length):
    dice, bob, eve = np.random.default_rng(2), 6.0, 2.0
    his = dice.normal(0, bob**-0.5, (40_000, length))
    hers = his + dice.normal(0, (1 / eve - 1 / bob) ** 0.5, his.shape)

    def density(noise, snr):
        return ((1 + noise) ** 2 / (1 + 1 / snr) - snr * noise**2).sum(axis=1) / 2

    leads, law = density(his, bob) - density(hers, eve), _Lead(length, bob, eve)
    shares = np.array([0.01, 0.1, 0.5])
    found = law.below(np.quantile(leads, shares), 1 / law.deviation)
    assert (abs(found - shares) < 4 * np.sqrt(shares / len(leads))).all()


def test_a_preset_lies_below_both_bounds_and_they_enclose_the_approximation():
    found = wiretap.limits("64qam", 1024, 13, 8)
    assert wiretap.load("secret-64qam").message_bits < found.achievable < found.converse
    assert found.achievable == pytest.approx(found.approximation, rel=0.03)
    assert found.capacity == pytest.approx(1024 * np.log2((1 + 10**1.3) / (1 + 10**0.8)))
    assert found.converse < found.capacity
    assert wiretap.limits("64qam", 1024, 13, 8, eve_channel="linear").achievable < found.achievable


def test_long_frames_near_the_capacity():
    found = wiretap.limits("gaussian", 65536, 13, 8)
    assert 0.93 * found.capacity < found.achievable < found.converse < found.capacity


@pytest.mark.parametrize("snr_eve", [13, 20])
def test_an_eve_as_good_as_bob_leaves_nothing(snr_eve):
    found = wiretap.limits("8ask", 256, 13, snr_eve)
    assert (found.achievable, found.converse) == (0, 0)


@pytest.mark.parametrize("link", [(8, -40, -60), (8, 80, -200), (64, 0, -0.001), (4096, 80, 79)])
@pytest.mark.parametrize(("fer", "secrecy_bits"), [(1e-12, 512), (0.1, 1)])
def test_the_bounds_are_in_order_at_the_extremes(link, fer, secrecy_bits):
    found = wiretap.limits("8ask", *link, fer=fer, secrecy_bits=secrecy_bits)
    assert 0 <= found.achievable <= found.converse


def test_a_design_says_how_far_it_is_from_them():
    code = wiretap.design("4ask", 128, 10, snr_eve=-5, secrecy_bits=10, quick=True, shaped=False)
    known = code.design["limits"]
    assert code.message_bits < known["achievable"] < known["converse"]


def test_fading_is_refused():
    with pytest.raises(ValueError, match="awgn or linear"):
        wiretap.limits("8ask", 256, 13, 8, eve_channel="rayleigh")
