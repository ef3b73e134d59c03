# SPDX-License-Identifier: GPL-3.0-or-later
"""All that Eve has: the public code, the two messages, and one frame of samples."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._codec.fields import CodeFields, Crc, codec_of, modulation_of
from ..._codes.code import Code
from ..._support.batches import derive_seed
from ..._support.checks import Bits, Floats, Samples

# Frames of each message that Eve encodes herself. A hash lasts for one trial, and so do its frames.
REHEARSALS = {"paper": 1024, "secret": 8}
GUESSED_BITS = 3  # Eve tries every value of so many random bits at a frame's start


def _transform(bits: NDArray[Any]) -> Bits:
    """Applies the polar transform, which is its own inverse, along the last axis."""
    result = np.array(bits, np.uint8, order="C")
    for stage in range(bits.shape[-1].bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << stage)
        halves[:, 0] ^= halves[:, 1]
    return result


def _labels_of(bits: Bits, levels: int) -> Bits:
    planes = _transform(bits.reshape(*bits.shape[:-1], levels, -1))
    return np.asarray((planes << np.arange(levels)[:, None]).sum(axis=-2), np.uint8)


def _changed(code: CodeFields, **changes: Any) -> CodeFields:
    kept: dict[str, Any] = {item.name: getattr(code, item.name) for item in fields(CodeFields)}
    kept.update(hash=None, design={})
    return CodeFields(**kept | changes)


@dataclass
class Knowledge:
    """What Eve can work out before she listens."""

    code: Code
    messages: Bits
    list_size: int
    seed: int  # of her own simulations

    @cached_property
    def roles(self) -> NDArray[np.bytes_]:
        return np.frombuffer("".join(self.code.roles).encode(), "S1")

    @cached_property
    def frame_bits(self) -> Bits:
        """All the bits of one frame of each message. Of a code's hash, only the offset is used."""
        code, messages = self.code, self.messages
        if code.hash:
            messages = messages ^ (np.frombuffer(code.hash.offset.encode(), "S1") == b"1")
        labels = codec_of(_changed(code)).labels(messages, self.seed)
        planes = labels[:, None] >> np.arange(len(code.roles))[:, None] & 1
        return _transform(planes).reshape(2, -1)

    @cached_property
    def openings(self) -> tuple[Bits, int]:
        """Codewords for every way that each message's frame can start, and that start's length."""
        code, size = self.code, len(self.roles)
        unknown = np.isin(self.roles, [b"R", b"D"])
        if code.hash:  # its CRC covers the random bits
            unknown[np.flatnonzero(self.roles == b"A")[code.message_bits :]] = True
        places, count = np.flatnonzero(unknown), 0 if code.hash else GUESSED_BITS
        guessed, end = places[:count], int([*places[count : count + 1], size][0])
        bits = np.repeat(self.frame_bits[:, None], 1 << len(guessed), axis=1)
        bits[..., guessed] = np.arange(bits.shape[1])[:, None] >> np.arange(len(guessed)) & 1
        return _labels_of(bits, len(code.roles)), end

    @cached_property
    def pinned_codes(self) -> list[CodeFields]:
        """For each message of a paper code, the code in which its bits and their CRC are frozen."""
        roles = np.where(np.isin(self.roles, [b"F", b"A"]), b"F", b"R")
        roles[np.argmax(roles == b"R")] = b"A"  # a code must have a message

        def rows(letters: NDArray[Any]) -> tuple[str, ...]:
            levels = letters.reshape(len(self.code.roles), -1)
            return tuple(level.tobytes().decode() for level in levels)

        common = {"message_bits": 1, "crc": Crc(0, 0), "roles": rows(roles)}
        digits = self.frame_bits + np.uint8(ord("0"))
        return [_changed(self.code, **common, frozen=rows(frame)) for frame in digits]

    @cached_property
    def meter(self) -> Any:
        return _native.LeakageMeter(codec_of(self.code).layout)

    @cached_property
    def moments(self) -> tuple[Samples, Floats]:
        """Each symbol's mean and its mean energy, for each of the two messages."""
        count = REHEARSALS["secret" if self.code.hash else "paper"]
        frames = self.code.encode(np.repeat(self.messages, count, 0), derive_seed(self.seed))
        frames = frames.reshape(2, count, -1)
        return frames.mean(axis=1), (abs(frames) ** 2).mean(axis=1, dtype=np.float64)


