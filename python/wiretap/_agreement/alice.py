# SPDX-License-Identifier: GPL-3.0-or-later
"""Alice's end of a key agreement.

| she waits for | and then                                                 | to wait for |
|---------------|----------------------------------------------------------|-------------|
| the password  | offers the length, and announces a round                 | Ready       |
| Ready         | transmits the round                                      | Report      |
| Report        | sends a comparison, if the round can give key            | Verdict     |
|               | or else announces the next round, or gives up            | Ready       |
| Verdict       | draws the key's hash, if both have the same frames       | her data    |
| her data      | pads it, if it is a file; announces the next round       | Ready       |
|               | or has nothing more to do                                | Done        |
"""

import os
from dataclasses import replace

import numpy as np

from .._codes.code import Code
from .._secrecy.bounds.ensemble import ensemble_of
from .._support import checks
from .bound import DEFAULT_SECRECY_BITS, RoundBound
from .end import End, Finished, Transmit
from .handshake import Random
from .hashing import comparison_hash, key_hash, seed_bytes
from .messages import (
    ENDLESS,
    NO_SNR,
    SNR_STEP_DB,
    Announcement,
    Comparison,
    Data,
    Done,
    KeyHash,
    Offer,
    ProtocolError,
    Ready,
    Report,
    Verdict,
)
from .power_control import PowerControl
from .round import Round


class Alice(End):
    """Agrees on `length` bytes, or on key without end if that is None.

    `snr_eve` is the most that Eve has at full power. If `persists`, she does not give up while Bob
    hears too little.
    """

    def __init__(
        self,
        code: Code,
        password: str,
        snr_eve: float | str,
        length: int | None,
        is_file: bool = False,
        secrecy_bits: float = DEFAULT_SECRECY_BITS,
        persists: bool = False,
        random: Random = os.urandom,
    ) -> None:
        super().__init__(code, password, True, is_file, secrecy_bits, random)
        self.snr_eve, self._persists = checks.snr(snr_eve, "`snr_eve`"), persists
        self.length = (
            ENDLESS if length is None else checks.integer("the length", length, 0, ENDLESS)
        )
        ensemble = ensemble_of(code)
        sizes = 8 * self.format.entropy_bytes, ensemble.complex_symbols, ensemble.energy_cap
        self._bound = RoundBound(*sizes, self.secrecy_bits, 1)
        self._control = PowerControl(code, self._bound, self.snr_eve)
        self.rounds: list[Round] = []  # all that were sent; a driver may drop the oldest
        self.shortfall_db: float | None = None
        self._number = 0
        self._entropy = b""  # of the round under way, and then of its reported frames alone

    @property
    def wanted_bytes(self) -> int:
        """How much of the file the driver must give to `add_data` before the run goes on."""
        return len(self._pad)

    @property
    def hindrance(self) -> str | None:
        """Says why no power gives key, for as long as that is so."""
        return self._control.shortfall()[1] if self._control.is_hopeless else None

    def add_data(self, data: bytes) -> None:
        with self._failing():
            if len(data) < self.wanted_bytes:
                raise ProtocolError("the file became shorter while it was being sent")
            if self.wanted_bytes:
                self._send(Data(self._use_pad(data)))
                self._go_on()

    def _start(self) -> None:
        self._send(Offer(self._bytes_left))
        self._go_on()

    def _go_on(self) -> None:
        self._entropy, self._expected = b"", {}
        if self.wanted_bytes:
            return
        if not self._bytes_left:
            self._expected = {Done: lambda _done: self._end(Finished())}
            return
        if self._control.is_hopeless and not self._persists:
            self.shortfall_db, reason = self._control.shortfall()
            raise ProtocolError(reason)
        # A round's share of δ is spent here, whatever becomes of it.
        self._number += 1
        self._bound = replace(self._bound, number=self._number)
        frames, power_db = self._control.plan(self._bound, 8 * self._bytes_left)
        self._round = Round(frames, 0, power_db, None, round(self.snr_eve + power_db, 9), 0, 0)
        self._send(Announcement(self._number, frames))
        self._expected = {Ready: self._transmit}

    def _transmit(self, _ready: Ready) -> None:
        self.rounds.append(self._round)
        self._entropy = self._random(self._round.frames * self.format.entropy_bytes)
        frames = self.format.pack(self._number, self._entropy, self._keys.tag)
        self.actions.append(Transmit(frames, self._round.power_db))
        self._expected = {Report: self._take_report}

    def _take_report(self, report: Report) -> None:
        sent = self._round
        if len(report.received) != -(-sent.frames // 8):
            raise ProtocolError("Bob's report does not fit the round")
        marks = np.unpackbits(np.frombuffer(report.received, np.uint8), count=sent.frames)
        rows = np.frombuffer(self._entropy, np.uint8).reshape(sent.frames, -1)[marks == 1]
        self._entropy = rows.tobytes()
        snr_db = None if report.snr_steps == NO_SNR else round(SNR_STEP_DB * report.snr_steps, 2)
        self.rounds[-1] = replace(
            sent, received=len(rows), snr_bob_db=snr_db, entropy_bits=8 * rows.size
        )
        self._key_bits = self._bound.key_bits(sent.frames, len(rows), sent.snr_eve_db)
        if not self._key_bits:
            self._conclude()
            return
        bits = self._bound.comparison_bits
        seed = self._random(seed_bytes(8 * rows.size, bits))
        self._send(Comparison(bits, comparison_hash(np.unpackbits(rows), seed, bits) + seed))
        self._expected = {Verdict: self._take_verdict}

    def _take_verdict(self, verdict: Verdict) -> None:
        if verdict.equal:
            # Drawn only now, so that it is independent of the report.
            secret, bits = np.unpackbits(np.frombuffer(self._entropy, np.uint8)), self._key_bits
            seed = self._random(seed_bytes(len(secret) - bits, bits))
            self.rounds[-1] = replace(self.rounds[-1], key_bits=bits)
            self._take_key(self._number, key_hash(secret, seed, bits))
            # Only after her own copy, so that Bob's Done cannot overtake an error in delivering it.
            self._send(KeyHash(bits, seed))
        self._conclude()

    def _conclude(self) -> None:
        last = self.rounds[-1]
        self._control.observe(
            last.frames, last.power_db, last.received, last.snr_bob_db, last.key_bits
        )
        self._go_on()
