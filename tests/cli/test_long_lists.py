# SPDX-License-Identifier: GPL-3.0-or-later
"""Long-list codes in the commands."""

import json

import numpy as np
import pytest
from faults import Scene
from helpers import LONG_LIST_WATERFALL_DB, long_list_code, run, run_json, small_code

from gnuradio import wiretap
from gnuradio.wiretap._installation.speed import adaptive_job
from gnuradio.wiretap._simulate.false_passes import false_passes


@pytest.fixture
def path(tmp_path):
    long_list_code().save(tmp_path / "long.json")
    return tmp_path / "long.json"


def test_simulate_keeps_bob_exact_and_eve_on_the_budget(path):
    snr_db = LONG_LIST_WATERFALL_DB
    link = f"simulate --code {path} --frames 200 --seed 1 --snr-bob {snr_db} --snr-eve {snr_db}"
    tight, exact = (run_json(*link.split(), "--list-budget", paths) for paths in (0, "inf"))
    assert (tight["list_size"], tight["bob"]) == (256, exact["bob"])
    assert exact["bob"]["denied_frames"] == exact["eve"]["denied_frames"] == 0
    assert tight["eve"]["denied_frames"] >= tight["eve"]["frame_errors"]
    assert tight["eve"]["frame_errors"] > exact["eve"]["frame_errors"]
    said = run(*link.split(), "--snr-eve", 0).stdout
    assert "of Eve's frames were denied the list of 256" in said


def test_a_sweep_gives_each_code_its_list(path, tmp_path):
    short = tmp_path / "short.json"
    small_code("8ask", 128, crc_bits=24).save(short)
    both = f"sweep --code {short} {path} --snr-bob {LONG_LIST_WATERFALL_DB} --seed 1"
    both += f" --max-frames 250 --frame-errors 250 --output {tmp_path / 'out'}"
    found = run_json(*both.split())
    stored = json.loads((tmp_path / "out/sweep.json").read_text())
    assert found["list_size"] == stored["settings"]["list_size"] == [16, 256]
    assert found["points"][0]["frame_errors"] > found["points"][1]["frame_errors"] + 10
    assert "list_size is [16, 256]" in run(*both.split(), "--list-size", 16, status=2).stderr


def test_receive_reports_denied_frames_and_the_cure(path, tmp_path):
    scene = Scene(long_list_code(), 500, 2, 1)
    scene.noisy(scene.x, -5).astype(np.complex64).tofile(tmp_path / "eve.cf32")
    command = f"receive --code {path} --from eve.cf32 --output out --list-budget 0".split()
    found = run_json(*command, status=1, cwd=tmp_path)
    assert (found["cause"], found["list_size"]) == ("SNR too low", 256)
    assert found["denied_frames"] == found["frames"] > 10
    assert "list" not in found["evidence"]  # none would help so far below the code's SNR
    said = run(*command, status=1, cwd=tmp_path).stdout
    assert f"{found['frames']} frames were denied a long list" in said
    assert "--list-budget" in said


def test_false_passes_of_a_long_list(monkeypatch):
    monkeypatch.setattr("gnuradio.wiretap._simulate.false_passes.enough_frames", lambda _code: 1200)
    code = small_code("8ask", 256, crc_bits=12)
    found = false_passes(code, 13, 1024)
    assert found["estimate"] == pytest.approx(1 - np.exp(-1024 / 4096), rel=0.01)
    low, high = found["noise_rate_interval"]
    assert low < found["estimate"] < high
    assert found["noise_frames"] == 300


def test_bench_times_long_lists_without_gr_fec(path):
    found = run_json("bench", "--code", path, "--seconds", 0, "--snr-bob", 12)
    timed = {name for name, value in found.items() if isinstance(value, dict)}
    assert timed == {"list", "adaptive", "encode", "list_64", "list_256", "list_1024"}
    assert found["list_size"] == 256
    assert found["adaptive"]["frames"] > 4000


def test_bench_takes_few_frames_where_all_fail():
    assert adaptive_job(wiretap.load("8ask-awgn"), 5, wiretap.Channel("awgn"), 1024)[1] <= 100


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("simulate --list-size 2048", "1 to 1024"),
        ("simulate --list-budget -1", "list_budget"),
        ("receive --from - --output out --list-budget nan", "list_budget"),
        ("sweep --list-size 0", "1 to 1024"),
    ],
)
def test_bad_lists_are_refused(tmp_path, arguments, cause):
    assert cause in run(*arguments.split(), status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())
