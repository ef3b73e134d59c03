# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel from two functions, against the built-in Gaussian one and against closed forms."""

import pickle

import numpy as np
import pytest
from helpers import run, small_code

from gnuradio import wiretap


def gaussian(dimensions=1, heard_scale=1.0, name="gaussian"):
    def deviation(snr_db):
        return (10 ** (-snr_db / 10) / dimensions) ** 0.5

    return wiretap.CustomChannel(
        name,
        lambda x, snr_db, rng: x + deviation(snr_db) * rng.normal(size=x.shape),
        lambda y, a, snr_db: -(((y - a) / (heard_scale * deviation(snr_db))) ** 2) / 2,
    )


def erased(snr_db):
    return 1 / (1 + 10 ** (snr_db / 10))


GAUSSIAN = gaussian()
ERASURES = wiretap.CustomChannel(
    "erasures",
    lambda x, snr_db, rng: x * (rng.uniform(size=x.shape) > erased(snr_db)),
    lambda y, a, _snr_db: np.log((y == 0) | (y == a)).astype(float),
)


@pytest.mark.parametrize(
    ("modulation", "snr_db", "nu"), [("2ask", -3, 0), ("8ask", 13, 0.03), ("64qam", 11, 0.04)]
)
def test_gaussian_noise_has_the_built_in_rate(modulation, snr_db, nu):
    found = wiretap.mutual_information(modulation, snr_db, nu, gaussian(1 + ("qam" in modulation)))
    assert 0 < found.error < 0.002
    assert abs(found - wiretap.mutual_information(modulation, snr_db, nu)) < 5 * found.error


def test_gaussian_noise_has_the_built_in_shaping_and_secrecy_rate():
    found, known = (wiretap.secrecy_rate("8ask", 13, 10, channel=c) for c in (GAUSSIAN, "awgn"))
    assert found.rate == pytest.approx(known.rate, abs=3 * found.rate.error)
    assert found.nu == pytest.approx(known.nu, rel=0.4)


def test_erasures_have_their_closed_forms():
    assert wiretap.mutual_information("8ask", 3, channel=ERASURES) == pytest.approx(
        3 * (1 - erased(3)), abs=0.006
    )
    found, entropy = small_code("2ask", 64, False).bit_channels(1, ERASURES), np.array([erased(1)])
    while len(entropy) < 64:
        entropy = np.stack([2 * entropy - entropy**2, entropy**2], axis=1).ravel()
    assert (np.abs(found.entropy - entropy) < 6 * found.entropy_error + 1e-5).all()
    assert found.entropy_error.max() < 0.003
    assert found.error[0] == pytest.approx(entropy / 2, abs=0.004)


@pytest.mark.parametrize(("modulation", "dimensions"), [("8ask", 1), ("16qam", 2)])
def test_gaussian_noise_has_the_built_in_leakage(modulation, dimensions):
    code = small_code(modulation)
    found, known = (code.leakage(6, c, frames=1500, seed=1) for c in (gaussian(dimensions), "awgn"))
    assert found.estimate == pytest.approx(known.estimate, abs=5 * found.estimate.error + 1e-4)
    assert found.lower == pytest.approx(known.lower, abs=6 * known.lower_error)
    assert found.upper == pytest.approx(known.upper, abs=6 * known.upper_error)
    assert pickle.loads(pickle.dumps(found)).estimate.error == found.estimate.error


def test_the_leakage_bounds_enclose_what_erasures_really_leak():
    """With no frozen bits, Eve learns the rank that the unerased places add to the random rows."""
    sizes = {"message_bits": 7, "random_bits": 9, "crc_bits": 0}
    code = wiretap.construct("2ask", 16, **sizes, snr_bob=9, snr_eve=0, channel=ERASURES)
    rows = np.array([[i & j == j for j in range(16)] for i in range(16)])
    hidden = rows[np.array(list(code.roles[0])) == "R"]

    def rank(matrix):
        basis = []
        for number in matrix @ (1 << np.arange(matrix.shape[1])):
            row = number
            for other in basis:
                row = min(row, row ^ other)
            basis += [row] if row else []
        return len(basis)

    seen = np.random.default_rng(1).uniform(size=(1500, 16)) > 0.5
    leaked = np.mean([places.sum() - rank(hidden[:, places]) for places in seen]) / 7
    found = code.leakage(0, ERASURES, frames=4000, seed=1)
    assert found.lower - 0.02 < leaked < found.upper + 0.02
    assert found.upper - found.lower < 0.3


