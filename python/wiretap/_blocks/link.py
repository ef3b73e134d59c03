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
from .._codec.decoding import decoder_options
from .._codec.fields import codec_of, modulation_of
from .._codec.frames import fades_in_step
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._secrecy.leakage import Leakage
from .._secrecy.promise import promise_of
from .._support import checks

DEFAULT_LIST_BUDGET = 128
SEED_WARNING = (
    "this encoder has a seed, so anyone can compute its secret bits and there is no secrecy. "
    "Leave the seed at None for anything but a simulation."
)
PAPER_CODE_WARNING = (
    "this is a paper code. It lets part of every frame leak, and promises nothing "
    "about a real file. Use a secret code, such as secret-64qam."
)


def description(code: CodeLike) -> Any:
    """Gives the code in the form that the C++ blocks take."""
    return codec_of(as_code(code)).layout.description


class encoder(_native.encoder):
    """Encodes each frame of K message bits into n labels, with fresh secret random bits.

    Ports:
        - Stream in: K message bits a frame, one per byte. A byte other than 0 or 1 gets an error in
          the log, and ends the flowgraph at that frame.
        - Stream out: n labels a frame, one per byte, for a `mapper`.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        seed: Leave it at None for a radio. A number from 0 to 2⁶⁴ − 1 makes the secret bits
            repeatable, and so gives up all secrecy. The block warns of that.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(self, code: CodeLike, seed: int | None = None) -> None:
        super().__init__(description(code), checks.seed(seed))
        if seed is not None:
            warnings.warn(SEED_WARNING, stacklevel=2)


def simulation_encoder(code: CodeLike, seed: int | None) -> Any:
    """Makes an encoder that does not warn of its seed, for frames that stay in the flowgraph."""
    return _native.encoder(description(code), checks.seed(seed))


class mapper(_native.mapper):
    """Maps the n labels of a frame to its N symbols.

    Ports:
        - Stream in: n labels a frame, one per byte, from an `encoder`.
        - Stream out: N complex symbols a frame, at a mean power of 1.

    Args:
        code: A `Code`, a preset's name or a code file's path.

    Raises:
        ValueError: If the code cannot be loaded.
    """

    def __init__(self, code: CodeLike) -> None:
        super().__init__(description(code))


class channel_splitter(_native.channel_splitter):
    """Simulates two independent channels, y = h·x + noise: one to Bob, and one to Eve.

    Ports:
        - Stream in: complex symbols, from a `mapper`.
        - Streams out 0 and 1: Bob's y and Eve's z, one complex sample for each symbol.
        - Streams out 2 and 3, optional: Bob's and Eve's gains h, likewise.
        - Messages in "snr_bob" and "snr_eve": a new SNR, in dB.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        snr_bob: Bob's SNR in dB; under fading, his mean SNR.
        snr_eve: Eve's, likewise.
        channel: A `Channel`, or the name of a kind.
        coherence: The symbols for which a fade lasts. Any value but 1 replaces the channel's own.
        seed: From 0 to 2⁶⁴ − 1, to make the draws repeatable. With None they are fresh.

    Raises:
        ValueError: If the code cannot be loaded, an argument is out of range, or the channel has
            several antennas. Those need an `antenna_channel`.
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
        """Changes Bob's SNR, also while the flowgraph runs.

        Args:
            snr_db: The new SNR, in dB.

        Raises:
            ValueError: If the SNR is not a number from −200 to 200.
        """
        super().set_snr_bob(checks.snr(snr_db))

    def set_snr_eve(self, snr_db: float) -> None:
        """Changes Eve's SNR, also while the flowgraph runs.

        Args:
            snr_db: The new SNR, in dB.

        Raises:
            ValueError: If the SNR is not a number from −200 to 200.
        """
        super().set_snr_eve(checks.snr(snr_db))

    def snr_bob(self) -> float:
        """Bob's present SNR, in dB."""
        return super().snr_bob()

    def snr_eve(self) -> float:
        """Eve's present SNR, in dB."""
        return super().snr_eve()


