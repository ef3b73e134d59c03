# SPDX-License-Identifier: GPL-3.0-or-later
"""Requests at the edge of the possible: what is found, and what a refusal claims."""

import random

import pytest
from helpers import messages, with_noise

from gnuradio import wiretap

THEORY, SEARCH = "^theory forbids this", "^the search failed"


@pytest.mark.parametrize(("modulation", "bob", "eve"), [("2ask", 0, -6.5), ("4qam", -5, -16)])
def test_a_short_message_is_found_at_a_low_snr(modulation, bob, eve):
    code = wiretap.design(modulation, 256, bob, snr_eve=eve, quick=True)
    assert code.message_bits >= 12  # which a search for that very length can reach
    assert code.leakage(eve, frames=2).estimate <= 0.2
    bits = messages(code, 10_000, seed=77)
    decoded = code.decode(with_noise(code, code.encode(bits, seed=77), bob, seed=77), bob)[0]
    assert (decoded != bits).any(axis=1).sum() <= 3


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_code_is_found_wherever_some_length_finds_one(seed):
    choose = random.Random(seed).choice
    link = choose(["2ask", "4qam", "4ask", "16qam"]), choose([32, 64]), choose([10, 13, 16])
    wishes = {"secrecy_bits": 10} if seed % 2 else {"leakage": 0.05}
    wishes |= {"fer": 1e-2, "quick": True, "seed": seed, "shaped": False}
    eve = wiretap.design(*link, choose([1, 2, 4]), **wishes).design["snr_eve"] - 0.02
    code = wiretap.design(*link, snr_eve=eve, **wishes)
    if code.hash:
        assert code.secrecy_bits(eve) >= 10
    else:
        assert code.leakage(eve, frames=2).estimate <= 0.05


def test_the_refined_search_finds_no_shorter_message_than_a_given_one():
    wishes = {"snr_eve": 3.12, "channel": "rayleigh", "ber": 1e-3, "seed": 34, "quick": True}
    assert wiretap.design("2ask", 32, 19.3, 4, **wishes).message_bits == 4
    assert wiretap.design("2ask", 32, 19.3, **wishes).message_bits >= 4


def test_the_crc_gives_way_to_a_message_that_fills_the_frame():
    code = wiretap.design("2ask", 64, 30, 64, quick=True)
    assert (code.message_bits, code.crc.bits) == (64, 0)


def test_a_length_below_the_longest_is_granted():
    wishes = {"snr_eve": -5, "ber": 1e-3, "quick": True}
    assert wiretap.design("2ask", 256, 0, **wishes).message_bits > 1
    code = wiretap.design("2ask", 256, 0, 1, **wishes)
    assert code.message_bits == 1
    assert code.leakage(-5, frames=2).estimate <= 0.2


# A frame of 64 2-ASK symbols carries 31.1 bits at 0 dB, and 18.6 at -3 dB.
@pytest.mark.parametrize(
    ("wishes", "verdict"),
    [
        ({"message_bits": 32}, THEORY),
        ({"message_bits": 30}, SEARCH),
        ({"message_bits": 32, "ber": 0.01}, SEARCH),  # wrong bits need not be carried
        ({"message_bits": 17, "snr_eve": -3}, THEORY),
        ({"message_bits": 15, "snr_eve": -3}, SEARCH),  # a fifth of them may leak
        ({"message_bits": 14, "snr_eve": -3, "secrecy_bits": 40}, THEORY),
        ({"snr_eve": -3, "secrecy_bits": 40}, SEARCH),
        ({"snr_eve": 0}, THEORY),
        ({"snr_eve": -0.5}, SEARCH),
    ],
)
def test_only_a_proof_is_called_theory(wishes, verdict):
    with pytest.raises(ValueError, match=verdict):
        wiretap.design("2ask", 64, 0, **wishes, quick=True)


def test_a_refusal_names_the_random_bits_that_secrecy_needs():
    with pytest.raises(ValueError, match=r"300 secrecy bits need \d+ random bits.*`secrecy_bits`"):
        wiretap.design("8ask", 128, 13, snr_eve=9, secrecy_bits=300, quick=True)


@pytest.mark.parametrize(
    ("modulation", "shaped", "full_search"), [("4096qam", True, 1827), ("64ask", False, 606)]
)
def test_a_quick_design_nears_the_full_one_at_high_orders(modulation, shaped, full_search):
    link = {"snr_bob": 33, "snr_eve": 25, "secrecy_bits": 40, "shaped": shaped}
    code = wiretap.design(modulation, 1024, quick=True, **link)
    assert code.message_bits == pytest.approx(full_search, rel=0.15)
    bits = messages(code, 1000, seed=5)
    decoded = code.decode(with_noise(code, code.encode(bits, seed=5), 33, seed=5), 33)[0]
    assert (decoded != bits).any(axis=1).sum() <= 10
