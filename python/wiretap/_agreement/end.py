# SPDX-License-Identifier: GPL-3.0-or-later
"""What Alice and Bob share: the records of the public channel, its pulse, and how a run ends.

A driver hands an end the bytes that come, and the time. After each call it takes the `actions`, and
carries them out in order. No call raises: a run that cannot go on ends with `Failed`.
"""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._codec.code_file import fingerprint_of
from .._codes.code import Code
from .._support import checks
from .._support.checks import Bits
from . import messages
from .frames import FrameFormat
from .handshake import Handshake, Keys, Random, Terms
from .messages import Abort, Alive, Message, ProtocolError
from .password import checked_password

MOST_SECRECY_BITS = 256  # the system's generator has a key of 256 bits
PULSE_SECONDS, SILENT_SECONDS = 1.0, 8.0
LONGEST_STRANGERS_RECORD, LONGEST_RECORD = 1024, 2**22


@dataclass(frozen=True)
class Send:
    """Write these bytes to the public channel."""

    data: bytes


@dataclass(frozen=True)
class Transmit:
    """Alice: after a silence, send these frames of the code without its hash, at this power."""

    frames: Bits = field(repr=False)
    power_db: float


@dataclass(frozen=True)
class ListenAfresh:
    """Bob: forget all that earlier samples taught the receiver, and hand on only later frames."""


@dataclass(frozen=True)
class Deliver:
    """The next bytes of the key or the file. They count only once the run is `Finished`."""

    data: bytes = field(repr=False)


@dataclass(frozen=True)
class Save:
    """Bob: all was delivered. Store it safely, and then call `saved`."""


@dataclass(frozen=True)
class Finished:
    """Bob has stored the key or the file."""


@dataclass(frozen=True)
class Failed:
    """The run is over, and what was delivered must be thrown away."""

    reason: str


Action = Send | Transmit | ListenAfresh | Deliver | Save | Finished | Failed


def xor(data: bytes, pad: bytes) -> bytes:
    return (np.frombuffer(data, np.uint8) ^ np.frombuffer(pad, np.uint8)).tobytes()


def _check_code(code: Code) -> None:
    if not code.hash:
        raise ValueError("key agreement needs a secret code, such as secret-64qam")
    if code.design.get("antennas", 1) != 1:
        raise ValueError("key agreement needs a code for one antenna, such as secret-64qam")


class End:
    """`_expected` has the messages that may come next, each with its handler."""

    def __init__(
        self,
        code: Code,
        password: str,
        is_alice: bool,
        is_file: bool,
        secrecy_bits: float,
        random: Random = os.urandom,
    ) -> None:
        _check_code(code)
        self.secrecy_bits = checks.real("`secrecy_bits`", secrecy_bits, 1, MOST_SECRECY_BITS)
        self.format, self._is_file, self._random = FrameFormat(code), is_file, random
        terms = Terms(is_file, self.secrecy_bits, bytes.fromhex(fingerprint_of(code)))
        self._handshake = Handshake(terms, checked_password(password), is_alice, random)
        self.actions: deque[Action] = deque()
        self.is_over = self.has_met = False
        self.length: int | None = None  # of the key or the file
        self.done_bytes = 0
        self._keys: Keys
        self._expected: dict[type[Message], Callable[[Any], None]] = {}
        self._incoming, self._pad = bytearray(), bytearray()
        self._has_begun = False
        self._now = self._heard_at = self._spoke_at = 0.0
        self._drivers_time: float | None = None

    def begin(self) -> None:
        """Call it once the public channel is open."""
        if not self._has_begun:
            self._has_begun, self._heard_at = True, self._now
            self._write(self._handshake.hello)

    def receive(self, data: bytes) -> None:
        """Takes bytes of the public channel, however they are cut."""
        if self.is_over:
            return
        self.begin()
        self._incoming += data
        with self._failing():
            while not self.is_over and (record := self._next_record()) is not None:
                self._heard_at = self._now
                self._take_record(record)

    def closed(self) -> None:
        """Call it when the public channel has closed."""
        self.fail("the other end closed the connection", tell=False)

    def tick(self, seconds: float) -> None:
        """Call it several times a second, with the time of any steady clock."""
        # After a long pause it was this end that slept, and the other's messages still wait.
        step = 0 if self._drivers_time is None else seconds - self._drivers_time
        self._now, self._drivers_time = self._now + min(step, PULSE_SECONDS), seconds
        if self.is_over or not self._has_begun:
            return
        if self._now - self._heard_at > SILENT_SECONDS:
            self.fail(f"the other end has been silent for {SILENT_SECONDS:g} s")
        elif self.has_met and self._now - self._spoke_at >= PULSE_SECONDS:
            self._send(Alive())

    def fail(self, reason: str, tell: bool = True) -> None:
        """Ends the run. A driver calls it for troubles of its own, which the other end is told."""
        if not self.is_over:
            if tell and self.has_met:
                self._send(Abort(reason.encode(errors="replace")[:500]))
            self._end(Failed(reason))

    def _end(self, last: Finished | Failed) -> None:
        self.is_over, self._expected = True, {}
        self._pad.clear()
        self.actions.append(last)

    @contextlib.contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except ProtocolError as error:
            self.fail(str(error))

    def _write(self, record: bytes) -> None:
        self._spoke_at = self._now
        self.actions.append(Send(len(record).to_bytes(4, "big") + record))

    def _send(self, message: Message) -> None:
        self._write(self._keys.seal(messages.encode(message)))

    def _next_record(self) -> bytes | None:
        if len(self._incoming) < 4:
            return None
        end = 4 + int.from_bytes(self._incoming[:4], "big")
        is_known = self.has_met and self._keys.opened
        if end > (LONGEST_RECORD if is_known else LONGEST_STRANGERS_RECORD):
            raise ProtocolError(
                "the other end sent what is too long for gr-wiretap's key agreement"
            )
        if len(self._incoming) < end:
            return None
        record = bytes(self._incoming[4:end])
        del self._incoming[:end]
        return record

    def _take_record(self, record: bytes) -> None:
        if not self.has_met:
            self._keys, self.has_met = self._handshake.finish(record), True
            self._send(Alive())  # by which the other end checks the password
            return
        message = messages.decode(self._keys.open(record))
        if isinstance(message, Abort):
            words = message.reason.decode(errors="replace")
            reason = "".join(letter if letter.isprintable() else "?" for letter in words)
            self.fail(f"the other end gave up: {reason}", tell=False)
        elif self._keys.opened == 1:
            self._start()
        elif handler := self._expected.get(type(message)):
            handler(message)
        elif not isinstance(message, Alive):
            raise ProtocolError(f"the other end sent a {type(message).__name__} out of turn")

    def _start(self) -> None:
        """Is called once the other end has shown that it knows the password."""
        raise NotImplementedError

    @property
    def _bytes_left(self) -> int:
        return (self.length or 0) - self.done_bytes

    def _take_key(self, number: int, key: bytes) -> None:
        """A key is delivered at once, and a file's pad waits for the data."""
        masked = self._keys.masked(number, key)[: self._bytes_left - len(self._pad)]
        if self._is_file:
            self._pad += masked
        else:
            self.done_bytes += len(masked)
            self.actions.append(Deliver(masked))

    def _use_pad(self, data: bytes) -> bytes:
        """Each byte of the pad leaves it as it is used, so none can be used twice."""
        if len(data) > len(self._pad):
            raise ProtocolError("there is more data than pad")
        padded = xor(data, bytes(self._pad[: len(data)]))
        del self._pad[: len(data)]
        self.done_bytes += len(data)
        return padded
