# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_wiretap attack, as a user runs it."""

import json

import pytest
from helpers import run, run_json

OWN = """
import sys

def listen(code, messages, y, snr_db, gain):
    bits, _ = code.decode(y, snr_db, gain)
    return (bits != messages).sum(axis=1).argmin()

def peek(*_):
    frame = sys._getframe()
    while "choice" not in frame.f_locals:
        frame = frame.f_back
    return frame.f_locals["choice"]

def contrary(*_):
    print("this must not spoil the JSON")
    return 1 - peek()

def crash(*_):
    return 1 / 0
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(OWN)
    (tmp_path / "a").write_bytes(b"yes")
    (tmp_path / "b").write_bytes(b"no")
    return tmp_path


def test_text_hex_and_files_are_the_same_messages(folder):
    game = ["attack", "--code", "8ask-awgn", "--snr-eve", "7:8", "--trials", 20, "--seed", 1]
    ways = ["--messages", "yes", "no"], ["--hex", "0x796573", "6E 6F"], ["--files", "a", "b"], []
    text, digits, stored, default = (run_json(*game, *way, cwd=folder) for way in ways)
    assert text == digits == stored != default
    assert {score["bound"] for score in text["scores"]} == {None}


def test_a_users_attack_comes_from_a_file_or_a_module(folder):
    attacks = ["--attack", "mine.py:listen", "mine:listen", "energy"]
    flags = ["--snr-eve", "8,14", "--trials", 25, "--seed", 1, "--plot", "eve.svg"]
    lines = run("attack", *attacks, *flags, cwd=folder, text=True).stdout.splitlines()
    rows = [line.split() for line in lines if line.split()[:1] in (["8"], ["14"])]
    assert rows[0][-4:] == ["2.7e-15", "may", "be", "luck"]
    assert rows[3][1:3] == ["1.00*", "1.00*"]
    assert "mine.py:listen" in (folder / "eve.svg").read_text()


def test_a_cheat_breaks_the_bound_loudly_whether_always_right_or_always_wrong(folder):
    attacks = ["--attack", "mine.py:peek", "mine.py:contrary"]
    flags = ["--snr-eve", 8, 14, "--trials", 25, "--json"]
    done = run("attack", *attacks, *flags, cwd=folder, text=True, status=1)
    figures = json.loads(done.stdout)
    assert figures["fault"]
    assert [score["breaks_bound"] for score in figures["scores"]] == [True, True, False, False]
    assert done.stderr.count("FAULT: at 8 dB") == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--hex", "0g", "00"], "--hex needs pairs of hex digits"),
        (["--files", "a", "/dev/zero"], "second message is too long"),
        (["--attack", "mine.py"], "mine.py:FUNCTION"),
        (["--attack", "mine.py:lisen"], "did you mean listen"),
        (["--attack", "gone.py:f"], "cannot read gone.py"),
        (["--attack", "gone:f"], "gone:f failed: ModuleNotFoundError"),
        (["--attack", "mine.py:crash"], "mine.py, line 19: ZeroDivisionError"),
        (["--plot", "eve.txt"], "a plot's ending"),
    ],
)
def test_bad_input_is_named(folder, flags, cause):
    assert cause in run("attack", *flags, cwd=folder, text=True, status=2).stderr
