# SPDX-License-Identifier: GPL-3.0-or-later
"""`receive` and the block at any sample rate, anywhere in the band, and with I and Q swapped."""

import functools
import json
import os
import threading
from fractions import Fraction

import numpy as np
import pytest
from helpers import messages, play, seeded_send, small_code, through, wait_for
from live import listen, payloads
from scipy import signal

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import _cli
from gnuradio.wiretap._reception.search.band import BandSearch

CODE = wiretap.load("secret-64qam")
TEXT = b"Dig at the X.\n" * 100
SYMBOL_RATE = 500e3
FRAME = 1152  # symbols
SIGMA = 0.01  # of the noise


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("sent") / "sent.sigmf-data"
    seeded_send(TEXT, path, repair=0)
    return path


@pytest.fixture(scope="module")
def sent(recording):
    """A file that needs every one of its frames, with no lead-in."""
    return np.trim_zeros(np.fromfile(recording, np.complex64)).astype(complex)


@functools.cache
def burst(code=CODE, frames=3, seed=1):
    symbols = code.encode(messages(code, frames, seed), seed=seed)
    return np.trim_zeros(through(symbols, wiretap.framer(code, 2, 0))[0]).astype(complex)


def turned(x, cycles):
    return x * np.exp(2j * np.pi * cycles * np.arange(len(x)))


def placed(x, sps, offset=0.0, es_n0_db=16):
    """From 2 samples per symbol, by SciPy's FFT. `offset` is in symbol rates."""
    ratio = Fraction(sps / 2).limit_denominator(2000)
    padded = np.pad(
        x / np.sqrt(np.mean(abs(x) ** 2)), (0, 200 + -(len(x) + 200) % ratio.denominator)
    )
    y = signal.resample(padded, int(len(padded) * ratio))
    return turned(y, offset / sps) * SIGMA * np.sqrt(10 ** (es_n0_db / 10) / sps)


def noisy(x, seed=0):
    return x + np.random.default_rng(seed).normal(0, SIGMA / 2**0.5, 2 * len(x)).view(complex)


def swapped(y):
    return y.imag + 1j * y.real


def neighbour(count, sps, offset, es_n0_db):
    """Noise as wide as our signal."""
    spectrum = np.fft.fft(noisy(np.zeros(count), 5))
    inside = abs(np.fft.fftfreq(count, 1 / sps)) < 0.6
    return turned(np.fft.ifft(spectrum * inside), offset / sps) * 10 ** (es_n0_db / 20)


def rates(sps):
    return "--rate", sps * SYMBOL_RATE, "--symbol-rate", SYMBOL_RATE


def pdus_from(y, sps):
    graph, bob = gr.top_block(), wiretap.receiver(CODE, sps, search=True)
    store = listen(graph, bob, "pdus")
    play(y, bob, graph)
    return payloads(store)


