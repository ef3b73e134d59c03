# SPDX-License-Identifier: GPL-3.0-or-later
"""Agrees on a key, as Alice or as Bob, and stores it."""

from __future__ import annotations

import base64
import builtins
from collections.abc import Callable
from dataclasses import replace

from .._agreement.password import Password
from .._codes.catalogue import CodeLike
from .._io.tuning import Tuning
from .._support import checks, files
from .._support.options import refuse
from .agreeing import ClosedLoop
from .agreement_result import AgreementResult

DEFAULT_BYTES, MOST_BYTES = 32, 2**28
KEY_FORMATS: dict[str, Callable[[bytes], bytes]] = {
    "raw": lambda key: key,
    "hex": lambda key: key.hex().encode() + b"\n",
    "base64": lambda key: base64.b64encode(key) + b"\n",
}


class _KeyStore:
    """Keeps the key in memory until it is whole, so that not even a crash leaves a part of it."""

    def __init__(self, output: files.PathLike | None, key_format: str) -> None:
        if not isinstance(key_format, str) or key_format not in KEY_FORMATS:
            raise ValueError(
                f"`key_format` must be raw, hex or base64, not {checks.shown(key_format)}"
            )
        self.key, self._encoded = bytearray(), KEY_FORMATS[key_format]
        self.path = None if output is None else files.output_path(output)
        if self.path:
            files.check_writable(self.path)

    def deliver(self, data: bytes, length: int = 0) -> None:
        if length > MOST_BYTES:
            raise OSError(f"Alice offers more key than the limit of {MOST_BYTES} bytes")
        self.key += data

    def save(self) -> None:
        if self.path is None:
            return
        try:
            pending = files.PendingFile(self.path, stays_private=True)
        except ValueError as error:  # by now, it is the run that fails
            raise OSError(str(error)) from None
        try:
            pending.file.write(self._encoded(bytes(self.key)))
            pending.commit_durably()
        finally:
            pending.discard()


def key(
    *,
    to: files.PathLike | None = None,
    connect: str | int | None = None,
    snr_eve: float | str | None = None,
    bytes: int | None = None,
    source: files.PathLike | None = None,
    listen: str | int | None = None,
    output: files.PathLike | None = None,
    key_format: str = "raw",
    code: CodeLike = "secret-64qam",
    secrecy_bits: float | None = None,
    password: Password = None,
    password_file: files.PathLike | None = None,
    format: str | None = None,
    symbol_rate: float | str | None = None,
    list_size: int | None = None,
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
    on_progress: Callable[[AgreementResult], object] = lambda _result: None,
    on_warning: Callable[[str], object] = lambda _warning: None,
) -> AgreementResult:
    """Agrees on a key over a radio link and a public channel, as `gr_wiretap key` does.

    Alice gives `to`, `connect` and `snr_eve`, and Bob gives `source` and `listen`. Both give the
    same code, `secrecy_bits` and password. It prints nothing.

    Args:
        to: Alice's samples: "uhd[:ARGUMENTS]", "soapy:ARGUMENTS", "zmq[:PORT]", a FIFO, or "-" for
            a pipe on standard output.
        connect: Where Bob listens, as "HOST:PORT".
        snr_eve: The most that Eve has at Alice's full power, in dB, over all her paths and
            antennas.
        bytes: The key's length, which Alice chooses, up to 2²⁸. None is 32.
        source: Bob's samples, named as for `to`, where "-" is standard input.
        listen: Bob's "[HOST:]PORT". Without a host, only this computer can connect.
        output: A file for the key, or "-" for standard output. It is written only once the key is
            whole, and only its owner can read it.
        key_format: That file's: "raw", "hex" or "base64". WireGuard reads 32 bytes in base64.
        code: A secret code for one antenna, as a `Code`, a preset's name or a code file's path.
        secrecy_bits: -log2 δ for the whole run, from 1 to 256. None is 128.
        password: The text that both ends know. Without it, that is read from `password_file`, or
            else from the variable GR_WIRETAP_PASSWORD. A function here is called only if neither is
            there, and gives the text.
        password_file: A file that holds the password.
        format: Bob's, as for `receive_file`.
        symbol_rate: Likewise.
        list_size: Likewise.
        threads: Likewise.
        sps: Alice's samples per symbol, a whole number from 2 to 16. None is 2.
        timeout: The seconds to wait for the other end to come, and for samples that stall; 0 for
            ever. With None, Alice tries to connect for 60 s, and Bob waits for her without limit.
        frequency: The carrier in Hz, as a number or as text such as "2.45G". A radio needs it.
        rate: Samples per second, likewise. None is a million.
        gain: The radio's gain in dB. Alice's radio needs it.
        antenna: The radio's port.
        channel: The radio's channel.
        lo_offset: As for `send_file`.
        clock_source: The radio's reference, such as "external" or "gpsdo".
        on_progress: Gets the result so far, without the key, about ten times a second. Its last
            call has the whole account, also of a run that failed.
        on_warning: Gets each warning as soon as it is known.

    Returns:
        The account of the run, whose `key` has the key's bytes.

    Raises:
        ValueError: If an option is missing, out of range or of the other end, or the output cannot
            be written.
        OSError: If the ends agree on no key. It says why, and a file at `output` stays as it was.
        ImportError: If spake2 or PyNaCl is not installed.
    """
    tuning = Tuning(frequency, rate, gain, antenna, channel, lo_offset, clock_source)
    secrets = secrecy_bits, password, password_file
    loop = ClosedLoop(code, tuning, sps, timeout, *secrets, on_progress, on_warning)
    store = _KeyStore(output, key_format)
    files.refuse_overwriting(loop.input_files, [store.path] if store.path else [])
    if to is not None and connect is not None:
        decoding = {"symbol_rate": symbol_rate, "list_size": list_size, "threads": threads != 1}
        refuse("for Alice, who has `to`", source=source, listen=listen, format=format, **decoding)
        if to == "-" and files.is_standard_output(output):
            raise ValueError("`to` and `output` cannot both be standard output")
        length = checks.integer("`bytes`", DEFAULT_BYTES if bytes is None else bytes, 1, MOST_BYTES)
        result = loop.as_alice(
            to, connect, snr_eve, length, False, deliver=store.deliver, save=store.save
        )
    elif source is not None and listen is not None:
        alices = {"to": to, "connect": connect, "snr_eve": snr_eve, "bytes": bytes}
        refuse("for Bob; give it to Alice", **alices)
        samples = format, symbol_rate, list_size, threads
        result = loop.as_bob(source, listen, *samples, False, store.deliver, store.save)
    else:
        raise ValueError("Alice needs `to` and `connect`, and Bob needs `source` and `listen`")
    return replace(result, key=builtins.bytes(store.key))
