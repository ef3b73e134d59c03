# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks of the coded link. Each takes a Code, a preset's name or a code file's path."""

from __future__ import annotations

import contextlib
import warnings
from typing import Any

from .. import _native
from .._channels.awgn import AWGN
from .._channels.channel import (
    Channel,
    ChannelLike,
    as_channel,
    has_antennas,
    law_of,
    recorded_channel,
    single_channel,
    with_recorded_share,
)
from .._channels.linear import LINEAR
from .._channels.rayleigh import RAYLEIGH
from .._channels.sinr import as_eve_has_it, checked_eve_snr
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._coding.fields import codec_of, list_for, modulation_of
from .._coding.frames import fades_in_step
from .._secrecy.leakage import Leakage
from .._secrecy.promise import promise_of
from .._support import checks

DEFAULT_LIST_BUDGET = 128
SEED_WARNING = (
    "this encoder has a seed, so anyone can compute its secret bits and there is no secrecy. "
    "Leave the seed at None for anything but a simulation."
)
PAPER_CODE_WARNING = (
    "this code is of the paper's kind. It lets part of every frame leak, and promises nothing "
    "about a real file. Use a secret code, such as secret-64qam."
)


def description(code: CodeLike) -> Any:
    return codec_of(as_code(code)).layout.description


class encoder(_native.encoder):
    """K message bits, one per byte, to the n labels of a frame.

    A `seed` makes the secret random bits repeatable, and so gives up all secrecy. It warns of that.
    """

    def __init__(self, code: CodeLike, seed: int | None = None) -> None:
        super().__init__(description(code), checks.seed(seed))
        if seed is not None:
            warnings.warn(SEED_WARNING, stacklevel=2)


def simulation_encoder(code: CodeLike, seed: int | None) -> Any:
    """For frames that never leave the flowgraph, where a seed needs no warning."""
    return _native.encoder(description(code), checks.seed(seed))


class mapper(_native.mapper):
    """The n labels of a frame to its N complex symbols, at mean power 1."""

    def __init__(self, code: CodeLike) -> None:
        super().__init__(description(code))


class channel_splitter(_native.channel_splitter):
    """Symbols to Bob's y and Eve's z and, optionally, Bob's h and Eve's h.

    A `coherence` other than 1 replaces the channel's own. Change the SNRs with `set_snr_bob` and
    `set_snr_eve`, or on the message ports "snr_bob" and "snr_eve".
    """

    def __init__(
        self,
        code: CodeLike,
        snr_bob: float,
        snr_eve: float,
        channel: ChannelLike = "awgn",
        coherence: int = 1,
        seed: int | None = None,
    ) -> None:
        chosen = as_channel(channel, coherence=None if coherence == 1 else coherence)
        if has_antennas(chosen):
            raise ValueError(
                "channel_splitter is for one antenna at each end; for more, use antenna_channel, "
                "with a gain_source and, if Alice has several, a precoder"
            )
        super().__init__(
            description(code),
            checks.snr(snr_bob, "snr_bob"),
            checks.snr(snr_eve, "snr_eve"),
            law_of(chosen),
            checks.seed(seed),
        )

    def set_snr_bob(self, snr_db: float) -> None:
        super().set_snr_bob(checks.snr(snr_db))

    def set_snr_eve(self, snr_db: float) -> None:
        super().set_snr_eve(checks.snr(snr_db))


class decoder(_native.decoder):
    """N samples, and optionally their gains, to K message bits, one per byte.

    Each frame's first bit is tagged "frame" and "crc_ok". The SNR comes from `snr_db`,
    `set_snr_db`, an "snr_db" tag or the "snr_db" message port; with None it is estimated.
    If every frame fails, one warning names the likely cause.

    `list_budget` is the paths that a good frame earns for lists above 32; math.inf sets no limit.
    A frame that is denied such a list is tagged "list_denied", and counted in `denied_frames()`.
    The other arguments are those of `Code.decode`.
    """

    def __init__(
        self,
        code: CodeLike,
        snr_db: float | None = None,
        list_size: int | None = None,
        adaptive: bool = True,
        exact: bool = False,
        threads: int = 1,
        list_budget: float = DEFAULT_LIST_BUDGET,
    ) -> None:
        code = as_code(code)
        super().__init__(
            description(code),
            None if snr_db is None else checks.snr(snr_db),
            list_for(code, list_size),
            bool(adaptive),
            bool(exact),
            checks.threads(threads),
            checks.list_budget(list_budget),
        )

    def set_snr_db(self, snr_db: float | None) -> None:
        super().set_snr_db(None if snr_db is None else checks.snr(snr_db))


