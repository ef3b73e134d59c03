# SPDX-License-Identifier: GPL-3.0-or-later
"""Artificial noise on symbols: the precoder, Eve's SINR, and what follows for δ."""

import json
import math
import os

import numpy as np
import pytest
from helpers import messages, run, run_json, with_noise
from scipy import stats

from gnuradio import wiretap
from gnuradio.wiretap import Channel
from gnuradio.wiretap._channels.sinr import log_exceedance_of_sinr
from gnuradio.wiretap._codec.modulation import MODULATIONS
from gnuradio.wiretap._secrecy.bounds import tightest_bound
from gnuradio.wiretap._secrecy.bounds.ensemble import Ensemble
from gnuradio.wiretap._secrecy.still_room import still_room_outage

QAM = MODULATIONS["64qam"]


def gaussian(random, *shape):
    return random.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5


def beamed(antennas=2, share=0.5, **others):
    return Channel("rayleigh", antennas=antennas, signal_share=share, **others)


@pytest.mark.parametrize("antennas", [2, 3, 8])
def test_bob_hears_only_the_signal_and_the_powers_add_up_to_one(antennas):
    random = np.random.default_rng(1)
    x, gain = gaussian(random, 50, 1000), gaussian(random, 50, 1000, antennas)
    sent = wiretap.precode(x, gain, 0.3)
    wanted = 0.3**0.5 * np.linalg.norm(gain, axis=2) * x
    assert (sent * gain).sum(axis=2) == pytest.approx(wanted, abs=1e-5)
    assert (np.abs(sent) ** 2).sum(axis=2).mean() == pytest.approx(1, abs=0.025)


def test_the_noise_is_gaussian_white_and_never_the_same():
    def noise():
        return wiretap.precode(np.zeros(100_000), np.tile([1, 0, 0], (100_000, 1)), 0.5)[:, 1:] * 2

    reader, writer = os.pipe()
    first = noise()
    if not os.fork():
        os.write(writer, noise()[:100].tobytes())
        os._exit(0)
    second, childs = noise(), np.frombuffer(os.read(reader, 1600), np.complex64)
    os.wait()
    assert not np.isin(childs, [first[:100], second[:100]]).any()
    parts = np.concatenate([first, second, np.roll(first, 1, 0), np.roll(first, 4096, 0)], axis=1)
    parts = np.concatenate([parts.real, parts.imag], axis=1) * 2**0.5
    # There is no seed, so these limits are at about seven standard errors.
    assert np.abs(np.cov(parts.T) - np.eye(16)).max() < 0.03
    assert stats.kstest(parts[:, 0], "norm").pvalue > 1e-10


@pytest.mark.parametrize(
    ("gain", "share", "cause"),
    [
        (np.zeros((2, 4, 2)), 0.5, "zero on every antenna"),
        (np.full((2, 4, 2), np.nan), 0.5, "finite"),
        (np.full((2, 4, 2), 1e60), 0.5, "finite"),
        (np.ones((2, 4)), 0.5, r"shape \(2, 4, antennas\)"),
        (np.ones((2, 4, 1)), 0.5, "from 2 to 8"),
        (np.ones((2, 4, 9)), 0.5, "from 2 to 8"),
        *((np.ones((2, 4, 2)), share, "signal_share") for share in (0, 1, -1, np.nan, "half")),
    ],
)
def test_the_precoder_refuses_with_the_cause(gain, share, cause):
    with pytest.raises(ValueError, match=cause):
        wiretap.precode(np.ones((2, 4)), gain, share)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kind": "awgn", "antennas": 2}, "need the kind rayleigh"),
        ({"kind": "rayleigh", "antennas": 9}, "from 1 to 8"),
        ({"kind": "rayleigh", "antennas": 2, "signal_share": 1}, "between 0 and 1"),
        ({"kind": "rayleigh", "signal_share": 0.5}, "at least two antennas"),
    ],
)
def test_a_bad_channel_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Channel(**arguments)


def measured_sinr(channel, es_n0, rooms=1500, symbols=400):
    """Of her best linear receiver, against the noise that the precoder really sends."""
    random = np.random.default_rng(2)
    bob = np.repeat(gaussian(random, rooms, 1, channel.antennas), symbols, axis=1)
    eve = gaussian(random, rooms, channel.antennas, channel.eve_antennas)
    noise = wiretap.precode(np.zeros((rooms, symbols)), bob, channel.signal_share)
    signal = (
        channel.signal_share**0.5
        * bob[:, :1].conj()
        / np.linalg.norm(bob[:, :1], axis=2, keepdims=True)
    ) @ eve
    heard = noise @ eve
    covariance = (
        heard.conj().transpose(0, 2, 1) @ heard / symbols + np.eye(channel.eve_antennas) / es_n0
    )
    return (signal @ np.linalg.solve(covariance, signal.conj().transpose(0, 2, 1))).real.ravel()


@pytest.mark.parametrize(
    ("channel", "es_n0"),
    [
        (beamed(), math.inf),
        (beamed(4, 0.2, eve_antennas=2), math.inf),
        (beamed(3, 0.7, eve_antennas=2), 4),
        (beamed(eve_antennas=3), 10),
    ],
    ids=str,
)
def test_the_law_of_eves_sinr(channel, es_n0):
    def below(sinr):
        return -np.expm1(log_exceedance_of_sinr(channel, es_n0, sinr))

    assert stats.kstest(measured_sinr(channel, es_n0), below).statistic < 0.05  # 1 % is 0.042
    if es_n0 == math.inf:
        share, others = channel.signal_share, channel.antennas - 1
        law = stats.betaprime(
            channel.eve_antennas,
            channel.antennas - channel.eve_antennas,
            scale=share * others / (1 - share),
        )
        assert below([0.1, 1, 30]) == pytest.approx(law.cdf([0.1, 1, 30]))


