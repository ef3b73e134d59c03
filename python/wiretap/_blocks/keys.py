# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a key agreement as blocks, whose public channel is a pair of message ports."""

from __future__ import annotations

import math
import time
from dataclasses import asdict
from typing import Any

import pmt

from gnuradio import blocks, gr

from .._agreement.alice import Alice
from .._agreement.bob import Bob
from .._agreement.bound import DEFAULT_SECRECY_BITS
from .._agreement.driver import Driver
from .._agreement.end import End, Failed
from .._agreement.messages import ENDLESS
from .._agreement.password import chosen_password
from .._agreement.round import Round
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._codes.unhashed import without_hash
from .._support import checks, files
from .agreeing import RoundSink, RoundTransmitter
from .lifetime import KeptWhileConnected, Station, weakly
from .receiver import receiver

TICK_MILLISECONDS = 25
PUBLIC_PDU_BYTES = 1024  # GNU Radio's Socket PDU garbles a PDU that is longer than its MTU
MOST_KEY_BYTES = 2**24  # of a key that comes as one PDU


class _Operator(KeptWhileConnected, gr.basic_block):
    """Drives one end from message ports.

    A restart of the flowgraph does not touch the end. So its handshake, which allows one guess at
    the password, happens only once, and so does each round.
    """

    def __init__(self, end: End) -> None:
        super().__init__("wiretap_key_operator", None, None)
        self.driver = Driver(end, weakly(self._send), weakly(self._deliver), weakly(self._release))
        self._held, self._key_bytes = bytearray(), 0
        self._told: dict[str, Any] = {}
        for port, handler in (("tick", self._tick), ("public_in", self._receive)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)
        for port in ("public_out", "key", "status"):
            self.message_port_register_out(pmt.intern(port))

    def attach(self, station: Station) -> None:
        """Gives the station its ports, and a clock that also ticks while no samples flow."""
        clock = blocks.message_strobe(pmt.PMT_T, TICK_MILLISECONDS)
        station.msg_connect(clock, "strobe", self, "tick")
        station._add_ports(
            {"public_in": self}, dict.fromkeys(("public_out", "key", "status"), self)
        )

    def _publish(self, port: str, data: bytes | bytearray, metadata: Any = pmt.PMT_NIL) -> None:
        pdu = pmt.cons(metadata, pmt.init_u8vector(len(data), list(data)))
        self.message_port_pub(pmt.intern(port), pdu)

    def _send(self, data: bytes) -> None:
        for start in range(0, len(data), PUBLIC_PDU_BYTES):
            self._publish("public_out", data[start : start + PUBLIC_PDU_BYTES])

    def _deliver(self, key: bytes) -> None:
        self._held += key
        if self.driver.end.length == ENDLESS:
            self._release()
        elif len(self._held) > MOST_KEY_BYTES:
            raise OSError(
                f"a block takes a key of at most {MOST_KEY_BYTES} bytes, or an endless one"
            )

    def _release(self) -> None:
        self._publish("key", self._held, pmt.to_pmt({"offset": self._key_bytes}))
        self._key_bytes += len(self._held)
        self._held.clear()

    def _receive(self, message: Any) -> None:
        end, data = self.driver.end, pmt.cdr(message) if pmt.is_pair(message) else message
        if pmt.is_u8vector(data):
            self.driver.call(end.receive, bytes(pmt.u8vector_elements(data)))
        else:
            self.driver.call(end.fail, 'the port "public_in" got what is not a PDU of bytes')

    def _tick(self, _tick: Any) -> None:
        with self.driver.lock:
            self._advance()
            self.driver.call(self.driver.end.tick, time.monotonic())
            status = self.status()
        if status != self._told:
            self._told = status
            self.message_port_pub(pmt.intern("status"), pmt.to_pmt(status))
            if status["state"] == "failed":
                self._held.clear()
                self.logger.error(f"key agreement failed: {status['reason']}")

    def _advance(self) -> None:
        raise NotImplementedError

    def _figures(self) -> dict[str, Any]:
        raise NotImplementedError

    def status(self) -> dict[str, Any]:
        with self.driver.lock:
            outcome = self.driver.outcome
            state = "agreeing" if self.driver.end.has_met else "waiting"
            status = self._figures() | {"state": state, "key_bytes": self._key_bytes}
        if isinstance(outcome, Failed):
            return status | {"state": "failed", "reason": outcome.reason}
        return status | {"state": "finished"} if outcome else status


class _AlicesOperator(_Operator):
    def __init__(self, alice: Alice) -> None:
        super().__init__(alice)
        self._alice = alice
        self._latest: dict[str, Any] = {}  # of the last round that is over
        self._counted_at: float | None = None

    def _advance(self) -> None:
        alice, now = self._alice, time.monotonic()
        self.driver.call(alice.begin)
        over = alice.rounds if alice.is_over else alice.rounds[:-1]
        if self._counted_at is None or not alice.has_met:
            self._counted_at = now
        elif over:
            self._count(over, now - self._counted_at)
            self._counted_at = now
            del alice.rounds[: len(over)]

    def _count(self, rounds: list[Round], seconds: float) -> None:
        last = rounds[-1]
        self._latest = asdict(last) | {
            "key_bits_per_frame": round(last.key_bits / last.frames),
            "key_bits_per_second": round(sum(one.key_bits for one in rounds) / seconds),
        }
        del self._latest["entropy_bits"], self._latest["key_bits"]

    def _figures(self) -> dict[str, Any]:
        hindrance = self._alice.hindrance
        return self._latest | ({"reason": hindrance} if hindrance else {})


