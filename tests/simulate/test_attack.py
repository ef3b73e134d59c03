# SPDX-License-Identifier: GPL-3.0-or-later
"""The game: Eve's likelihoods against brute force, the referee's statistics, and who wins."""

import itertools
from dataclasses import replace
from random import Random

import numpy as np
import plain
import pytest
from helpers import code_with_roles, small_code, with_noise
from matplotlib.figure import Figure
from scipy import special, stats

from gnuradio import wiretap
from gnuradio.wiretap._codec.fields import Crc, Hash, with_hash
from gnuradio.wiretap._simulate.attack import game, strategies
from gnuradio.wiretap._simulate.attack.knowledge import Knowledge, View
from gnuradio.wiretap._simulate.attack.messages import message_pair
from gnuradio.wiretap._simulate.attack.scores import advantage_interval

PAIR = np.array([[0, 1], [1, 1]], np.uint8)


def tiny(modulation, roles, nu=0.0, hashed=False):
    """Two message bits; any further A is the CRC."""
    frozen = [("0110" * 4)[: len(row)] for row in roles]
    crc_bits = "".join(roles).count("A") - 2
    code = code_with_roles(modulation, roles, nu, frozen)
    code = replace(code, message_bits=2, crc=Crc(crc_bits, 3 if crc_bits else 0))
    return with_hash(code, 1.05, Random(3).getrandbits) if hashed else code


def all_frames(code):
    """Every word that the frozen bits allow: its bits, its symbols and ln of its prior."""
    roles = plain.roles(code)
    free = np.array(list(itertools.product((0, 1), repeat=(roles != "F").sum())))
    u = np.tile(plain.digits(code.frozen), (len(free), 1))
    u[:, roles != "F"] = free
    planes = plain.transform(u.reshape(len(u), len(code.roles), -1))
    a = plain.amplitudes(code)[np.einsum("wln,l->wn", planes, 1 << np.arange(len(code.roles)))]
    x = code.scale * (a[:, ::2] + 1j * a[:, 1::2] if "qam" in code.modulation else a + 0j)
    if code.hash:
        x *= np.minimum(1, code.hash.energy_cap / (abs(x) ** 2).mean(1, keepdims=True)) ** 0.5
    return u, x, -code.nu * (a**2).sum(axis=1)


def noisy_views(code, snr_db, fades):
    """With ln p(y | x) + ln P(x) for each of all_frames."""
    _, words, prior = all_frames(code)
    variance = 10 ** (-snr_db / 10) / (2 if "qam" in code.modulation else 1)
    known = Knowledge(code, PAIR, 1024, seed=1)
    for seed in range(4):
        h = wiretap.Channel("rayleigh" if fades else "awgn").draw_gains(1, code.block_length, seed)[
            0
        ]
        y = with_noise(code, h * code.encode(PAIR[seed % 2], seed), snr_db, seed)
        weights = prior - (abs(y - h * words) ** 2).sum(axis=1) / (2 * variance)
        yield View(known, y, snr_db, h if fades else None), weights


@pytest.mark.parametrize("fades", [False, True])
@pytest.mark.parametrize(
    "arguments",
    [
        ("4qam", ["FFFAFRARFARARRRR"]),
        ("4ask", ["FFFAFAAR", "FARRFRRD"], 0.05),
        ("2ask", ["FFFFFFAA"]),
        ("4qam", ["FFFFFFAAFAARRRRR"], 0, True),
        ("4ask", ["FFFAFAAR", "FFFAFRRR"], 0, True),
    ],
    ids=["paper", "shaped", "no random bits", "secret", "secret and capped"],
)
def test_the_likelihood_ratio_is_that_of_brute_force(arguments, fades):
    code = tiny(*arguments)
    read = [plain.read(code, u) for u in all_frames(code)[0]]
    carries = [np.array([ok and (bits == one).all() for bits, ok in read]) for one in PAIR]
    for view, weights in noisy_views(code, 2, fades):
        first, second = (special.logsumexp(weights[chosen]) for chosen in carries)
        assert strategies.likelihood(view) == pytest.approx(second - first, abs=1e-3)


@pytest.mark.parametrize("fades", [False, True])
def test_the_first_bits_give_the_whole_ratio_if_only_random_bits_follow(fades):
    code = tiny("4ask", ["FFFRFARR", "ARRRRRRR"])
    messages = all_frames(code)[0][:, plain.roles(code) == "A"]
    for view, weights in noisy_views(code, 6, fades):
        first, second = (special.logsumexp(weights[(messages == m).all(axis=1)]) for m in PAIR)
        assert strategies.first_bits(view) == pytest.approx(second - first, abs=1e-2)


@pytest.mark.parametrize(("wins", "trials"), [(0, 7), (7, 7), (3, 10), (170, 300)])
def test_the_interval_is_the_exact_binomial_one(wins, trials):
    exact = stats.binomtest(wins, trials).proportion_ci(1 - 1e-4)
    assert advantage_interval(wins, trials, 1e-4) == pytest.approx(2 * np.array(exact) - 1)


def test_the_risk_is_shared_among_all_snrs_and_attacks():
    eves = {"zero": lambda *_: 0, "one": lambda *_: True, "coin": lambda *_: None}
    result = wiretap.attack(small_code(), [1, 2], attacks=eves, trials=60, confidence=0.94, seed=1)
    zero, one = result.scores[:2]
    assert zero.wins + one.wins == 60
    for score in result.scores:
        exact = stats.binomtest(score.wins, 60).proportion_ci(0.99)
        assert (score.low, score.high) == pytest.approx(2 * np.array(exact) - 1)
        assert not score.beats_chance