def test_a_design_on_it_is_as_good_as_the_built_in_one_and_opens_anywhere(tmp_path):
    request = {"snr_eve": 2, "fer": 1e-2, "quick": True, "shaped": False}
    own, known = (wiretap.design("4ask", 128, 9, channel=c, **request) for c in (GAUSSIAN, "awgn"))
    assert own.message_bits == pytest.approx(known.message_bits, rel=0.12)
    own.save(tmp_path / "own.json")
    assert wiretap.load(tmp_path / "own.json").design["channel"] == "custom:gaussian"
    assert "custom:gaussian" in run("inspect", tmp_path / "own.json").stderr


def test_a_secret_code_has_bob_on_it_and_eve_on_any_linear_channel():
    request = {"snr_eve": -3, "secrecy_bits": 20, "quick": True, "shaped": False}
    code = wiretap.design("4ask", 256, 10, channel=GAUSSIAN, eve_channel="linear", **request)
    assert 20 <= code.secrecy_bits(-3, "linear") < 21
    assert code.design["eve_channel"] == code.with_encoder().design["eve_channel"] == "linear"
    with pytest.raises(ValueError, match=r"no bound on δ.*`eve_channel`"):
        wiretap.design("4ask", 256, 10, channel=GAUSSIAN, **request)


@pytest.mark.parametrize("figure", ["secrecy_bits", "outage"])
def test_it_has_no_delta_whatever_its_name(figure):
    with pytest.raises(ValueError, match="no bound on δ"):
        getattr(wiretap.load("secret-64qam"), figure)(8, gaussian(2, name="awgn"))


def test_eve_may_have_another_channel_and_a_higher_snr():
    found = wiretap.secrecy_rate("4ask", 8, 9, eve_channel="rayleigh")
    assert found.eve == wiretap.mutual_information("4ask", 9, found.nu, "rayleigh")
    assert found.bob == wiretap.mutual_information("4ask", 8, found.nu)
    assert found.rate > 0
    request = {"snr_eve": 4, "fer": 1e-2, "quick": True, "shaped": False}
    code = wiretap.design("4ask", 128, 9, eve_channel="rayleigh", **request)
    assert code.leakage(4, "rayleigh").estimate <= 0.2 < code.leakage(4).estimate


def noise(x, _snr_db, rng):
    return x + rng.normal(size=x.shape)


def square(y, a, _snr_db):
    return -((y - a) ** 2) / 2


@pytest.mark.parametrize(
    ("transmit", "likelihood", "words"),
    [
        (lambda *a: noise(*a).ravel(), square, "transmit .* the shape"),
        (lambda *_: None, square, "transmit .* None"),
        (lambda *a: noise(*a) * np.nan, square, "transmit .* NaN"),
        (noise, lambda y, *_: y, "log_likelihood .* the shape"),
        (noise, lambda *a: square(*a) * np.nan, "log_likelihood .* NaN"),
        (noise, lambda *a: square(*a) + np.inf, "plus infinity"),
        (noise, lambda *a: square(*a) + 0j, "real numbers"),
        (noise, lambda *a: 1.2 * square(*a), "disagree"),
        (noise, lambda *a: 0.8 * square(*a), "disagree"),
        (noise, lambda *a: -square(*a), "disagree"),
        (noise, lambda *a: np.exp(square(*a)), "disagree"),
        (noise, lambda y, a, s: square(y + 0.1, a, s), "disagree"),
        (noise, lambda y, a, _: np.where(abs(y - a) < 3, square(y, a, _), -np.inf), "impossible"),
    ],
)
def test_bad_functions_are_refused_by_name(transmit, likelihood, words):
    channel = wiretap.CustomChannel("mine", transmit, likelihood)
    with pytest.raises(ValueError, match=words) as raised:
        wiretap.mutual_information("4ask", 0, channel=channel)
    assert "'mine'" in str(raised.value)


@pytest.mark.parametrize(("modulation", "dimensions"), [("8ask", 1), ("16qam", 2)])
def test_attacks_win_on_it_where_they_win_on_the_built_in_channel(modulation, dimensions):
    code, game = small_code(modulation), {"trials": 60, "seed": 1, "list_size": 4}
    own, known = (
        wiretap.attack(code, [-25, 25], channel=one, **game)
        for one in (gaussian(dimensions), "awgn")
    )
    for mine, theirs in zip(own.scores, known.scores, strict=True):
        assert mine.advantage == pytest.approx(theirs.advantage, abs=0.55), mine
    assert own.best[1].advantage == 1
    assert not own.best[0].beats_chance


def test_an_attack_on_a_secret_code_claims_no_bound(tmp_path):
    found = wiretap.attack("secret-16qam", 0, channel=gaussian(2), trials=2, seed=1)
    assert {score.bound for score in found.scores} == {None}
    found.plot(tmp_path / "game.png")