class ber_sink(_native.ber_sink):
    """Compares sent bits with decoded bits. Read `errors()`, or the message port "errors".

    With `align`, frames are paired by their content, for a link that loses some; those are counted
    apart, in `lost_frames()`. At most `max_pending` sent frames wait for their copies: by default
    as many as hold 2^24 bits. Beyond that the oldest is lost, and also in `dropped_frames()`.
    """

    def __init__(self, code: CodeLike, align: bool = False, max_pending: int | None = None) -> None:
        limit = 0 if max_pending is None else checks.integer("max_pending", max_pending, 1, 2**30)
        super().__init__(description(code), bool(align), limit)


def _presumed_channel(code: Code) -> Channel:
    """What faded gains are taken for. A user may have written anything in the design."""
    with contextlib.suppress(ValueError):
        if (designed := recorded_channel(code.design)).fades:
            return designed
    return AWGN if promise_of(code).covers_any_message else RAYLEIGH


class leakage_sink(_native.leakage_sink):
    """Measures what Eve learns, from the labels, her samples and optionally her gains.

    Read `leakage()`, or `secrecy_bits()` for a secret code, or the message port "leakage".
    The leakage numbers hold only while the messages are uniformly random. If Eve's samples
    contradict `snr_db`, the block warns and its message has the reason under "void". δ also needs
    gains that follow `channel` or, without one, gains of one or the fading in the code's design.
    Where δ is void, `secrecy_bits()` raises ValueError with the reason.

    With several antennas, in `channel` or else in the code's design, give it the z and h of an
    `antenna_channel`. `snr_db` is then that block's `snr_eve`, and cannot change.
    """

    def __init__(self, code: CodeLike, snr_db: float, channel: ChannelLike | None = None) -> None:
        loaded, stated = as_code(code), channel is not None
        expected = as_channel(channel) if stated else _presumed_channel(loaded)
        expected, promise = with_recorded_share(expected, loaded.design), promise_of(loaded)
        # Behind a combiner, her SNR is part of the law of the gains.
        fixed = checked_eve_snr(snr_db, expected) if has_antennas(expected) else None
        stated = stated or fixed is not None
        snr_of_z, hers = as_eve_has_it(snr_db, expected, modulation_of(loaded).dimensions)
        if not promise.covers_any_message:
            single_channel(expected, "leakage")

        def figures(snr: float, faded: bool) -> dict[str, float]:
            seen = expected if stated or faded else AWGN
            if fixed is not None:
                if snr != snr_of_z:  # changed by a message
                    return {}
                snr = fixed
            with contextlib.suppress(ValueError):  # a kind without a bound
                if promise.covers_any_message:
                    return promise.measure(loaded, snr, seen, 0, 0)
                if fades_in_step(loaded, seen):  # or else the frames give the estimate
                    return {"estimate": promise.figure(loaded, snr, seen)}
            return {}

        any_linear = expected.kind == LINEAR.kind
        model = _native.ChannelModel(str(expected), law_of(hers), stated, any_linear, figures)
        super().__init__(description(loaded), snr_of_z, model)
        self._fixed_snr = fixed

    def set_snr_db(self, snr_db: float) -> None:
        if self._fixed_snr is None:
            super().set_snr_db(checks.snr(snr_db))
        elif checks.snr(snr_db, infinite=True) != self._fixed_snr:
            raise ValueError("with several antennas, another SNR needs another leakage_sink")

    def snr_db(self) -> float:
        return float(super().snr_db() if self._fixed_snr is None else self._fixed_snr)

    def leakage(self) -> Leakage:
        """The three numbers, over the frames since the SNR last changed."""
        return Leakage(*self._leakage())
