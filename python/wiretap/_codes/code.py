# SPDX-License-Identifier: GPL-3.0-or-later
"""A wiretap code, and what can be done with it on arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._channels.channel import (
    Channel,
    ChannelLike,
    all_parameters,
    as_channel,
    with_recorded_share,
)
from .._channels.sinr import checked_eve_snr
from .._coding import code_file
from .._coding.code_file import code_to_json
from .._coding.fields import CodeFields, Encoder, codec_of, list_for, style_of, with_hash
from .._coding.frames import enough_frames, with_measured_scale
from .._secrecy.leakage import Leakage, measure_leakage
from .._secrecy.promise import delta_promise, promise_of
from .._support import checks, files
from .._support.batches import seed_or_fresh
from .._support.checks import Bits, Samples
from .record import checked_record


@dataclass(frozen=True, repr=False)
class Code(CodeFields):
    """All that Alice, Bob and Eve share. Get one from `load`, `design` or `construct`.

    The attributes are those of the code file, and cannot be changed. `design` gives a copy. If its
    results were measured on another code, it has "unchecked", and "verified" is False.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "design", checked_record(self))

    def __repr__(self) -> str:
        sizes = f"N={self.block_length}, K={self.message_bits}"
        return f"<{style_of(self)} {self.modulation} code, {sizes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return code_from_json, (code_to_json(self),)

    def save(self, path: files.PathLike) -> None:
        """Writes the code file, whole or not at all."""
        files.write_json(path, code_to_json(self))

    def encode(self, bits: ArrayLike, seed: int | None = None) -> Samples:
        """Bits of shape (frames, K) to complex64 symbols of shape (frames, N), at mean power 1.

        A `seed` makes the random bits repeatable, and so gives up all secrecy.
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
        """Samples of shape (frames, N) to bits of shape (frames, K), and which frames passed.

        `gain` is h in y = h x + noise, shaped like y. With `snr_db=None`, each frame's SNR is
        estimated. `list_size` is at most 1024; None is 16, or the code's own list if that is longer
        than 32. `adaptive` starts with one path, and lengthens the list only while the result
        cannot be trusted. `exact` uses the exact check-node rule, which is slower than min-sum and
        starts with a list.
        """
        samples = checks.samples("y", y, self.block_length)
        gains = None if gain is None else checks.samples("gain", gain, self.block_length)
        if gains is not None and gains.shape != samples.shape:
            raise ValueError(f"gain must have y's shape, {samples.shape}, not {gains.shape}")
        bits, ok = codec_of(self).decode(
            np.atleast_2d(samples),
            gains,
            None if snr_db is None else checks.snr(snr_db),
            list_for(self, list_size),
            bool(adaptive),
            bool(exact),
            checks.threads(threads),
        )
        return (bits, ok) if samples.ndim == 2 else (bits[0], ok[0])

    def leakage(
        self,
        snr_db: float,
        channel: ChannelLike = "awgn",
        *,
        frames: int | None = None,
        seed: int | None = None,
    ) -> Leakage:
        """What an Eve at this SNR learns of a uniformly random message.

        The bounds are means over `frames` simulated frames; by default, two million amplitudes.
        """
        if promise_of(self).covers_any_message:
            raise ValueError("leakage does not apply to a secret code; use secrecy_bits")
        snr_db, channel = _eve(self, snr_db, channel)
        frames = checks.integer(
            "frames", enough_frames(self) if frames is None else frames, 2, 10**9
        )
        return measure_leakage(self, snr_db, channel, frames, seed_or_fresh(checks.seed(seed)))

    def secrecy_bits(self, snr_db: float, channel: ChannelLike = "awgn") -> float:
        """-log2 δ for one frame, by the tightest bound that holds; 0 where there is none.

        It holds for an Eve on this channel, at this SNR or below. In a room, ask for "linear".
        Under fading the SNR is her mean; if a fade may outlast a frame, see `outage`. With several
        antennas it may be infinite, and the result is 0 if she has as many as Alice.
        """
        return delta_promise(self).figure(self, *_eve(self, snr_db, channel))

    def outage(self, snr_db: float, channel: ChannelLike = "rayleigh") -> float:
        """The probability that Eve's one fade, about this mean SNR, breaks the code's target δ.

        That is for an Eve who stays put, and gains that are flat over the band.
        """
        return delta_promise(self).outage(self, *_eve(self, snr_db, channel))

    def with_encoder(
        self, *, rule: str | None = None, list_size: int | None = None, pick: str | None = None
    ) -> Code:
        """The code with another search for the shaping bits, and `scale` measured again.

        Of `design`, only the link stays: what was measured on the old code no longer holds.
        """
        encoder = Encoder.checked(
            self.encoder.rule if rule is None else rule,
            self.encoder.list_size if list_size is None else list_size,
            self.encoder.pick if pick is None else pick,
        )
        kept = ["channel", "snr_bob", "snr_eve", *all_parameters()]
        kept += ["list_size"] if list_for(self) > checks.SHORT_LIST else []
        link = {key: value for key, value in self.design.items() if key in kept}
        return with_measured_scale(replace(self, encoder=encoder, design=link))

    def with_fresh_hash(self) -> Code:
        """The secret code with a new public hash from the operating system."""
        if not self.hash:
            raise ValueError("this code has no hash; design one with secrecy_bits")
        return with_hash(self, self.hash.energy_cap)


def _eve(code: Code, snr_db: object, channel: ChannelLike) -> tuple[float, Channel]:
    chosen = with_recorded_share(as_channel(channel), code.design)
    return checked_eve_snr(snr_db, chosen), chosen


def code_from_json(content: object) -> Code:
    return Code(**code_file.parse(content))
