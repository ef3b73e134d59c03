# SPDX-License-Identifier: GPL-3.0-or-later
"""A miswired link says what is wrong, once. A healthy one, and Eve's, say nothing."""

import functools
import re
import subprocess
import sys

import numpy as np
import pmt
import pytest
from helpers import messages, source_of, stored_messages, through, with_noise

from gnuradio import blocks, channels, gr, wiretap

PRESETS = ["8ask-awgn", "secret-64qam", "64qam-rayleigh"]  # with 12, 10 and 4 bits of CRC
SNR_DB = 22


@functools.cache
def sent(name, frames=80):
    code = wiretap.load(name)
    return code, code.encode(messages(code, frames), seed=1).ravel()


@pytest.fixture
def said(capfd):
    return lambda: [
        line for line in "".join(capfd.readouterr()).splitlines() if ":warning:" in line
    ]


def decode(code, y, snr_db, gain=None, before=()):
    graph, decoder, sink = gr.top_block(), wiretap.decoder(code, snr_db), blocks.vector_sink_b()
    graph.connect(source_of(y), *before, decoder, sink)
    if gain is not None:
        graph.connect(source_of(gain), (decoder, 1))
    graph.run()
    return np.reshape(sink.data(), (-1, code.message_bits))


def the_cause(said):
    (warning,) = (line for line in said() if "ended inside a frame" not in line)
    assert "every frame fails" in warning
    return warning


def fades(count):
    return np.random.default_rng(5).normal(0, 0.5**0.5, (count, 2)) @ [1, 1j]


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("delay", [-3, 1, 40, -300])
def test_a_delay_is_measured(said, name, delay):
    code, x = sent(name)
    decode(code, np.roll(with_noise(code, x, SNR_DB), delay), SNR_DB)
    cure = f"Skip Head of {delay} " if delay > 0 else f"Delay of {-delay} "
    assert cure in the_cause(said)


@pytest.mark.parametrize("name", PRESETS[:2])
@pytest.mark.parametrize("taps", [1, 1 + 1j])
def test_the_cure_for_the_stock_channel_model_works(said, name, taps):
    code, x = sent(name)
    y = through(x, channels.channel_model(0.05, taps=[taps]))[0]
    decode(code, y, SNR_DB)
    cause = the_cause(said)
    cure = [blocks.delay(gr.sizeof_gr_complex, int(re.search(r"a Delay of (\d+)", cause)[1]))]
    if factor := re.search(r"Const of (\S+j)", cause):
        cure.append(blocks.multiply_const_cc(complex(factor[1])))
    assert (decode(code, y, SNR_DB, before=cure)[1:70] == messages(code, 80)[1:70]).all()


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("snr_db", [SNR_DB, None])
@pytest.mark.parametrize(("factor", "word"), [(0.3, "gain"), (4, "gain"), (np.exp(2j), "phase")])
def test_a_gain_or_phase_is_measured(said, name, snr_db, factor, word):
    code, x = sent(name)
    decode(code, factor * with_noise(code, x, SNR_DB), snr_db)
    cause = the_cause(said)
    assert word in cause
    cure = complex(re.search(r"Const of (\S+j)", cause)[1])
    assert (cure * factor) ** 2 == pytest.approx(1, abs=0.2)  # some codes ignore the sign
    y = cure * factor * with_noise(code, x, SNR_DB)
    assert (decode(code, y[: 10 * 1024], SNR_DB) == messages(code, 80)[:10]).all()


@pytest.mark.parametrize(
    ("ours", "theirs", "snr_db", "frames"),
    [
        ("secret-64qam", "64qam-awgn", SNR_DB, 80),
        ("8ask-awgn", "8ask-rayleigh", 14, 5),
        ("8ask-awgn", "secret-64qam", SNR_DB, 80),
        ("64qam-rayleigh", "64qam-awgn", SNR_DB, 80),
    ],
)
def test_another_code_is_named(said, ours, theirs, snr_db, frames):
    code, x = sent(theirs)
    decode(wiretap.load(ours), with_noise(code, x, snr_db)[: frames * 1024], snr_db)
    assert "another code" in the_cause(said)


