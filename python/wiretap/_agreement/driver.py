# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries out an end's actions for callers on any thread, through functions that they give."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._support.files import error_text
from .alice import Alice
from .bob import Bob
from .end import Deliver, End, Failed, Finished, ListenAfresh, Save, Send, Transmit


def _nothing(*_arguments: Any) -> Any:
    return None


@dataclass
class Driver:
    """An error in one of the functions ends the run, and is raised unless it is an OSError."""

    end: End
    send: Callable[[bytes], object] = _nothing  # to the public channel
    deliver: Callable[[bytes], object] = _nothing  # the next bytes of the key or the file
    save: Callable[[], object] = _nothing  # once all were delivered
    read: Callable[[int], bytes] = _nothing  # so many of the file's next bytes
    transmit: Callable[[Transmit], object] = _nothing
    listen_afresh: Callable[[], object] = _nothing
    outcome: Finished | Failed | None = None
    lock: Any = field(default_factory=threading.RLock)

    def call(self, method: Callable[..., object], *arguments: Any) -> None:
        """Calls one of the end's methods, and then does all that follows from it."""
        with self.lock:
            try:
                method(*arguments)
                self._carry_out()
            except BaseException as error:
                # A step is lost, so the calls of other threads must not bring the run to success.
                self._fail(f"the run was stopped by {type(error).__name__}")
                raise

    def _carry_out(self) -> None:
        while self.end.actions or self._wanted_bytes():
            try:
                self._step()
            except OSError as error:
                self._fail(error_text(error))

    def _wanted_bytes(self) -> int:
        return self.end.wanted_bytes if isinstance(self.end, Alice) else 0

    def _fail(self, reason: str) -> None:
        if not self.end.is_over:
            self.end.fail(reason)
        elif self.outcome is None and not self.end.actions:
            self.outcome = Failed(reason)

    def _step(self) -> None:
        end = self.end
        if not end.actions and isinstance(end, Alice):
            end.add_data(self.read(end.wanted_bytes))
            return
        match action := end.actions.popleft():
            case Send(data):
                self.send(data)
            case Transmit():
                self.transmit(action)
            case ListenAfresh():
                self.listen_afresh()
            case Deliver(data):
                self.deliver(data)
            case Save() if isinstance(end, Bob) and not end.is_over:
                self.save()
                end.saved()
            case Finished():
                if isinstance(end, Alice):
                    self.save()
                self.outcome = action
            case Failed():
                self.outcome = action
