# SPDX-License-Identifier: GPL-3.0-or-later
"""A wiretap code, and what can be done with it on arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._channels.channel import (
    Channel,
    ChannelLike,
    as_channel,
    channel_keys,
    single_channel,
    with_recorded_share,
)
from .._channels.sinr import checked_eve_snr
from .._codec import code_file
from .._codec.code_file import code_to_json
from .._codec.decoding import (
    Candidates,
    checked_likelihoods,
    checked_samples,
    decoder_options,
    refuse_where,
)
from .._codec.fields import (
    CodeFields,
    Encoder,
    codec_of,
    list_for,
    modulation_of,
    style_of,
    with_hash,
)
from .._codec.frames import enough_frames, with_measured_scale
from .._codec.roles import with_roles
from .._secrecy.bit_channels import BitChannels, bit_channels_of
from .._secrecy.leakage import Leakage, measure_leakage
from .._secrecy.promise import delta_promise, promise_of
from .._support import checks, files
from .._support.batches import seed_or_fresh
from .._support.checks import Bits, Floats, Samples
from .record import checked_record
from .summary import summary_html


@dataclass(frozen=True, repr=False)
class Code(CodeFields):
    """All that Alice, Bob and Eve share. Get one from `load`, `design` or `construct`.

    The attributes are those of the code file, and cannot be changed. A frame has N symbols, which
    are n amplitudes: n is N for ASK, and 2N for QAM. Each amplitude is one of Q = 2^q labels. The
    methods that take frames also take a single one, without the first axis.

    Attributes:
        modulation: Its name, such as "8ask" or "64qam".
        block_length: N, the symbols in a frame.
        message_bits: K, the message bits in a frame.
        crc: The CRC's length, `bits`, and its polynomial, `poly`.
        nu: The shaping parameter ν: amplitude a is aimed at with a weight of exp(-ν a²).
        scale: The factor on the odd integers that gives the symbols a mean power of 1.
        encoder: The `rule`, `list_size` and `pick` of the search for the shaping bits.
        roles: For each of the q levels, n letters: F (frozen), A (message and CRC), R (random) or
            D (shaping).
        frozen: For each level, n digits: the values of the frozen positions.
        hash: A secret code's public `toeplitz` and `offset` bits, and its `energy_cap`; else None.
        design: A copy of what the code was made for, and what was measured on it. If the results
            were measured on another code, it has "unchecked", and "verified" is False.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "design", checked_record(self))

    def __repr__(self) -> str:
        sizes = f"N={self.block_length}, K={self.message_bits}"
        return f"<{style_of(self)} {self.modulation} code, {sizes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return code_from_json, (code_to_json(self),)

    def _repr_html_(self) -> str:
        return summary_html(self)

    @property
    def amplitudes(self) -> Floats:
        """The value that each label sends on a real axis, of shape (Q,), from lowest to highest.

        A secret code scales a frame down a little if it would exceed the energy cap.
        """
        return self.scale * modulation_of(self).amplitudes

    @property
    def prior(self) -> Floats:
        """The probability that shaping aims at for each label, of shape (Q,)."""
        return modulation_of(self).prior(self.nu)

    def save(self, path: files.PathLike) -> None:
        """Writes the code file, whole or not at all.

        Args:
            path: The file, which `load` reads. An existing one is replaced.

        Raises:
            ValueError: If the file cannot be written.
        """
        files.write_json(path, code_to_json(self))

    def encode(self, bits: ArrayLike, seed: int | None = None) -> Samples:
        """Turns messages into symbols, with fresh random bits in every frame.

        Args:
            bits: Zeros and ones, of shape (frames, K).
            seed: Makes the random bits repeatable, and so gives up all secrecy.

        Returns:
            Symbols at a mean power of 1, as complex64 of shape (frames, N).

        Raises:
            ValueError: If `bits` has another shape, or a value other than 0 and 1.
        """
        message = checks.bits(bits, self.message_bits)
        labels = codec_of(self).labels(np.atleast_2d(message), checks.seed(seed))
        symbols: Samples = codec_of(self).symbols(labels)
        return symbols if message.ndim == 2 else symbols[0]

    def decode(
        self,
        y: ArrayLike,
        snr_db: float | None,
        gain: ArrayLike | None = None,
        list_size: int | None = None,
        adaptive: bool = True,
        *,
        exact: bool = False,
        threads: int = 1,
    ) -> tuple[Bits, NDArray[np.bool_]]:
        """Turns samples in Gaussian noise back into messages.

        Args:
            y: Samples of shape (frames, N). A frame that is silent or not finite fails.
            snr_db: The SNR in dB; under fading, its mean. With None, each frame's is estimated.
            gain: h in y = h x + noise, shaped like `y`. None is a gain of 1.
            list_size: The most paths, up to 1024. None is 16, or the list that the code was
                designed for if that is longer than 32.
            adaptive: Start with one path, and lengthen the list only while the result cannot be
                trusted. False runs the full list on every frame.
            exact: Use the exact check-node rule, which is slower than min-sum.
            threads: How many threads share the frames.

        Returns:
            The messages, as uint8 of shape (frames, K), and which passed the CRC, of shape
            (frames,). A frame that fails still gets the likeliest bits.

        Raises:
            ValueError: If a shape is wrong, a number is out of range, or n times the list is more
                than 2^24.
        """
        samples, gains = checked_samples(self, y, gain)
        bits, ok = codec_of(self).decode(
            np.atleast_2d(samples),
            gains,
            None if snr_db is None else checks.snr(snr_db),
            *decoder_options(self, list_size, adaptive, exact, threads),
        )
        return (bits, ok) if samples.ndim == 2 else (bits[0], ok[0])

    def decode_soft(
        self,
        log_likelihoods: ArrayLike,
        list_size: int | None = None,
        adaptive: bool = True,
        *,
        exact: bool = False,
        threads: int = 1,
    ) -> tuple[Bits, NDArray[np.bool_]]:
        """Decodes the output of any channel that treats each amplitude by itself.

        Args:
            log_likelihoods: ln p(y | label) in nats, without the prior, of shape (frames, n, Q).
                The labels are in the order of `amplitudes`; for QAM, rows 2j and 2j + 1 are I and
                Q of symbol j. A constant added to a row changes nothing. Minus infinity rules a
                label out, and a row of equal values is an erasure.
            list_size: As for `decode`.
            adaptive: As for `decode`.
            exact: As for `decode`.
            threads: As for `decode`.

        Returns:
            The messages, as uint8 of shape (frames, K), and which passed the CRC, of shape
            (frames,).

        Raises:
            ValueError: If the shape is wrong, an entry is NaN or plus infinity, or the list is too
                long.
        """
        values = checked_likelihoods(self, log_likelihoods)
        bits, ok = codec_of(self).decode_soft(
            values.reshape(-1, values.shape[-2] * values.shape[-1]),
            *decoder_options(self, list_size, adaptive, exact, threads),
        )
        return (bits, ok) if values.ndim == 3 else (bits[0], ok[0])

    def candidates(
        self,
        y: ArrayLike,
        snr_db: float | None,
        gain: ArrayLike | None = None,
        list_size: int | None = None,
        *,
        exact: bool = False,
    ) -> Candidates:
        """The decoder's whole list for each frame, likeliest first.

        The first path that passes the CRC, or else the first of all, is what `decode` gives with
        `adaptive=False`.

        Args:
            y: Finite samples of shape (frames, N).
            snr_db: The SNR in dB, or None, as for `decode`.
            gain: As for `decode`.
            list_size: L, as for `decode`. The result takes frames × L × K bytes.
            exact: As for `decode`.

        Returns:
            The tuple `bits` (frames, L, K), `metric` (frames, L) in nats, and `ok` (frames, L).

        Raises:
            ValueError: If a shape is wrong, a sample or gain is not finite, or the list is too
                long.
        """
        samples, gains = checked_samples(self, y, gain)
        for name, values in (("y", samples), ("gain", gains)):
            if values is not None:
                cure = "replace it, or mark the symbol as erased with a sample and a gain of 0"
                refuse_where(name, values, ~np.isfinite(values), cure)
        found = codec_of(self).candidates(
            np.atleast_2d(samples),
            gains,
            None if snr_db is None else checks.snr(snr_db),
            list_for(self, list_size),
            bool(exact),
            False,
        )
        return Candidates(*(part if samples.ndim == 2 else part[0] for part in found[:3]))

    def bit_channels(self, snr_db: float, channel: ChannelLike = "awgn") -> BitChannels:
        """The entropy and the error probability of every position, for one receiver.

        They are estimates by density evolution, for independent labels from `prior` at the code's
        measured `scale`. They do not depend on the roles.

        Args:
            snr_db: The receiver's SNR in dB; under fading, its mean.
            channel: Its channel, with fades that are known to it and independent. With several
                antennas, the receiver is Bob.

        Returns:
            `entropy` in bits, and `error`, each of shape (q, n).

        Raises:
            ValueError: If the SNR is out of range, or the channel is the family "linear".
        """
        chosen = with_recorded_share(as_channel(channel), self.design)
        return bit_channels_of(self, checks.snr(snr_db), single_channel(chosen, "bit channel"))

    def leakage(
        self,
        snr_db: float,
        channel: ChannelLike = "awgn",
        *,
        frames: int | None = None,
        seed: int | None = None,
    ) -> Leakage:
        """What Eve learns of a uniformly random message that is sent with a paper code.

        Args:
            snr_db: Eve's SNR in dB; under fading, its mean.
            channel: Her channel.
            frames: The simulated frames over which the bounds are means. By default, enough for
                two million amplitudes.
            seed: Makes the simulation repeatable.

        Returns:
            An estimate and two bounds, as shares of the K message bits, with standard errors.

        Raises:
            ValueError: For a secret code, for the channel "linear", or for a number out of range.
        """
        if promise_of(self).covers_any_message:
            raise ValueError("leakage does not apply to a secret code; use secrecy_bits")
        snr_db, channel = _eve(self, snr_db, channel)
        frames = checks.integer(
            "frames", enough_frames(self) if frames is None else frames, 2, 10**9
        )
        return measure_leakage(self, snr_db, channel, frames, seed_or_fresh(checks.seed(seed)))

    def secrecy_bits(self, snr_db: float, channel: ChannelLike = "awgn") -> float:
        """-log2 δ for one frame of a secret code, by the tightest bound that holds.

        Args:
            snr_db: The highest SNR that Eve may have, in dB. Under fading it is her mean; if a
                fade may outlast a frame, see `outage`. With several antennas it may be infinite.
            channel: Her channel. In a room, ask for "linear".

        Returns:
            The figure in bits. It is 0 where there is no bound, as when Eve has as many antennas as
            Alice.

        Raises:
            ValueError: For a paper code, or an SNR out of range.
        """
        return delta_promise(self).figure(self, *_eve(self, snr_db, channel))

    def outage(self, snr_db: float, channel: ChannelLike = "rayleigh") -> float:
        """The probability that Eve's one lasting fade breaks a secret code's target δ.

        That is for an Eve who keeps still, and gains that are flat over the band. With several
        antennas it holds on symbols, as `precode` sends them, and not on the air. There the noise
        spreads over more band, and the higher figure of `beam_transmitter` or `budget` holds.

        Args:
            snr_db: Her mean SNR, in dB.
            channel: The law of her fade.

        Returns:
            A probability, from 0 to 1.

        Raises:
            ValueError: For a paper code, or an SNR out of range.
        """
        return delta_promise(self).outage(self, *_eve(self, snr_db, channel))

    def with_encoder(
        self, *, rule: str | None = None, list_size: int | None = None, pick: str | None = None
    ) -> Code:
        """The code with another search for the shaping bits. None keeps what the code has.

        Args:
            rule: "argmax" keeps the likeliest shaping bits, and "randomized" draws them.
            list_size: The encoder's paths, from 1 to 32.
            pick: The path that is sent: that of least "energy", or the one whose "distribution" is
                nearest to `prior`.

        Returns:
            A code with `scale` measured again. Of `design`, only the link stays: what was measured
            on the old code no longer holds.

        Raises:
            ValueError: For any other value.
        """
        encoder = Encoder.checked(
            self.encoder.rule if rule is None else rule,
            self.encoder.list_size if list_size is None else list_size,
            self.encoder.pick if pick is None else pick,
        )
        return with_measured_scale(replace(self, encoder=encoder, design=link_record(self)))

    def with_roles(self, roles: Sequence[str] | ArrayLike) -> Code:
        """The code with your own choice of each position's role.

        K follows from the roles, and the CRC stays. Newly frozen positions get random values, and a
        secret code gets a fresh hash. With no shaping position, `nu` becomes 0.

        Args:
            roles: q strings of n letters, or an array of letters of shape (q, n): F (frozen),
                A (message and CRC), R (random) or D (shaping).

        Returns:
            A code with `scale` measured again. Of `design`, only the link stays, as the default for
            simulations: nothing is verified, and nothing is said of that link.

        Raises:
            ValueError: If the shape or a letter is wrong, if A leaves no room for a message beside
                the CRC, or if a secret code would have no random bits.
        """
        return replace(with_roles(self, roles), design=link_record(self) | {"verified": False})

    def with_fresh_hash(self) -> Code:
        """The secret code with a new public hash from the operating system.

        Returns:
            A code that is the same in all else, and keeps its verification.

        Raises:
            ValueError: For a paper code, which has no hash.
        """
        if not self.hash:
            raise ValueError("this code has no hash; design one with secrecy_bits")
        return with_hash(self, self.hash.energy_cap)


def link_record(code: Code) -> dict[str, Any]:
    """Gives the part of a code's `design` that names its link, without what was measured."""
    kept = ["snr_bob", "snr_eve", "eve_channel", "eve_parameters", *channel_keys(code.design)]
    kept += ["list_size"] if list_for(code) > checks.SHORT_LIST else []
    return {key: value for key, value in code.design.items() if key in kept}


def _eve(code: Code, snr_db: object, channel: ChannelLike) -> tuple[float, Channel]:
    chosen = with_recorded_share(as_channel(channel), code.design)
    return checked_eve_snr(snr_db, chosen), chosen


def code_from_json(content: object) -> Code:
    return Code(**code_file.parse(content))
