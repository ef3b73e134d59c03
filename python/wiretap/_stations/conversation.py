# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins one end of a key agreement to the public channel, while its caller moves the samples."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from .._agreement.driver import Driver
from .._agreement.end import Failed, Finished
from .._io.public_channel import DIALLING_SECONDS, PARTING_SECONDS, Answerer, Caller, Line
from .._support.files import error_text

TICK_SECONDS = 0.02
LAST_WORDS_SECONDS = 1.0  # when the samples stop, the other end may be about to say why


class Conversation:
    """Has a thread of its own, so that the other end is heard even while the samples are stuck.

    It waits `patience` seconds for the other end to come, or for ever if that is 0.
    """

    def __init__(self, driver: Driver, side: Caller | Answerer, patience: float) -> None:
        self._driver, self._side, self._patience = driver, side, patience
        self._thread = threading.Thread(target=self._run, name="wiretap public", daemon=True)
        self._reason: str | None = None  # for which this end gives up
        self._crash: Exception | None = None
        self.on_tick: Callable[[], object] = lambda: None

    @property
    def succeeded(self) -> bool:
        return isinstance(self._driver.outcome, Finished)

    @property
    def failure(self) -> str | None:
        outcome = self._driver.outcome
        if outcome is None:
            return self._reason
        return outcome.reason if isinstance(outcome, Failed) else None

    def goes_on(self) -> bool:
        """Its first call starts the conversation, so call it only once the samples flow."""
        if self._thread.ident is None:
            self._thread.start()
        return self._driver.outcome is None and self._crash is None

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Ends the conversation with the block that moves the samples, whose OSError it takes."""
        reason = "interrupted"
        try:
            try:
                yield
                reason = "the samples ended too soon"
            except BrokenPipeError:
                reason = "nothing reads the samples any more"
            except OSError as error:
                reason = error_text(error)
            self._wait(LAST_WORDS_SECONDS)
        finally:
            self._reason = reason
            self._wait(DIALLING_SECONDS + PARTING_SECONDS)
        if self._crash:
            raise self._crash

    def _wait(self, seconds: float) -> None:
        if self._thread.is_alive():
            self._thread.join(seconds)

    def _run(self) -> None:
        try:
            if line := self._meet():
                with contextlib.closing(line):
                    self._talk(line)
        except OSError as error:
            self._driver.call(self._driver.end.fail, error_text(error))
        except Exception as error:  # for the caller's thread
            self._crash = error

    def _meet(self) -> Line | None:
        began = time.monotonic()
        while self._reason is None:
            if line := self._side.meet():
                return line
            if 0 < self._patience < time.monotonic() - began:
                raise OSError(self._side.absence(self._patience))
        return None

    def _talk(self, line: Line) -> None:
        driver, end = self._driver, self._driver.end
        driver.send = line.write
        driver.call(end.begin)
        while driver.outcome is None:
            line.wait(TICK_SECONDS)
            with driver.lock:  # the flowgraph's thread writes too
                if data := line.read():
                    driver.call(end.receive, data)
                elif data == b"":
                    driver.call(end.closed)
                if self._reason:
                    driver.call(end.fail, self._reason)
                driver.call(end.tick, time.monotonic())
                self.on_tick()
