# SPDX-License-Identifier: GPL-3.0-or-later
"""The two blocks of a key agreement, through the modem."""

import gc
import socket
import subprocess
import sys
import weakref
from pathlib import Path

import pmt
import pytest
from helpers import stored_messages, wait_for
from live import interrupt, latest, listen, payloads, running

from gnuradio import blocks, gr, wiretap

CODE, PASSWORD = wiretap.load("secret-64qam"), "correct horse"
THREADS = Path("/proc/self/task")


class Link:
    """Eve has 25 dB at full power."""

    def __init__(self, snr_bob=30, bobs_password=PASSWORD, **options):
        self.graph = graph = gr.top_block()
        self.alice = wiretap.key_transmitter(CODE, 25, password=PASSWORD, **options)
        self.bob = wiretap.key_receiver(CODE, password=bobs_password)
        self.air = wiretap.air(CODE, snr_bob, seed=1, frequency_offset=0.1)
        self.ends = self.alice, self.bob
        graph.connect(self.alice, blocks.throttle(8, 4e6), self.air, self.bob)
        for one, other in (self.ends, self.ends[::-1]):
            graph.msg_connect(one, "public_out", other, "public_in")
        self.keys, self.statuses, self.public = (
            [listen(graph, end, port) for end in self.ends]
            for port in ("key", "status", "public_out")
        )

    def wait_until(self, state):
        wait_for(lambda: all(latest(store).get("state") == state for store in self.statuses))

    def wait_for_more_key(self):
        counts = [store.num_messages() for store in self.keys]
        wait_for(lambda: all(store.num_messages() > max(counts) for store in self.keys))


def test_both_ends_give_the_same_key_once_and_leave_nothing_behind(capfd):
    link = Link(length=3000)
    threads = set(THREADS.iterdir())
    with running(link.graph):
        link.wait_until("finished")
        wait_for(lambda: all(store.num_messages() for store in link.keys))
    (alices,), (bobs,) = map(payloads, link.keys)
    assert (alices, len(alices), len(set(alices))) == (bobs, 3000, pytest.approx(256, abs=2))
    assert [end.status()["key_bytes"] for end in link.ends] == [3000, 3000]
    told = [pmt.to_python(one) for store in link.statuses for one in stored_messages(store)]
    assert {type(value) for one in told for value in one.values()} <= {int, float, str, type(None)}
    assert PASSWORD not in str(told) + "".join(capfd.readouterr())
    assert not any(alices[:16] in b"".join(payloads(store)) for store in link.public)
    wait_for(lambda: set(THREADS.iterdir()) <= threads, 20)
    ends = [weakref.ref(end._operator) for end in link.ends]
    link = None
    wait_for(lambda: not any(end() for end in ends), 20, gc.collect)


def test_an_endless_key_outlasts_restarts_and_a_place_with_no_key():
    link = Link(length=None, persists=True)
    with running(link.graph):
        for how in ("lock", "stop"):
            link.wait_for_more_key()
            interrupt(link.graph, how)
        link.air.set_snr_db(18)
        wait_for(lambda: "dB short" in link.alice.status().get("reason", ""))
        status = link.alice.status()
        assert (status["state"], status["key_bits_per_second"]) == ("agreeing", 0)
        link.air.set_snr_db(34)
        link.wait_for_more_key()
        wait_for(lambda: link.alice.status()["key_bits_per_frame"] > 1000)
        status = link.alice.status()
    assert "reason" not in status
    assert status["snr_eve_db"] == pytest.approx(25 + status["power_db"])
    assert status["snr_bob_db"] == pytest.approx(34 + status["power_db"], abs=0.7)
    alices, bobs = map(payloads, link.keys)
    assert alices[: len(bobs)] == bobs[: len(alices)]
    assert len({key[:16] for key in alices}) == len(alices) > 2
    offsets = [pmt.to_python(pmt.car(one))["offset"] for one in stored_messages(link.keys[0])]
    assert offsets == [sum(map(len, alices[:count])) for count in range(len(alices))]


def test_a_restart_gives_no_second_guess_at_the_password():
    link = Link(bobs_password="a guess")
    with running(link.graph):
        link.wait_until("failed")
        interrupt(link.graph, "stop")
        read = link.air.nitems_read(0)
        wait_for(lambda: link.air.nitems_read(0) > read + 10**6)
    for end, public, keys in zip(link.ends, link.public, link.keys, strict=True):
        assert "the passwords differ" in end.status()["reason"]
        assert b"".join(payloads(public)).count(b"wiretap-key") == 1
        assert not keys.num_messages()


def test_what_is_no_pdu_ends_the_run_with_a_reason():
    graph, bob = gr.top_block(), wiretap.key_receiver(CODE, password=PASSWORD)
    graph.connect(blocks.null_source(8), blocks.throttle(8, 1e5), bob)
    graph.msg_connect(blocks.message_strobe(pmt.from_long(3), 10), "strobe", bob, "public_in")
    with running(graph):
        wait_for(lambda: "not a PDU of bytes" in bob.status().get("reason", ""))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "or set GR_WIRETAP_PASSWORD"),
        ({"password": " "}, "the password is empty"),
        ({"password": "a", "password_file": "b"}, "no effect with a password"),
        ({"password_file": wiretap._native.__file__}, "more than 4096 bytes"),
        ({"password": "a", "length": 0}, "length"),
    ],
)
def test_bad_arguments_are_refused(monkeypatch, options, reason):
    monkeypatch.delenv("GR_WIRETAP_PASSWORD", raising=False)
    with pytest.raises(ValueError, match=reason):
        wiretap.key_transmitter(CODE, 25, **options)


def test_the_public_channel_may_be_gnu_radios_socket_pdu(tmp_path, monkeypatch):
    """It may abort when its peer closes, so the flowgraph gets a process of its own."""
    (tmp_path / "password").write_text(f"{PASSWORD}\n")
    monkeypatch.setenv("GR_WIRETAP_PASSWORD", PASSWORD)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = Path(__file__).parents[1] / "support/keys_over_tcp.py"
    command = [sys.executable, script, str(port), tmp_path / "password"]
    alices, bobs = subprocess.check_output(command, text=True, timeout=100).split()[-2:]
    assert (alices, len(alices)) == (bobs, 2 * 20_000)