@pytest.mark.parametrize("name", ["8ask-awgn", "64qam-rayleigh"])
def test_eve_beats_a_paper_code_at_the_snr_that_it_was_designed_for(name):
    code = wiretap.load(name)
    result = wiretap.attack(code, code.design["snr_eve"], attacks="likelihood", trials=50, seed=1)
    (score,) = result.scores
    assert score.low > 0.3
    assert (score.bound, result.faults) == (None, ())


def test_eve_beats_a_secret_code_only_past_its_limit():
    result = wiretap.attack("secret-64qam", [14, 8], ["attack", b"retreat"], trials=60, seed=1)
    safe, lost = result.best
    assert safe.bound == 2 * 2 ** -result.code.secrecy_bits(8) < 1e-14
    assert not safe.beats_chance
    winners = [score.attack for score in result.scores if score.wins == 60]
    assert (winners, lost.bound, result.faults) == (["likelihood", "nearest", "decode"], 1, ())


def test_the_simple_attacks_win_where_no_random_bits_hide_the_frame():
    code = code_with_roles("4ask", ["FFFFFFFF", "FFFFFFFA"], frozen=["00000000"] * 2)
    result = wiretap.attack(code, 10, trials=50, seed=1)
    assert min(score.low for score in result.scores) > 0.3


def test_each_trial_has_a_new_hash_and_a_seed_repeats_them():
    def hashes(seed):
        seen = []
        code = small_code()
        code = with_hash(code, 1.1)
        wiretap.attack(code, 0, attacks=lambda c, *_: seen.append(c.hash), trials=9, seed=seed)
        return seen

    assert hashes(1) == hashes(1)
    assert len({one.toeplitz for one in hashes(1) + hashes(2)}) == 18


def test_a_count_does_not_depend_on_what_else_is_played():
    few = wiretap.attack(small_code(), 9, attacks="nearest", trials=30, seed=5).scores[0]
    many = wiretap.attack(small_code(), np.arange(8, 10), trials=30, seed=5).scores
    assert [s.wins for s in many if (s.snr_db, s.attack) == (9, "nearest")] == [few.wins]


def test_a_hash_that_ignores_the_random_bits_is_found_out(monkeypatch):
    def stuck(code, cap, draw):
        good = with_hash(code, cap, draw).hash
        return replace(code, hash=Hash("0" * len(good.toeplitz), good.offset, cap))

    monkeypatch.setattr("gnuradio.wiretap._codec.fields.check_hash", lambda *_: None)
    monkeypatch.setattr(game, "with_hash", stuck)
    with pytest.warns(RuntimeWarning, match="broken the bound"):
        result = wiretap.attack(
            "secret-64qam", 8, attacks=["first-bits", "energy"], trials=50, seed=1
        )
    assert [score.attack for score in result.faults] == ["first-bits"]


def test_the_best_possible_attack_gains_something_but_stays_below_a_bound_that_is_not_tiny():
    code = tiny("4qam", ["FFFFFFRRRRRRRRAA"], hashed=True)
    result = wiretap.attack(code, -4, attacks="likelihood", list_size=1024, trials=600, seed=1)
    (score,) = result.scores
    assert 0 < score.advantage < score.high < score.bound < 1


def test_an_eve_with_enough_antennas_cancels_the_artificial_noise():
    def score(antennas):
        channel = wiretap.Channel("rayleigh", antennas=2, eve_antennas=antennas)
        options = {"channel": channel, "attacks": "decode", "trials": 20, "seed": 1}
        return wiretap.attack("secret-64qam-2tx", np.inf, **options).scores[0]

    one, two = score(1), score(2)
    assert (one.bound < 2**-39, one.beats_chance) == (True, False)
    assert (two.bound, two.wins) == (1, 20)


def test_text_and_bytes_are_filled_with_zeros():
    assert ["".join(map(str, row)) for row in message_pair(["é", b"\x81"], 18)] == [
        "110000111010100100",
        "100000010000000000",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"messages": ["a", b"a\0"]}, "are equal"),
        ({"messages": ["a", "b" * 7]}, "second message is too long.* 6 bytes"),
        ({"messages": "ab"}, "must be a pair"),
        ({"messages": [[0, 1], "b"]}, "first message must be text, bytes or 48 bits"),
        ({"snr_db": []}, "snr_db is empty"),
        ({"snr_db": np.nan}, "Eve's SNR must be from"),
        ({"snr_db": np.inf}, "several antennas"),
        ({"attacks": "liklihood"}, "did you mean likelihood"),
        ({"attacks": []}, "attacks is empty"),
        ({"attacks": [lambda *_: 0, lambda *_: 1]}, "two attacks are named"),
        ({"attacks": lambda *_: 0.3}, "must return 0, 1 or None, not 0.3"),
        ({"attacks": lambda *_: np.zeros(2)}, "must return 0, 1 or None"),
        ({"trials": 0}, "trials must be"),
        ({"confidence": 95}, "confidence must be"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        wiretap.attack(small_code(), **{"snr_db": 5} | arguments)


def test_the_plot_shows_the_scores_and_never_understates_the_bound():
    code = with_hash(small_code(), 1.1)
    result = wiretap.attack(code, [-9, -3], attacks="decode", trials=5, seed=1)
    axes = Figure().subplots()
    result.plot(axes)
    measured, bound, _ = axes.lines
    assert list(measured.get_ydata()) == [score.advantage for score in result.scores]
    assert bound.get_drawstyle() == "steps-pre"
    assert {(s.snr_db, s.bound) for s in result.scores} <= set(map(tuple, bound.get_xydata()))
