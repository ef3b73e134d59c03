# SPDX-License-Identifier: GPL-3.0-or-later
"""What `key`, `send --connect` and `receive --listen` share: flags, the password, the summary."""

import argparse
import getpass
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from .._agreement.bound import DEFAULT_SECRECY_BITS
from .._agreement.password import PASSWORD_VARIABLE, made_up_password
from .._secrecy.promise import delta_text
from .._stations.agreement_result import AgreementResult
from .._support import files
from .._support.progress import progress_bar
from . import common, radio_options

PASSWORD_CURE = f"give --password-file, or set {PASSWORD_VARIABLE}"


def add_connect(add: Callable[..., Any], note: str) -> None:
    add("--connect", metavar="HOST:PORT", help=f"where Bob listens; {note}")


def add_listen(add: Callable[..., Any], note: str) -> None:
    meaning = f"where Alice connects, on loopback unless a host is named; {note}"
    add("--listen", metavar="[HOST:]PORT", help=meaning)


def _refuse_password(_text: str) -> NoReturn:
    raise argparse.ArgumentTypeError(f"other users could read it there; {PASSWORD_CURE}")


def add_shared(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("key agreement, the same at both ends").add_argument
    add(
        "--secrecy-bits",
        type=float,
        metavar="N",
        help=f"delta is at most 2^-N for the whole run (default: {DEFAULT_SECRECY_BITS})",
    )
    add(
        "--password-file",
        metavar="FILE",
        help=f"default: {PASSWORD_VARIABLE}, or else Bob makes one up, and Alice is asked for it",
    )
    # It would otherwise pass as short for --password-file, whose error shows the name.
    add("--password", type=_refuse_password, help=argparse.SUPPRESS)


def _make_up_password() -> str:
    password = made_up_password()
    print(f"gr_wiretap: tell Alice this password: {password}", file=sys.stderr, flush=True)
    return password


def _ask_for_password() -> str:
    try:
        os.close(os.open("/dev/tty", os.O_RDWR))  # without one, getpass would read standard input
        return getpass.getpass("The password that Bob shows: ")
    except OSError:
        raise ValueError(f"there is no terminal to ask for the password; {PASSWORD_CURE}") from None
    except EOFError:
        raise ValueError("no password was typed") from None


def _rows(result: AgreementResult) -> Iterator[tuple[str, str]]:
    if result.frames:
        yield "frames", f"Bob has {result.received} of {result.frames}, of {result.code}"
    if result.snr_bob_db is not None:
        yield "Bob's SNR", f"{result.snr_bob_db:.1f} dB in the last round"
    if rounds := result.rounds:
        power = f"{rounds[-1].power_db:.1f} dB against full power"
        yield "rounds", f"{len(rounds)}, the last at {power}"
        yield "rate", f"{sum(one.key_bits for one in rounds) / result.frames:.0f} key bits a frame"
    if result.complete:
        limit = (
            "no more than Alice assumes"
            if result.snr_eve is None
            else f"at most {result.snr_eve:g} dB at full power, on any linear channel"
        )
        yield "secrecy", f"{delta_text(result.secrecy_bits)} for the whole run, if Eve has {limit}"
    yield from radio_options.fault_rows(result.faults)


def run(
    options: argparse.Namespace, call: Callable[..., object], heading: str, *leaving: str
) -> int:
    """Gives the call all flags but those in `leaving`. A run that fails is reported too."""
    given, latest = common.given_options(options, *leaving), list[AgreementResult]()

    is_taken = given.get("to") == "-" or files.is_standard_output(given.get("output"))
    is_quiet = options.json and is_taken  # JSON on standard error has it to itself

    def show(result: AgreementResult) -> None:
        latest[:], bar.total = [result], result.bytes
        bar.update(result.done_bytes - bar.n)

    def report(result: AgreementResult) -> None:
        place = f"in {given['output']}" if "output" in given else "on Bob's disk"
        first = heading, f"{result.bytes} bytes, {place}" if result.complete else "nothing"
        to = sys.stderr if is_taken else sys.stdout
        common.report(options, result.as_dict(), common.table([first, *_rows(result)], 2), to)
        to.flush()

    try:
        with progress_bar("agreeing", None, "bytes", shown=not is_quiet) as bar:
            call(
                **given,
                password=_ask_for_password if "to" in given else _make_up_password,
                on_progress=show,
                on_warning=lambda warning: common.warn([] if is_quiet else [warning]),
            )
    except (OSError, KeyboardInterrupt):
        if is_quiet and latest and latest[0].reason:
            return 1
        raise
    finally:
        for result in latest:
            report(result)
    return 0
