# SPDX-License-Identifier: GPL-3.0-or-later
"""`key`, `send --connect` and `receive --listen`, through pipes and on loopback."""

import base64
import concurrent.futures
import contextlib
import json
import os
import pty
import random
import re
import signal
import socket
import stat
import subprocess
import sys

import pytest
from helpers import ROOT, run, wait_for

from gnuradio import wiretap

PASSWORD = "correct horse"
PIPE = subprocess.PIPE
ROUND_KEYS = "frames received power_db snr_bob_db snr_eve_db entropy_bits key_bits"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture
def start(tmp_path):
    """Starts processes with no terminal, and ends those that are left."""

    def started(*words, password=PASSWORD, **streams):
        variables = {k: v for k, v in os.environ.items() if k != "GR_WIRETAP_PASSWORD"}
        process = subprocess.Popen(
            list(map(str, words)),
            cwd=tmp_path,
            env=variables | ({"GR_WIRETAP_PASSWORD": password} if password else {}),
            start_new_session=True,
            **{"stdin": subprocess.DEVNULL, "stdout": PIPE, "stderr": PIPE} | streams,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    with contextlib.ExitStack() as stack:
        yield started


def ended(process, status=0):
    process.wait(120)
    out, err = b"" if process.stdout.closed else process.stdout.read(), process.stderr.read()
    assert process.returncode == status, err
    assert b"Traceback" not in err
    assert PASSWORD.encode() not in out + err
    return out, err.decode()


def pipeline(start, alices, bobs, snr_db=20, **alices_streams):
    port = free_port()
    alices = f"{alices} --to - --connect 127.0.0.1:{port} --snr-eve 15 --json"
    alice = start("gr_wiretap", *alices.split(), **alices_streams)
    relay = ROOT / "tests/support/relay.py"
    air = start(sys.executable, relay, "/dev/stdin", "/dev/stdout", snr_db, stdin=alice.stdout)
    bob = start("gr_wiretap", *f"{bobs} --from - --listen {port} --json".split(), stdin=air.stdout)
    alice.stdout.close()
    air.stdout.close()
    return alice, air, bob


def test_both_ends_store_a_key_for_wireguard(start, tmp_path):
    (tmp_path / "a").touch(0o644)
    alice, air, bob = pipeline(
        start, "key --output a --key-format base64", "key --output b --key-format hex"
    )
    sent, got = ended(alice)[1], ended(bob)[0].decode()
    ended(air)
    text = (tmp_path / "a").read_text()
    assert re.fullmatch(r"[A-Za-z0-9+/]{43}=\n", text)
    key = base64.b64decode(text)
    assert (tmp_path / "b").read_text() == key.hex() + "\n"
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.iterdir()}
    assert modes == {"a": 0o600, "b": 0o600}
    assert not any(secret in sent + got for secret in (key.hex(), text[:40], '"key"'))
    sent, got = json.loads(sent), json.loads(got)
    assert (sent["complete"], sent["bytes"], sent["secrecy_bits"]) == (True, 32, 128)
    assert sum(one["key_bits"] for one in sent["rounds"]) >= 256
    assert sum(one["received"] for one in sent["rounds"]) == got["received"]
    for one in sent["rounds"]:
        assert list(one) == ROUND_KEYS.split()
        assert one["snr_eve_db"] == pytest.approx(15 + one["power_db"])


def test_a_file_goes_from_standard_input_to_bobs_disk(start, tmp_path):
    content = random.Random(1).randbytes(50_000)
    alice, air, bob = pipeline(start, "send -", "receive --output got", stdin=PIPE)
    alice.stdin.write(content)
    alice.stdin.close()
    assert json.loads(ended(alice)[1])["bytes"] == len(content)
    assert (tmp_path / "got").read_bytes() == content
    ended(bob)
    ended(air)


def test_too_weak_a_path_keeps_the_old_key_and_lists_the_rounds(start, tmp_path):
    (tmp_path / "a").write_text("old")
    alice, _, bob = pipeline(start, "key --output a", "key --output b", snr_db=10)
    sent = json.loads(ended(alice, 1)[1])
    assert "dB short" in ended(bob, 1)[1]
    assert (sent["complete"], sent["shortfall_db"] > 1) == (False, True)
    assert {one["key_bits"] for one in sent["rounds"]} == {0}
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def on_a_fifo(tmp_path):
    """The options of Alice's call and of Bob's."""
    os.mkfifo(tmp_path / "air")
    port, both = free_port(), {"password": PASSWORD, "timeout": 100}
    alices = {"to": tmp_path / "air", "connect": f"127.0.0.1:{port}", "snr_eve": 15}
    return alices | both, {"source": tmp_path / "air", "listen": port} | both


def test_the_calls_return_the_key_and_ignore_callers_who_say_nothing(tmp_path):
    alices, bobs = on_a_fifo(tmp_path)
    address, listens = ("127.0.0.1", bobs["listen"]), []
    with concurrent.futures.ThreadPoolExecutor() as pool, socket.socket() as silent:
        bob = pool.submit(wiretap.key, **bobs, on_progress=listens.append)
        with (tmp_path / "air").open("wb", buffering=0) as air:
            air.write(bytes(800))
            wait_for(lambda: silent.connect_ex(address) == 0)
            socket.create_connection(address).close()
            alice = wiretap.key(**alices, bytes=100)
    assert (alice.key, len(alice.key)) == (bob.result().key, 100)
    assert repr(alice.key) not in repr(alice)
    assert {one.key for one in listens} == {None}


