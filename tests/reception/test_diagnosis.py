# SPDX-License-Identifier: GPL-3.0-or-later
"""The cause that receive names, and its picture, for each kind of fault."""

import json
import signal
import subprocess
from dataclasses import replace
from functools import partial

import faults
import numpy as np
import pytest
from faults import Scene
from helpers import small_code
from matplotlib.image import imread

from gnuradio import wiretap
from gnuradio.wiretap._blocks import receive_chain
from gnuradio.wiretap._codec.code_file import fingerprint_of
from gnuradio.wiretap._reception.diagnosis import causes

CODE = wiretap.load("secret-64qam")
ASK = wiretap.load("16ask-awgn")


@pytest.fixture
def hear(tmp_path):
    def hear(samples, code=CODE, sps=2, debug=None):
        np.asarray(samples, np.complex64).tofile(tmp_path / "in.cf32")
        source, output = tmp_path / "in.cf32", tmp_path / "out"
        return wiretap.receive_file(source, output, code, sps=sps, debug=debug).as_dict()

    return hear


@pytest.fixture
def failures(monkeypatch):
    """What `diagnose` was given."""
    seen = []

    def diagnose(code, failure):
        seen.append(failure)
        return causes.diagnose(code, failure)

    monkeypatch.setattr(receive_chain, "diagnose", diagnose)
    return seen


def knowing(failure, **facts):
    return replace(failure, source=replace(failure.source, **facts))


def check(found, cause, words):
    assert found.get("cause") == cause, found.get("evidence")
    assert words in found["evidence"].partition("; also")[0]


DISTORTIONS = [
    (faults.compressed, "compressed"),
    (partial(faults.compressed, backoff_db=-4, margin_db=25), "compressed"),
    (faults.limited, "compressed or clipped"),
    (faults.clipped, "samples are clipped"),
    (partial(faults.clipped, at=0.3, level=700), "samples are clipped"),
    (faults.unbalanced, "mirror image of -9 dB"),
    (faults.tones, "tones"),
    (faults.narrow_signal, "narrow signal"),
    (faults.late_echo, "echoes of -8 dB"),
    (faults.noise_bursts, "bursts of wideband noise"),
    (partial(faults.noise_bursts, power_db=20, period=1700, length=25), "wideband noise"),
    (faults.next_channel, "bursts in the next channel"),
    (faults.gain_steps, "the level steps"),
    (faults.phase_noise, "phase noise"),
]


CASES = [(CODE, 1500, 2, *case) for case in DISTORTIONS]
CASES += [(ASK, 900, 3, *case) for case in DISTORTIONS[::2]]


@pytest.mark.parametrize("seed", range(len(CASES)))
def test_a_distortion_is_named(hear, seed):
    code, size, sps, fault, words = CASES[seed]
    check(hear(fault(Scene(code, size, sps, 2000 + seed)), code, sps), "distorted", words)


@pytest.mark.parametrize("doppler", [5e-5, 2e-4, 1e-3])
def test_fading_is_told_from_automatic_gain(hear, doppler):
    faded = hear(faults.fading(Scene(CODE, 5000, 2, 1), doppler, 2))["evidence"]
    assert "the signal fades" in faded
    assert "turn automatic gain off" not in faded


def test_a_frame_that_an_overflow_cut_is_not_taken_to_fade(hear):
    assert "overflow" in hear(faults.overflows(Scene(CODE, 1700, 2, 50_009)))["evidence"]


def test_a_gain_that_wanders_is_no_fading(hear):
    found = hear(faults.wandering_gain(Scene(CODE, 5000, 2, 1)))["evidence"]
    assert "turn automatic gain off" in found
    assert "fades" not in found


@pytest.mark.parametrize(
    "fault",
    [
        lambda s: s.noisy(s.x, -1),
        lambda s: s.noisy(s.x, -9),
        partial(faults.filtered, margin_db=-4),
        lambda s: s.noisy(s.x + s.tone(-15, 0.2), -6),
        lambda s: s.noisy(s.x + 0.2 * np.roll(s.x, 99), -6),
        lambda s: s.noisy(s.x, -6) * (1 + s.gate(5000, 2500)),
    ],
)
def test_noise_stays_the_cause_where_it_is_enough(hear, fault):
    check(hear(fault(Scene(CODE, 1700, 2, 200))), "SNR too low", "needs about 13.0 dB")


def with_other_roles(code):
    def turned(rows):
        return tuple(row[7:] + row[:7] for row in rows)

    return replace(code, roles=turned(code.roles), frozen=turned(code.frozen))


