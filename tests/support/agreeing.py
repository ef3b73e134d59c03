# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs both ends of a key agreement against each other, with a model in place of the radio."""

import collections
import io
import random

import numpy as np
from scipy import special

from gnuradio import wiretap
from gnuradio.wiretap._agreement import end
from gnuradio.wiretap._agreement.alice import Alice
from gnuradio.wiretap._agreement.bob import Bob
from gnuradio.wiretap._agreement.driver import Driver

CODE = wiretap.load("secret-64qam")
PASSWORD = "plum-tuba"


class Path:
    """Loses frames as secret-64qam does. `snr_db` is Bob's at full power, by the frames so far."""

    def __init__(self, snr_db, seed=0, floor=0.0, loss_db=0.0):
        self.snr_db = snr_db if callable(snr_db) else lambda _frames: snr_db
        self.dice, self.floor, self.loss_db, self.sent = (
            np.random.default_rng(seed),
            floor,
            loss_db,
            0,
        )

    def __call__(self, frames, power_db):
        """Gives the bits, the SNR and the time of each frame that Bob finds."""
        for time, bits in enumerate(frames):
            snr_db, self.sent = self.snr_db(self.sent) + power_db, self.sent + 1
            passes = (1 - self.floor) * special.ndtr((snr_db - self.loss_db - 12.29) / 0.22)
            if snr_db > -4:
                heard = bits if self.dice.uniform() < passes else 1 - bits
                yield heard, snr_db + self.dice.normal(0, 0.38), time


class Run:
    """Both ends on their drivers. `wire` may change each record: it gets the sender and the bytes.

    `said` lists each end's messages before they were sealed, and `saved` what each has stored.
    """

    def __init__(
        self, path, snr_eve=8, length=32, data=None, seed=0, wire=None, bob=None, **options
    ):
        is_file = data is not None
        length = len(data) if is_file else length
        dice = [random.Random(f"{name} {seed}").randbytes for name in ("alice", "bob")]
        self.alice = Alice(CODE, PASSWORD, snr_eve, length, is_file, random=dice[0], **options)
        alike = {"code": CODE, "password": PASSWORD, "is_file": is_file, "random": dice[1]}
        self.bob = Bob(**alike | {"secrecy_bits": self.alice.secrecy_bits} | (bob or {}))
        self.path, self.data, self.wire = path, data, wire or (lambda _sender, data: data)
        self.delivered = {self.alice: bytearray(), self.bob: bytearray()}
        self.saved, self.said, self.records, self.transmitted = {}, [], [], []
        self.under_way, self.dead = collections.deque(), set()
        self.steps, self.seconds, self.time = 0, 0.0, 0.0
        self.drivers = {one: self._driver_of(one) for one in self.delivered}

    def _driver_of(self, one):
        seal = one._send

        def say(message):
            self.said.append((one, message))
            seal(message)

        def send(data):
            self.records.append((one, data))
            self.under_way.append((self.other(one), self.other(one).receive, self.wire(one, data)))

        one._send = say
        return Driver(
            one,
            send,
            self.delivered[one].extend,
            save=lambda: self.saved.update({one: bytes(self.delivered[one])}),
            read=io.BytesIO(self.data).read,
            transmit=self._transmit,
            listen_afresh=lambda: setattr(self, "time", 0),
        )

    def _transmit(self, sent):
        self.transmitted.append(sent)
        self.under_way.append((self.bob, self._hear, sent))

    def _hear(self, sent):
        for bits, snr_db, time in self.path(sent.frames, sent.power_db):
            self.bob.add_frame(bits, snr_db, self.time + time)

    def other(self, one):
        return self.bob if one is self.alice else self.alice

    def call(self, one, method, *arguments):
        if one not in self.dead:
            self.drivers[one].call(method, *arguments)

    def step(self):
        """Lets one record or round arrive, or time pass if none is under way."""
        self.steps += 1
        if self.steps == 1:
            self.call(self.alice, self.alice.begin)
            self.call(self.bob, self.bob.begin)
        elif self.under_way:
            self.call(*self.under_way.popleft())
        else:
            self.seconds, self.time = self.seconds + 0.5, self.time + 500
            self.call(self.alice, self.alice.tick, self.seconds)
            self.call(self.bob, self.bob.tick, self.seconds)
            self.call(self.bob, self.bob.advance, self.time)

    def finish(self, most_steps=100_000):
        while len(self.dead | set(self.outcome)) < 2:
            assert self.steps < most_steps, "the run hangs"
            self.step()
        return self

    @property
    def outcome(self):
        return {one: driver.outcome for one, driver in self.drivers.items() if driver.outcome}

    @property
    def succeeded(self):
        return list(self.outcome.values()) == [end.Finished()] * 2

    @property
    def rate(self):
        """Key bits for each frame that was sent."""
        rounds = self.alice.rounds
        return sum(one.key_bits for one in rounds) / sum(one.frames for one in rounds)
