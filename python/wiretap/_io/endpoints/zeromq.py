# SPDX-License-Identifier: GPL-3.0-or-later
"""ZeroMQ sockets."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from ..._support import checks
from ..sample_types import CF32
from ..streams import PIPE_LINGER_SECONDS, NoReaderError, write_tail
from .endpoint import Connection, Sink, Source

DEFAULT_PORT = 52001

matches = re.compile(
    r"(?i)(?=zmq|zeromq|tcp://|ipc://)"
    r"(?:(?:zmq|zeromq)(?P<pub>[-+_][ps]ub)?(?::(?://)?(?P<place>.*?))?|(?P<url>\w{3}://.*?))"
    r"(?:,receivers=(?P<receivers>.*))?"
).fullmatch


def _whole(name: str, text: str, high: int) -> int:
    return checks.integer(name, int(text) if text.isdecimal() else text, 1, high)


def _parse(name: str) -> tuple[str, bool, int | None]:
    """The address, whether it is PUB and SUB, and how many receivers to wait for."""
    found: Any = matches(name)
    receivers = found["receivers"]
    count = None if receivers is None else _whole("ZeroMQ's receivers", receivers, 1000)
    if count and not found["pub"]:
        raise ValueError("only zmq-pub waits for a number of receivers")
    return _address(found["place"] or found["url"] or str(DEFAULT_PORT)), bool(found["pub"]), count


def _address(place: str) -> str:
    """ZeroMQ's address for PORT, HOST:PORT, [IPV6], [IPV6]:PORT, tcp://… or ipc://…."""
    if place.lower().startswith("ipc://"):
        return "ipc://" + place[6:]
    place += f":{DEFAULT_PORT}" if place.endswith("]") else ""
    host, _, port = re.sub(r"(?i)^tcp://", "", place).rpartition(":")
    if ":" in host and not host.startswith("["):
        host = f"[{host}]"
    number = _whole("ZeroMQ's port", port, 65535)
    return f"tcp://{'127.0.0.1' if host.lower() in ('', 'localhost') else host}:{number}"


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Sink]:
    from ..zmq_links import Sender  # the other kinds start sooner without ZeroMQ

    sender = Sender(*_parse(to.name), to.patience, to.samples_per_pass * CF32.size)
    with contextlib.closing(sender):
        endpoint = Sink(sender.write, warnings=to.tuning.unused("ZeroMQ"))
        try:
            yield endpoint
        finally:
            endpoint.warnings += sender.warnings
        if to.closed_loop:
            return
        with contextlib.suppress(NoReaderError):
            write_tail(sender.write_while_heard, to.metadata.sps)
        sender.flush()


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Source]:
    from ..zmq_links import Receiver

    address, subscribing, receivers = _parse(to.name)
    size = (to.given.sample_type or CF32).size
    with contextlib.closing(Receiver(address, subscribing, size)) as receiver:
        endpoint = Source(
            receiver.read, PIPE_LINGER_SECONDS, live=True, metadata=to.given, gaps=receiver.gaps
        )
        endpoint.warnings += to.tuning.unused("ZeroMQ")
        if receivers:
            endpoint.warnings.append("receivers= has no effect here; give it to the sender")
        yield endpoint