def test_an_empty_file_arrives(tmp_path):
    alices, bobs = on_a_fifo(tmp_path)
    (tmp_path / "empty").touch()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        bob = pool.submit(wiretap.receive_file, output=tmp_path / "got", **bobs)
        assert wiretap.send_file(tmp_path / "empty", **alices).rounds == ()
    assert bob.result().complete
    assert (tmp_path / "got").read_bytes() == b""


def test_alice_fails_if_bob_cannot_store_the_file(tmp_path):
    alices, bobs = on_a_fifo(tmp_path)
    (tmp_path / "sent").write_text("text")
    with concurrent.futures.ThreadPoolExecutor() as pool:
        bob = pool.submit(wiretap.receive_file, output="/dev/full", **bobs)
        with pytest.raises(OSError, match="gave up: No space left"):
            wiretap.send_file(tmp_path / "sent", **alices)
    assert "No space left" in str(bob.exception())


def test_a_wrong_password_ends_both(tmp_path):
    alices, bobs = on_a_fifo(tmp_path)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        bob = pool.submit(wiretap.key, **bobs)
        with pytest.raises(OSError, match="passwords differ"):
            wiretap.key(**alices | {"password": "a guess"})
    assert "passwords differ" in str(bob.exception())


@pytest.mark.parametrize("victim", [0, 1])
def test_an_end_stops_with_its_peer_even_if_the_pipe_is_stuck(start, tmp_path, victim):
    (tmp_path / "sent").write_bytes(bytes(10**7))
    alice, air, bob = pipeline(start, "send sent", "receive --output got")
    wait_for(lambda: any(path.stat().st_size for path in tmp_path.glob(".wiretap-*")))
    air.send_signal(signal.SIGSTOP)
    (alice, bob)[victim].kill()
    assert "the other end closed the connection" in ended((bob, alice)[victim], 1)[1]
    assert not (tmp_path / "got").exists()


def test_bob_makes_up_a_password_that_alice_types(start, tmp_path):
    port, samples = free_port(), f"zmq:{free_port()}"
    words = f"gr_wiretap key --from {samples} --listen {port} --output -"
    bob = start(*words.split(), password=None)
    password = bob.stderr.readline().split()[-1]
    ours, hers = pty.openpty()
    words = f"gr_wiretap key --to {samples} --connect {port} --snr-eve 15 --output a"
    attach = f"exec {words} < {os.ttyname(hers)}"  # which makes it the session's terminal
    alice = start("sh", "-c", attach, password=None)
    with os.fdopen(ours, "r+b", buffering=0) as terminal, os.fdopen(hers):
        assert b"password" in terminal.read(100)
        terminal.write(password + b"\n")
        assert password not in ended(alice)[0]
    assert ended(bob)[0] == (tmp_path / "a").read_bytes()


def test_alice_needs_a_terminal_to_be_asked(start):
    words = f"gr_wiretap key --to - --connect {free_port()} --snr-eve 15 --output a"
    assert "no terminal" in ended(start(*words.split(), password=None), 2)[1]


def test_a_password_on_the_command_line_is_refused_and_not_repeated():
    errors = run("key", "--from", "-", "--output", "a", "--password", PASSWORD, status=2).stderr
    assert "GR_WIRETAP_PASSWORD" in errors
    assert PASSWORD not in errors


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"snr_eve": None}, "needs `snr_eve`"),
        ({"to": "made.cf32"}, "not a recording"),
        ({"connect": "127.0.0.1:70000"}, "HOST:]PORT"),
        ({"connect": None}, "Alice needs"),
        ({"bytes": 0}, "`bytes`"),
        ({"threads": 2}, "`threads` has no effect"),
        ({"output": "/no/such/folder/key"}, "cannot write"),
        ({"password": " "}, "empty"),
        ({"key_format": "pem"}, "`key_format`"),
    ],
)
def test_bad_options_are_refused_before_the_run(tmp_path, changes, message):
    with pytest.raises(ValueError, match=message):
        wiretap.key(**on_a_fifo(tmp_path)[0] | changes)


def test_options_of_the_other_mode_are_refused_by_name(tmp_path):
    alices, bobs = on_a_fifo(tmp_path)
    for name, value in {"repair": 0, "repeat": 2}.items():
        with pytest.raises(ValueError, match=f"`{name}` has no effect with `connect`"):
            wiretap.send_file(__file__, **alices, **{name: value})
    with pytest.raises(ValueError, match="`debug` has no effect with `listen`"):
        wiretap.receive_file(output=tmp_path / "got", **bobs, debug="got.png")
    with pytest.raises(ValueError, match="`secrecy_bits` has no effect without `connect`"):
        wiretap.send_file(__file__, tmp_path / "sent.cf32", secrecy_bits=128)


def test_a_fifo_that_nobody_opens_times_out(tmp_path):
    alices, bobs = on_a_fifo(tmp_path)
    with pytest.raises(OSError, match="nothing has opened"):
        wiretap.key(**alices | {"timeout": 0.1})
    with pytest.raises(OSError, match="Alice did not connect"):
        wiretap.key(**bobs | {"timeout": 0.1})
