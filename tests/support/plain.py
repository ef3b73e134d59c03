# SPDX-License-Identifier: GPL-3.0-or-later
"""The formats written out plainly, sharing no code with the product."""

import ctypes
import math

import numpy as np
from helpers import BUILT_TESTS
from scipy import optimize
from scipy.special import logsumexp


def transform(u):
    """u F^(x m) along the last axis; its own inverse."""
    if u.shape[-1] == 1:
        return u
    half = u.shape[-1] // 2
    first, second = u[..., :half], u[..., half:]
    return np.concatenate([transform(first ^ second), transform(second)], axis=-1)


def crc(bits, length, poly):
    register = 0
    for bit in bits if length else ():
        feedback = (register >> length - 1 ^ int(bit)) & 1
        register = (register << 1) % 2**length ^ (poly if feedback else 0)
    return [register >> shift & 1 for shift in reversed(range(length))]


def digits(text):
    return np.array([int(letter) for letter in "".join(text)], np.uint8)


def roles(code):
    return np.array(list("".join(code.roles)))


def amplitudes(code):
    points = 2 ** len(code.roles)
    return 2.0 * np.arange(points) - (points - 1)


def as_amplitudes(code, symbols):
    if "qam" not in code.modulation:
        return symbols.real
    return np.stack([symbols.real, symbols.imag], axis=-1).reshape(*symbols.shape[:-1], -1)


def u_of(code, symbols):
    """The bits behind one clean frame, level by level."""
    labels = np.rint((as_amplitudes(code, symbols) / code.scale - amplitudes(code)[0]) / 2)
    planes = np.array([labels.astype(int) >> level & 1 for level in range(len(code.roles))])
    return transform(planes).ravel()


def toeplitz_matrix(diagonals, rows, columns):
    return diagonals[np.arange(rows)[:, None] - np.arange(columns) + columns - 1].astype(int)


def read(code, u):
    """The message in u, and whether its CRC passes."""
    kinds = roles(code)
    message, check = np.split(u[kinds == "A"], [code.message_bits])
    if code.hash is None:
        return message, list(check) == crc(message, code.crc.bits, code.crc.poly)
    random = u[kinds == "R"]
    passes = list(check) == crc([*message, *random], code.crc.bits, code.crc.poly)
    matrix = toeplitz_matrix(digits(code.hash.toeplitz), code.message_bits, len(random))
    return (message + matrix @ random + digits(code.hash.offset)) % 2, passes


def level_llrs(code, y, snr_db, gain=None):
    """For one frame: a row for each level and each value of the earlier levels' bits."""
    gain = np.ones_like(y) if gain is None else gain
    qam, a = "qam" in code.modulation, amplitudes(code)
    matched = as_amplitudes(code, y.astype(complex) * gain.conj())
    power = np.repeat(np.abs(gain) ** 2, 2 if qam else 1)
    x, variance = code.scale * a[:, None], 10 ** (-snr_db / 10) / (2 if qam else 1)
    likelihood = (x * matched - x**2 * power / 2) / variance - code.nu * a[:, None] ** 2
    return np.array(
        [
            logsumexp(likelihood[earlier :: 2 << level], axis=0)
            - logsumexp(likelihood[earlier + (1 << level) :: 2 << level], axis=0)
            for level in range(len(code.roles))
            for earlier in range(1 << level)
        ]
    )


class ListDecoder:
    """tests/cpp/reference_decoder.h: doubles, one bit at a time, every path copied."""

    def __init__(self, code, list_size=16, exact=False):
        self._code, self._list_size, self._exact = code, list_size, exact
        self._known = "".join(
            np.where(roles(code) == "F", list("".join(code.frozen)), "?")
        ).encode()
        self._decode = ctypes.CDLL(str(BUILT_TESTS / "libreference_decoder.so")).reference_decode

    def __call__(self, y, snr_db, gain=None):
        llrs = np.ascontiguousarray(level_llrs(self._code, y, snr_db, gain))
        paths = np.zeros((self._list_size, len(self._known)), np.uint8)
        count = self._decode(
            len(self._code.roles),
            llrs.shape[1],
            self._known,
            llrs.ctypes.data_as(ctypes.c_void_p),
            self._list_size,
            self._exact,
            paths.ctypes.data_as(ctypes.c_void_p),
        )
        readings = (read(self._code, u) for u in paths[:count])
        return next((message for message, ok in readings if ok), read(self._code, paths[0])[0])


def spent_bits(frames, received, snr_db, secrecy_bits, symbols=1024, cap=1.00207):
    """The least k P − ℓ of a round of key agreement, by a search over both θ and μ."""
    bits = secrecy_bits + math.log2((frames + 1) * math.comb(frames, received)) + 64

    def nats(logs):
        theta, mu = np.exp(logs)
        alpha, rho = 1 + theta, theta / (1 + theta)
        u = 10 ** (snr_db / 10) / mu + np.linspace(0, 5, 1000)
        f = (alpha * np.log1p(u - 1 / alpha) - np.log(alpha * u)) / theta
        divergence = mu * cap + u[0] * (f / u).max()  # the concave envelope
        c = (theta**theta / alpha**alpha / (1 - 2 * rho)) ** (1 - 2 * rho) * (4 * rho) ** (-2 * rho)
        return received * symbols * divergence + (math.log(c) + bits * math.log(2)) / rho

    limits = [(-9, -0.1), (-3, 0)]
    return optimize.minimize(nats, [-3, -0.3], method="Nelder-Mead", bounds=limits).fun / math.log(
        2
    )


def toeplitz_product(vector, seed, rows):
    """Bit i is the sum of seed[i + j] vector[j], by Python's long integers."""
    digits, diagonals = int("0" + "".join(map(str, vector)), 2), int.from_bytes(seed, "big")
    spare = 8 * len(seed) - len(vector)
    return np.array([(diagonals >> (spare - i) & digits).bit_count() % 2 for i in range(rows)])