class Paths(NamedTuple):
    """A decoder's list, best first."""

    bits: Bits
    ok: NDArray[np.bool_]
    labels: Bits


@dataclass
class View:
    """One frame as Eve hears it. The attacks share its list."""

    known: Knowledge
    y: Samples
    snr_db: float
    gain: Samples | None

    @property
    def h(self) -> Samples:
        return np.ones_like(self.symbols) if self.gain is None else self.gain

    @property
    def _as_frames(self) -> tuple[Samples, Samples | None, float]:
        return self.y[None], None if self.gain is None else self.gain[None], self.snr_db

    @property
    def symbols(self) -> Samples:
        """The samples, as far as they are symbols in noise."""
        return self.y

    @property
    def noise_power(self) -> float:
        return 10 ** (-self.snr_db / 10)

    def _candidates(self, code: CodeFields) -> Any:
        return codec_of(code).candidates(*self._as_frames, self.known.list_size, False, True)

    def list_of(self, code: CodeFields) -> Paths:
        bits, metric, ok, labels = (part[0] for part in self._candidates(code))
        filled = np.isfinite(metric)
        return Paths(bits[filled], ok[filled], labels[filled])

    @cached_property
    def paths(self) -> Paths:
        return self.list_of(self.known.code)

    def _log_likelihoods(self, labels: Bits) -> Floats:
        code = self.known.code
        error = (self.y - self.h * codec_of(code).symbols(labels)).view(np.float32)
        precision = 10 ** (self.snr_db / 10) * modulation_of(code).dimensions
        return -precision / 2 * np.square(error, dtype=np.float64).sum(axis=1)

    def log_weights(self, labels: Bits) -> Floats:
        """Returns ln p(y | x) + ln P(x) for each codeword, but for a constant.

        As in the decoder, the prior P stands for the encoder's choice of the shaping bits.
        """
        code = self.known.code
        modulation = modulation_of(code)
        weights = self._log_likelihoods(labels)
        if code.shaping_bits:
            weights -= code.nu * (modulation.amplitudes**2)[labels].sum(axis=1)
        return weights

    def surprisals(self, labels: Bits) -> Floats:
        """Returns -ln of the probability of each bit, given y and the codeword's earlier bits."""
        return np.asarray(self.known.meter.measure(labels[None], *self._as_frames)[0] * np.log(2))


@dataclass
class SoftView(View):
    """A frame behind a custom channel. Its `y` has an output for each amplitude."""

    table: Any  # ln p(y | label), of shape (n, Q)

    @cached_property
    def symbols(self) -> Samples:
        """Their means, given the outputs."""
        code = self.known.code
        weights = np.exp(self.table.clip(-80)) * code.prior
        means = weights @ code.amplitudes / weights.sum(axis=1)
        return (means.view(complex) if modulation_of(code).qam else means).astype(np.complex64)

    @property
    def noise_power(self) -> float:
        """Means have less power than the symbols, so this is negative."""
        code = self.known.code
        weights = np.exp(self.table.clip(-80)) * code.prior
        energy = (weights @ code.amplitudes**2 / weights.sum(axis=1)).sum()
        return float(np.mean(np.abs(self.symbols) ** 2) - energy / code.block_length)

    def _candidates(self, code: CodeFields) -> Any:
        return codec_of(code).soft_candidates(self.table.reshape(1, -1), self.known.list_size)

    def _log_likelihoods(self, labels: Bits) -> Floats:
        return self.table[np.arange(len(self.table)), labels].sum(axis=1, dtype=np.float64)

    def surprisals(self, labels: Bits) -> Floats:
        found = self.known.meter.measure_soft(labels[None], self.table.reshape(1, -1))
        return np.asarray(found[0] * np.log(2))
