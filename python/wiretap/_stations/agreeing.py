# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Alice or Bob in a closed loop: samples one way, and the public channel both ways."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import Any

from .._agreement.alice import Alice
from .._agreement.bob import Bob
from .._agreement.bound import DEFAULT_SECRECY_BITS
from .._agreement.driver import Driver
from .._agreement.password import Password, chosen_password
from .._blocks.agreeing import RoundSink, RoundTransmitter
from .._codes.catalogue import CodeLike, as_code
from .._codes.intended_use import scale_warnings
from .._codes.names import name_of
from .._codes.unhashed import without_hash
from .._io.public_channel import Answerer, Caller
from .._io.tuning import Tuning, checked_timeout
from .._support import files
from .agreement_result import AgreementResult
from .conversation import Conversation
from .listening import LIVE_PATIENCE, Listener
from .speaking import Speaker

ALICES_PATIENCE = 60  # seconds for which she tries to connect


class ClosedLoop:
    """The options that both ends share, and then one run with them. A failure raises OSError."""

    def __init__(
        self,
        code: CodeLike,
        tuning: Tuning,
        sps: int | None,
        timeout: float | None,
        secrecy_bits: float | None,
        password: Password,
        password_file: files.PathLike | None,
        on_progress: Callable[[AgreementResult], object],
        on_warning: Callable[[str], object],
    ) -> None:
        self._code, self._name = as_code(code), name_of(code)
        self._tuning, self._sps, self._timeout = tuning, sps, timeout
        self._secrecy_bits = DEFAULT_SECRECY_BITS if secrecy_bits is None else secrecy_bits
        self._password = lambda: chosen_password(password, password_file)
        self._on_progress, self._on_warning = on_progress, on_warning
        self._warnings: list[str] = []
        self._faults: Callable[[], dict[str, int | None]] = dict
        self.input_files = [] if password_file is None else [files.as_path(password_file)]

    def as_alice(
        self,
        to: files.PathLike,
        connect: str | int,
        snr_eve: float | str | None,
        length: int,
        is_file: bool,
        **storage: Any,
    ) -> AgreementResult:
        """`storage` has the `Driver`'s functions for the key or the file."""
        if snr_eve is None:
            raise ValueError(
                "`connect` needs `snr_eve`: the most that Eve has at full power, in dB"
            )
        code, patience = self._code, checked_timeout(self._timeout, ALICES_PATIENCE)
        speaker = Speaker(
            code, to, self._tuning, self._sps, self._timeout, self._warn, closed_loop=True
        )
        caller = Caller(connect)
        alice = Alice(code, self._password(), snr_eve, length, is_file, self._secrecy_bits)
        self._driver = Driver(alice, **storage)
        conversation = Conversation(self._driver, caller, patience)
        pace = None if speaker.keeps_time else speaker.symbol_rate
        transmitter = RoundTransmitter(code, speaker.sps, self._driver, pace)
        speaker.warn(scale_warnings(code, self._name))
        with self._running(conversation), speaker.opened(0, 0):
            self._faults = lambda: speaker.sink.faults
            speaker.speak(transmitter, self._show, conversation.goes_on)
        return self._ending()

    def as_bob(
        self,
        source: files.PathLike,
        listen: str | int,
        sample_format: str | None,
        symbol_rate: float | str | None,
        list_size: int | None,
        threads: int,
        is_file: bool,
        deliver: Callable[[bytes, int], object],
        save: Callable[[], object],
    ) -> AgreementResult:
        """`deliver` gets the next bytes, and the length of the whole."""
        plain, timeout = without_hash(self._code), self._timeout
        samples = source, self._tuning, sample_format, self._sps, symbol_rate
        listener = Listener(plain, *samples, None, timeout, closed_loop=True)
        with contextlib.closing(Answerer(listen)) as answerer:
            patience = checked_timeout(timeout, LIVE_PATIENCE)
            bob = Bob(self._code, self._password(), is_file, self._secrecy_bits, patience)
            self._driver = Driver(
                bob, deliver=lambda data: deliver(data, bob.length or 0), save=save
            )
            conversation = Conversation(self._driver, answerer, timeout or 0)
            sink = RoundSink(self._code, self._driver)
            decoding = {"list_size": list_size, "list_budget": math.inf, "threads": threads}

            def keep_going(_reception: object) -> bool:
                self._show()
                return conversation.goes_on()

            with self._running(conversation):
                with listener.opened(sink, self._warn, **decoding):
                    self._faults = lambda: listener.source.faults
                    sink.follow(listener.chain)
                    conversation.on_tick = sink.advance
                    listener.listen(keep_going, lambda: conversation.succeeded)
                    if listener.interrupted and not conversation.succeeded:
                        raise KeyboardInterrupt
                for warning in listener.source.new_warnings():
                    self._warn(warning)
                if listener.source.stall:
                    raise OSError(f"the radio stalled: {listener.source.stall}")
        return self._ending()

    def _warn(self, warning: str) -> None:
        self._warnings.append(warning)
        self._on_warning(warning)

    @contextlib.contextmanager
    def _running(self, conversation: Conversation) -> Iterator[None]:
        self._conversation = conversation
        try:
            with conversation.held():
                yield
        except KeyboardInterrupt:
            self._show()
            if not conversation.succeeded:
                raise

    def _show(self) -> None:
        self._on_progress(self._result())

    def _ending(self) -> AgreementResult:
        self._on_progress(result := self._result())
        if not result.complete:
            raise OSError(result.reason)
        return result

    def _result(self) -> AgreementResult:
        end, own = self._driver.end, dict[str, Any]()
        if isinstance(end, Alice):
            rounds = tuple(end.rounds)
            own = {"snr_eve": end.snr_eve, "shortfall_db": end.shortfall_db, "rounds": rounds}
            own["frames"] = sum(one.frames for one in rounds)
            own["received"] = sum(one.received for one in rounds)
            own["snr_bob_db"] = rounds[-1].snr_bob_db if rounds else None
        elif isinstance(end, Bob):
            own = {"frames": end.frames, "received": end.received, "snr_bob_db": end.snr_db}
        return AgreementResult(
            code=self._name,
            complete=self._conversation.succeeded,
            reason=self._conversation.failure,
            bytes=end.length,
            done_bytes=end.done_bytes,
            secrecy_bits=end.secrecy_bits,
            faults=dict(self._faults()),
            warnings=tuple(self._warnings),
            **own,
        )
