# SPDX-License-Identifier: GPL-3.0-or-later
"""What `receive` and the receiver block say of Eve, against the SNR that the test gave her."""

import functools
import json
import os

import numpy as np
import pmt
import pytest
from helpers import (
    messages,
    run,
    seeded_send,
    small_code,
    source_of,
    stored_messages,
    tag,
    through,
    without_tail,
)
from scipy import signal

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import _cli
from gnuradio.wiretap._reception.eve_meter import PowerProbe
from gnuradio.wiretap._reception.eve_snr import highest_snr_db, waveform_of

CODE = wiretap.load("secret-64qam")
FRAME = 2304  # samples
QUIET = 3000
SIGMA = 0.02  # of the noise
TEXT = b"Dig at the X.\n" * 200


def at_unit_power(x):
    return x / np.sqrt(np.mean(abs(np.trim_zeros(x)) ** 2))


@functools.cache
def burst(code=CODE, sps=2, frames=30):
    symbols = code.encode(messages(code, frames), seed=1)
    return at_unit_power(through(symbols, wiretap.framer(code, sps, 0))[0].astype(complex))


@functools.cache
def file_burst():
    return at_unit_power(without_tail(seeded_send(TEXT)).astype(complex))


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(0, SIGMA / 2**0.5, 2 * count).view(complex)


def sent(es_n0_db, x=None, sps=2, quiet=QUIET):
    x = burst() if x is None else x
    return np.pad(x * SIGMA * np.sqrt(10 ** (es_n0_db / 10) / sps), quiet)


def heard(es_n0_db, x=None, sps=2, quiet=QUIET, seed=1):
    x = sent(es_n0_db, x, sps, quiet)
    return x + noise(len(x), seed)


def during(y, first, count, gain, otherwise=1):
    gains = np.full(len(y), otherwise, float)
    gains[first : first + count] = gain
    return y * gains


def with_tone(y, amplitude):
    return y + amplitude * SIGMA * np.exp(0.66j * np.arange(len(y)))


def with_echo(x, symbols):
    return at_unit_power(np.pad(x, (0, 2 * symbols)) + 0.89 * np.pad(x, (2 * symbols, 0)))


def with_agc(y, span):
    power = signal.lfilter([1 / span], [1, 1 / span - 1], abs(y) ** 2, zi=[SIGMA**2])[0]
    return SIGMA * y / np.sqrt(power)


def filtered(y, low, high):
    """Keeps the frequencies whose size lies between two shares of the sample rate."""
    size = abs(np.fft.fftfreq(len(y)))
    return np.fft.ifft(np.fft.fft(y) * np.where((low <= size) & (size <= high), 1, 0.03))


def rounded(y, step):
    return np.rint(y.view(float) / step).view(complex) * step


def clipped(y, limit):
    return np.clip(y.view(float), -limit, limit).view(complex)


def compressed(y, limit):
    return y / np.sqrt(1 + abs(y / limit) ** 2)


def misread(y):
    parts = np.clip(np.rint(y.view(float) * 600 + 127.5), 0, 255).astype("u1").view("i1")
    return (parts / 128).view(complex)


def few_strong(gain, first=10 * FRAME, count=5 * FRAME, quiet=QUIET):
    return heard(4, during(burst(), first, count, gain), quiet=quiet)


def plus_noise(y, change):
    return y + change(noise(len(y), 9))


@pytest.fixture
def receive(tmp_path, capsys):
    def call(y, *options, reference=None, name="in.cf32"):
        (y.astype(np.complex64) if y.dtype.kind == "c" else y).tofile(tmp_path / name)
        if reference is not None:
            reference.astype(np.complex64).tofile(tmp_path / "noise.cf32")
            options += ("--noise-reference", tmp_path / "noise.cf32")
        words = "receive", "--from", tmp_path / name, "--output", tmp_path / "got", *options
        arguments = [*map(str, words), "--json"]
        parsed = _cli._parser(arguments).parse_args(arguments)
        parsed.run(parsed)
        found = json.loads(capsys.readouterr().out)
        assert found["snr_upper_db"] == found["as_eve"]["snr_upper_db"]
        return found

    return call


def play(bob, y, tags=()):
    graph = gr.top_block()
    graph.connect(source_of(y.astype(np.complex64), tags), bob)
    graph.run()
    graph.disconnect_all()


