# SPDX-License-Identifier: GPL-3.0-or-later
"""The bounds on δ, against plain quadrature, worked values, and each other."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize, stats

from gnuradio import wiretap
from gnuradio.wiretap import Channel
from gnuradio.wiretap._codec.modulation import MODULATIONS
from gnuradio.wiretap._secrecy.bounds import flat, linear, staircase, tightest_bound
from gnuradio.wiretap._secrecy.bounds.ensemble import Ensemble

QAM, ASK = MODULATIONS["64qam"], MODULATIONS["8ask"]
KINDS = [
    Channel("awgn"),
    Channel("linear"),
    Channel("rayleigh"),
    Channel("rayleigh", coherence=24),
    Channel("rayleigh", coherence=2**20),
    Channel("rician", k_factor=3),
]


@pytest.mark.parametrize(
    ("channel", "block_length", "snr_db", "cap", "least"),
    [
        (Channel("awgn"), 1024, 8, 1.01, 3294),
        (Channel("awgn"), 1024, 8, 1.002, 3284),
        (Channel("awgn"), 8192, 8, 1.002, 24462),
        (Channel("linear"), 1024, 8, 1.002, 3296),
        (Channel("linear"), 8192, 8, 1.002, 24509),
        *(
            (Channel("rayleigh", coherence=coherence), block_length, snr_db, 1.002, least)
            for block_length, coherence, row in (
                (1024, 1, (2915, 4034, 4950)),
                (1024, 16, (3638, 4868, 5842)),
                (8192, 1, (20934, 29710, 36942)),
                (8192, 16, (23181, 32309, 39743)),
            )
            for snr_db, least in zip((8, 12, 15), row, strict=True)
        ),
        (Channel("rician", k_factor=10), 1024, 8, 1.002, 3219),
        (Channel("rician", k_factor=10, coherence=16), 1024, 8, 1.002, 3447),
    ],
    ids=str,
)
def test_the_random_bits_for_40_bits_agree_with_an_independent_model(
    channel, block_length, snr_db, cap, least
):
    fewer, more = (
        tightest_bound(Ensemble(QAM, block_length, least + change, cap, 4.71), snr_db, channel)
        for change in (-3, 2)
    )
    assert fewer < 40 <= more


def plain_flat_bits(length, random_bits, snr_db, cap):
    """The two means by quadrature over the non-central chi-square, and the best threshold."""
    d = length + 1
    s = 10 ** (snr_db / 10) * cap * length / d
    law = stats.ncx2(d, d / s)
    v, step = np.linspace(
        max(law.mean() - 12 * law.std(), 1e-9), law.mean() + 9 * law.std(), 8001, retstep=True
    )
    density, mass = d / 2 * np.log1p(s) + (d - v * s / (1 + s)) / 2, law.pdf(v) * step
    nats = random_bits * np.log(2)

    def log_delta(t):
        excess = mass @ -np.expm1(np.minimum(t - density, 0))
        return np.log2(excess + np.sqrt(np.exp(t - nats) * (mass @ np.exp(-abs(density - t)))) / 2)

    return -optimize.minimize_scalar(
        log_delta, bounds=(max(nats - 70, 0), nats), method="bounded"
    ).fun


@pytest.mark.parametrize(
    "sizes",
    [
        (1024, 1575, 6.5, 1),
        (1024, 1575, 7, 1),
        (2048, 3400, 8.4, 1.04),
        (8, 12, -3, 1.2),
        (64, 30, -40, 1),
        (1024, 60, -20, 1),
    ],
)
def test_the_flat_bound_is_its_integrals_and_never_above_them(sizes):
    length, random_bits, snr_db, cap = sizes
    found = flat.secrecy_bits(Ensemble(ASK, length, random_bits, cap, 3), snr_db, Channel())
    assert plain_flat_bits(*sizes) - 0.02 < found < plain_flat_bits(*sizes) + 1e-4


@pytest.mark.parametrize(
    ("name", "on_flat", "on_linear"),
    [
        ("secret-64qam", 49.45, 46.75),
        ("secret-64qam-long", 43.55, 39.86),
        ("secret-16qam", 49.96, 35.58),
    ],
)
def test_the_presets_for_a_flat_channel(name, on_flat, on_linear):
    code = wiretap.load(name)
    found = [code.secrecy_bits(code.design["snr_eve"], kind) for kind in ("awgn", "linear")]
    assert found == pytest.approx([on_flat, on_linear], abs=0.02)


@pytest.mark.parametrize("theta", [0.01, 0.3, 0.9])
@pytest.mark.parametrize("snr", [0.01, 1, 30])
def test_the_linear_divergence_covers_the_worst_channel_and_codeword(theta, snr):
    """Eve puts all her energy in a share of the directions, and so does Alice."""
    alpha = 1 + theta

    def divergence(share):
        def with_variance(b):
            noise = (alpha * np.log1p(b) - np.log1p(alpha * b)) / theta
            return share * noise + alpha * snr / share / (1 + alpha * b)

        return with_variance(np.geomspace(1e-4, 1e8, 20_000)).min()

    worst = max(divergence(share) for share in np.geomspace(1e-3, 1, 400))
    assert worst * 0.999 < linear._divergence(theta, snr, 1) < worst * 1.002


@pytest.mark.parametrize("k_factor", [0, 0.1, 10, 1500, 2500, 1e5])
def test_the_staircase_lies_above_the_true_law(k_factor):
    law = staircase.staircase(Channel("rician", k_factor=k_factor), 1e-3)
    true = stats.ncx2(2, max(2 * k_factor, 1e-12), scale=0.5 / (k_factor + 1))
    below = np.cumsum(np.exp(law.log_weights))[::97]
    assert (true.cdf(law.powers[::97]) >= below - 1e-12).all()
    assert 1 < np.exp(law.log_weights) @ law.powers < 1.001


@pytest.mark.parametrize("channel", KINDS, ids=str)
def test_more_snr_never_gives_more_secrecy(channel):
    code = wiretap.load("secret-64qam")
    snrs = [-200, -60, -40, -25, -10, 0, 4, 6, 6.01, 7, 8, 8.5, 9, 9.5, 11, 30, 200]
    bits = [code.secrecy_bits(snr, channel) for snr in snrs]
    assert all(weaker >= stronger - 1e-3 for weaker, stronger in itertools.pairwise(bits))
    assert 100 < bits[2] <= bits[0] <= code.random_bits / 2 + 1.001  # the hash's own limit
    assert bits[-1] == 0 <= bits[-2] < 0.02  # a deep fade may still hide a frame


@pytest.mark.parametrize("block_length", [1024, 65536])
def test_a_steady_line_of_sight_nears_the_flat_channel_from_below(block_length):
    code = Ensemble(QAM, block_length, 2.88 * block_length + 11.5 * block_length**0.5, 1.002, 4.71)
    steady = tightest_bound(code, 8, Channel())
    found = [tightest_bound(code, 8, Channel("rician", k_factor=k)) for k in (1e6, 1e12, 1e300)]
    assert 25 < steady - 6 < min(found) <= max(found) <= steady


def test_longer_fades_and_fades_out_of_step_cost_secrecy():
    code = wiretap.load("secret-64qam")
    bits = [
        code.secrecy_bits(6, Channel("rayleigh", coherence=c)) for c in (1, 4, 16, 17, 64, 1024)
    ]
    assert bits == sorted(bits, reverse=True)


def test_one_fade_gives_an_outage_and_no_small_delta():
    code, still = wiretap.load("secret-64qam"), Channel("rayleigh", coherence=2**20)
    limit = optimize.brentq(lambda snr: code.secrecy_bits(snr) - 40, 8, 9)
    assert 1 <= code.outage(0, still) / math.exp(-(10 ** (limit / 10))) < 1.01
    # Above Bob's 13 dB she simply decodes.
    assert math.exp(-(10**1.3)) < 2 ** -code.secrecy_bits(0, still) < code.outage(0, still)
    rician = stats.ncx2.sf(22 * 10 ** ((limit - 4) / 10), 2, 20)
    assert 1 <= code.outage(4, Channel("rician", k_factor=10)) / rician < 1.01