class _BobsOperator(_Operator):
    def __init__(self, code: Code, bob: Bob) -> None:
        super().__init__(bob)
        self._bob, self.sink = bob, RoundSink(code, self.driver)

    def _advance(self) -> None:
        self.sink.advance()

    def _figures(self) -> dict[str, Any]:
        bob = self._bob
        return {"snr_bob_db": bob.snr_db, "frames": bob.frames, "received": bob.received}


class key_transmitter(Station):
    """Alice in a key agreement. She sends random frames, at the power that gives the most key.

    She speaks first, as soon as the flowgraph starts, so the public channel must be open by then. A
    block makes one run, which goes on if the flowgraph is restarted. Once that is over, it sends
    silence, and another run needs a new block. See docs/key.md.

    Ports:
        - Stream out: complex samples for a radio, without end.
        - Message out "public_out": PDUs of up to 1024 bytes for the other end's "public_in".
        - Message in "public_in": the other end's bytes, in order, in PDUs of any size.
        - Message out "key": the key as one PDU, once Bob has it. An endless key comes as a PDU for
          each round. The metadata has the "offset" of the first byte.
        - Message out "status": what `status()` gives, whenever that changes.

    Args:
        code: A secret code for one antenna: a `Code`, a preset's name or a code file's path.
        snr_eve: The most that Eve's SNR can be at Alice's full power, in dB.
        sps: Samples per symbol, a whole number from 2 to 16.
        length: The bytes of key, from 1 to 2²⁴, or None for key without end.
        password: What both ends know. If None, it comes from `password_file`, or else from the
            environment's GR_WIRETAP_PASSWORD.
        password_file: A file that holds the password.
        secrecy_bits: δ is at most 2^−`secrecy_bits` for the whole run; from 1 to 256, and the same
            at both ends.
        persists: Keep trying while no power gives key. If False, the run then fails.

    Raises:
        ValueError: If the code cannot be loaded or used, there is no password, or an argument is
            out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        snr_eve: float,
        sps: int = 2,
        length: int | None = 32,
        *,
        password: str | None = None,
        password_file: files.PathLike | None = None,
        secrecy_bits: float = DEFAULT_SECRECY_BITS,
        persists: bool = False,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_key_transmitter", gr.io_signature(0, 0, 0), samples)
        code, word = as_code(code), chosen_password(password, password_file or None)
        if length is not None:
            length = checks.integer("length", length, 1, MOST_KEY_BYTES)
        alice = Alice(code, word, snr_eve, length, secrecy_bits=secrecy_bits, persists=persists)
        self._operator = _AlicesOperator(alice)
        self.connect(RoundTransmitter(code, sps, self._operator.driver), self)
        self._operator.attach(self)

    def status(self) -> dict[str, Any]:
        """How the run stands. It never holds the key or the password.

        Returns:
            The "state", which is "waiting", "agreeing", "finished" or "failed"; the "key_bytes"
            that were given out; and a "reason" if the run failed, or while no power gives key. Of
            the last round that is over, it has "power_db", "snr_bob_db", "snr_eve_db" (Eve's limit
            at that power), "frames", "received", "key_bits_per_frame" and "key_bits_per_second".
        """
        return self._operator.status()


class key_receiver(Station):
    """Bob in a key agreement. He waits for a `key_transmitter`, and takes the length she offers.

    A block makes one run, and so allows one guess at the password, however often the flowgraph is
    restarted. See docs/key.md.

    Ports:
        - Stream in: complex samples, with the signal anywhere in the band.
        - Message in "public_in": the other end's bytes, in order, in PDUs of any size.
        - Message out "public_out": PDUs of up to 1024 bytes for the other end's "public_in".
        - Message out "key": the key as one PDU, once it is whole. An endless key comes as a PDU for
          each round. The metadata has the "offset" of the first byte.
        - Message out "status": what `status()` gives, whenever that changes.

    Args:
        code: A secret code for one antenna: a `Code`, a preset's name or a code file's path.
        sps: The sample rate over the sender's symbol rate, from 1.35 to 1000.
        password: What both ends know. If None, it comes from `password_file`, or else from the
            environment's GR_WIRETAP_PASSWORD.
        password_file: A file that holds the password.
        secrecy_bits: δ is at most 2^−`secrecy_bits` for the whole run; from 1 to 256, and the same
            at both ends.

    Raises:
        ValueError: If the code cannot be loaded or used, there is no password, or an argument is
            out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        sps: float = 2,
        *,
        password: str | None = None,
        password_file: files.PathLike | None = None,
        secrecy_bits: float = DEFAULT_SECRECY_BITS,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_key_receiver", samples, gr.io_signature(0, 0, 0))
        code, word = as_code(code), chosen_password(password, password_file or None)
        self._operator = _BobsOperator(code, Bob(code, word, secrecy_bits=secrecy_bits))
        sink = self._operator.sink
        modem = receiver(without_hash(code), sps, list_budget=math.inf, search=True, sink=sink)
        modem._chain.keep_quiet()
        sink.follow(modem._chain)
        self.connect(self, modem)
        self._operator.attach(self)

    def status(self) -> dict[str, Any]:
        """How the run stands. It never holds the key or the password.

        Returns:
            The "state", which is "waiting", "agreeing", "finished" or "failed"; the "key_bytes"
            that were given out; and a "reason" if the run failed. It also has the "frames" that
            Alice sent so far, those that were "received", and the last round's "snr_bob_db".
        """
        return self._operator.status()