def status(y, code=CODE, tags=(), **options):
    bob = wiretap.receiver(code, list_size=1, **options)
    play(bob, y, tags)
    return bob.status()


def assert_true(eve, snr_db, code=CODE):
    if eve["secrecy_bits"] is None:
        assert eve["reason"]
    else:
        assert eve["secrecy_bits"] <= code.secrecy_bits(snr_db, "linear")
    assert eve["snr_upper_db"] is None or eve["snr_upper_db"] >= snr_db


# Eve's true SNR in her best frame, her samples, and a word of the reason if no figure may be given.
HARD_CASES = {
    "tone": (10, lambda: with_tone(heard(10), 5**0.5), ""),
    "tone, no quiet": (10, lambda: with_tone(heard(10, quiet=0), 5**0.5), ""),
    "weak tone": (7, lambda: with_tone(heard(7), 0.5), ""),
    "echo": (14, lambda: heard(14, with_echo(burst(), 20)), "echo"),
    "far echo": (7, lambda: heard(7, with_echo(burst(), 700)), ""),
    "rate off": (14, lambda: heard(14, signal.resample_poly(burst(), 2003, 2000)), "sample rate"),
    "coarse": (20, lambda: rounded(heard(20), 8 * SIGMA), "gain"),
    "noise of half a step": (7, lambda: rounded(heard(7), 1.4 * SIGMA), "gain"),
    "noise of two steps": (7, lambda: rounded(heard(7), 0.35 * SIGMA), ""),
    "clipped": (14, lambda: clipped(heard(14), 1.5 * SIGMA), "clipped"),
    "clipped, then turned": (14, lambda: clipped(heard(14), 1.5 * SIGMA) * np.exp(0.7j), "clip"),
    "misread": (14, lambda: misread(heard(14)), "format"),
    "compressed": (9, lambda: compressed(heard(9), 2.5 * SIGMA), "gain"),
    "barely compressed": (7, lambda: compressed(heard(7), 10 * SIGMA), ""),
    "five strong frames": (14, lambda: few_strong(10**0.5), ""),
    "one stronger frame": (7, lambda: few_strong(2**0.5, count=FRAME), ""),
    "strong frame cut off": (14, lambda: few_strong(10**0.5, count=FRAME)[: QUIET + 23400], ""),
    "strong frames not found": (12, lambda: np.append(heard(4), heard(12).conj()), ""),
    "slow AGC": (12, lambda: with_agc(heard(12), 2000), ""),
    "fast AGC": (12, lambda: with_agc(heard(12), 10), "automatic"),
    "AGC, no quiet": (10, lambda: with_agc(few_strong(2, count=2 * FRAME, quiet=0), 200), ""),
    "gain down": (9, lambda: during(heard(9), QUIET, 30 * FRAME, 0.7), "gain"),
    "gain a little down": (7, lambda: during(heard(7), QUIET, 30 * FRAME, 0.95), ""),
    "gain up": (7, lambda: during(heard(7), 9 * FRAME, 5 * FRAME, 2), ""),
    "louder quiet": (
        9,
        lambda: plus_noise(heard(9), lambda n: during(n, QUIET, 30 * FRAME, 0, 1)),
        "floor",
    ),
    "neighbours": (
        10,
        lambda: plus_noise(heard(10, quiet=0), lambda n: filtered(n, 0.34, 1)),
        "pilots",
    ),
    "interferer in the band": (
        10,
        lambda: plus_noise(heard(10), lambda n: 2 * filtered(n, 0, 0.35)),
        "",
    ),
    "roll-off": (7, lambda: filtered(heard(7), 0, 0.4), ""),
    "notch": (7, lambda: filtered(heard(7), 0.03, 1), ""),
    "dropped": (7, lambda: np.delete(heard(7), slice(9000, 10001)), ""),
    "zeros": (7, lambda: during(heard(7), 9000, 200, 0), "zero"),
    "not a number": (7, lambda: during(heard(7), 9000, 1, np.nan), "finite"),
    "no noise": (200, lambda: sent(7), "noise"),
    "never found": (12, lambda: heard(12).conj(), "no frame"),
    "no samples": (12, lambda: noise(0), "no frame"),
}
# It corrects the rate and swapped I and Q, as the block does only with its search.
FOUND_BY_THE_COMMAND = {"rate off", "strong frames not found", "never found"}


