# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates against plain integration and closed forms, and the constructions against each other."""

import numpy as np
import pytest
from scipy import special

from gnuradio import wiretap
from gnuradio.wiretap._channels.rayleigh import RAYLEIGH
from gnuradio.wiretap._codec.modulation import MODULATIONS
from gnuradio.wiretap._secrecy import bit_channels
from gnuradio.wiretap._secrecy.bit_channels import METHODS, IdealLink
from gnuradio.wiretap._secrecy.finite_length import FiniteLength


def plain_information(points, nu, snr_db):
    """h(Y) - h(noise), on a fine grid."""
    a = 2.0 * np.arange(points) - (points - 1)
    prior = np.exp(-nu * (a**2 - 1)) / np.exp(-nu * (a**2 - 1)).sum()
    x = a * (10 ** (snr_db / 10) / (prior @ a**2)) ** 0.5
    y = np.arange(x[0] - 9, x[-1] + 9, 0.1)
    density = np.exp(-((y[:, None] - x) ** 2) / 2) @ prior / np.sqrt(2 * np.pi)
    return (special.entr(density).sum() * 0.1 - np.log(2 * np.pi * np.e) / 2) / np.log(2)


@pytest.mark.parametrize(
    ("points", "bob", "eve"),
    [(2, 2, -1), (4, 8, 5), (8, 13, 10), (8, 25, 22), (16, 18, 13), (64, 30, 27), (16, 3, 0)],
)
def test_the_best_nu_is_the_global_one(points, bob, eve):
    def rate(nu):
        return plain_information(points, nu, bob) - plain_information(points, nu, eve)

    best = max(map(rate, [0, *np.geomspace(0.05 / points**2, 0.6, 120)]))
    found = wiretap.secrecy_rate(f"{points}ask", bob, eve)
    assert found.rate == pytest.approx(best, abs=1e-4)
    assert found.rate == pytest.approx(rate(found.nu), abs=1e-5)
    assert wiretap.secrecy_rate(f"{points}-PAM", bob, eve, False).rate == pytest.approx(
        rate(0), abs=1e-5
    )
    assert wiretap.secrecy_rate(f"{points**2}QAM", bob, eve).rate == pytest.approx(
        2 * found.rate, abs=1e-5
    )


def test_gaussian_inputs_have_closed_forms():
    assert wiretap.secrecy_rate("gaussian", 20, 10).rate == pytest.approx(np.log2(101 / 11) / 2)
    faded = np.exp(0.1) * special.exp1(0.1) / np.log(2)
    found = wiretap.mutual_information("complex-gaussian", 10, channel="rayleigh")
    assert found == pytest.approx(faded, abs=1e-5)


def test_fading_averages_over_the_gain():
    fades = -np.log1p(-(np.arange(1000) + 0.5) / 1000)
    mean = np.mean([plain_information(8, 0.01, 22 + 10 * np.log10(fade)) for fade in fades])
    assert wiretap.mutual_information("8ask", 22, 0.01, "rayleigh") == pytest.approx(mean, abs=3e-4)


def test_the_table_interpolates_and_does_not_extrapolate():
    table = wiretap.RateTable("8ask", [12, 13, 14], [2, 3, 4])
    assert table(12.5, 10).rate == pytest.approx(
        wiretap.secrecy_rate("8ask", 12.5, 10).rate, abs=2e-3
    )
    with pytest.raises(ValueError, match="snr_bob"):
        table(20, 17)


def test_the_rate_equivocation_region():
    found = wiretap.secrecy_rate("8ask", 13, 10)
    assert (found.equivocation(0.2), found.equivocation(2)) == (0.2, found.rate)
    assert wiretap.secrecy_rate("8ask", 10, 13).rate == 0


def test_the_finite_length_limit_tends_to_the_secrecy_rate():
    rates = [
        FiniteLength(MODULATIONS["8ask"], length, leakage=1e-3).best_message_bits(13, 10) / length
        for length in (2**10, 2**16, 2**26)
    ]
    assert rates == sorted(rates)
    assert rates[-1] == pytest.approx(wiretap.secrecy_rate("8ask", 13, 10).rate, abs=2e-3)


LINKS = [
    IdealLink(MODULATIONS["8ask"], 64, 0.04, 10),
    IdealLink(MODULATIONS["4ask"], 64, 0.05, 12, RAYLEIGH),
]


@pytest.mark.parametrize("link", LINKS, ids=["awgn", "rayleigh"])
@pytest.mark.parametrize("method", METHODS)
def test_entropies_sum_to_the_equivocation(link, method):
    name = link.modulation.name
    information = wiretap.mutual_information(name, link.snr_db, link.nu, link.channel)
    tolerance = {"density-evolution": 0.001, "gaussian": 0.02, "monte-carlo": 0.01}.get(
        method, 0.006
    )
    total = METHODS[method](link).entropy.sum() / link.length
    assert total == pytest.approx(link.modulation.entropy(link.nu) - information, abs=tolerance)


@pytest.mark.parametrize("link", LINKS, ids=["awgn", "rayleigh"])
def test_degrading_and_upgrading_bracket_monte_carlo(link):
    worse, better = (METHODS[method](link).entropy for method in ("degrading", "upgrading"))
    simulated = bit_channels.monte_carlo(link, frames=60_000).entropy
    error = 4 * np.sqrt(2 * worse / 60_000) + 1e-4
    assert (better <= worse + 1e-9).all()
    assert better.sum() < worse.sum() - 1e-3
    assert (better - error <= simulated).all()
    assert (simulated <= worse + error).all()