@pytest.mark.parametrize(
    ("theirs", "words"),
    [
        (lambda: wiretap.load("secret-64qam-long"), "N = 8192"),
        (lambda: small_code("16qam", 128), "N = 128"),
        (lambda: wiretap.load("secret-16qam"), "--code secret-16qam"),
        (lambda: ASK, "--code 16ask-awgn"),
        (lambda: small_code("4qam", 1024), "nothing is distorted"),
        (lambda: small_code("4ask", 1024), "nothing is distorted"),
        (lambda: small_code("256qam", 1024, shaped=False), "nothing is distorted"),
        (lambda: with_other_roles(CODE), "nothing is distorted"),
        (CODE.with_fresh_hash, "another hash"),
    ],
)
def test_another_code_is_named(hear, theirs, words):
    scene = Scene(theirs(), 1100, 2, 300)
    check(hear(scene.x + 0.1 * scene.noise()), "another code", words)


def test_a_recording_that_names_this_code_is_never_of_another(hear, failures):
    scene = Scene(wiretap.load("secret-16qam"), 1100, 2, 300)
    hear(scene.x + 0.1 * scene.noise())
    named = knowing(failures[0], made_for=fingerprint_of(CODE))
    assert causes.diagnose(CODE, named).cause == "distorted"


@pytest.mark.parametrize(("up", "down"), [(128, 125), (3, 2)])
def test_a_wrong_rate_is_named(hear, up, down):
    found = hear(faults.resampled(Scene(CODE, 1700, 2, 400), up, down))
    check(found, "wrong sample rate", f"about {2 * up / down:g} samples per symbol")
    assert "--symbol-rate" in found["evidence"]


def test_a_rate_that_is_a_little_wrong_is_corrected(hear):
    assert hear(faults.resampled(Scene(CODE, 1700, 2, 400), 997, 1000))["complete"]


def test_where_it_cannot_tell_it_says_so(hear):
    scene = Scene(CODE, 1700, 2, 500)
    cut = scene.noisy(scene.x, 5)
    cut[(scene.time - 1510) % 1152 > 80] = 0
    check(hear(cut + 0.1 * scene.noise()), "unclear", "that may be")


def test_dropped_samples_are_no_distortion(hear):
    check(hear(faults.overflows(Scene(CODE, 1700, 2, 600))), "frames missing", "overflow")


@pytest.mark.parametrize(
    "samples",
    [
        lambda s: 0 * s.x,
        lambda s: 0 * s.x + 0.004,
        lambda s: 3e-5 * s.noise(),
        lambda s: np.rint(0.4 * s.noise().view(float)).view(complex) / 128,
        partial(faults.rounded, steps=0.35),
    ],
)
def test_a_low_level_names_the_gain(hear, samples):
    check(hear(samples(Scene(CODE, 1700, 2, 700))), "level too low", "--gain")


def test_no_samples_and_no_signal(hear, failures):
    check(hear([]), "no signal", "no samples came")
    assert causes.diagnose(CODE, knowing(failures[0], is_device=True)).cause == "no samples"
    scene = Scene(CODE, 1700, 2, 800)
    check(hear(0.03 * scene.noise()), "no signal", "no frame was found")
    check(hear(0.03 * scene.noise() + scene.tone(0, 0.3)), "no signal", "tones")


def test_a_few_hits_in_a_long_reception_are_kept(hear, failures):
    scene = Scene(CODE, 30_000, 2, 900)
    hit = scene.gate(1500, 300) & (np.abs(scene.time - 300_000) < 30_000)
    check(hear(scene.noisy(scene.x + 2 * hit * scene.noise(), 4)), "distorted", "wideband noise")
    evidence = failures[0].evidence
    assert evidence.passed.count > 300
    assert 32 <= len(evidence.passed.items) <= 64
    assert len(evidence.pieces) <= 4


def is_drawn(path):
    return (imread(path)[..., :3].min(axis=2) < 0.9).mean() > 0.01


@pytest.mark.parametrize(
    "samples", [lambda s: [], lambda s: np.where(s.time < 5000, np.nan, s.noise())]
)
def test_the_picture_is_drawn_whatever_came(hear, tmp_path, samples):
    hear(samples(Scene(CODE, 1700, 2, 1000)), debug=tmp_path / "seen.png")
    assert is_drawn(tmp_path / "seen.png")


def test_the_picture_is_drawn_after_ctrl_c(tmp_path):
    scene = Scene(CODE, 1700, 2, 1100)
    command = ["gr_wiretap", "receive", "--from=-", "--output=got", "--debug=seen.png", "--json"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        # Far more than the buffers hold, so frames have been decoded when this returns.
        process.stdin.write(np.tile(faults.compressed(scene), 80).astype(np.complex64).tobytes())
        process.send_signal(signal.SIGINT)
        assert json.load(process.stdout)["cause"] == "distorted"
    assert is_drawn(tmp_path / "seen.png")


def test_the_picture_replaces_no_other_file(tmp_path):
    (tmp_path / "in.png").touch()
    for name, words in (("in.png", "also the input"), ("out.png", "another file")):
        with pytest.raises(ValueError, match=words):
            wiretap.receive_file(tmp_path / "in.png", tmp_path / "out.png", debug=tmp_path / name)
