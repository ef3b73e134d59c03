# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks for several antennas. See docs/antennas.md."""

from __future__ import annotations

from typing import Any

from .. import _native
from .._channels.channel import (
    MAX_ANTENNAS,
    Channel,
    ChannelLike,
    as_channel,
    checked_share,
    has_antennas,
    share_of,
    with_recorded_share,
)
from .._channels.sinr import checked_eve_snr
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._support import checks
from .link import channel_splitter, description


class gain_source(_native.gain_source):
    """Draws Bob's Rayleigh gains, one from each of Alice's antennas.

    A flowgraph has no cycles, so `precoder` and `antenna_channel` both take them from here.

    Ports:
        - Stream out: for each symbol, a vector of `antennas` complex gains.

    Args:
        antennas: How many Alice has, from 1 to 8.
        coherence: The symbols for which a fade lasts.
        seed: From 0 to 2⁶⁴ − 1, to make the draws repeatable. With None they are fresh.

    Raises:
        ValueError: If an argument is out of range.
    """

    def __init__(self, antennas: int, coherence: int = 1, seed: int | None = None) -> None:
        super().__init__(
            checks.integer("antennas", antennas, 1, MAX_ANTENNAS),
            checks.integer("coherence", coherence, 1, 2**30),
            checks.seed(seed),
        )


class precoder(_native.precoder):
    """Beams symbols at Bob, and fills every other direction with artificial noise.

    It is `precode` on a stream. The noise is a secret, so there is no seed.

    Ports:
        - Stream in 0: complex symbols, from a `mapper`.
        - Stream in 1: for each symbol, a vector of Bob's `antennas` complex gains. Gains that are
          zero or not finite get an error in the log, and end the stream before their symbol.
        - Stream out: for each symbol, a vector of what the antennas send.

    Args:
        antennas: How many Alice has, from 2 to 8.
        signal_share: The signal's share of the power, above 0 and below 1. The rest is noise.

    Raises:
        ValueError: If an argument is out of range.
    """

    def __init__(self, antennas: int, signal_share: float) -> None:
        super().__init__(
            checks.integer("antennas", antennas, 2, MAX_ANTENNAS), checked_share(signal_share)
        )


class antenna_channel(_native.antenna_channel):
    """Simulates the paths from Alice's antennas to Bob and to Eve.

    Eve has Rayleigh gains of her own, and her best linear combiner. Her z is scaled for a decoder
    at 0 dB, whatever `snr_eve` is, so her h holds her ratio of signal to all noise.

    Ports:
        - Stream in 0: for each symbol, a complex vector of what the antennas send, from a
          `precoder`. With one antenna at Alice, the symbols come straight from the mapper.
        - Stream in 1: a vector of Bob's gains for each, from a `gain_source`.
        - Streams out 0 to 3: Bob's y, Eve's z, Bob's h and Eve's h, one complex value a symbol.
        - Messages in "snr_bob" and "snr_eve": a new SNR, in dB.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        snr_bob: Bob's SNR in dB, of all Alice's power through one path of unit gain.
        snr_eve: Eve's, likewise. If Alice has several antennas, it may be `math.inf`.
        channel: A `Channel` of the kind "rayleigh", with the precoder's antennas and share. Without
            a share, the code's own is taken.
        seed: From 0 to 2⁶⁴ − 1, to make the draws repeatable. With None they are fresh.

    Raises:
        ValueError: If the code cannot be loaded, an argument is out of range, the channel is of
            another kind, or several antennas have no share.
    """

    def __init__(
        self,
        code: CodeLike,
        snr_bob: float,
        snr_eve: float,
        channel: ChannelLike,
        seed: int | None = None,
    ) -> None:
        loaded = as_code(code)
        chosen = with_recorded_share(as_channel(channel), loaded.design)
        if chosen.kind != "rayleigh":
            raise ValueError(
                f"antenna_channel has Rayleigh fading; for {chosen.kind}, use channel_splitter"
            )
        super().__init__(
            description(loaded),
            checks.snr(snr_bob, "snr_bob"),
            checked_eve_snr(snr_eve, chosen, "snr_eve"),
            chosen.antennas,
            share_of(chosen),
            chosen.eve_antennas,
            chosen.coherence,
            checks.seed(seed),
        )
        self._channel = chosen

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
            snr_db: The new SNR, in dB. If Alice has several antennas, it may be `math.inf`.

        Raises:
            ValueError: If the SNR is out of range.
        """
        super().set_snr_eve(checked_eve_snr(snr_db, self._channel))

    def snr_bob(self) -> float:
        """Bob's present SNR, in dB."""
        return super().snr_bob()

    def snr_eve(self) -> float:
        """Eve's present SNR, in dB."""
        return super().snr_eve()


def eve_decoder_snr(snr_eve: float, channel: Channel) -> float:
    """Gives the SNR that Eve's decoder must assume behind the block from `connect_channel`."""
    return 0.0 if has_antennas(channel) else snr_eve


def connect_channel(
    graph: Any,
    symbols: Any,
    code: Code,
    snrs: tuple[float, float],
    channel: Channel,
    seed: int | None = None,
) -> channel_splitter | antenna_channel:
    """Puts the blocks of any channel behind `symbols`, and returns the last of them."""
    if not has_antennas(channel):
        splitter = channel_splitter(code, *snrs, channel, seed=seed)
        graph.connect(symbols, splitter)
        return splitter
    paths = antenna_channel(code, *snrs, channel, seed)
    gains = gain_source(channel.antennas, channel.coherence, seed)
    graph.connect(gains, (paths, 1))
    if channel.antennas == 1:
        graph.connect(symbols, paths)
    else:
        beam = precoder(channel.antennas, share_of(paths._channel))
        graph.connect(symbols, beam, paths)
        graph.connect(gains, (beam, 1))
    return paths
