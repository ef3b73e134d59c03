# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives each position its role, once the sizes are known."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._channels.channel import ChannelLike, as_channel, channel_record, single_antenna
from .._channels.pairs import eves_channel, eves_keys
from .._codec.fields import Crc, Encoder
from .._codec.frames import with_measured_scale
from .._codec.modulation import Modulation
from .._codes.code import Code
from .._secrecy.bit_channels import METHODS, IdealLink, bit_channels
from .._support import checks
from .._support.batches import random_bits as public_bits
from .._support.checks import Floats

Positions = NDArray[np.intp]

# Standard generator polynomials, without their leading terms.
CRC_POLYS = {
    **{0: 0, 1: 0x1, 2: 0x3, 3: 0x3, 4: 0x3, 5: 0x15, 6: 0x21, 7: 0x09, 8: 0x07, 9: 0x119},
    **{10: 0x233, 11: 0x621, 12: 0x80F, 13: 0x1CF5, 14: 0x202D, 15: 0x4599, 16: 0x1021},
    **{24: 0x864CFB, 32: 0x04C11DB7},
}


def standard_crc(bits: object) -> Crc:
    length = checks.integer("crc_bits", bits, 0, 32)
    if length not in CRC_POLYS:
        raise ValueError(f"crc_bits must be from 0 to 16, or 24 or 32, not {length}")
    return Crc(length, CRC_POLYS[length])


def shaping_count(modulation: Modulation, length: int, nu: float, kappa: float) -> int:
    """Gives the number of shaping bits, |D| = κ n (q - H(X))."""
    return round(kappa * length * (modulation.levels - modulation.entropy(nu)))


def best_first(scores: Floats) -> Positions:
    """Sorts positions by rising score. Among equals the later comes first, as it is better."""
    return len(scores) - 1 - np.argsort(scores[::-1], kind="stable")


def shaping_positions(link: IdealLink, count: int, method: str) -> Positions:
    """Picks for shaping the positions that the prior alone comes closest to deciding."""
    if count == 0:
        return np.empty(0, np.intp)
    prior = IdealLink(link.modulation, link.length, link.nu, -math.inf)
    return best_first(bit_channels(prior, method).entropy)[:count]


def assign_roles(
    shaping: Positions, bob_order: Positions, eve_entropy: Floats, message: int, random: int
) -> NDArray[np.bytes_]:
    """Opens Bob's best positions, and gives the message those of them that Eve sees worst."""
    roles = np.full(len(bob_order), b"F")
    roles[shaping] = b"D"
    free = bob_order[roles[bob_order] == b"F"]
    if message + random > len(free):
        raise ValueError(
            f"the message, CRC and random bits need {message + random} positions, "
            f"but shaping leaves only {len(free)}"
        )
    opened = free[: message + random]
    roles[opened] = b"A"
    roles[opened[np.argsort(eve_entropy[opened], kind="stable")[:random]]] = b"R"
    return roles


def assemble(link: IdealLink, roles: NDArray[np.bytes_], crc: Crc, encoder: Encoder) -> Code:
    """Builds the code with these roles. Its scale is the prior's, and is not yet measured."""
    modulation = link.modulation
    rows = roles.reshape(modulation.levels, link.length)
    frozen = public_bits(modulation.levels, link.length, seed=0) * (rows == b"F") + ord("0")
    return Code(
        modulation.name,
        link.length // modulation.dimensions,
        int((roles == b"A").sum()) - crc.bits,
        crc,
        link.nu,
        1 / math.sqrt(modulation.dimensions * modulation.energy(link.nu)),
        encoder,
        tuple(row.tobytes().decode() for row in rows),
        tuple(row.astype(np.uint8).tobytes().decode() for row in frozen),
    )


def construct(
    modulation: str,
    block_length: int,
    *,
    message_bits: int,
    random_bits: int,
    snr_bob: float,
    snr_eve: float,
    nu: float = 0.0,
    kappa: float = 1.1,
    crc_bits: int = 12,
    channel: ChannelLike = "awgn",
    method: str = "density-evolution",
    eve_channel: ChannelLike | None = None,
) -> Code:
    """Builds a paper code of exactly these sizes, with no search. Nothing about it is verified.

    Bob's best positions are opened, and the message gets those of them that Eve sees worst.

    Args:
        modulation: "2ask" to "64ask", or "4qam" to "4096qam".
        block_length: N, the symbols in a frame: a power of two from 8 to 65,536.
        message_bits: K, in a frame.
        random_bits: The secret random bits in a frame.
        snr_bob: The SNR in dB at which the positions are ranked for Bob.
        snr_eve: The SNR in dB at which they are ranked for Eve.
        nu: The shaping ν in P(a) ∝ exp(−ν·a²), from 0 (uniform) to 100.
        kappa: κ, from 0 to 10. There are κ·n·(q − H(X)) shaping bits, with H(X) in bits per
            amplitude.
        crc_bits: The CRC's length: 0 to 16, 24 or 32.
        channel: A `Channel`, or the name of a kind, for Bob.
        method: What ranks the positions: "density-evolution", "coarse-evolution", "degrading",
            "upgrading", "monte-carlo", "gaussian" or "equal-rate-awgn". See docs/designing.md.
        eve_channel: Eve's channel; by default it is Bob's.

    Returns:
        The code, scaled to a measured mean power of 1.

    Raises:
        ValueError: If the bits need more positions than a frame has, an argument is unknown or out
            of range, or the channel has several antennas.
    """
    kind = Modulation.parse(modulation)
    length = checks.block_length(block_length) * kind.dimensions
    nu, channel = checks.real("nu", nu, 0, 100), single_antenna(as_channel(channel), "construct")
    bob = IdealLink(kind, length, nu, checks.snr(snr_bob, "snr_bob"), channel)
    eve = IdealLink(
        kind, length, nu, checks.snr(snr_eve, "snr_eve"), eves_channel(channel, eve_channel)
    )
    method = checks.choice("method", method, METHODS)
    crc = standard_crc(crc_bits)
    message = checks.integer("message_bits", message_bits, 1, kind.levels * length) + crc.bits
    random = checks.integer("random_bits", random_bits, 0, kind.levels * length)
    shaping = shaping_count(kind, length, nu, checks.real("kappa", kappa, 0, 10))
    roles = assign_roles(
        shaping_positions(bob, shaping, method),
        best_first(bit_channels(bob, method).entropy),
        bit_channels(eve, method).entropy,
        message,
        random,
    )
    code = with_measured_scale(assemble(bob, roles, crc, Encoder()))
    link = {"snr_bob": bob.snr_db, "snr_eve": eve.snr_db, "method": method}
    return replace(code, design=channel_record(channel) | link | eves_keys(channel, eve.channel))
