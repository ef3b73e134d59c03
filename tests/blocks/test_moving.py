# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem on a channel that fades within a frame."""

import numpy as np
import pytest
from faults import jakes
from helpers import messages, play, tagged, through, with_noise
from scipy import special

from gnuradio import wiretap

CODE = wiretap.load("secret-64qam")
SENT = messages(CODE, 100, 26)
SYMBOLS = CODE.encode(SENT, seed=26).reshape(len(SENT), -1)
SAMPLES = through(SYMBOLS.ravel(), wiretap.framer(CODE, 2, 0))[0]
# The pulse delays a frame by 10 symbols, and a pilot follows every 16th.
PLACES = 2 * (1152 * np.arange(len(SENT))[:, None] + 74 + np.arange(1024) * 17 // 16)


def faded(hertz, seed):
    gain = jakes(np.random.default_rng(seed), hertz / 500e3, np.arange(len(SAMPLES)) / 2)
    return (SAMPLES * gain).astype(np.complex64), gain[PLACES].astype(np.complex64)


def right(bits):
    return len(
        set(map(bytes, np.uint8(bits).reshape(-1, CODE.message_bits)))
        & set(map(bytes, np.uint8(SENT)))
    )


def received(samples, snr_db, max_items=None):
    chain = wiretap.air(CODE, snr_db, frequency_offset=0.02, seed=1), wiretap.synchroniser(CODE)
    return through(samples, *chain, wiretap.decoder(CODE), max_items=max_items)


@pytest.mark.parametrize("hertz", [11, 111, 267, 1000])
def test_nearly_as_many_frames_decode_as_with_the_true_gains(hertz):
    samples, gains = faded(hertz, hertz)
    ideal = CODE.decode(with_noise(CODE, SYMBOLS * gains, 30), 30, gain=gains)
    assert right(received(samples, 30)[0]) >= right(ideal[0]) - 4 > 75


def test_the_tag_has_each_symbols_gain():
    samples, gains = faded(267, 5)
    found = np.array([value for _, value in tagged(received(samples, 35)[1], "symbol_gains")])
    sizes = np.abs(gains) / np.sqrt(np.mean(np.abs(gains) ** 2, axis=1, keepdims=True))
    ratios = found / sizes
    assert np.median(np.abs(ratios / np.median(ratios, axis=1, keepdims=True) - 1)) < 0.02


def test_a_still_channel_is_not_taken_to_move():
    assert len(tagged(received(SAMPLES, 13)[1], "symbol_gains")) == 0


def test_the_result_does_not_depend_on_how_the_stream_is_cut():
    samples = faded(30, 7)[0][:60_000]
    assert np.array_equal(received(samples, 16)[0], received(samples, 16, 2500)[0])


def test_a_frame_whose_sync_word_has_faded_is_found():
    time = np.arange(len(SAMPLES)) / 2 - 42
    gain = 1.5 * np.sin(np.pi * time / (4 * 1152)) * np.exp(1j * np.sin(time / 900))
    bits, _ = received((SAMPLES * gain).astype(np.complex64)[2000:], 14)
    assert len(bits) == 99 * CODE.message_bits


@pytest.mark.parametrize(("hertz", "snr_db"), [(11, 3), (111, 0), (267, 8), (1000, -3)])
def test_eves_figure_goes_by_her_strongest_frame(hertz, snr_db):
    samples, gains = faded(hertz, 3)
    eve = wiretap.receiver(CODE)
    play(through(samples, wiretap.air(CODE, snr_db, seed=2))[0], eve)
    strongest = snr_db + 10 * np.log10(np.mean(np.abs(gains) ** 2, axis=1).max())
    peak = snr_db + 20 * np.log10(np.abs(gains).max())  # the meter also looks at parts of a frame
    assert strongest < eve.status()["snr_upper_db"] < peak + 4


def test_the_air_fades_by_rayleighs_law_with_jakess_spectrum():
    path = wiretap.air(CODE, 200, doppler=0.005, seed=1)
    gain = through(np.ones(400_000, np.complex64), path)[0][100:-100:10]
    power, lags = np.abs(gain) ** 2, np.arange(0, 100, 5)
    for level in 0.1, 1, 3:
        assert np.mean(power > level) == pytest.approx(np.exp(-level), abs=0.02)
    correlation = [np.mean(gain[lag:] * gain[: len(gain) - lag].conj()) for lag in lags]
    assert correlation == pytest.approx(special.j0(2 * np.pi * 0.005 * 5 * lags), abs=0.06)