def test_the_outage_is_how_often_she_exceeds_the_codes_limit():
    code, channel = wiretap.load("secret-64qam"), beamed(2, 0.2)
    outage = code.outage(math.inf, channel)
    assert outage == pytest.approx(0.037, abs=0.001)
    exceeded = (measured_sinr(channel, math.inf, 8000, 200) > 10**0.814).sum()
    assert stats.binomtest(int(exceeded), 8000, outage).pvalue > 1e-4
    assert code.outage(10, channel) < outage < code.outage(30, beamed(eve_antennas=2)) == 1
    assert still_room_outage(code, channel, 2) == pytest.approx(0.072, abs=0.001)


@pytest.mark.parametrize(
    ("channel", "least"),
    [
        (beamed(), 1987),
        (beamed(4), 1438),
        (beamed(4, eve_antennas=2), 2677),
        (beamed(2, 0.2, coherence=32), 3195),
    ],
    ids=str,
)
def test_the_random_bits_against_an_eve_with_no_noise_agree_with_an_independent_model(
    channel, least
):
    fewer, more = (
        tightest_bound(Ensemble(QAM, 1024, least + n, 1.003, 4.71), math.inf, channel)
        for n in (-3, 2)
    )
    assert fewer < 40 <= more


def test_ask_gives_eve_twice_the_sinr():
    # Two amplitudes at twice the SINR are one QAM symbol that has it, and that shares their fade.
    ask = tightest_bound(
        Ensemble(MODULATIONS["8ask"], 2048, 2700, 1, 3), math.inf, beamed(2, 0.5, coherence=2)
    )
    qam = tightest_bound(Ensemble(QAM, 1024, 2700, 1, 3), math.inf, beamed(2, 2 / 3))
    assert 10 < ask == pytest.approx(qam, abs=0.1)


def test_the_preset_keeps_its_promise_and_loses_it_to_a_second_antenna():
    code = wiretap.load("secret-64qam-2tx")
    channel, random = beamed(2, code.design["signal_share"]), np.random.default_rng(3)
    bits = [code.secrecy_bits(snr, channel) for snr in (0, 10, 30, math.inf)]
    assert bits == sorted(bits, reverse=True)
    assert bits[-1] == code.secrecy_bits("inf", Channel("rayleigh", antennas=2)) >= 40
    assert code.message_bits >= 1500
    assert code.secrecy_bits(0, beamed(eve_antennas=2)) == 0
    with pytest.raises(ValueError, match="only with several antennas"):
        code.secrecy_bits(math.inf, "rayleigh")

    sent, gain = messages(code, 100), gaussian(random, 100, 1024, 2)
    y = (wiretap.precode(code.encode(sent, seed=1), gain, channel.signal_share) * gain).sum(axis=2)
    beam = channel.signal_share**0.5 * np.linalg.norm(gain, axis=2)
    assert (code.decode(with_noise(code, y, 13), 13, beam)[0] == sent).all(axis=1).sum() >= 99


def test_the_commands_take_an_infinite_snr_and_write_it_as_text(tmp_path):
    path = tmp_path / "code.json"
    link = "--snr-bob", 14, "--snr-eve", "inf", "--channel", "rayleigh", "--antennas", 3
    run(
        "design",
        "16qam",
        256,
        *link,
        "--secrecy-bits",
        20,
        "--uniform",
        "--quick",
        "--output",
        path,
    )
    design, code = json.loads(path.read_text())["design"], wiretap.load(path)
    assert (design["snr_eve"], code.design["snr_eve"], design["antennas"]) == ("inf", math.inf, 3)
    assert 20 <= code.secrecy_bits(math.inf, beamed(3, design["signal_share"])) < 21
    last = run_json("inspect", path)["secrecy"][-1]
    assert (last["snr_eve"], last["linear_secrecy_bits"]) == ("inf", 0)
    sweep = "sweep", "--code", path, "--snr-eve", "5,inf", "--max-frames", 20, "--output", tmp_path
    points = run_json(*sweep)["points"]
    assert run_json(*sweep)["points"] == points  # resumed
    assert (points[1]["snr_db"], points[1]["secrecy_bits"]) == ("inf", last["secrecy_bits"])
    assert points[1]["ber"] > 0.45


def test_the_budget_gives_the_share_and_the_outage():
    link = (
        "budget",
        "--frequency",
        "2.45G",
        "--symbol-rate",
        "500k",
        "--bob-distance",
        2,
        "--margin",
        0,
    )
    # Bob needs -49.7 dBm from one antenna. This gives him 20 dB, with the beam's 3 dB.
    found = run_json(*link, "--antennas", 2, "--transmit-power", -45.7)
    assert found["signal_share"] == pytest.approx(0.2, abs=0.003)
    t = 10 ** (found["eve_limit_db"] / 10) * (1 / found["signal_share"] - 1)
    assert (found["outage_on_symbols"], found["outage"]) == pytest.approx(
        (1 / (1 + t), 1 / (1 + t / 2))
    )
    assert "not measured" in found["outage_note"]
