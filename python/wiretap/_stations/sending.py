# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file: a `transmitter` joined to a sink of samples."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .._agreement.password import Password
from .._blocks.link import PAPER_CODE_WARNING
from .._blocks.senders import file_sender
from .._blocks.transmitter import transmitter
from .._channels.channel import made_for_fading
from .._channels.linear import LINEAR
from .._channels.pairs import eves_record
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._codes.intended_use import designed_snr, scale_warnings
from .._codes.names import name_of
from .._io.endpoints.recording import files_behind
from .._io.tuning import Tuning
from .._secrecy.promise import delta_promise, delta_text, promise_of, secrecy_summary, steady_limit
from .._support import files
from .._support.options import as_flags, refuse
from .._support.roots import LOWEST_SNR
from .._transport.sending import measured
from .agreement_result import AgreementResult
from .speaking import Speaker

REPLAY_NOTE = (
    "play this recording once: replays repeat its random bits, so Eve's SNRs add up, "
    "and four give her 6 dB"
)


@dataclass(frozen=True)
class SendResult:
    """What `send_file` has sent.

    Attributes:
        code: The code's name.
        bytes: The file's length.
        frames: The frames that were sent, in all passes.
        planned_frames: The frames that were to be sent, or None if the file repeats for ever.
        seconds: How long the frames take on the air.
        sample_rate: Samples per second, as the radio took it.
        symbol_rate: Symbols per second.
        snr_eve: The most that Eve is assumed to have, in dB, on any linear channel. It is None for
            a paper code, which promises nothing about a file.
        secrecy_bits: -log2 δ for one frame at that SNR, or None likewise.
        faults: A radio's counts of "underflows", and a USRP's of "sequence_errors". A count that
            the driver may have kept to itself is None.
        warnings: Each warning, which names an option in backticks.
        replays: For a recording, why it must be played only once; otherwise None.
    """

    code: str
    bytes: int
    frames: int
    planned_frames: int | None
    seconds: float
    sample_rate: float
    symbol_rate: float
    snr_eve: float | None
    secrecy_bits: float | None
    faults: Mapping[str, int | None]
    warnings: tuple[str, ...]
    replays: str | None

    @property
    def total_secrecy_bits(self) -> float | None:
        """-log2 δ for all the frames together, or None for a paper code."""
        if self.secrecy_bits is None:
            return None
        return secrecy_summary(self.secrecy_bits, self.frames)["total_secrecy_bits"]

    def as_dict(self) -> dict[str, Any]:
        """The figures as `gr_wiretap send --json` prints them."""
        names = "code", "bytes", "frames", "seconds", "sample_rate", "symbol_rate"
        figures = {name: getattr(self, name) for name in names}
        if self.secrecy_bits is not None:
            assumed = {"snr_eve": self.snr_eve, "channel": LINEAR.kind}
            figures["secrecy"] = secrecy_summary(self.secrecy_bits, self.frames) | assumed
        figures |= {**self.faults, "warnings": [as_flags(one) for one in self.warnings]}
        if self.replays:
            figures["replays"] = self.replays
        return json.loads(files.json_text(figures))


def _snr_eve(code: Code, given: float | str | None) -> float | None:
    if not promise_of(code).covers_any_message:
        return None
    if given is None and made_for_fading(eves_record(code.design)):
        # The design's SNR is a mean over fades, which a room does not promise.
        return steady_limit(delta_promise(code), code, LINEAR)
    return designed_snr(code, "snr_eve", given)


def _secrecy_warnings(code: Code, snr_eve: float | None, bits: float | None) -> list[str]:
    if bits is None:
        return [PAPER_CODE_WARNING]
    promise = delta_promise(code)
    if bits >= promise.bits:
        return []
    limit = steady_limit(promise, code, LINEAR)
    cure = (
        f"for that she must have at most {limit:g} dB" if limit > LOWEST_SNR else "no SNR would do"
    )
    return [
        f"with Eve at {snr_eve:g} dB on a linear channel, a frame has {delta_text(bits)}, which "
        f"misses the code's target of 2^-{promise.bits:g}; {cure}"
    ]


