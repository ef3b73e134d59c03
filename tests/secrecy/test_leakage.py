# SPDX-License-Identifier: GPL-3.0-or-later
"""The bounds, against I(M; Z) by enumeration of every codeword."""

import functools

import numpy as np
import plain
import pytest
from helpers import code_with_roles, messages

from gnuradio import wiretap
from gnuradio.wiretap._channels.awgn import AWGN
from gnuradio.wiretap._channels.channel import Channel, as_channel
from gnuradio.wiretap._codec.fields import codec_of
from gnuradio.wiretap._codec.frames import random_frames, transmit
from gnuradio.wiretap._secrecy.leakage import leakage_bounds

TINY = {
    "binary": ("2ask", ["FFFAFARR"], 0, 3, "awgn"),
    "uniform": ("4ask", ["FFFFFFAA", "FAARARRR"], 0, 6, "awgn"),
    "shaped": ("4ask", ["FFFFFFAA", "FAARRRRD"], 0.08, 6, "awgn"),
    "much shaping": ("4ask", ["FFFFFAAA", "ARRDRDDD"], 0.15, 7, "awgn"),
    "fading": ("4ask", ["FFFFFFAA", "FAARRRRD"], 0.08, 10, "rayleigh"),
    "two fades": ("4ask", ["FFFFFFAA", "FAARARRR"], 0, 10, Channel("rayleigh", 4)),
    "one fade": ("4ask", ["FFFFFFAA", "FAARRRRD"], 0.08, 10, Channel("rayleigh", 8)),
    "one binary fade": ("2ask", ["FFFAFARR"], 0, 3, Channel("rayleigh", 1024)),
    "rician": ("4ask", ["FFFFFFAA", "FAARARRR"], 0, 8, Channel("rician", 5, k_factor=2)),
}


@functools.cache
def codebook(code):
    """Every codeword, and the number of its message."""
    bits = messages(code, 40_000)
    book, first = np.unique(code.encode(bits, seed=1).real, axis=0, return_index=True)
    assert len(book) == 2 ** (code.message_bits + code.random_bits)
    return book, bits[first] @ (1 << np.arange(code.message_bits))


def enumerated_leakage(code, snr_db, channel, trials=20_000):
    """I(M; Z) / K and its standard error: the posterior is exact, and only z is sampled."""
    book, owner = codebook(code)
    random = np.random.default_rng(2)
    sent, shape = random.integers(len(book), size=trials), (trials, book.shape[1])
    channel, fade = as_channel(channel), np.ones(shape)
    if channel.fades:
        k, parts = getattr(channel, "k_factor", 0), random.normal(0, 0.5**0.5, (2, *shape))
        fade = np.hypot(k**0.5 + parts[0], parts[1]) / (k + 1) ** 0.5
        fade = fade[:, np.arange(shape[1]) // channel.coherence]
    snr = 10 ** (snr_db / 10)
    z = fade * book[sent] + random.normal(0, snr**-0.5, shape)
    seen, words = snr * np.hstack([z * fade, -(fade**2) / 2]), np.hstack([book, book**2]).T
    owns, of_message = owner[:, None] == np.arange(2**code.message_bits), []
    for piece in np.array_split(seen, 100):  # that fit the cache
        likelihood = piece @ words
        of_message.append(np.exp(likelihood - likelihood.max(axis=1, keepdims=True)) @ owns)
    of_message = np.concatenate(of_message)
    own = of_message[np.arange(trials), owner[sent]]
    doubt = np.log2(of_message.sum(axis=1) / own) / code.message_bits
    return 1 - doubt.mean(), doubt.std() / trials**0.5


def bounds_of(case, snr_change=0):
    modulation, roles, nu, snr_db, channel = TINY[case]
    code = code_with_roles(modulation, roles, nu, ["01101001"] * len(roles))
    return code, leakage_bounds(code, snr_db + snr_change, as_channel(channel), 30_000, seed=3)


@pytest.mark.parametrize("case", TINY)
@pytest.mark.parametrize("snr_change", [-8, 0, 5])
def test_the_truth_lies_between_the_bounds(case, snr_change):
    code, (lower, upper) = bounds_of(case, snr_change)
    truth, error = enumerated_leakage(code, TINY[case][3] + snr_change, TINY[case][4])
    assert lower.mean - 3 * np.hypot(lower.error, error) <= truth
    assert truth <= upper.mean + 3 * np.hypot(upper.error, error)


@pytest.mark.parametrize("case", ["uniform", "shaped"])
def test_each_bound_can_say_something(case):
    lower, upper = bounds_of(case, 2)[1][0], bounds_of(case, -8)[1][1]
    assert 0.05 < lower.mean < 0.95
    assert 0.05 < upper.mean < 0.95


def test_with_every_position_a_message_all_three_are_the_mutual_information():
    found = code_with_roles("4ask", ["A" * 64] * 2).leakage(6, seed=1)
    information = wiretap.mutual_information("4ask", 6) / 2
    assert (found.estimate, found.lower, found.upper) == pytest.approx([information] * 3, abs=0.003)


def test_the_estimate_sums_the_message_positions_at_measured_power():
    code = wiretap.load("8ask-awgn")
    meter = wiretap._native.LeakageMeter(codec_of(code).layout)
    labels = random_frames(code, 1500, 1)[1]
    z = transmit(code, codec_of(code).symbols(labels), 9.5, AWGN, 1)[0]
    surprisal = meter.measure(labels, z, None, 9.5)[0] / 1500
    simulated = (1 - surprisal[plain.roles(code) == "A"]).sum() / 400
    assert code.leakage(9.5, frames=2).estimate == pytest.approx(simulated, abs=0.015)


def test_the_bounds_are_clipped_and_repeatable():
    code = wiretap.load("8ask-awgn")
    assert code.leakage(0, frames=20).lower == 0
    assert code.leakage(20, frames=20).upper == 1
    assert code.leakage(10, frames=20, seed=1) == code.leakage(10, frames=20, seed=1)


def test_one_fade_for_a_frame_leaks_the_mean_of_the_flat_channels():
    code = wiretap.load("8ask-rayleigh")
    found = code.leakage(13, Channel("rayleigh", 1024), seed=1)
    edges = np.array([0, 5, 9, *np.arange(11, 18, 0.5), 19, 30])
    shares = -np.diff(np.exp(-(10 ** ((edges - 13) / 10))), prepend=1)
    flat = [code.leakage(snr, frames=40, seed=2) for snr in [-5, *(edges[1:] + edges[:-1]) / 2]]
    for name in ("lower", "estimate", "upper"):
        mean = shares @ [getattr(one, name) for one in flat]
        assert getattr(found, name) == pytest.approx(mean, abs=0.03)
    assert found.lower > 0.15


def test_a_short_coherence_changes_the_estimate_little():
    code = wiretap.load("8ask-rayleigh")
    found = [code.leakage(17, Channel("rayleigh", c), frames=2).estimate for c in (1, 2)]
    assert found[1] == pytest.approx(found[0], abs=0.04)
