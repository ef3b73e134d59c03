# SPDX-License-Identifier: GPL-3.0-or-later
"""Bob's end of a key agreement.

| he waits for  | and then                                      | to wait for                  |
|---------------|-----------------------------------------------|------------------------------|
| the password  |                                               | Offer                        |
| Offer         |                                               | Announcement                 |
| Announcement  | listens afresh, and says that he is ready     | the round's end              |
| its end       | reports                                       | Comparison, or Announcement  |
| Comparison    | gives his verdict                             | KeyHash, or Announcement     |
| KeyHash       | has key, or pad                               | Announcement, or Data        |
| the last byte | has it saved, and says that he is done        |                              |
"""

import hmac
import math
import os
import statistics
from dataclasses import dataclass, field

import numpy as np

from .._codes.code import Code
from .._support.checks import Bits
from .bound import DEFAULT_SECRECY_BITS
from .end import Deliver, End, Finished, ListenAfresh, Save
from .frames import MOST_FRAMES
from .handshake import Random
from .hashing import comparison_hash, key_hash, seed_bytes
from .messages import (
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

# If no frame comes, a round ends after its own length and both of these, for the buffers.
DELAY_SYMBOLS, DELAY_SECONDS = 2**20, 3.0
LATE_SYMBOLS = 2**14  # by which the last frame may be later than the others foretell
DEFAULT_PATIENCE = 30.0


@dataclass
class _OpenRound:
    """Times are in frames, from when Bob began to listen afresh."""

    number: int
    frames: int
    opened_at: float  # in seconds
    ends_at: float | None = None  # once a frame has come
    time: float = 0
    heard: int = 0  # frames, right or wrong
    entropy: dict[int, bytes] = field(default_factory=dict, repr=False)
    snrs: list[float] = field(default_factory=list)


class Bob(End):
    """Takes what Alice offers. He gives up if a round gets no samples for `patience` seconds."""

    def __init__(
        self,
        code: Code,
        password: str,
        is_file: bool = False,
        secrecy_bits: float = DEFAULT_SECRECY_BITS,
        patience: float = DEFAULT_PATIENCE,
        random: Random = os.urandom,
    ) -> None:
        super().__init__(code, password, False, is_file, secrecy_bits, random)
        self._length, self._patience = code.block_length, patience or math.inf
        self.rounds = self.frames = self.received = 0
        self.snr_db: float | None = None  # of the last round
        self._round: _OpenRound | None = None
        self._advanced_at = 0.0
        self._secret: Bits = np.empty(0, np.uint8)

    @property
    def is_listening(self) -> bool:
        """Whether a round is open, so that frames are of use."""
        return self._round is not None

    def add_frame(self, bits: Bits, snr_db: float, time: float) -> None:
        """Takes a decoded frame, right or wrong, that began `time` frames after `ListenAfresh`."""
        if not (now := self._round):
            return
        now.heard += 1
        if math.isfinite(snr_db) and len(now.snrs) < 2 * now.frames:
            now.snrs.append(snr_db)
        found = self.format.unpack(now.number, bits, self._keys.tag)
        if found and found[0] < now.frames and found[0] not in now.entropy:
            now.entropy[found[0]] = found[1]
            now.ends_at = time + now.frames - found[0]
            if found[0] == now.frames - 1:
                self._report(now)
        elif now.ends_at is None or (
            not now.entropy and time + 1 > now.ends_at and now.heard < now.frames
        ):
            # A frame that failed may be the first, also if something else was taken for that.
            now.ends_at = time + now.frames

    def advance(self, time: float) -> None:
        """Says that all frames were added that ended within `time` frames of `ListenAfresh`."""
        if not (now := self._round):
            return
        if time > now.time:
            now.time, self._advanced_at = time, self._now
        if now.ends_at is not None:
            is_over = time > now.ends_at + LATE_SYMBOLS / self._length
        else:
            has_waited = self._now - now.opened_at > DELAY_SECONDS
            is_over = has_waited and time > now.frames + DELAY_SYMBOLS / self._length
        if is_over:
            self._report(now)

    def tick(self, seconds: float) -> None:
        super().tick(seconds)
        if self._round and self._now - self._advanced_at > self._patience:
            self.fail(f"no samples have come to Bob for {self._patience:g} s")

    def saved(self) -> None:
        """Answers `Save`."""
        if not self.is_over:
            self._send(Done())
            self._end(Finished())

    def _start(self) -> None:
        self._expected = {Offer: self._take_offer}

    def _take_offer(self, offer: Offer) -> None:
        self.length = offer.length
        self._go_on()

    def _go_on(self) -> None:
        self._secret = self._secret[:0]
        if not self._bytes_left:
            self._expected = {}
            self.actions.append(Save())
        else:
            self._expected = {Data: self._take_data} if self._pad else {Announcement: self._listen}

    def _listen(self, announced: Announcement) -> None:
        if announced.number != self.rounds + 1 or not 0 < announced.frames <= MOST_FRAMES:
            raise ProtocolError("Alice announced a round that cannot be")
        self.rounds, self._advanced_at = announced.number, self._now
        self._round, self._expected = _OpenRound(self.rounds, announced.frames, self._now), {}
        self.actions.append(ListenAfresh())
        self._send(Ready())

    def _report(self, ended: _OpenRound) -> None:
        self._round = None
        if self.is_over:
            return
        self.frames, self.received = self.frames + ended.frames, self.received + len(ended.entropy)
        indices, marks = sorted(ended.entropy), np.zeros(ended.frames, np.uint8)
        marks[indices] = 1
        secret = b"".join(ended.entropy[index] for index in indices)
        self._secret = np.unpackbits(np.frombuffer(secret, np.uint8))
        self.snr_db = statistics.median(ended.snrs) if ended.snrs else None
        steps = (
            NO_SNR if self.snr_db is None else round(np.clip(self.snr_db, -50, 100) / SNR_STEP_DB)
        )
        self._send(Report(steps, np.packbits(marks).tobytes()))
        self._expected = {Comparison: self._compare, Announcement: self._listen}

    def _compare(self, theirs: Comparison) -> None:
        digest, seed = (
            theirs.digest_and_seed[: theirs.bits // 8],
            theirs.digest_and_seed[theirs.bits // 8 :],
        )
        is_sound = len(self._secret) and theirs.bits >= self.secrecy_bits
        if not is_sound or len(seed) != seed_bytes(len(self._secret), theirs.bits):
            raise ProtocolError("Alice's comparison does not fit the round")
        equal = hmac.compare_digest(comparison_hash(self._secret, seed, theirs.bits), digest)
        self._send(Verdict(equal))
        self._expected = {KeyHash: self._hash} if equal else {Announcement: self._listen}

    def _hash(self, drawn: KeyHash) -> None:
        size = len(self._secret)
        is_sound = 0 < drawn.bits < size and drawn.bits % 8 == 0
        if not is_sound or len(drawn.seed) != seed_bytes(size - drawn.bits, drawn.bits):
            raise ProtocolError("Alice's hash does not fit the round")
        self._take_key(self.rounds, key_hash(self._secret, drawn.seed, drawn.bits))
        self._go_on()

    def _take_data(self, data: Data) -> None:
        self.actions.append(Deliver(self._use_pad(data.padded)))
        self._go_on()