@pytest.fixture
def receive(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(_cli, "_reserve_standard_output", lambda: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def call(y, *options, source="in.cf32", as_json=True):
        if y is not None:
            y.astype(np.complex64).tofile(tmp_path / source)
        (got := tmp_path / "got").unlink(missing_ok=True)
        arguments = "receive", "--from", tmp_path / source, "--output", got, *options
        status = _cli.main([*map(str, arguments), *["--json"] * as_json])
        out, err = capsys.readouterr()
        assert status or got.read_bytes() == TEXT
        assert out or not as_json, err
        if y is not None and as_json and not status:
            corrected = json.loads(out)["corrected"]
            sps = corrected["samples_per_symbol"] * (1 + 1e-6 * corrected["symbol_rate_error_ppm"])
            assert pdus_from(y, round(sps, 9)) == [TEXT]
        return json.loads(out) | {"stderr": err} if as_json else out + err

    return call


def searched(y, sps, code=CODE):
    """The history of the lock, and the status."""
    bob = wiretap.receiver(code, sps, list_size=1, search=True, sink=blocks.null_sink(1))
    bob._chain.keep_quiet()
    play(y, bob)
    return bob._chain.synchroniser._history(), bob._chain.reception()


@pytest.mark.parametrize(
    ("sps", "offset", "swap"),
    [
        (2.048, 0, False),
        (4.096, 0.08, False),
        (4.8, -1.7, True),
        (1.35, 0, False),
        (1.5, 0.6, True),  # round the edge
        (3, -1.45, False),
        (20, 7.77, True),
        (100, -31.4, False),
    ],
)
def test_any_rate_and_place_gives_the_file(receive, sent, sps, offset, swap):
    y = noisy(placed(sent, sps, offset, 14.5))
    found = receive(swapped(y) if swap else y, *rates(sps))
    assert found["complete"]
    assert found["snr_db"] == pytest.approx(14.5, abs=0.6)
    corrected = found["corrected"]
    assert corrected["frequency_offset_hz"] == pytest.approx(offset * SYMBOL_RATE, abs=100)
    assert found["frequency_offset"] == pytest.approx(offset, abs=2e-4)
    assert corrected["symbol_rate"] == pytest.approx(SYMBOL_RATE)
    assert (corrected["swapped_iq"], corrected["moves"]) == (swap, 0)


@pytest.mark.parametrize(("sps", "offset"), [(2, 0.0756), (2, -0.97), (2, 0), (8, 2.5)])
def test_the_search_needs_no_flag(receive, sent, sps, offset):
    text = receive(swapped(noisy(placed(sent, sps, offset))), "--sps", sps, as_json=False)
    assert "I and Q were swapped" in text
    percent = float(text.split("frequency offset")[1].split()[0])
    assert percent == pytest.approx(100 * offset, abs=0.03)


@pytest.mark.parametrize(("given", "true"), [(2, 2.004), (2, 1.999), (2, 1.984), (4.8, 4.83)])
def test_a_rate_that_is_slightly_wrong_is_measured(receive, sent, given, true):
    found = receive(noisy(placed(sent, true, 0.3)), *rates(given))
    assert found["complete"]
    error = found["corrected"]["symbol_rate_error_ppm"]
    assert error == pytest.approx(1e6 * (given / true - 1), abs=40)


@pytest.mark.parametrize("sps", [2.048, 4.096, 4.8, 1.6, 4, 20])
def test_another_symbol_rate_is_named(receive, sent, sps):
    y = noisy(np.pad(placed(sent, sps, 0.2), (150_000, 0)))
    found = receive(y, "--rate", sps * SYMBOL_RATE)
    assert found["cause"] == "wrong sample rate"
    named = float(found["stderr"].split("--symbol-rate ")[1].split()[0])
    assert named == pytest.approx(SYMBOL_RATE, rel=1e-4)


def test_someone_elses_symbol_rate_is_not_named(receive, sent):
    assert "samples per symbol" not in receive(noisy(placed(sent[::-1], 4.8)))["stderr"]


def test_a_recording_of_ours_may_be_resampled(receive, recording, sent, tmp_path):
    content = json.loads(recording.with_suffix(".sigmf-meta").read_text())
    content["global"]["core:sample_rate"] = 2.4e6
    (tmp_path / "in.sigmf-meta").write_text(json.dumps(content))
    assert receive(noisy(placed(sent, 4.8)), source="in.sigmf-data")["complete"]


def test_rates_that_cannot_hold_the_signal_are_refused(receive, sent):
    assert "1.2 samples per symbol" in receive(sent, *rates(1.2), as_json=False)
    assert "--symbol-rate must be" in receive(sent, "--symbol-rate", "fast", as_json=False)
    warnings = receive(sent, "--symbol-rate", "500k", "--sps", 4)["warnings"]
    assert ["--sps has no effect" in warnings[0], "give --rate" in warnings[1]] == [True, True]


def tone(count, cycles, db):
    return turned(np.full(count, SIGMA * 10 ** (db / 20)), cycles)


def bursts(y):
    return y * np.sin(np.pi * np.arange(len(y)) / 3000).clip(0) ** 2


@pytest.mark.parametrize(
    ("sps", "offset", "other"),
    [
        (4.8, 0.4, lambda n: tone(n, 0, 35)),
        (4.8, 1.1, lambda n: tone(n, -0.2, 45) + tone(n, 0.45, 30)),
        (6.25, -1, lambda n: neighbour(n, 6.25, 0.4, 41)),
        (8, 0, lambda n: bursts(neighbour(n, 8, 1.6, 66))),
        (4, 0, lambda n: neighbour(n, 4, -1.6, 66)),
    ],
    ids=["DC", "tones", "the next channel", "bursts", "a whole sps"],
)
def test_what_lies_beside_the_signal_is_filtered_off(receive, sent, sps, offset, other):
    y = noisy(np.pad(placed(sent, sps, offset), (int(20_000 * sps), 0)))
    found = receive(y + other(len(y)), *rates(sps))
    assert found["complete"]
    assert found["snr_db"] > 15


def test_tones_in_the_channel_do_not_hide_it():
    y = noisy(placed(burst(), 4.8, 1.3, 8))
    history, _ = searched(y + tone(len(y), 0.25, 12) + tone(len(y), 0.33, 5), 4.8)
    assert history.place.offset == pytest.approx(1.3, abs=1e-3)


def test_the_centre_comes_before_a_stronger_sender_that_began_earlier():
    ours, theirs = placed(burst(), 4), placed(burst(frames=80, seed=2), 4, 1.5, 26)
    theirs[150_000 : 150_000 + len(ours)] += ours
    assert set(searched(noisy(theirs), 4)[0].places) == {0, 1.5 / 4}


@pytest.mark.parametrize("offset", [2, 3])
def test_a_clean_signals_sidelobe_is_no_sender_at_the_centre(offset):
    x = through(CODE.encode(messages(CODE, 6), seed=1), wiretap.framer(CODE, 8, 0))[0]
    history, status = searched(turned(x, offset / 8), 8)
    assert (history.moves, status.frames) == (0, 6)


def test_a_move_just_before_the_end_is_followed():
    y = np.concatenate([placed(burst(frames=9), 4), placed(burst(frames=2), 4, 0.7)])
    assert searched(noisy(y), 4)[1].frames == 11


def test_strong_dc_spares_the_first_frame_at_another_rate(receive, sent):
    assert receive(noisy(placed(sent, 2.016)) + 60 * SIGMA)["complete"]


@pytest.mark.parametrize(
    ("code", "es_n0_db"),
    [
        (CODE, 8),
        (wiretap.load("secret-16qam"), 0),
        (wiretap.load("secret-64qam-long"), 8),
        (small_code("8ask", 64), 6),
    ],
)
def test_all_of_three_frames_are_found_at_eves_snr(code, es_n0_db):
    rng = np.random.default_rng(14)
    for seed in range(6):
        sps, swap = rng.integers(28, 200) / 20, seed % 2
        offset, lead = rng.uniform(-0.5, 0.5) * sps, rng.integers(30_000 * sps) * (seed > 1)
        y = noisy(np.pad(placed(burst(code), sps, offset, es_n0_db), (lead, 0)), seed)
        status = searched(swapped(y) if swap else y, sps, code)[1]
        assert status.frames == 3, seed
        assert status.frequency_offset == pytest.approx(offset, abs=2e-3)


def test_it_follows_a_signal_that_moves():
    places = [(0.0, 5), (1.2, 70), (-0.9, 3), (0.1, 3), (1.1, 4)]
    y = np.concatenate([placed(burst(frames=count), 4, offset) for offset, count in places])
    history, status = searched(noisy(y), 4)
    assert (status.frames, history.moves) == (85, 4)


def test_it_follows_a_drifting_oscillator(receive, sent):
    y = placed(
        np.concatenate([sent[: 2 * 2 * FRAME + 20], *[sent[20 : 4 * FRAME + 20]] * 150, sent]), 2
    )
    drift = np.exp(1j * np.pi * 0.04 * np.arange(len(y)) ** 2 / len(y))  # to 8 % of the symbol rate
    assert receive(noisy(y * drift))["complete"]


@pytest.mark.parametrize("sps", [2, 5])
def test_python_sees_few_samples_of_a_signal_that_was_found(monkeypatch, sps):
    seen, search = [], BandSearch.__call__
    monkeypatch.setattr(BandSearch, "__call__", lambda *a: seen.append(len(a[1])) or search(*a))
    y = noisy(placed(burst(frames=300), sps, 0.03))
    history, status = searched(y, sps)
    assert (history.place.sps, history.place.frequency, status.frames) == (sps, 0, 300)
    assert 0 < sum(seen) <= 2 * 8192 * sps


@pytest.mark.filterwarnings("error")
def test_a_band_that_is_narrower_than_the_pulses_can_be_searched():
    y = turned(placed(burst(), 1.31, 0, 20), -0.49)
    assert searched(noisy(y), 1.31)[1].frames == 3


def test_noise_moves_nothing():
    history, status = searched(noisy(np.zeros(40 * 2**16)), 2.4)
    assert (history.place.sps, history.place.frequency, status.frames) == (2.4, 0, 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, np.nan, np.inf, 3e38, 1e-44])
def test_absurd_samples_cost_only_themselves(value):
    y = noisy(np.pad(placed(burst(), 3.3, 1), (40_000, 0)))
    y[:30_000] = value
    assert searched(y, 3.3)[1].frames == 3
    bob = wiretap.receiver(CODE, 3.3, search=True)
    play(y[:30_000], bob)
    assert bob.diagnosis().cause != "wrong sample rate"


def test_a_stream_that_pauses_is_not_held_back(receive, sent, tmp_path):
    data = noisy(np.pad(placed(sent, 2.4, 0.5), (0, 500))).astype(np.complex64).tobytes()
    os.mkfifo(tmp_path / "live.cf32")

    def write():
        with (tmp_path / "live.cf32").open("wb", buffering=0) as pipe:
            for part in (data[:800], data[800:9600], data[9600:]):
                pipe.write(part)
                threading.Event().wait(0.25)
            wait_for((tmp_path / "got").exists)
            came.set()

    came, writer = threading.Event(), threading.Thread(target=write, daemon=True)
    writer.start()
    assert receive(None, *rates(2.4), source="live.cf32")["complete"]
    writer.join()
    assert came.is_set()


@pytest.mark.parametrize(("sps", "offset"), [(2, 1), (2, 0.45), (2.4, -0.8), (4.8, 2), (10, -3.3)])
def test_eves_snr_stays_true_off_centre(receive, sps, offset):
    """With no quiet part, the floor can only come from beside the signal."""
    y = noisy(placed(burst(frames=30), sps, offset, 6.5))[: int(30 * FRAME * sps)]
    eve = receive(swapped(y), *rates(sps))["as_eve"]
    assert eve["reason"] is None
    assert 6.5 < eve["snr_upper_db"] < 7.9
    assert eve["secrecy_bits"] > 20


def test_a_dip_of_the_gain_is_seen_off_centre(receive):
    y = noisy(np.pad(placed(burst(frames=30), 2, 1, 6.5), 3000))
    y[20_000:25_000] *= 0.6
    assert "floor moves" in receive(y)["as_eve"]["reason"]
