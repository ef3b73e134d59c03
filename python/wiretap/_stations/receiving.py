# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file: a source of samples joined to a `receiver`."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .. import _native
from .._agreement.password import Password
from .._blocks.link import DEFAULT_LIST_BUDGET
from .._blocks.receive_chain import ReceiveChain
from .._blocks.receivers import file_receiver
from .._codec.fields import list_for
from .._codes.catalogue import CodeLike, as_code
from .._codes.names import name_of
from .._io.tuning import Tuning
from .._reception.status import Reception
from .._support import files
from .._support.options import refuse
from .._transport.file_receiving import FirstFileReassembler
from .._transport.losses import most_telling_first
from .agreement_result import AgreementResult
from .listening import Listener
from .receive_result import Corrections, ReceiveResult

_BUFFER_BITS = 2**22
_GATHERING_SECONDS = 0.05


class _FirstFile(file_receiver):
    """Drops all bits after its file, and does not end: Eve's figure also covers what follows."""

    _reassembler = FirstFileReassembler

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        count = 0 if self.files else super().work(inputs, outputs)
        if len(inputs[0]) < _BUFFER_BITS // 4 and self.status()["unfinished"]:
            time.sleep(_GATHERING_SECONDS)  # a call costs as much as a hundred packets
        return len(inputs[0]) if self.files else count


def _check_picture(path: files.PathLike, inputs: list[Path], output: Path) -> None:
    from .._support import plotting  # Matplotlib is slow to load

    plotting.check_target(path)
    files.refuse_overwriting(inputs, [Path(path)])
    if Path(path).resolve() == output.resolve():
        raise ValueError("`debug` must be another file than `output`")


def _corrections(chain: ReceiveChain, reception: Reception) -> Corrections:
    history, sample_rate = chain.synchroniser._history(), chain.source.sample_rate
    place = history.place
    symbol_rate = sample_rate and sample_rate / place.sps
    return Corrections(
        int(place.sps) if place.sps.is_integer() else place.sps,
        place.sps != _native.finder_sps(chain.sps),
        sample_rate,
        symbol_rate,
        1e6 * (chain.sps / place.sps - 1),
        reception.frequency_offset * symbol_rate if reception.frames and symbol_rate else None,
        bool(place.frequency),
        place.mirrored,
        history.moves,
    )


@contextlib.contextmanager
def _storing(target: Path) -> Iterator[tuple[Callable[[bytes, int], None], Callable[[], None]]]:
    """Gives Bob's functions that take the next bytes of a file, and that save it."""
    pending = files.PendingFile(target)

    def deliver(data: bytes, length: int) -> None:
        if not pending.file.tell() and (reason := files.lack_of_room(target, length)):
            raise OSError(reason)
        pending.file.write(data)

    try:
        yield deliver, pending.commit_durably
    finally:
        pending.discard()