@pytest.mark.parametrize(("true", "stated"), [(16, -15), (6, 20), (6, None)])
def test_a_wrong_snr_is_measured(said, true, stated):
    code, x = sent("8ask-awgn")
    decode(code, with_noise(code, x, true), stated)
    shown = re.search(r"samples show (?:an SNR of about )?(\S+) dB", the_cause(said))
    assert float(shown[1]) == pytest.approx(true, abs=1.5)


@pytest.mark.parametrize("name", ["8ask-rayleigh", "64qam-rayleigh"])
def test_unconnected_gains_are_named(said, name):
    code, x = sent(name)
    decode(code, with_noise(code, fades(len(x)) * x, SNR_DB), SNR_DB)
    assert "Connect the channel's h" in the_cause(said)


def test_silence_is_named(said):
    decode(wiretap.load("8ask-awgn"), np.zeros(20 * 1024, complex), 14)
    assert "all zero" in the_cause(said)


@pytest.mark.parametrize("name", [*PRESETS, "secret-64qam-rayleigh"])
def test_bob_and_eve_get_no_warning_at_any_snr_that_is_stated(said, name):
    code, x = sent(name, 40)
    gain = fades(len(x)) if "rayleigh" in name else None
    for snr_db in range(-2, 22, 2):
        decode(
            code,
            with_noise(code, x if gain is None else gain * x, snr_db, snr_db + 2),
            snr_db,
            gain,
        )
    assert not said()


def test_packed_bytes_name_their_cure(capfd):
    through(np.arange(800).astype(np.uint8), wiretap.encoder("8ask-awgn"))
    assert "Unpack K Bits" in "".join(capfd.readouterr())


def over_the_air(name, sps, snr_db=20):
    code, x = sent(name, 40)
    return through(x, wiretap.framer(code, sps, 0), wiretap.air(code, snr_db, sps, seed=1))[0]


def listen(samples, name, sps=2):
    graph, store = gr.top_block(), blocks.message_debug()
    synchroniser = wiretap.synchroniser(name, sps)
    graph.connect(source_of(samples), synchroniser, wiretap.decoder(name), blocks.null_sink(1))
    graph.msg_connect(synchroniser, "status", store, "store")
    graph.run()
    return synchroniser.status(), [pmt.to_python(one) for one in stored_messages(store)]


@pytest.mark.parametrize(
    ("sender_sps", "name", "sps", "cause"),
    [
        (4, "secret-64qam", 2, "about 4 samples per symbol"),
        (2, "secret-64qam", 3, "about 2 samples per symbol"),
        (2, "secret-64qam-long", 2, "do not fit N"),
    ],
)
def test_a_synchroniser_that_finds_nothing_says_why(said, sender_sps, name, sps, cause):
    samples = over_the_air("secret-64qam", sender_sps)
    status, reports = listen(samples, name, sps)
    (warning,) = said()
    assert cause in warning
    assert cause in status.problem
    assert status.level_db == pytest.approx(10 * np.log10(np.mean(abs(samples) ** 2)), abs=0.5)
    assert any(cause in one.get("problem", "") and "level_db" in one for one in reports[:-1])


def test_noise_is_called_noise(said):
    status = listen(0.1 * fades(50_000) + 0.3, "secret-64qam")[0]
    assert "noise" in status.problem
    assert len(said()) == 1


@pytest.mark.parametrize("snr_db", [5, 9, 11, 13, 25])
def test_a_radio_link_that_starts_late_gets_no_warning(said, snr_db):
    samples = np.concatenate([0.01 * fades(200_000), over_the_air("secret-64qam", 2, snr_db)])
    status = listen(samples, "secret-64qam")[0]
    assert (status.frames, status.problem) == (40, None)
    assert not said()


def test_another_code_behind_the_modem_is_named(said):
    listen(over_the_air("secret-64qam", 2), "64qam-awgn")
    assert "another code" in the_cause(said)


@pytest.mark.parametrize("ending", ["del graph", ""])
def test_a_script_may_end_while_a_synchroniser_explains(ending):
    script = f"""
import threading, time
from gnuradio import analog, blocks, gr, wiretap
from gnuradio.wiretap._reception import diagnosis

asked = threading.Event()
diagnosis.diagnose = lambda *_: asked.set() or time.sleep(0.2)
graph, noise = gr.top_block(), analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.1, 1)
graph.connect(noise, wiretap.synchroniser("secret-64qam"), blocks.null_sink(8))
graph.start()
asked.wait()
{ending}
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
