# SPDX-License-Identifier: GPL-3.0-or-later
"""`measure` on channels whose truth is known, made in NumPy."""

import functools
import json
import signal
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import play, run, run_json, seeded_send, small_code, through

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._reception.scoring import scorer
from gnuradio.wiretap._waveforms.burst import burst_of
from gnuradio.wiretap._waveforms.measurement import Kind, Plan

CODE = wiretap.load("secret-64qam")
FRAME = 2304  # samples


@functools.cache
def sent(code=CODE, power="0:-4:-2", frames=24, repeat=1):
    """At unit power, for a step at full power."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tx.cf32")
        wiretap.measure(to=path, code=code, power=power, frames=frames, repeat=repeat)
        x = np.trim_zeros(np.fromfile(path, np.complex64)).astype(complex)
    ones = through(np.ones(code.block_length, complex), wiretap.framer(code))[0]
    energy = np.sum(abs(ones) ** 2) / burst_of(code.block_length).frame_symbols
    return np.pad(x / np.sqrt(energy / 2), 2000)


def delayed(x, symbols):
    return np.fft.ifft(np.fft.fft(x) * np.exp(-4j * np.pi * np.fft.fftfreq(len(x)) * symbols))


def heard(x, snr_db, code=CODE, seed=1):
    deviation = 10 ** (-snr_db / 20) * (2**0.5 if "ask" in code.modulation else 1)
    noise = np.random.default_rng(seed).normal(0, deviation, 2 * len(x)).view(complex)
    return 0.05 * (x * np.exp(0.03j * np.arange(len(x)) + 1j) + noise)


@pytest.fixture
def listen(tmp_path):
    def listen(y, code=CODE, **options):
        y.astype(np.complex64).tofile(tmp_path / "rx.cf32")
        return wiretap.measure(source=tmp_path / "rx.cf32", code=code, **options).as_dict()

    return listen


def column(found, key):
    return [step[key] for step in found["steps"]]


def check_snrs(found, at_full_power):
    truth = [at_full_power + power_db for power_db in column(found, "power_db")]
    assert column(found, "snr_db") == pytest.approx(truth, abs=0.3)
    assert 0 < found["snr_upper_db"] - at_full_power < 1, found["snr_upper_db"]


@pytest.mark.parametrize("snr_db", [2, 9, 20, 33])
def test_each_step_has_its_snr(listen, snr_db):
    found = listen(heard(sent(), snr_db))
    check_snrs(found, snr_db)
    assert column(found, "power_db") == [0, -2, -4]
    assert (column(found, "frames"), column(found, "missed")) == ([24] * 3, [0] * 3)
    assert column(found, "frame_errors") == [24 * (snr_db < 13)] * 3


@pytest.mark.parametrize(
    "code",
    [
        wiretap.load("8ask-awgn"),
        wiretap.load("secret-64qam-long"),
        small_code("16qam", 256),
        small_code("4ask", 64),
    ],
    ids=repr,
)
@pytest.mark.parametrize("snr_db", [1, 25])
def test_any_code_will_do(listen, code, snr_db):
    frames = 2**15 // code.block_length
    snr_db += 3 * (code.block_length < 256)  # where few short frames are found, the lucky ones are
    found = listen(heard(sent(code, "0,-3", frames), snr_db, code), code)
    check_snrs(found, snr_db)
    assert found["snr_follows_power"]
    assert snr_db < 20 or column(found, "frame_errors") == [0, 0]


@pytest.mark.parametrize(
    "paths", [{32: 0.7j}, {32: 1.3}, {0.5: -0.6}, {3.4: 0.5, 17.7: 0.4j, -6: 0.3}], ids=str
)
@pytest.mark.parametrize("snr_db", [6, 22])
def test_echoes_count_as_signal_and_no_frame_counts_twice(listen, paths, snr_db):
    x = sent() + sum(gain * delayed(sent(), late) for late, gain in paths.items())
    found = listen(heard(x * np.std(sent()) / np.std(x), snr_db))
    check_snrs(found, snr_db)
    assert all(0 <= missed <= 3 for missed in column(found, "missed"))


def test_the_bit_errors_are_those_of_a_simulation(listen):
    found = listen(heard(sent(), 12.3))
    curve = wiretap.sweep(CODE, snr_bob=[8.2], max_frames=100, seed=1)
    assert found["steps"][2]["ber"] == pytest.approx(curve.points[0].ber, abs=0.02)
    assert found["steps"][2]["secrecy_bits"] == pytest.approx(
        CODE.secrecy_bits(8.3, "linear"), abs=8
    )


def test_it_finds_the_least_power(listen):
    found = listen(heard(sent(power="-2:-4:-0.25", frames=60), 16))
    assert found["least_power_db"] == pytest.approx(-2.9, abs=0.25)
    assert -0.1 < found["loss_db"] < 0.4


def test_steps_that_are_not_heard_are_listed_from_a_late_start(listen):
    power = "0,-1.125,-40,-3,-55.5,-41"
    found = listen(heard(sent(power=power), 18)[20 * FRAME + 77 :])
    assert column(found, "power_db") == [0, -1.125, -40, -3, -55.5, -41]
    assert column(found, "missed") == [11, 0, 24, 0, 24, 24]
    assert [snr_db is None for snr_db in column(found, "snr_db")] == [0, 0, 1, 0, 1, 1]


@pytest.mark.parametrize("snr_db", [2, 20])
@pytest.mark.parametrize("lost", [137, FRAME, 5000])
def test_dropped_samples_cost_only_the_frames_that_they_touch(listen, snr_db, lost):
    y = heard(sent(frames=64), snr_db)
    keep = (np.arange(len(y)) + 9000) % 17_123 + lost < 17_123
    found = listen(y[keep])
    check_snrs(found, snr_db)
    touched = (lost + 1.1 * FRAME) / 17_123
    assert sum(column(found, "missed" if snr_db < 13 else "frame_errors")) < 3 * 64 * touched * 1.15


def test_passes_add_up_also_when_alice_starts_again(listen):
    found = listen(heard(np.concatenate([sent(repeat=2)] * 2), 20))
    assert (column(found, "frames"), column(found, "frame_errors")) == ([96] * 3, [0] * 3)


def test_a_signal_off_centre_and_swapped_is_measured(listen):
    y = heard(sent(), 10)
    check_snrs(listen((y * np.exp(0.9j * np.arange(len(y)))).conj()), 10)


def test_a_tone_is_not_taken_for_noise(listen):
    y = heard(sent(), 7)
    check_snrs(listen(y + 0.04 * np.exp(0.5j * np.arange(len(y)))), 7)


def test_distortion_counts_as_signal_in_the_upper_limit(listen):
    x = sent() + 0.5 * delayed(sent(), 300)
    found = listen(heard(x * np.std(sent()) / np.std(x), 15))
    assert found["steps"][0]["snr_db"] < 7
    assert 15 < found["snr_upper_db"] < 16


def test_a_path_that_improves_is_judged_by_its_best(listen):
    found = listen(heard(sent() * np.linspace(1, 2, len(sent())), 5))
    assert found["snr_upper_db"] > 10


@pytest.mark.parametrize(
    "spoil",
    [lambda y: y.view(float).clip(-0.05, 0.05).view(complex), lambda y: 0.05 * sent()],
    ids=["clipped", "no noise"],
)
def test_samples_that_prove_nothing_give_no_upper_limit(listen, spoil):
    assert listen(spoil(heard(sent(), 8)))["snr_upper_db"] is None


def test_test_frames_are_never_a_file(tmp_path):
    heard(sent(), 25).astype(np.complex64).tofile(tmp_path / "rx.cf32")
    got = wiretap.receive_file(tmp_path / "rx.cf32", tmp_path / "out")
    assert (got.complete, got.good_frames) == (False, 0)
    assert "test frames" in got.diagnosis.evidence


def test_the_blocks_give_the_same_counts(listen):
    y, bob = heard(sent(), 15), wiretap.measure_receiver(CODE)
    play(y, bob)
    assert bob.result().as_dict()["steps"] == listen(y)["steps"]


@pytest.mark.parametrize(("length", "frames"), [(8, 1500), (256, 33), (1024, 16), (4096, 1)])
def test_the_layout_accounts_for_every_slot(length, frames):
    plan = Plan(small_code("4qam", length), "0,-1,-3", frames, 2)
    layout, slot, tests = plan.layout, 0, np.zeros(3, int)
    for symbols, power_db in plan.pieces():
        step, kind, _ = layout.at(slot)
        assert {layout.at(slot + i) for i in range(len(symbols))} == {(step, kind, slot)}
        assert (power_db == -np.inf) == (kind is Kind.SILENCE)
        tests[step] += len(symbols) * (kind is Kind.TEST)
        slot += len(symbols)
        assert (layout.tests_before(slot) == tests).all()
    assert (slot, *tests) == (layout.slots, *[2 * frames] * 3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"to": "x.cf32", "power": "1:-3:-1"}, "from -100 to 0, not 1"),
        ({"to": "x.cf32", "frames": 0}, "`frames` must be"),
        ({"to": "x.cf32", "repeat": 0}, "never ends"),
        ({"to": "x.cf32", "source": "y.cf32"}, "give one of"),
        ({"source": "y.cf32", "power": 0}, "`power` is for `to`"),
        ({"source": "y.cf32", "output": "/dev/null/x"}, "cannot write"),
    ],
)
def test_bad_options_are_refused(options, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=words):
        wiretap.measure(**options)
    assert not list(tmp_path.iterdir())


def test_another_code_is_named(listen):
    with pytest.raises(ValueError, match="another code: secret-64qam;"):
        listen(heard(sent(), 5), wiretap.load("secret-16qam"))
    assert listen(heard(sent(), 15), wiretap.load("secret-64qam-long"))["cause"] == "another code"


def test_the_command_from_alice_to_the_comparison(tmp_path):
    words = "--power", "0:-8:-2", "--frames", 24
    assert run_json("measure", "--to", "tx.cf32", *words, cwd=tmp_path)["frames"] == 120
    for name, snr_db in ("bob", 18), ("eve", 10):
        heard(sent(power="0:-8:-2"), snr_db).astype(np.complex64).tofile(tmp_path / f"{name}.cf32")
        run("measure", "--from", f"{name}.cf32", "--output", name, cwd=tmp_path)
    least, most = run_json("measure", "--compare", "bob", "eve", "--output", "both", cwd=tmp_path)[
        "window_db"
    ]
    assert (least, most) == (pytest.approx(-4.9, abs=0.6), pytest.approx(-2.2, abs=0.4))
    assert {path.suffix for path in (tmp_path / "bob").iterdir()} == {".json", ".csv", ".png"}


def test_a_file_is_no_measurement(tmp_path):
    seeded_send(bytes(2000), tmp_path / "file.cf32")
    done = run("measure", "--from", "file.cf32", "--output", "out", status=1, cwd=tmp_path)
    assert "no measurement" in done.stderr
    assert not (tmp_path / "out").exists()


def test_an_interrupted_listener_keeps_what_it_has(tmp_path):
    y = heard(sent(power="0", frames=2000), 20)[: 700 * FRAME].astype(np.complex64)
    with subprocess.Popen(
        ["gr_wiretap", "measure", "--from=-", "--output=out"],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        process.stdin.write(y.tobytes())  # far more than the buffers hold
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    (step,) = json.loads((tmp_path / "out/measure.json").read_text())["steps"]
    assert (0 < step["frames"] < 700, step["frame_errors"]) == (True, 0)


def test_a_slow_links_reading_lasts_until_the_next_group_is_due(monkeypatch):
    graph, meter = gr.top_block(), wiretap.measure_receiver(CODE)
    clock = SimpleNamespace(monotonic=lambda: 1.2 * (len(meter._sink._scorer._latest) // 16))
    monkeypatch.setattr(scorer, "time", clock)
    graph.connect(blocks.vector_source_c(heard(sent(CODE, "0", 48), 20)), meter)
    graph.run()
    for waited, frames in ((1.3, 16), (3, 0)):
        clock.monotonic = lambda waited=waited: 2.4 + waited
        assert meter.live().frames == frames
