# SPDX-License-Identifier: GPL-3.0-or-later
"""Real processes, through a pipe, a recording and ZeroMQ on loopback."""

import json
import random
import shlex
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from helpers import FIXTURES, ROOT, run, run_json, seeded_send, wait_for, without_tail

RELAY = [sys.executable, str(ROOT / "tests/support/relay.py")]
TEXT = b"Dig at the X.\n" * 200


@pytest.fixture
def megabyte(tmp_path):
    (tmp_path / "sent").write_bytes(random.Random(1).randbytes(2**20))
    yield tmp_path
    assert (tmp_path / "got").read_bytes() == (tmp_path / "sent").read_bytes()


def test_through_a_pipe(megabyte):
    relay = shlex.join([*RELAY, "/dev/stdin", "/dev/stdout", "13.6"])
    command = f"gr_wiretap send sent --to - | {relay} | gr_wiretap receive --from - --output got"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=megabyte,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "if Eve has at most 8 dB" in done.stderr


def test_through_a_recording(megabyte):
    sent = run_json("send", "sent", "--to", "tx.sigmf-data", cwd=megabyte)
    assert sent["secrecy"]["total_delta"] == pytest.approx(
        sent["frames"] * sent["secrecy"]["delta"], rel=1e-9, abs=0
    )
    subprocess.run([*RELAY, "tx.sigmf-data", "rx.sigmf-data", "13.6"], cwd=megabyte, check=True)
    (megabyte / "tx.sigmf-meta").rename(megabyte / "rx.sigmf-meta")
    got = run_json("receive", "--from", "rx.sigmf-data", "--output", "got", cwd=megabyte)
    assert got["snr_db"] == pytest.approx(13.6, abs=0.3)
    for recording in megabyte.glob("*.sigmf-data"):
        recording.unlink()


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"tcp://127.0.0.1:{server.getsockname()[1]}"


def test_through_zeromq(megabyte):
    near, far = free_address(), free_address()
    with (
        subprocess.Popen([*RELAY, near, far, "13.6"]) as relay,
        subprocess.Popen(["gr_wiretap", "send", "sent", "--to", near], cwd=megabyte) as sender,
    ):
        try:
            run(
                "receive",
                "--from",
                "zmq:" + far.rpartition(":")[2],
                "--output",
                "got",
                cwd=megabyte,
            )
            assert sender.wait(60) == 0
        finally:
            relay.kill()
            sender.kill()


def test_zeromq_gives_up_alone(tmp_path):
    assert (
        "no receiver"
        in run("send", ROOT / "LICENSE", "--to", free_address(), "--timeout", 0.3, status=1).stderr
    )
    done = run(
        "receive", "--from", free_address(), "--output", tmp_path / "x", "--timeout", 0.3, status=1
    )
    assert "no signal" in done.stderr


@pytest.fixture(scope="module")
def samples():
    return without_tail(seeded_send(TEXT))


@pytest.mark.parametrize(
    ("name", "kind", "scale", "zero"),
    [
        ("cf32_be", ">f4", 1, 0),
        ("CI16_LE", "<i2", 32767, 0),
        ("ci8", "i1", 127, 0),
        ("cu8", "u1", 127, 127.5),
    ],
)
def test_what_recorders_write(tmp_path, samples, name, kind, scale, zero):
    parts = samples.view(np.float32) * scale + zero
    data = (parts if "f" in kind else np.rint(parts)).astype(kind).tobytes()
    (tmp_path / "MY REC.SIGMF-DATA").write_bytes(b"head" + data + b"\0")
    metadata = {"global": {"core:datatype": name}, "captures": [{"core:header_bytes": 4}]}
    (tmp_path / "MY REC.SIGMF-META").write_text(
        json.dumps(metadata, indent=1), "utf-16", newline="\r\n"
    )
    (tmp_path / f"raw.{name}").write_bytes(data)
    for source in ("MY REC.SIGMF-META", f"raw.{name}"):
        assert (
            run("receive", "--from", tmp_path / source, "--output", "-", text=False).stdout == TEXT
        )


def test_clipping_is_reported(tmp_path, samples):
    np.clip(samples.view(np.float32) * 250, -128, 127).astype("i1").tofile(tmp_path / "loud.ci8")
    found = run_json("receive", "--from", tmp_path / "loud.ci8", "--output", tmp_path / "got")
    assert found["clipped_samples"] > 10


def test_heavy_clipping_is_not_taken_for_another_code(tmp_path, samples):
    np.clip(samples.view(np.float32) * 700, -128, 127).astype("i1").tofile(tmp_path / "loud.ci8")
    done = run("receive", "--from", "loud.ci8", "--output", "got", status=1, cwd=tmp_path)
    assert "distorted: " in done.stderr
    assert "lower the receiver's gain" in done.stderr


def test_a_second_file_is_not_called_damaged(tmp_path):
    parts = [run("send", "-", "--to", "-", input=x, text=False).stdout for x in (b"one", TEXT * 9)]
    (tmp_path / "two.cf32").write_bytes(b"".join(parts))
    done = run("receive", "--from", tmp_path / "two.cf32", "--output", "-")
    assert done.stdout == "one"
    assert "missing" not in done.stderr


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP])
def test_an_interruption_is_named_and_leaves_no_file(tmp_path, samples, ending):
    command = ["gr_wiretap", "receive", "--from", "-", "--output", tmp_path / "got"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        process.stdin.write(samples[: len(samples) // 2].tobytes())
        process.stdin.flush()
        wait_for(lambda: any(tmp_path.iterdir()))
        process.send_signal(ending)
        assert b"gr_wiretap: interrupted: " in process.stderr.read()
    assert (process.returncode, list(tmp_path.iterdir())) == (1, [])


def noisy(samples, snr_db):
    deviation = np.std(samples) * 10 ** (-snr_db / 20)
    return samples + np.random.default_rng(1).normal(0, deviation, 2 * len(samples)).view(complex)


@pytest.mark.parametrize(
    ("cause", "change", "options"),
    [
        ("no signal", lambda x: noisy(x, -30), []),
        ("no signal", lambda x: x[:0], []),
        ("SNR too low", lambda x: noisy(x, 7.5), []),
        ("frames missing", lambda x: x[: len(x) // 2], []),
        ("another code", lambda x: x, ["--code", "64qam-awgn"]),
        ("another code", lambda x: x, ["--code", "secret-64qam-long"]),
    ],
)
def test_receive_says_why_it_failed(tmp_path, samples, cause, change, options):
    change(samples).astype(np.complex64).tofile(tmp_path / "in.cf32")
    found = run_json(
        "receive", "--from", "in.cf32", "--output", "got", *options, status=1, cwd=tmp_path
    )
    assert found["cause"] == cause
    assert [path.name for path in tmp_path.iterdir()] == ["in.cf32"]
    if cause == "SNR too low":
        assert 7.5 < found["snr_upper_db"] < 8.7
        assert 10 < found["as_eve"]["secrecy_bits"] < 69


def test_a_code_of_the_papers_kind_gets_a_warning():
    done = run("send", "-", "--to", "-", "--code", "8ask-awgn", input=TEXT, text=False)
    assert b"promises nothing about a real file" in done.stderr


def test_the_files_of_format_version_1_still_decode():
    arguments = "--code", FIXTURES / "v1-code.json", "--from", FIXTURES / "v1.sigmf-data"
    assert run("receive", *arguments, "--output", "-").stdout == "Dig at the X.\n" * 4
