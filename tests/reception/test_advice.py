# SPDX-License-Identifier: GPL-3.0-or-later
"""Advice must not break the link, and a figure for Eve must allow for replays."""

import re

import numpy as np
import pytest
from faults import Scene, noise_bursts
from helpers import messages, play, run, through, with_noise

from gnuradio import wiretap

CODE = wiretap.load("secret-64qam")
FRAME = 2304  # samples


@pytest.fixture
def hear(tmp_path):
    def hear(samples, code=CODE, **options):
        np.asarray(samples, np.complex64).tofile(tmp_path / "in.cf32")
        return wiretap.receive_file(tmp_path / "in.cf32", tmp_path / "out", code, **options)

    return hear


def at(scene, snr_db):
    """The SNR may change from sample to sample; the noise stays."""
    return scene.x * 10 ** (np.asarray(snr_db) / 20) + scene.noise()


def test_on_a_drifting_path_the_advice_goes_by_the_weak_frames(hear):
    scene = Scene(CODE, 8000, 2, 1)
    path = 22 + 6 * np.sin(2 * np.pi * scene.time / 60_000)
    advice = hear(at(scene, path)).turn_down_db
    assert 1 < advice < 3
    assert hear(at(scene, path - advice)).good_frames >= hear(at(scene, path)).good_frames - 11
    assert hear(at(scene, path - advice)).complete


def test_nobody_is_told_to_turn_down_while_frames_fail(hear):
    scene = Scene(CODE, 8000, 2, 2)
    y = at(scene, 25)
    y[20 * FRAME :][:600] += 30 * scene.noise(600)
    got = hear(y)
    assert (got.complete, got.turn_down_db) == (True, 0)
    assert hear(at(scene, 25)[: 50 * FRAME]).turn_down_db == 0


def test_a_live_snr_is_that_of_recent_frames():
    scene = Scene(CODE, 12_000, 2, 3)
    y = at(scene, np.where(scene.time < 0.7 * scene.time[-1], 9, 16))
    whole, windowed = wiretap.receiver(CODE, list_size=2), wiretap.receiver(CODE, window=20)
    play(y, whole)
    play(y, windowed)
    assert whole.status()["snr_db"] < 10
    assert whole.status()["recent_snr_db"] == pytest.approx(16, abs=0.5)
    assert windowed.status()["snr_db"] == pytest.approx(16, abs=0.5)


def test_repair_is_offered_only_where_it_helps_and_with_its_value(hear):
    scene = Scene(CODE, 6000, 2, 4)
    hopeless = hear(noise_bursts(scene, power_db=10, period=1000, length=10))
    assert hopeless.good_frames == 0
    assert "repair" not in hopeless.diagnosis.evidence
    assert "repair" not in hear(scene.noisy(scene.x, 5)[: 40 * FRAME]).diagnosis.evidence

    spoilt = hear(noise_bursts(scene, power_db=10, period=5000, length=100))
    repair = float(re.search(r"`repair` ([\d.]+)", spoilt.diagnosis.evidence)[1])
    assert 1 - spoilt.good_frames / spoilt.frames < repair / (1 + repair) < 0.5


@pytest.mark.parametrize("samples", [15_624, 8000, 4000])
@pytest.mark.parametrize(("times", "silence"), [(1, 0), (3, 0), (1, 5000), (2, 3000)])
def test_a_recording_that_is_cut_off_only_lacks_frames(hear, samples, times, silence):
    piece = np.trim_zeros(Scene(CODE, 1000, 2, 5).sent)[:samples]
    found = hear(np.tile(np.pad(piece, (0, silence)), times)).diagnosis
    assert found.cause == "frames missing", found


def test_no_offset_is_a_negative_zero(tmp_path):
    Scene(CODE, 1000, 2, 5).sent.astype(np.complex64).tofile(tmp_path / "in.cf32")
    words = "--from", "in.cf32", "--output", "out", "--rate", "1k"
    assert "+0.00 % of the symbol rate (+0 Hz)" in run("receive", *words, cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("name", "snr_db", "frames", "again"),
    [
        ("secret-64qam", 6.5, 12, slice(None)),
        ("secret-64qam", -1, 12, slice(None)),
        ("secret-64qam", 6, 40, slice(17, 18)),
        ("secret-64qam", 5, 700, slice(0, 8)),
        ("8ask-awgn", 6, 12, slice(None)),
    ],
)
def test_replayed_frames_leave_no_figure(hear, name, snr_db, frames, again):
    code = wiretap.load(name)
    symbols = code.encode(messages(code, frames), seed=1)

    def as_eve(x):
        y = through(x, wiretap.framer(code, 2, 0), wiretap.air(code, snr_db, seed=1))[0]
        return hear(y, code, list_size=1).as_eve

    assert as_eve(symbols)["reason"] is None
    replayed = as_eve(np.concatenate([symbols, symbols[again]]))
    assert replayed["snr_upper_db"] is None
    assert "replay" in replayed["reason"]


def test_a_decoder_that_has_decoded_blames_no_other_code(capfd):
    other = wiretap.load("64qam-awgn")
    ours, theirs = (code.encode(messages(code, 40), seed=1) for code in (CODE, other))
    y = with_noise(CODE, np.concatenate([ours[:1], theirs]), 22)
    through(y, wiretap.decoder(CODE, 22))
    said = "".join(capfd.readouterr())
    assert "some frames have passed" in said
    assert "another code" not in said
