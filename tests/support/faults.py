# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings with one fault each, made in NumPy and not by the air block."""

import functools
import io
from dataclasses import dataclass

import numpy as np
from helpers import through
from scipy import signal

from gnuradio import wiretap
from gnuradio.wiretap._codes.thresholds import snr_needed
from gnuradio.wiretap._transport.sending import Packetiser


@functools.cache
def burst(code, size, sps):
    """At unit power, with silence around it."""
    data = np.random.default_rng(size).bytes(size)
    bits = np.concatenate(
        list(Packetiser(code.message_bits, 0.1).frames(io.BytesIO(data), size, 1))
    )
    samples = through(code.encode(bits, seed=size), wiretap.framer(code, sps, 0))[0]
    return np.pad(samples / np.std(np.trim_zeros(samples)), 1500 * sps).astype(complex)


@dataclass
class Scene:
    code: wiretap.Code
    size: int
    sps: int
    seed: int

    def __post_init__(self):
        self.dice = np.random.default_rng(self.seed)
        self.sent = burst(self.code, self.size, self.sps)
        self.time = np.arange(len(self.sent)) / self.sps
        self.x = self.sent * self.tone(0, self.dice.uniform(0.01, 0.04) * self.dice.choice([-1, 1]))

    def tone(self, power_db, frequency):
        turns = frequency * self.time + self.dice.uniform()
        return 10 ** (power_db / 20) * np.exp(2j * np.pi * turns)

    def noise(self, count=None):
        """Of the signal's density."""
        return self.dice.normal(0, (self.sps / 2) ** 0.5, 2 * (count or len(self.x))).view(complex)

    def noisy(self, x, margin_db):
        """So far above the SNR that the code needs."""
        snr_db = snr_needed(self.code) + margin_db - 3.01 * ("ask" in self.code.modulation)
        return x + self.noise(len(x)) * 10 ** (-snr_db / 20)

    def gate(self, period, length):
        return (self.time + self.dice.uniform(0, period)) % period < length

    def neighbour(self, frequency, width=1):
        band = np.abs(np.fft.fftfreq(len(self.x), 1 / self.sps)) < width / 2
        return np.fft.ifft(np.fft.fft(self.noise()) * band) * self.tone(0, frequency)


def compressed(s, backoff_db=0, margin_db=4):
    x = s.x / (1 + (np.abs(s.x) ** 2 / 10 ** (backoff_db / 10)) ** 2) ** 0.25
    return s.noisy(x * np.std(s.x) / np.std(x), margin_db)


def clipped(s, at=0.5, level=1e-3):
    return level * s.noisy(s.x, 3).view(float).clip(-at, at).view(complex)


def limited(s, at=0.7):
    x = s.x / np.maximum(np.abs(s.x), at)
    return s.noisy(x * np.std(s.x) / np.std(x), 8)


def unbalanced(s, image=0.35):
    return (x := s.noisy(s.x, 3)) + image * np.exp(2j * np.pi * s.dice.uniform()) * x.conj()


def tones(s, count=60, power_db=-2):
    each = power_db - 10 * np.log10(count)
    return s.noisy(s.x + sum(s.tone(each, f) for f in s.dice.uniform(-0.5, 0.5, count)), 3)


def narrow_signal(s):
    return s.noisy(s.x + 3 * s.neighbour(s.dice.uniform(-0.3, 0.3), 0.06), 3)


def late_echo(s, power_db=-8):
    echo = 10 ** (power_db / 20) * np.roll(s.x, s.sps * s.dice.integers(30, 90))
    return s.noisy(s.x + echo, 4)


def noise_bursts(s, power_db=3, period=2900, length=200):
    return s.noisy(s.x + 10 ** (power_db / 20) * s.noise() * s.gate(period, length), 4)


def next_channel(s, power_db=18):
    return s.noisy(s.x + 10 ** (power_db / 20) * s.neighbour(1.0) * s.gate(3700, 700), 4)


def gain_steps(s, step_db=9):
    """Every 5 ms, at 500,000 symbols per second."""
    return s.noisy(s.x, 2) * 10 ** (step_db / 20 * s.gate(5000, 2500))


def jakes(dice, doppler, time):
    """A Rayleigh gain at these times in symbols, from noise filtered to Jakes's spectrum."""
    count = 4096
    edges = np.arcsin((np.arange(-count // 2, count // 2 + 1) * 32 / count).clip(-1, 1))
    spectrum = np.sqrt(np.diff(edges) / (2 * np.pi)) * dice.normal(size=2 * count).view(complex)
    fine = np.fft.ifft(np.fft.ifftshift(np.pad(spectrum, 3 * count // 2)), norm="forward")
    return np.interp(time * doppler * 128, np.arange(len(fine)), fine, period=len(fine))


def fading(s, doppler=2e-4, margin_db=5):
    return s.noisy(s.x * jakes(s.dice, doppler, s.time), margin_db)


def wandering_gain(s):
    return s.noisy(s.x, 0.3) * np.abs(jakes(s.dice, 1e-3, s.time))


def phase_noise(s):
    return s.noisy(s.x * np.exp(1j * s.dice.normal(0, 0.14 / s.sps**0.5, len(s.x)).cumsum()), 10)


def overflows(s):
    return s.noisy(s.x, 4)[~s.gate(3300, 137)]


def resampled(s, up, down):
    return s.noisy(signal.resample_poly(s.x, up, down), 10)


def filtered(s, margin_db):
    """As a radio's decimator leaves it, with little noise beside the band."""
    return signal.lfilter(signal.firwin(41, 1.55 / s.sps), 1, s.noisy(s.x, margin_db))


def rounded(s, steps):
    return np.rint(steps * 2**0.5 * s.noisy(s.x, 10).view(float)).view(complex) / 2048