@pytest.mark.parametrize("case", HARD_CASES)
def test_no_figure_is_false(receive, case):
    snr_db, make, cause = HARD_CASES[case]
    y = make()
    eve, block = receive(y, "--list-size", 1)["as_eve"], status(y)
    if case in FOUND_BY_THE_COMMAND:
        assert eve["secrecy_bits"] == 0
        assert snr_db <= eve["snr_upper_db"] < snr_db + 1.2
    same = status(y, search=True) if case in FOUND_BY_THE_COMMAND else block
    assert eve == {key: same[key] for key in eve}
    assert_true(block, snr_db)
    if cause:
        assert block["secrecy_bits"] is None
        assert cause in block["reason"]


@pytest.mark.parametrize(("sps", "quiet"), [(2, QUIET), (2, 0), (3, QUIET), (8, QUIET), (16, 0)])
def test_a_plain_recording_gets_a_figure(receive, sps, quiet):
    eve = receive(heard(6.5, burst(sps=sps), sps, quiet), "--sps", sps)["as_eve"]
    assert 30 < eve["secrecy_bits"] == CODE.secrecy_bits(eve["snr_upper_db"], "linear")
    assert_true(eve, 6.5)
    assert eve["conditional"]
    assert "conditional on the floor being noise" in eve["note"]


def metered_snr_db(y, code=CODE, sps=2, pieces=1):
    waveform = waveform_of(code, sps)
    probe = PowerProbe(waveform)
    for piece in np.array_split(y.astype(np.complex64), pieces):
        probe.add(piece)
    return highest_snr_db(probe.reading(), waveform)


@pytest.mark.parametrize("frames", [3, 30])
def test_the_figure_is_reliable(frames):
    found = [metered_snr_db(heard(6.5, burst(frames=frames), seed=seed)) for seed in range(100)]
    assert min(found) > 6.5
    assert CODE.secrecy_bits(max(found), "linear") > 30


@pytest.mark.parametrize("snr_db", [-20, -5, 0, 15, 30])
def test_the_meter_needs_no_frames_and_no_whole_ratio(snr_db):
    y = heard(snr_db, signal.resample_poly(burst(), 6, 5), 2.4)
    assert snr_db < metered_snr_db(y, sps=2.4) < max(snr_db, 0) + 2
    assert metered_snr_db(y, sps=2.4, pieces=997) == pytest.approx(
        metered_snr_db(y, sps=2.4), abs=1e-3
    )


@pytest.mark.parametrize("modulation", ["4ask", "16qam"])
@pytest.mark.parametrize("block_length", [8, 64])
def test_short_frames(modulation, block_length):
    code = small_code(modulation, block_length)
    snr_db = 7 + 3.01 * ("ask" in modulation)
    assert snr_db < metered_snr_db(heard(7, burst(code)), code) < snr_db + 3.5


def test_a_papers_code_gets_an_estimate_with_asks_3_db():
    code = wiretap.load("8ask-awgn")
    found = status(heard(5, burst(code)), code)
    assert 8.01 < found["snr_upper_db"] < 9.7
    expected = code.leakage(found["snr_upper_db"], frames=2).estimate
    assert found["leakage_estimate"] == pytest.approx(expected)
    assert "estimate" in found["note"]
    assert "secrecy_bits" not in found


def test_a_reference_lifts_the_condition_and_allows_for_a_filter(receive):
    y, reference = filtered(heard(6.5), 0, 0.4), filtered(noise(50_000), 0, 0.4)
    eve, block = receive(y, reference=reference)["as_eve"], status(y, noise_reference=reference)
    assert eve == {key: block[key] for key in eve}
    assert eve["secrecy_bits"] > 30
    assert not eve["conditional"]
    assert_true(eve, 6.5)


def test_a_reference_exposes_a_wide_interferer(receive, tmp_path):
    y = plus_noise(heard(10), lambda n: 1.5 * n)
    assert receive(y)["as_eve"]["conditional"]
    assert_true(receive(y, reference=noise(20_000))["as_eve"], 10)
    (entry,) = (one for one in os.scandir(tmp_path) if one.name == "noise.cf32")
    for path in tmp_path / "noise.cf32", entry:  # the second's str() is no path
        assert_true(status(y, noise_reference=path), 10)


