# SPDX-License-Identifier: GPL-3.0-or-later
"""The TCP connection of a key agreement. No call waits for long, so that its caller can give up."""

import contextlib
import select
import socket
import time
from typing import Any

from .._support import checks
from .streams import PIECE_BYTES, WAIT_SECONDS

LOOPBACK = "127.0.0.1"
DIALLING_SECONDS, PARTING_SECONDS = 2.0, 1.0
MOST_CALLERS = 16


def _resolved(option: str, address: object) -> tuple[str, list[Any]]:
    """Reads PORT, HOST:PORT or [IPV6]:PORT, and gives its name and what the system makes of it."""
    host, _, port = str(address).rpartition(":")
    if not (port.isascii() and port.isdecimal() and len(port) < 6 and 0 < int(port) < 2**16):
        raise ValueError(
            f"{option} must be [HOST:]PORT, with a port of 1 to 65535, not {checks.shown(address)}"
        )
    host = host or LOOPBACK
    try:
        found = socket.getaddrinfo(host.strip("[]"), int(port), type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise ValueError(f"{option} names a host that is not known: {checks.shown(host)}") from None
    return f"{host}:{port}", found


class Line:
    """An open connection. What cannot be written at once goes out during the next `read`."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket, self._unsent = connected, bytearray()
        connected.setblocking(False)
        with contextlib.suppress(OSError):  # the first read tells if it has closed
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes = b"") -> None:
        """Never fails: the other end's last words may still wait to be read."""
        self._unsent += data
        try:
            del self._unsent[: self._socket.send(self._unsent) if self._unsent else 0]
        except BlockingIOError:
            pass
        except OSError:
            self._unsent.clear()

    def wait(self, seconds: float) -> None:
        """Returns once there is something to read or room to write, or after so long."""
        select.select([self._socket], [self._socket] if self._unsent else [], [], seconds)

    def read(self) -> bytes | None:
        """Gives None if nothing has come, and no bytes once the connection has closed."""
        self.write()
        try:
            return self._socket.recv(PIECE_BYTES)
        except BlockingIOError:
            return None
        except OSError:
            return b""

    def close(self) -> None:
        """Lets the other end close too, since a reset could overtake the last message."""
        deadline = time.monotonic() + PARTING_SECONDS
        with self._socket, contextlib.suppress(OSError):
            while self.read() != b"" and time.monotonic() < deadline:
                if not self._unsent:
                    self._socket.shutdown(socket.SHUT_WR)
                self.wait(WAIT_SECONDS)


class Caller:
    """Alice's side, which tries again and again, since Bob may start later."""

    def __init__(self, address: object) -> None:
        self._name, self._places = _resolved("`connect`", address)
        self._trouble = ""

    def meet(self) -> Line | None:
        for family, kind, _, _, place in self._places:
            with contextlib.ExitStack() as stack:
                try:
                    attempt = stack.enter_context(socket.socket(family, kind))
                    attempt.settimeout(DIALLING_SECONDS)
                    attempt.connect(place)
                    # On loopback, a socket that happens to get the same port connects to itself.
                    if attempt.getsockname() != attempt.getpeername():
                        stack.pop_all()
                        return Line(attempt)
                except OSError as error:
                    self._trouble = f" ({error.strerror or error})"
        time.sleep(WAIT_SECONDS)
        return None

    def absence(self, seconds: float) -> str:
        return (
            f"Bob did not answer at {self._name} for {seconds:g} s{self._trouble}; he does once "
            "his first samples have come"
        )

    def close(self) -> None:
        pass


class Answerer:
    """Bob's side. The first caller who says anything is the only one, and so has the only guess."""

    def __init__(self, address: object) -> None:
        self._name, places = _resolved("`listen`", address)
        family, kind, _, _, place = places[0]
        self._socket = socket.socket(family, kind)
        self._callers: list[socket.socket] = []
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.setblocking(False)
            self._socket.bind(place)
        except OSError as error:
            self.close()
            raise ValueError(f"cannot listen at {self._name}: {error.strerror}") from None

    def meet(self) -> Line | None:
        """Until its first call, callers are refused, and so try again."""
        self._socket.listen(MOST_CALLERS)
        ready = select.select([self._socket, *self._callers], [], [], WAIT_SECONDS)[0]
        for caller in (one for one in ready if one is not self._socket):
            self._callers.remove(caller)
            with contextlib.suppress(OSError):
                if caller.recv(1, socket.MSG_PEEK):
                    self.close()
                    return Line(caller)
            caller.close()
        with contextlib.suppress(BlockingIOError, ConnectionError):
            self._callers.append(self._socket.accept()[0])
        if len(self._callers) > MOST_CALLERS:
            self._callers.pop(0).close()
        return None

    def absence(self, seconds: float) -> str:
        return f"Alice did not connect to {self._name} for {seconds:g} s"

    def close(self) -> None:
        for one in (self._socket, *self._callers):
            one.close()
