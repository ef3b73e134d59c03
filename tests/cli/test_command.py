# SPDX-License-Identifier: GPL-3.0-or-later
"""simulate and bench, and what all subcommands share."""

import json
import random
import re
import signal
import subprocess

import numpy as np
import pytest
from helpers import ROOT, run, run_json, wait_for

from gnuradio import wiretap
from gnuradio.wiretap._cli import COMMANDS
from gnuradio.wiretap._codec.code_file import code_to_json


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command):
    assert f"gr_wiretap {command}" in run(command, "--help").stdout


def test_the_first_command_of_the_readme_prints_what_it_shows():
    readme = (ROOT / "README.md").read_text()
    command = re.search(r"^\./dev gr_wiretap ([^#\n]*)", readme, re.MULTILINE)[1].split()
    text = run(*command[:-1], ROOT / command[-1]).stdout
    assert re.search(r"Bob +intact +# gr-wiretap", text)
    assert re.search(r"one frame: delta <= \S+", readme)[0] in text


def test_a_file_in_a_paper_code_is_not_what_its_leakage_was_measured_on():
    text = run("simulate", "--input", ROOT / "README.md", "--seed", 1).stdout
    assert "intact" in text
    assert "separate frames of random messages" in text


@pytest.mark.parametrize("length", [0, 1, 25, 26, 40_000])
def test_a_file_of_any_length_reaches_bob_and_not_eve(tmp_path, length):
    sent, bob, eve = (tmp_path / name for name in ("a file", "bob", "eve"))
    sent.write_bytes(b"e" * length)
    found = run_json(
        "simulate", "--input", sent, "--output-bob", bob, "--output-eve", eve, "--seed", 1
    )
    assert bob.read_bytes() == sent.read_bytes()
    assert len(eve.read_bytes()) == length
    assert found["leakage"]["lower"] < found["leakage"]["upper"]
    if length > 1000:
        wrong = np.unpackbits(np.frombuffer(eve.read_bytes(), np.uint8) ^ ord("e"))
        assert wrong.mean() == pytest.approx(0.5, abs=0.01)


def test_a_strong_eve_reads_the_file_through_pipes():
    data = random.Random(1).randbytes(9000)
    flags = "--input", "-", "--output-eve", "-", "--snr-eve", 20, "--seed", 1
    done = run("simulate", *flags, input=data, text=False)
    assert done.stdout == data


def test_a_weak_bob_gets_no_file(tmp_path):
    arguments = "--input", ROOT / "LICENSE", "--output-bob", tmp_path / "bob", "--snr-bob", 12
    assert "did not arrive" in run("simulate", *arguments, status=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_seed_repeats_a_run():
    arguments = (
        "simulate",
        "--code",
        "8ask-rayleigh",
        "--frames",
        50,
        "--seed",
        3,
        "--snr-eve",
        "-3dB",
    )
    found = run_json(*arguments)
    assert found == run_json(*arguments)
    assert (found["frames"], found["bob"]["fer"], found["eve"]["fer"]) == (50, 0, 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("simulate --code 8ask-agwn", "did you mean 8ask-awgn"),
        ("simulate --input no-such-file", "No such file"),
        ("simulate --input .", "directory"),
        ("simulate --frames 0", "--frames"),
        ("simulate --snr-bob loud", "--snr-bob"),
        ("simulate --coherence 0", "coherence"),
        ("design 8ask --snr-bob 13 --snr-eve 14 --output c.json", "as good as Bob"),
        ("design 8ask --snr-bob 13 --message-bits 9 --output no/c.json", "cannot write"),
        ("inspect 8ask-awgn --plot c.gif", "png"),
        ("rates --snr-bob 0:100:0.001", "points"),
        ("sweep --snr-eve 3:1", "step"),
        ("reproduce secrecy-rates", "did you mean secrecy-rate"),
        ("send /dev/null --to out.wav", "--to must be"),
        ("send /dev/null --to out.cf32 --sps 1", "sps"),
        ("send /dev/null --to out.cf32 --repeat 0", "fill the disk"),
        ("sweep --scheduler foo://x", "--scheduler"),
        ("design 8ask --modulation 4qam --snr-bob 9 --snr-eve 1 --output c.json", "twice"),
        ("send /dev/null --to zmq:99999", "port"),
        ("receive --from none.sigmf-data --output x", "none.sigmf-meta"),
        ("demo --snapshot x.png --image /dev/null", "as an image"),
    ],
)
def test_a_mistake_gets_one_clear_line(tmp_path, arguments, cause):
    assert cause in run(*arguments.split(), status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments",
    [
        ["send", ROOT / "LICENSE", "--to", "out.sigmf-data"],
        ["simulate", "--input", ROOT / "LICENSE", "--output-bob", "bob"],
    ],
)
def test_a_full_disk_leaves_nothing(tmp_path, arguments):
    """Only our writes are cut short: the scheduler's buffers are files too, and need room."""
    script = """
import sys
from gnuradio.wiretap import _cli
from gnuradio.wiretap._support import files
opened = files.PendingFile.__init__
def full(self, path):
    opened(self, path)
    self.file = open("/dev/full", "r+b")
files.PendingFile.__init__ = full
sys.exit(_cli.main(sys.argv[1:]))
"""
    done = subprocess.run(
        ["python", "-c", script, *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1
    assert done.stderr.endswith("gr_wiretap: No space left on device\n")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_nothing(tmp_path, interrupt):
    command = ["gr_wiretap", "send", ROOT / "LICENSE", "--repeat", "999", "--to", "out.sigmf-data"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as sender:
        wait_for(lambda: subprocess.getoutput(f"find {tmp_path} -size +9k").startswith("/"))
        sender.send_signal(interrupt)
        assert sender.communicate(timeout=60)[1].endswith("interrupted\n")
    assert sender.returncode == 1
    assert not list(tmp_path.iterdir())


def test_a_closed_pipe_is_no_traceback():
    command = ["gr_wiretap", "send", ROOT / "LICENSE", "--to", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as sender:
        sender.stdout.read(100)
        sender.stdout.close()
        promise, cause = sender.stderr.read().splitlines()
        assert (b"delta" in promise, cause) == (True, b"gr_wiretap: Broken pipe")
    assert sender.returncode == 1


def test_bench_reports_a_forced_path():
    path = wiretap.vector_paths()[:2][-1]  # not the one that it would choose, nor the slowest
    found = json.loads(
        run("bench", "--seconds", 0, "--list-size", 2, "--vector-path", path, "--json").stdout
    )
    assert found["vector_path"] == path
    ratio = found["gr-fec"]["us_per_frame"] / found["list"]["us_per_frame"]
    assert found["list"]["times_gr_fec"] == pytest.approx(ratio)


@pytest.mark.parametrize(
    "arguments", ["send a.cf32 --to a.cf32", "receive --from a.cf32 --output ./a.cf32"]
)
def test_the_input_is_never_overwritten(tmp_path, arguments):
    (tmp_path / "a.cf32").write_text("precious")
    assert "also the input" in run(*arguments.split(), status=2, cwd=tmp_path).stderr
    assert (tmp_path / "a.cf32").read_text() == "precious"


def test_a_wrong_scale_gets_a_warning(tmp_path):
    content = code_to_json(wiretap.load("8ask-awgn"))
    (tmp_path / "c.json").write_text(json.dumps(content | {"scale": 1.1 * content["scale"]}))
    assert "power of 1.21" in run("simulate", "--code", tmp_path / "c.json", "--frames", 1).stderr
