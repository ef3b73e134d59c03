# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs both ends of a key agreement against each other, with a model in place of the radio."""

import random

import numpy as np
from scipy import special

from gnuradio import wiretap
from gnuradio.wiretap._agreement import end
from gnuradio.wiretap._agreement.alice import Alice
from gnuradio.wiretap._agreement.bob import Bob

CODE = wiretap.load("secret-64qam")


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
    """`wire` may change each message on its way: it gets the sender and the bytes."""

    def __init__(
        self, path, snr_eve=8, length=32, data=None, seed=0, wire=None, bob=None, **options
    ):
        dice, is_file = random.Random(seed), data is not None
        length = len(data) if is_file else length
        shared = {"is_file": is_file, "random": dice.randbytes}
        self.alice = Alice(CODE, "secret", snr_eve, length, **shared, **options)
        self.bob = Bob(**{"code": CODE, "password": "secret"} | shared | (bob or {}))
        self.path, self.data, self.wire = path, data, wire or (lambda _sender, data: data)
        self.delivered = {self.alice: bytearray(), self.bob: bytearray()}
        self.outcome, self.seconds, self.time = {}, 0.0, 0.0

    def act(self, one, action):
        other = self.bob if one is self.alice else self.alice
        match action:
            case end.Send(data):
                other.receive(self.wire(one, data))
            case end.Transmit(frames, power_db):
                for bits, snr_db, time in self.path(frames, power_db):
                    self.bob.add_frame(bits, snr_db, self.time + time)
            case end.ListenAfresh():
                self.time = 0
            case end.Deliver(data):
                self.delivered[one] += data
            case end.Save():
                self.bob.saved()
            case _:
                self.outcome[one] = action

    def step(self):
        """Carries out one action, or lets time pass if there is none."""
        if count := self.alice.wanted_bytes:
            self.alice.add_data(self.data[self.alice.done_bytes :][:count])
        for one in self.alice, self.bob:
            if one.actions:
                return self.act(one, one.actions.popleft())
        self.seconds, self.time = self.seconds + 0.5, self.time + 500
        self.alice.tick(self.seconds)
        self.bob.tick(self.seconds)
        return self.bob.advance(self.time)

    def finish(self, most_steps=100_000):
        self.alice.begin()
        for _ in range(most_steps):
            if len(self.outcome) == 2:
                return self
            self.step()
        raise AssertionError("the run hangs")

    @property
    def succeeded(self):
        return all(isinstance(one, end.Finished) for one in self.outcome.values())

    @property
    def rate(self):
        """Key bits for each frame that was sent."""
        rounds = self.alice.rounds
        return sum(one.key_bits for one in rounds) / sum(one.frames for one in rounds)
