# SPDX-License-Identifier: GPL-3.0-or-later
"""The sink's figures hold for the frames that really came, or else it gives none."""

from dataclasses import replace

import numpy as np
import pmt
import pytest
from helpers import small_code, source_of, stored_messages, wait_for, with_noise

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import Channel
from gnuradio.wiretap._codec.fields import codec_of
from gnuradio.wiretap._codec.frames import random_frames

SECRET = wiretap.load("secret-64qam")
RAYLEIGH = Channel("rayleigh")


def gains(symbols, coherence=1, k_factor=0, seed=0):
    """By the textbook, and not through the product's channel."""
    parts = np.random.default_rng(seed).normal(0, 0.5**0.5, (2, -(-symbols // coherence)))
    fades = (k_factor**0.5 + parts[0] + 1j * parts[1]) / (k_factor + 1) ** 0.5
    return np.repeat(fades, coherence)[:symbols]


def jakes(symbols, doppler):
    spectrum = np.fft.fft(gains(symbols))
    shift = np.abs(np.fft.fftfreq(symbols)) / doppler
    smooth = np.fft.ifft(spectrum * (shift < 0.999) / np.abs(1.001 - shift**2) ** 0.25)
    return smooth / np.std(smooth)


def run(sink, code, snrs, h=None, seed=1, connect=True):
    """One frame at each of the SNRs. Returns the last message."""
    labels = random_frames(code, len(snrs), seed)[1]
    x = codec_of(code).symbols(labels)
    noise = with_noise(code, 0 * x, 0, seed) * 10 ** (-np.array(snrs)[:, None] / 20)
    z = (x if h is None else x * h.reshape(x.shape)) + noise
    graph, store = gr.top_block(), blocks.message_debug()
    for port, items in enumerate([labels, z] if h is None or not connect else [labels, z, h]):
        graph.connect(source_of(items), (sink, port))
    graph.msg_connect(sink, "leakage", store, "store")
    graph.start()
    wait_for(store.num_messages)
    graph.wait()
    return pmt.to_python(stored_messages(store)[-1])


@pytest.mark.parametrize(
    ("steps", "old"),
    [
        ([11], [9] * 3),
        ([11], [9] * 700),
        ([7], [9] * 100),
        ([11, 9], [9] * 40 + [11] * 5),
        ([10, 12, 11], [9] * 30 + [10] * 30 + [12] * 30),
    ],
)
@pytest.mark.parametrize("new", [1, 12])
def test_only_frames_from_after_a_change_count(capfd, steps, old, new):
    code = wiretap.load("8ask-awgn")
    sink = wiretap.leakage_sink(code, 9)
    for snr_db in steps:
        sink.set_snr_db(snr_db)
    run(sink, code, old + steps[-1:] * new)
    assert sink.leakage().frames == new
    assert "void" not in "".join(capfd.readouterr())


def test_a_slider_leaves_its_small_steps_behind(capfd):
    code, steps = wiretap.load("8ask-awgn"), np.arange(9, 11.01, 0.1).round(1)
    sink = wiretap.leakage_sink(code, 9)
    for snr_db in steps:
        sink.set_snr_db(snr_db)
    run(sink, code, [*np.repeat(steps[:-1], 20), *[11] * 200])
    found, truth = sink.leakage(), code.leakage(11, seed=1)
    assert 170 <= found.frames <= 230  # a frame's noise is known to 0.19 dB
    assert found.upper == pytest.approx(truth.upper, abs=4 * found.upper_error)
    assert "void" not in "".join(capfd.readouterr())


def test_a_change_that_the_channel_never_made_gives_no_figure(capfd):
    sink = wiretap.leakage_sink(SECRET, 9)
    sink.set_snr_db(8)
    assert run(sink, SECRET, [9] * 20)["secrecy_bits"] == 0
    with pytest.raises(ValueError, match="do not yet show"):
        sink.secrecy_bits()
    assert "".join(capfd.readouterr()).count("figures are void") == 1


SYMBOLS = 48 * 1024
FALSE = {
    "no fading in the design": (None, gains(SYMBOLS), "they fade"),
    "awgn": ("awgn", gains(SYMBOLS, k_factor=100), "they fade"),
    "a steady gain": ("awgn", np.full(SYMBOLS, 1.1 + 0j), "magnitude"),
    "linear": ("linear", gains(SYMBOLS, 1024), "above 1"),
    "slower": (RAYLEIGH, gains(SYMBOLS, 2), "last longer"),
    "much slower": (Channel("rayleigh", 16), gains(SYMBOLS, 1024), "last longer"),
    "faster": (Channel("rayleigh", 1024), gains(SYMBOLS, 256), "changes within"),
    "jakes": (RAYLEIGH, jakes(SYMBOLS, 0.01), "correlated"),
    "fast jakes": (RAYLEIGH, jakes(SYMBOLS, 0.2), "correlated"),
    "jakes in blocks": (Channel("rayleigh", 16), jakes(SYMBOLS // 16, 0.02).repeat(16), "correl"),
    "replayed": (RAYLEIGH, np.tile(gains(1024), 48), "correlated"),
    "stronger": (RAYLEIGH, gains(SYMBOLS) * 1.03, "mean power"),
    "one strong frame": (RAYLEIGH, gains(SYMBOLS) * np.repeat([1] * 47 + [1.2], 1024), "mean"),
    "narrower": (RAYLEIGH, gains(SYMBOLS, k_factor=1), "distribution"),
    "wider": (Channel("rician", k_factor=10), gains(SYMBOLS, k_factor=7), "distribution"),
    "not connected": (RAYLEIGH, None, "not connected"),
}


@pytest.mark.parametrize("case", FALSE)
def test_gains_that_contradict_the_channel_void_delta(capfd, case):
    channel, h, reason = FALSE[case]
    sink = wiretap.leakage_sink(SECRET, 4, channel)
    message = run(sink, SECRET, [4] * 48, h)
    with pytest.raises(ValueError, match=reason):
        sink.secrecy_bits()
    assert (message["secrecy_bits"], message["delta"]) == (0, 1)
    assert reason in message["void"]
    assert "outage" not in message
    assert "".join(capfd.readouterr()).count("figures are void") == 1


@pytest.mark.parametrize(
    ("snrs", "h"),
    [([8.1] * 200, None), ([8] * 199 + [9.5], None), ([8] * 48, gains(SYMBOLS, k_factor=30))],
)
def test_samples_that_contradict_the_snr_void_delta(capfd, snrs, h):
    sink = wiretap.leakage_sink(SECRET, 8)
    assert run(sink, SECRET, snrs, h, connect=False)["delta"] == 1
    with pytest.raises(ValueError, match="show an SNR"):
        sink.secrecy_bits()
    assert "".join(capfd.readouterr()).count("figures are void") == 1
    sink.reset()
    assert sink.secrecy_bits() == SECRET.secrecy_bits(8)


@pytest.mark.parametrize(
    ("channel", "h"),
    [
        (Channel("awgn"), np.exp(0.1j * np.arange(SYMBOLS))),
        (Channel("linear"), np.resize([1.3 + 0j, 0.5], SYMBOLS)),
        (RAYLEIGH, gains(SYMBOLS)),
        (Channel("rayleigh", 100), gains(SYMBOLS, 100)),
        (Channel("rayleigh", 100), Channel("rayleigh", 100).draw_gains(48, 1024, 1).ravel()),
        (Channel("rayleigh", 4096), gains(SYMBOLS, 4096)),
        (Channel("rician", 16, k_factor=3), gains(SYMBOLS, 16, 3)),
        (Channel("rician", k_factor=1e5), gains(SYMBOLS, 1, 1e5)),
    ],
    ids=lambda value: str(value) if isinstance(value, Channel) else "",
)
def test_gains_that_follow_the_channel_get_its_delta(capfd, channel, h):
    sink = wiretap.leakage_sink(SECRET, 2, channel)
    message = run(sink, SECRET, [2] * 48, h)
    assert sink.secrecy_bits() == message["secrecy_bits"] == SECRET.secrecy_bits(2, channel) > 0
    assert message.get("outage") == (SECRET.outage(2, channel) if channel.coherence > 999 else None)
    assert "void" not in "".join(capfd.readouterr())


def test_without_a_channel_the_design_names_the_fading():
    code = replace(SECRET, design={"channel": "rayleigh", "coherence": 4})
    found = [
        run(wiretap.leakage_sink(code, 6), code, [6] * 8, gains(8192, coherence))["secrecy_bits"]
        for coherence in (4, 8)
    ]
    assert found == [code.secrecy_bits(6, Channel("rayleigh", 4)), 0]
    assert found[0] > 40


@pytest.mark.parametrize("stated", [False, True])
def test_the_leakage_follows_slow_fades(stated):
    code, slow = wiretap.load("8ask-rayleigh"), Channel("rayleigh", 1024)
    sink = wiretap.leakage_sink(code, 13, slow if stated else None)
    run(sink, code, [13] * 400, gains(400 * 1024, 1024))
    found, truth = sink.leakage(), code.leakage(13, slow, frames=1000, seed=2)
    assert found.lower > code.leakage(13, "rayleigh", frames=50, seed=2).lower + 0.1
    assert (found.lower, found.estimate, found.upper) == pytest.approx(
        (truth.lower, truth.estimate, truth.upper), abs=0.07
    )


@pytest.mark.parametrize("fades", ["blocks", "jakes"])
def test_the_standard_error_allows_for_fades_that_span_frames(fades):
    code, frames, runs = small_code(), 400, 24
    symbols = runs * frames * 64
    h = gains(symbols, 1000) if fades == "blocks" else jakes(symbols, 1 / 2000)
    found = []
    for seed, part in enumerate(h.reshape(runs, -1)):
        sink = wiretap.leakage_sink(code, 6)
        run(sink, code, [6] * frames, part, seed)
        found.append(sink.leakage())
    scatter = np.std([one.lower for one in found], ddof=1)
    assert 0.75 < np.mean([one.lower_error for one in found]) / scatter < 2.2
