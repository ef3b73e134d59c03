# SPDX-License-Identifier: GPL-3.0-or-later
"""What `send` says of secrecy, and when."""

import subprocess
from dataclasses import replace

import pytest
from helpers import run, run_json

from gnuradio import wiretap


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "note").write_text("Dig at the X.")
    return tmp_path


def test_delta_is_for_a_linear_channel_and_one_play(folder):
    sent = run_json("send", "note", "--to", "a.cf32", cwd=folder)
    assert sent["secrecy"]["channel"] == "linear"
    assert sent["secrecy"]["secrecy_bits"] == pytest.approx(46.75, abs=0.1)
    assert "add up" in sent["replays"]
    assert sent["warnings"] == []


def test_a_pipe_into_a_file_is_a_recording_too(folder):
    with (folder / "samples").open("wb") as file:
        command = ["gr_wiretap", "send", "note", "--to", "-"]
        done = subprocess.run(command, cwd=folder, stdout=file, stderr=subprocess.PIPE, check=True)
    assert b"linear channel" in done.stderr
    assert b"replays" in done.stderr
    assert b"replays" not in run(*command[1:], cwd=folder, text=False).stderr


def test_a_fading_designs_mean_is_never_eves_limit(folder):
    code = wiretap.load("secret-64qam")
    design = {"channel": "rayleigh", "snr_bob": 22, "snr_eve": 12}
    replace(code, design=design).save(folder / "code.json")
    sent = run_json("send", "note", "--to", "a.cf32", "--code", "code.json", cwd=folder)
    assert 8 < sent["secrecy"]["snr_eve"] < 8.2
    assert 40 <= sent["secrecy"]["secrecy_bits"] < 40.5
    assert sent["warnings"] == []


@pytest.mark.parametrize("flags", ["--snr-eve 12", "--snr-eve 8.2", "--code secret-16qam"])
def test_a_missed_target_is_said_before_the_first_sample(folder, flags):
    command = ["gr_wiretap", "send", "note", "--to", "-", *flags.split()]
    both = subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT)
    assert both.startswith(b"gr_wiretap: warning: with Eve at")
    assert b"misses the code's target of 2^-40" in both.split(b"\n")[0]