class decoder(_native.decoder):
    """Decodes each frame of N samples into K message bits.

    A frame with NaN, Inf or silence in it is never marked good. If every frame fails, one warning
    names the likely cause.

    Ports:
        - Stream in 0: y, N complex samples a frame. A tag "snr_db" sets the SNR from its frame on.
        - Stream in 1, optional: the gains h in y = h·x + noise, one for each sample.
        - Message in "snr_db": a new SNR, in dB.
        - Stream out: K bits a frame, one per byte, whether or not they passed the CRC. The first is
          tagged "frame" (its number) and "crc_ok"; also "snr_estimate" if the SNR was estimated,
          and "list_denied" if the budget denied the frame a long list.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        snr_db: The SNR of y in dB; under fading, the mean. With None, and no tag, each frame's SNR
            is estimated from its samples.
        list_size: The most paths that the decoder keeps, from 1 to 1024. None is 16, or the code's
            own list if that is longer than 32.
        adaptive: Start with one path, and lengthen the list only while the result cannot be
            trusted. If False, every frame gets the whole list.
        exact: Use the exact check-node rule, which is slower than min-sum.
        threads: How many frames are decoded at once, from 1 to 256.
        list_budget: The paths that a good frame earns for lists above 32, up to 10⁹; `math.inf`
            sets no limit. See docs/live.md#the-budget-for-long-lists.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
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
            *decoder_options(code, list_size, adaptive, exact, threads),
            checks.list_budget(list_budget),
        )

    def set_snr_db(self, snr_db: float | None) -> None:
        """Changes the SNR that the decoder assumes, also while the flowgraph runs.

        Args:
            snr_db: The new SNR in dB, or None to estimate each frame's.

        Raises:
            ValueError: If the SNR is not a number from −200 to 200.
        """
        super().set_snr_db(None if snr_db is None else checks.snr(snr_db))

    def snr_db(self) -> float:
        """The SNR that was set, or else the latest estimate, in dB. NaN before the first."""
        return super().snr_db()

    def denied_frames(self) -> int:
        """How many frames the budget has denied a long list."""
        return super().denied_frames()


class ber_sink(_native.ber_sink):
    """Counts the errors between sent bits and decoded bits.

    Ports:
        - Stream in 0: the bits that were sent, K a frame, one per byte.
        - Stream in 1: the decoded bits, likewise.
        - Message out "errors": the counts so far, as a dictionary.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        align: Pair frames by their content, for a link that loses some. Those are counted apart, in
            `lost_frames()`. A sent frame must arrive before its decoded copy.
        max_pending: With `align`, the most sent frames that wait for their copies; by default as
            many as hold 2²⁴ bits. Beyond that the oldest is lost, and also counts in
            `dropped_frames()`.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(self, code: CodeLike, align: bool = False, max_pending: int | None = None) -> None:
        limit = 0 if max_pending is None else checks.integer("max_pending", max_pending, 1, 2**30)
        super().__init__(description(code), bool(align), limit)

    def errors(self) -> Any:
        """The errors since the start, or since `reset`.

        Returns:
            An object with the counts `frames`, `frame_errors`, `bits` and `bit_errors`, the rates
            `ber` and `fer`, and their 95 % intervals `ber_interval` and `fer_interval`, each a pair
            (low, high). The intervals take frames as independent trials, so they are too narrow if
            frames share a fade.
        """
        return super().errors()

    def lost_frames(self) -> int:
        """With `align`, the sent frames that got no copy. They are not among the errors.

        A loss is known once a later frame is recognised, or the decoded stream has ended. So while
        every frame is garbled beyond recognition, the count lags.
        """
        return super().lost_frames()

    def dropped_frames(self) -> int:
        """Those lost frames that were given up because `max_pending` newer ones were waiting."""
        return super().dropped_frames()

    def reset(self) -> None:
        """Sets all counts to zero."""
        super().reset()


def _presumed_channel(code: Code) -> Channel:
    """Gives the channel that faded gains are tested against, when the user names none."""
    with contextlib.suppress(ValueError):
        if (designed := recorded_channel(code.design)).fades:
            return designed
    return AWGN if promise_of(code).covers_any_message else RAYLEIGH


class leakage_sink(_native.leakage_sink):
    """Measures what Eve learns, from the labels that were sent and the samples that she got.

    For a paper code read `leakage()`, whose numbers hold only while the messages are uniformly
    random. For a secret code read `secrecy_bits()`. If Eve's samples contradict `snr_db`, the
    figures are void, and the block warns. δ is also void if her gains do not follow the channel.

    Ports:
        - Stream in 0: the encoder's labels, n a frame, one per byte.
        - Stream in 1: Eve's z, N complex samples a frame.
        - Stream in 2, optional: her gains h, one for each sample.
        - Message in "snr_db": her new SNR, in dB.
        - Message out "leakage": the figures, as a dictionary. If they are void, the reason is under
          "void".

    Args:
        code: A `Code`, a preset's name or a code file's path.
        snr_db: Eve's SNR in dB; under fading, her mean SNR. With several antennas, connect the z
            and h of an `antenna_channel`, and give that block's `snr_eve`. It then cannot change.
        channel: Eve's `Channel`, or the name of a kind. With None, gains of magnitude 1 mean AWGN,
            and others must follow the fading, and the antennas, in the code's design.

    Raises:
        ValueError: If the code cannot be loaded, the SNR is out of range, or a paper code is given
            the channel "linear", which has only a bound on δ.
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
        """Starts the measurement again, from the frame whose noise first shows the new SNR.

        Args:
            snr_db: Eve's new SNR, in dB.

        Raises:
            ValueError: If the SNR is out of range, or would change with several antennas.
        """
        if self._fixed_snr is None:
            super().set_snr_db(checks.snr(snr_db))
        elif checks.snr(snr_db, infinite=True) != self._fixed_snr:
            raise ValueError("with several antennas, another SNR needs another leakage_sink")

    def snr_db(self) -> float:
        """Eve's SNR as it was last given, in dB."""
        return float(super().snr_db() if self._fixed_snr is None else self._fixed_snr)

    def leakage(self) -> Leakage:
        """What Eve learns of a uniformly random message, under a paper code.

        Returns:
            The three numbers, as fractions of K, over the frames since the SNR last changed. The
            bounds are NaN before the first frame.

        Raises:
            ValueError: For a secret code.
        """
        return Leakage(*self._leakage())

    def secrecy_bits(self) -> float:
        """The bound on what Eve learns of any message, under a secret code.

        Returns:
            −log₂ δ, for one frame.

        Raises:
            ValueError: For a paper code, for a channel that has no bound, or with the reason why
                the stream contradicts what the bound assumes.
        """
        return super().secrecy_bits()

    def reset(self) -> None:
        """Starts the measurement afresh, and forgets what made its figures void."""
        super().reset()