def send_file(
    path: files.PathLike,
    to: files.PathLike,
    code: CodeLike = "secret-64qam",
    *,
    snr_eve: float | str | None = None,
    connect: str | int | None = None,
    secrecy_bits: float | None = None,
    password: Password = None,
    password_file: files.PathLike | None = None,
    repair: float | None = None,
    repeat: int = 1,
    sps: int | None = None,
    timeout: float | None = None,
    frequency: float | str | None = None,
    rate: float | str | None = None,
    gain: float | str | None = None,
    antenna: str | None = None,
    channel: int = 0,
    lo_offset: float | str | None = None,
    clock_source: str | None = None,
    on_progress: Callable[[Any], object] = lambda _result: None,
    on_warning: Callable[[str], object] = lambda _warning: None,
) -> SendResult | AgreementResult:
    """Sends a file to a radio, a recording, a pipe or ZeroMQ, as `gr_wiretap send` does.

    It prints nothing. A radio is closed when the call ends, however it ends.

    With `connect`, the radio only makes a pad, as in `key`, and the file goes under that pad over
    the network. The call then returns only once Bob has the file on his disk. It needs `snr_eve`,
    takes `to` and `timeout` as `key` does, and gives an `AgreementResult`, also to `on_progress`.

    Args:
        path: The file, or "-" for standard input.
        to: "uhd[:ARGUMENTS]", "soapy:ARGUMENTS", a file NAME.sigmf-data or NAME.cf32, "-" for
            standard output, "zmq[:PORT]" or "zmq-pub[:PORT]".
        code: A `Code`, a preset's name or a code file's path.
        snr_eve: The most that Eve has, in dB, over all her paths and antennas. None takes the
            code's design; or if that is for fading, the most that the code allows.
        connect: Where Bob's `receive_file` listens, as "HOST:PORT". None sends one way.
        secrecy_bits: With `connect`, as for `key`.
        password: Likewise.
        password_file: Likewise.
        repair: Repair frames for each frame of data, from 0 to 1. None adds what it takes to
            survive the loss of 5 % of the frames, 999 times in 1000.
        repeat: How many passes to send; 0 for ever. Each adds to δ.
        sps: Samples per symbol, a whole number from 2 to 16. None is 2.
        timeout: The seconds for which a radio may stall (None is 5), or ZeroMQ may have no
            receiver (None is 30, and 0 is for ever).
        frequency: The carrier in Hz, as a number or as text such as "2.45G". A radio needs it.
        rate: Samples per second, likewise. None is a million.
        gain: The radio's gain in dB. A radio needs it.
        antenna: The radio's port, such as "TX/RX".
        channel: The radio's channel.
        lo_offset: How far the oscillator lies from the signal, in Hz. None is the sample rate for
            a USRP, and 0 for other radios.
        clock_source: The radio's reference, such as "external" or "gpsdo".
        on_progress: Gets the result so far, about ten times a second, and once more when the last
            frame is made or the sending is cut short.
        on_warning: Gets each warning as soon as it is known, most before the first sample.

    Returns:
        The counts and the secrecy of what was sent. For a radio, all of it has left the antenna.

    Raises:
        ValueError: If the file or the code cannot be read, a recording would not fit on its disk,
            or an option is out of range, for this radio too.
        OSError: If the samples cannot be written, no receiver comes, a radio fails or hangs, or
            with `connect`, Bob does not confirm the file.
    """
    loaded, name = as_code(code), name_of(code)
    tuning = Tuning(frequency, rate, gain, antenna, channel, lo_offset, clock_source)
    if connect is not None:
        from .agreeing import ClosedLoop  # one way starts sooner without it

        refuse("with `connect`, where nothing is lost", repair=repair, repeat=repeat != 1)
        secrets = secrecy_bits, password, password_file
        loop = ClosedLoop(code, tuning, sps, timeout, *secrets, on_progress, on_warning)
        file, length = measured(files.open_input(files.input_path(path)))
        with file:
            return loop.as_alice(to, connect, snr_eve, length, True, read=file.read)
    refuse(
        "without `connect`",
        secrecy_bits=secrecy_bits,
        password=password,
        password_file=password_file,
    )
    speaker = Speaker(loaded, to, tuning, sps, timeout, on_warning)
    eve_db = _snr_eve(loaded, snr_eve)
    files.refuse_overwriting([files.input_path(path)], files_behind(speaker.name))
    sender = file_sender(loaded, files.input_path(path), repair, repeat)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", re.escape(PAPER_CODE_WARNING))  # it is among the result's
        alice = transmitter(loaded, speaker.sps, source=sender)
    bits = None if eve_db is None else loaded.secrecy_bits(eve_db, LINEAR)
    speaker.warn(scale_warnings(loaded, name) + _secrecy_warnings(loaded, eve_db, bits))

    def so_far() -> SendResult:
        return SendResult(
            code=name,
            bytes=sender.length,
            frames=sender._frames_sent,
            planned_frames=sender.frames * int(repeat) or None,
            seconds=speaker.seconds(sender._frames_sent),
            sample_rate=speaker.sample_rate,
            symbol_rate=speaker.symbol_rate,
            snr_eve=eve_db,
            secrecy_bits=bits,
            faults=dict(speaker.sink.faults),
            warnings=tuple(speaker.warnings),
            replays=REPLAY_NOTE if speaker.records else None,
        )

    with speaker.opened(sender.frames, int(repeat)):
        speaker.speak(alice, lambda: on_progress(so_far()))
        if sender.error:
            raise sender.error
    return so_far()