def receive_file(
    source: files.PathLike,
    output: files.PathLike,
    code: CodeLike = "secret-64qam",
    *,
    listen: str | int | None = None,
    secrecy_bits: float | None = None,
    password: Password = None,
    password_file: files.PathLike | None = None,
    format: str | None = None,
    symbol_rate: float | str | None = None,
    noise_reference: files.PathLike | None = None,
    debug: files.PathLike | None = None,
    list_size: int | None = None,
    list_budget: float = DEFAULT_LIST_BUDGET,
    threads: int = 1,
    sps: int | None = None,
    timeout: float | None = None,
    frequency: float | str | None = None,
    rate: float | str | None = None,
    gain: float | str | None = None,
    antenna: str | None = None,
    channel: int = 0,
    lo_offset: float | str | None = None,
    clock_source: str | None = None,
    on_progress: Callable[[Any], object] = lambda _reception: None,
    on_warning: Callable[[str], object] = lambda _warning: None,
) -> ReceiveResult | AgreementResult:
    """Receives a file from a radio, a recording, a pipe or ZeroMQ, as `gr_wiretap receive` does.

    It prints nothing, and ends at the first whole file. If none comes, the result says why. Ctrl-C
    only ends the listening, and gives a result too.

    With `listen`, the radio only makes a pad, as in `key`, and the file comes under that pad over
    the network. The call then takes `source` and `timeout`, and fails, as `key` does. It gives an
    `AgreementResult`, also to `on_progress`.

    Args:
        source: "uhd[:ARGUMENTS]", "soapy:ARGUMENTS", a recording, "-" for standard input, or
            "zmq[:PORT]".
        output: The file, which is written only if it is whole; or "-" for standard output.
        code: A `Code`, a preset's name or a code file's path.
        listen: Where Alice's `send_file` connects, as "[HOST:]PORT". None receives one way.
        secrecy_bits: With `listen`, as for `key`.
        password: Likewise.
        password_file: Likewise.
        format: The type of bare samples, such as "cf32", "ci16" or "cu8". None goes by the name.
        symbol_rate: The sender's rate over its `sps`, if the sample rate here is another.
        noise_reference: A recording at the same gain and rate with the input terminated, for Eve's
            figure.
        debug: A PNG, PDF or SVG file for a picture of what was received.
        list_size: The most paths that the decoder keeps, from 1 to 1024. None is 16, or the code's
            own list if that is longer than 32.
        list_budget: The paths that a good frame earns for lists above 32; `math.inf` sets no limit.
        threads: How many frames are decoded at once, from 1 to 256.
        sps: The sender's samples per symbol, from 2 to 16. None is a recording's own, or 2.
        timeout: Give up after so many seconds without a frame; 0 for never. None is 30 for a radio
            or ZeroMQ, and otherwise never.
        frequency: The carrier in Hz, as a number or as text such as "2.45G". A radio needs it.
        rate: Samples per second, likewise. None is a recording's own, or a million.
        gain: The radio's gain in dB.
        antenna: The radio's port, such as "RX2".
        channel: The radio's or the recording's channel.
        lo_offset: How far the oscillator lies from the signal, in Hz. None is the sample rate for
            a USRP, and 0 for other radios.
        clock_source: The radio's reference, such as "external" or "gpsdo".
        on_progress: Gets the `Reception` so far, about ten times a second.
        on_warning: Gets each warning as soon as it is known, most before the first sample.

    Returns:
        The figures of the reception, and its `diagnosis` if no file came.

    Raises:
        ValueError: If the code or the recording cannot be read, the output cannot be written, or
            an option is out of range, for this radio too.
        OSError: If reading or writing fails on the way, or a radio cannot be opened.
    """
    loaded, target = as_code(code), files.output_path(output)
    tuning = Tuning(frequency, rate, gain, antenna, channel, lo_offset, clock_source)
    if listen is not None:
        from .agreeing import ClosedLoop  # one way starts sooner without it

        refuse(
            "with `listen`",
            noise_reference=noise_reference,
            debug=debug,
            list_budget=list_budget != DEFAULT_LIST_BUDGET,
        )
        secrets = secrecy_bits, password, password_file
        loop = ClosedLoop(code, tuning, sps, timeout, *secrets, on_progress, on_warning)
        files.refuse_overwriting(loop.input_files, [target])
        with _storing(target) as storage:
            samples = format, symbol_rate, list_size, threads
            return loop.as_bob(source, listen, *samples, True, *storage)
    refuse(
        "without `listen`",
        secrecy_bits=secrecy_bits,
        password=password,
        password_file=password_file,
    )
    listener = Listener(loaded, source, tuning, format, sps, symbol_rate, noise_reference, timeout)
    files.refuse_overwriting(listener.input_files, [target])
    if debug is not None:
        _check_picture(debug, listener.input_files, target)
    list_size, sink = list_for(loaded, list_size), _FirstFile(loaded, target, count=1)

    def keep_going(reception: Reception) -> bool:
        on_progress(reception)
        return not sink.error

    with listener.opened(
        sink, on_warning, list_size=list_size, list_budget=list_budget, threads=threads
    ):
        bits = listener.chain.decoder
        bits.set_min_output_buffer(0, max(bits.min_output_buffer(0), _BUFFER_BITS))
        listener.chain.synchroniser._spare_tags(bits)
        listener.listen(keep_going, lambda: bool(sink.files))
        if sink.error:
            raise sink.error
    for warning in listener.source.new_warnings():
        on_warning(warning)

    chain, complete = listener.chain, bool(sink.files)
    reception, diagnosis = chain.reception(), None if complete else chain.diagnose()
    eve = chain.as_eve(reception)
    if complete and listener.interrupted:
        eve = chain.no_figure("the samples were not read to their end")
    if debug is not None:
        from .._reception.diagnosis import picture  # Matplotlib is slow to load

        picture.draw(debug, loaded, chain.evidence(), diagnosis)
    return ReceiveResult(
        code=name_of(code),
        complete=complete,
        good_frames=chain.good_frames(),
        list_size=list_size,
        denied_frames=chain.denied_frames(),
        frames=reception.frames,
        unconfirmed=reception.unconfirmed,
        snr_db=reception.snr_db,
        frequency_offset=reception.frequency_offset,
        **chain.surplus(),
        as_eve=eve,
        corrected=_corrections(chain, reception),
        faults=dict(listener.source.faults),
        warnings=tuple(listener.source.warnings),
        diagnosis=diagnosis,
        losses=tuple(sorted(sink.losses, key=most_telling_first)),
    )