@pytest.mark.parametrize("quiet", [0, QUIET])
@pytest.mark.parametrize("gain", [0.5, 1.04, 1.1, 2])
def test_a_reference_at_another_gain(gain, quiet):
    found = status(heard(7, quiet=quiet), noise_reference=gain * noise(50_000))
    assert_true(found, 7)
    assert gain < 2 or "gains differ" in found["reason"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: noise(1000), "needs 6000"),
        (lambda: 0 * noise(9000), "zero"),
        (lambda: heard(7), "not steady"),
        (lambda: noise(9000).real, "complex samples"),
        (lambda: "noise.ci8", "cf32"),
    ],
)
def test_a_bad_reference_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        wiretap.receiver(CODE, noise_reference=make())


def test_integer_recordings(receive):
    parts = heard(6.5).view(float) / SIGMA
    assert receive(np.rint(20 * parts).astype("i1"), name="a.ci8")["as_eve"]["secrecy_bits"] > 30
    unsigned = np.rint(20 * parts + 127.5).astype("u1")
    assert receive(unsigned, name="a.cu8")["as_eve"]["secrecy_bits"] > 30
    assert receive(unsigned, name="a.ci8")["snr_upper_db"] is None


def test_what_follows_the_file_counts(receive):
    y = np.concatenate([heard(15, file_burst()), noise(2**21), heard(25)])
    found = receive(y)
    assert found["complete"]
    assert found["snr_upper_db"] > 25


def test_an_overflow_voids_the_figure():
    start, again = (tag(offset, "rx_rate", 1e6) for offset in (0, 9000))
    assert status(heard(6.5), tags=[start])["secrecy_bits"] > 30
    assert "dropped" in status(heard(6.5), tags=[start, again])["reason"]


def test_the_window_and_the_reset():
    y = np.concatenate([heard(14), heard(5, burst(frames=90), seed=2)])
    assert 0 < status(y, window=30)["secrecy_bits"] < CODE.secrecy_bits(5, "linear")
    assert status(y, window=95)["secrecy_bits"] == 0
    assert "no frame" in status(np.append(y, noise(70 * FRAME)), window=30)["reason"]
    bob = wiretap.receiver(CODE, list_size=1)
    play(bob, y)
    assert bob.status()["secrecy_bits"] == 0
    bob.reset()
    assert (bob.status()["frames"], bob.status()["secrecy_bits"]) == (0, None)
    play(bob, heard(6.5))
    assert bob.status()["secrecy_bits"] > 30


def test_the_port_tells_of_power_that_came_without_frames():
    y = np.concatenate([heard(5), noise(2**16), heard(12).conj()]).astype(np.complex64)
    graph, store, bob = gr.top_block(), blocks.message_debug(), wiretap.receiver(CODE)
    graph.connect(source_of(y), bob)
    graph.msg_connect(bob, "status", store, "store")
    graph.run()
    last = pmt.to_python(stored_messages(store)[-1])
    assert last["snr_upper_db"] > 12
    assert last["secrecy_bits"] is None
    assert last["reason"] == bob.status()["reason"]


@pytest.mark.parametrize("strong", [2, 5])
def test_the_synchronisers_upper_end_follows_a_few_strong_frames(strong):
    modem = wiretap.synchroniser(CODE)
    through(few_strong(10**0.5, count=strong * FRAME), modem)
    assert 12 < modem.status().snr_upper_db < 16


def test_bob_is_told_of_his_surplus(receive, tmp_path):
    y = heard(24, file_burst())
    for found in (receive(y), status(y)):
        assert found["surplus_db"] == pytest.approx(11, abs=0.7)
        assert 9 < found["turn_down_db"] < 11
    text = run("receive", "--from", tmp_path / "in.cf32", "--output", tmp_path / "got").stdout
    assert f"Alice can turn down by {receive(y)['turn_down_db']:.1f} dB" in text
    assert receive(heard(24 - found["turn_down_db"], file_burst()))["complete"]
    assert receive(heard(13.3, file_burst()))["turn_down_db"] == 0
    assert receive(heard(7, file_burst()))["turn_down_db"] is None
