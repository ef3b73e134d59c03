# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's procedure under fading, where each level has an AWGN stand-in of its own."""

import numpy as np
import pytest
from scipy.special import entr, softmax

from gnuradio import wiretap
from gnuradio.wiretap._codec.modulation import MODULATIONS
from gnuradio.wiretap._design.paper import hidden_scores
from gnuradio.wiretap._secrecy.bit_channels import IdealLink, bit_channels, on_level_stand_ins

RAYLEIGH, RICIAN = wiretap.Channel("rayleigh"), wiretap.Channel("rician")


def sampled_level_entropies(levels, nu, snr_db, channel, samples=100_000):
    """H(a level's bit | the earlier bits, y, h), from the posterior of simulated symbols."""
    random, points = np.random.default_rng(1), np.arange(1 - 2**levels, 2**levels, 2)
    prior = softmax(-nu * points**2)
    x = points * np.sqrt(10 ** (snr_db / 10) / (prior @ points**2))
    labels = random.choice(len(x), (samples, 1), p=prior)
    gain = np.abs(channel.draw_gains(samples, 1, seed=2))
    y = gain * x[labels] + random.normal(size=gain.shape)
    posterior = softmax(np.log(prior) - (y - gain * x) ** 2 / 2, axis=1)
    up_to_level = [
        entr(posterior.reshape(samples, -1, 2 << level).sum(axis=1)).sum(axis=1).mean()
        for level in range(levels)
    ]
    return np.diff(up_to_level, prepend=0) / np.log(2)


@pytest.mark.parametrize(
    ("name", "nu", "snr_db", "channel"),
    [("8ask", 0, 20, RAYLEIGH), ("16ask", 0.01, 16, RICIAN), ("16qam", 0.1, 8, RAYLEIGH)],
)
def test_each_level_keeps_its_rate_and_polarises_as_awgn(name, nu, snr_db, channel):
    modulation = MODULATIONS[name]
    link = on_level_stand_ins(IdealLink(modulation, 2, nu, snr_db, channel))
    found = bit_channels(link, "degrading")
    expected = sampled_level_entropies(modulation.levels, nu, snr_db, channel)
    snrs = np.linspace(-25, 12, 149)
    rates = [wiretap.mutual_information("2ask", snr) for snr in snrs]
    for (check, variable), entropy in zip(found.entropy.reshape(-1, 2), expected, strict=True):
        assert (check + variable) / 2 == pytest.approx(entropy, rel=0.03)
        # Two looks at one bit through AWGN are one look at twice the SNR.
        doubled = np.interp(1 - (check + variable) / 2, rates, snrs) + 10 * np.log10(2)
        left = 1 - wiretap.mutual_information("2ask", doubled)
        assert variable == pytest.approx(left, rel=0.05, abs=1e-6)


def test_a_link_that_does_not_fade_needs_no_stand_in():
    link = IdealLink(MODULATIONS["8ask"], 64, 0.03, 13)
    assert on_level_stand_ins(link) == link


def test_8ask_is_within_the_gap_that_the_paper_designs_for():
    code = wiretap.design("8ask", 1024, 22, 400, channel="rayleigh", procedure="paper", quick=True)
    assert code.leakage(22 - 10, "rayleigh", frames=32, seed=1).estimate < 0.2
    bits = np.random.default_rng(3).integers(0, 2, (2000, 400), np.uint8)
    gain = RAYLEIGH.draw_gains(2000, 1024, seed=4)
    noise = np.random.default_rng(5).normal(0, 10 ** (-22 / 20), (2, 2000, 1024))
    y = gain * code.encode(bits, seed=6) + noise[0] + 1j * noise[1]
    assert (code.decode(y, 22, gain)[0] != bits).mean() < 1e-3


@pytest.mark.parametrize("nu", [0, 0.007])
def test_rounding_does_not_rank_the_positions_that_eve_cannot_see(nu):
    link = on_level_stand_ins(IdealLink(MODULATIONS["64qam"], 512, nu, 0, RAYLEIGH))
    assert (bit_channels(link, "degrading").entropy > 1 - 1e-12).sum() > 400
    scores = hidden_scores(link, "degrading").reshape(3, 512)
    for bit in 2 ** np.arange(9):  # a variable node in place of a check node always shows more
        checks = np.flatnonzero(np.arange(512) & bit == 0)
        unseen = scores[:, checks] > 0.5
        assert (scores[:, checks] > scores[:, checks + bit])[unseen].all()
