# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_wiretap command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import os
import re
import signal
import sys
from collections.abc import Sequence

from .. import _native
from .._support import loading
from .._support.options import as_flags
from .._version import __version__

COMMANDS = {
    "simulate": "send random frames or a file to Bob and Eve in a flowgraph",
    "design": "find and verify the best code for a link",
    "inspect": "show a code's sizes, rates and security gaps",
    "rates": "compute secrecy rates and the finite-length limit",
    "budget": "find the power for a link, and how far off Eve must be",
    "room": "map where in a room Eve could listen despite artificial noise",
    "sweep": "measure error rates and leakage over SNRs",
    "attack": "play Eve: guess which of two messages was sent, beside the bound",
    "reproduce": "make the paper's results, as figures with their data",
    "send": "send a file to a radio, a recording, a pipe or ZeroMQ",
    "receive": "receive a file from a radio, a recording, a pipe or ZeroMQ",
    "key": "agree on a key over a radio link, with a network as the public channel",
    "measure": "measure a real link: error rates and SNRs over steps of power",
    "demo": "show Alice, Bob and Eve live in one window",
    "doctor": "check the installation, and name the cure for each fault",
    "bench": "time the encoder and decoder beside GNU Radio's polar decoder",
}
NEED_BLOCKS = {"simulate", "send", "receive", "key", "measure", "demo"}


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gr_wiretap", description="Secure transmission without a key."
    )
    parser.add_argument("--version", action="version", version=f"gr-wiretap {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        # argparse would take "-3dB" or "-5:5:1" for an option.
        command._negative_number_matcher = re.compile(r"-\.?\d")
        if name in NEED_BLOCKS and not _native.has_blocks:
            refusal = loading.without_blocks(name)
            command.epilog = f"{refusal}."
            if name in arguments[:1] and not {"-h", "--help"} & set(arguments):
                raise refusal
        elif (
            name in arguments[:1]
        ):  # the others may need Qt or Matplotlib, which are slow to import
            with loading.explained():
                module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _reserve_standard_output() -> None:
    """GNU Radio logs to file descriptor 1, which would spoil JSON and data in a pipe."""
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:  # stands in for any that is closed
        pass
    os.close(spare)
    sys.stdout = open(os.dup(1), "w", errors="backslashreplace")  # noqa: SIM115, PTH123
    os.dup2(2, 1)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 when done, 1 if the job failed, and 2 for bad arguments or input."""
    arguments = sys.argv[1:] if argv is None else argv
    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) == signal.SIG_DFL:  # which it is not under nohup
            signal.signal(ending, signal.default_int_handler)  # clean up as for Ctrl-C
    _reserve_standard_output()
    try:
        options = _parser(arguments).parse_args(arguments)
        status: int = options.run(options)
        sys.stdout.flush()
    except ValueError as error:
        print(f"gr_wiretap: {as_flags(str(error))}", file=sys.stderr)
        return 2
    except OSError as error:
        # Python would otherwise fail again when it flushes a broken standard output at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        place = f": {error.filename}" if error.filename else ""
        print(f"gr_wiretap: {as_flags(error.strerror or str(error))}{place}", file=sys.stderr)
        return 1
    except (ImportError, MemoryError) as error:
        print(f"gr_wiretap: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("gr_wiretap: interrupted", file=sys.stderr)
        return 1
    return status
