# SPDX-License-Identifier: GPL-3.0-or-later
"""Our ends of ZeroMQ against each other and against GNU Radio's blocks, on loopback."""

import contextlib
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zmq
from helpers import run, tag, wait_for
from recordings import SIGNAL, connection

from gnuradio import blocks, gr, zeromq
from gnuradio.wiretap._io import zmq_links
from gnuradio.wiretap._io.endpoints import zeromq as endpoints
from gnuradio.wiretap._io.streams import NoReaderError

DATA = np.random.default_rng(5).bytes(2**24)  # more than the queues hold


def free_port(host="127.0.0.1"):
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, 0), family=family) as server:
            return server.getsockname()[1]
    except OSError:
        pytest.skip(f"this machine has no {host}")


def gather(name, count):
    data = bytearray()
    with endpoints.source(connection(name)) as source:

        def has_all():
            while len(data) < 8 * count and (piece := source.read()):
                data.extend(piece)
            return len(data) >= 8 * count

        wait_for(has_all)
    return np.frombuffer(data, np.complex64, count)


def publish(name):
    with endpoints.sink(connection(name, patience=60)) as sink:
        rest = memoryview(DATA)
        while rest:
            rest = rest[sink.write(rest) :]


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("zmq", "tcp://127.0.0.1:52001"),
        ("ZeroMQ://localhost:7", "tcp://127.0.0.1:7"),
        ("zmq-pub:tcp://127.0.0.1:7,receivers=2", "tcp://127.0.0.1:7"),
        ("zmq-sub:ipc:///a,b", "ipc:///a,b"),
        ("zmq:[::1]", "tcp://[::1]:52001"),
        ("zmq:::1:7", "tcp://[::1]:7"),
        ("tcp://[::1]:7", "tcp://[::1]:7"),
    ],
)
def test_names(name, address):
    assert endpoints._parse(name)[0] == address
    assert not any(map(endpoints.matches, ["zmq.cf32", "zmq-pub.wav", "udp://a:1"]))


@pytest.mark.parametrize("pass_tags", [False, True])
@pytest.mark.parametrize("kind", ["push", "pub", "keyed"])
def test_gnu_radios_sinks(kind, pass_tags):
    arguments = 8, 1, "tcp://127.0.0.1:*", 100, pass_tags, 4
    key = ["iq"] * (kind == "keyed")
    sink = (
        zeromq.push_sink(*arguments)
        if kind == "push"
        else zeromq.pub_sink(*arguments, *key, drop_on_hwm=False)
    )
    tags = [tag(0, "rx_rate", 2e6), tag(7, "taps", np.ones(3, "f4")), tag(9, "a", {"b": [1, "c"]})]
    ramp = np.arange(3000) * (1 + 1j)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(ramp, True, 1, tags), blocks.throttle(8, 3e5), sink)
    graph.start()
    try:
        got = gather(sink.last_endpoint(), 20_000)
    finally:
        graph.stop()
        graph.wait()
    assert np.array_equal(got, np.resize(np.roll(ramp, -int(got[0].real)), len(got)))


def test_samples_that_start_like_a_tag_header_are_kept():
    message = b"\xf0\x5f\x01" + SIGNAL.tobytes()[3:]
    assert zmq_links.split_tags(message)[-1] == message


@pytest.mark.parametrize(("host", "ending"), [("127.0.0.1", ""), ("::1", ",receivers=2")])
def test_bob_and_eve_both_get_all(host, ending):
    place = f"{host}:{free_port(host)}"
    with ThreadPoolExecutor() as pool:
        heard = [
            pool.submit(gather, f"{kind}:{place}", len(DATA) // 8) for kind in ("zmq", "zmq-sub")
        ]
        publish(f"zmq-pub:{place}{ending}")
        assert [one.result().tobytes() == DATA for one in heard] == [True, True]


@contextlib.contextmanager
def sender_and_receiver(publishing, subscribers=1, enough_bytes=0):
    address = f"tcp://127.0.0.1:{free_port()}"
    sender = zmq_links.Sender(address, publishing, subscribers, 60, enough_bytes)
    receiver = zmq_links.Receiver(address, publishing)
    with contextlib.closing(sender), contextlib.closing(receiver):
        yield sender, receiver, address


def write_until_it_ends(sender):
    sender._patience = 0.2
    wait_for(lambda: sender.write(bytes(8)) < 0)


def test_a_publisher_waits_for_the_last_receiver():
    with sender_and_receiver(True, 2) as (sender, _receiver, _):
        wait_for(lambda: sender.write(b"too soon") or sender._joined)
        with pytest.raises(OSError, match="only 1 of 2 receivers"):
            write_until_it_ends(sender)
        assert sender._sent_bytes == 0


@pytest.mark.parametrize("publishing", [False, True])
@pytest.mark.parametrize(("enough_bytes", "ending"), [(8, NoReaderError), (10**9, OSError)])
def test_leaving_is_a_failure_only_before_a_whole_pass(publishing, enough_bytes, ending):
    with sender_and_receiver(publishing, 1, enough_bytes) as (sender, receiver, _):
        wait_for(lambda: sender.write(bytes(8)))
        wait_for(receiver.read)
        receiver.close()
        with pytest.raises(ending):
            write_until_it_ends(sender)


def test_a_push_socket_warns_of_a_second_receiver():
    with (
        sender_and_receiver(False) as (sender, _receiver, address),
        contextlib.closing(zmq_links.Receiver(address, False)),
    ):
        wait_for(lambda: sender.write(bytes(8)) and sender.warnings)
        assert "zmq-pub" in sender.warnings[0]


def test_another_kind_of_socket_is_named():
    with zmq.Context() as context, context.socket(zmq.REP) as other:
        address = f"tcp://127.0.0.1:{other.bind_to_random_port('tcp://127.0.0.1')}"
        receiver = zmq_links.Receiver(address, False)
        with contextlib.closing(receiver), pytest.raises(OSError, match="neither"):
            wait_for(receiver.read)


def test_send_for_ever_ends_well_when_the_receiver_has_its_file(tmp_path):
    (tmp_path / "note").write_text("Dig at the X.")
    name = f"zmq:{free_port()}"
    command = ["gr_wiretap", "send", tmp_path / "note", "--to", name, "--repeat", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as sender:
        try:
            assert run("receive", "--from", name, "--output", "-").stdout == "Dig at the X."
            assert sender.wait(60) == 0
            assert b"delta" in sender.stdout.read()
        finally:
            sender.kill()
