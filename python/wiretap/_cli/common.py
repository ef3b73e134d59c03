# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments and output that several subcommands share."""

import argparse
import inspect
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TextIO

from .._channels.channel import KINDS, Channel, all_parameters
from .._channels.pairs import eves_record
from .._codes.catalogue import load
from .._codes.code import Code
from .._codes.intended_use import designed_channel, scale_warnings
from .._codes.record import is_unchecked
from .._support import files
from .._support.options import as_flags
from .._support.rounding import fixed


def add_code(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--code", default=default, help="a preset's name or a code file (default: %(default)s)"
    )


def add_repair(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--repair",
        type=float,
        help="share of repair frames, from 0 to 1 (default: enough to survive the loss of one "
        "frame in 20, 999 times in 1000)",
    )


def add_list_size(parser: argparse.ArgumentParser, whose: str, usual: int = 16) -> None:
    meaning = f"{whose}, up to 1024 (default: {usual}, or a long-list code's own)"
    parser.add_argument("--list-size", type=int, metavar="N", help=meaning)


def add_option_of(
    call: Callable[..., Any], parser: argparse.ArgumentParser, name: str, unit: str, meaning: str
) -> None:
    """Adds the flag for an argument of a public call, which knows the default and checks it."""
    default = inspect.signature(call).parameters[name].default
    parser.add_argument(as_flags(f"`{name}`"), metavar=unit, help=f"{meaning} (default: {default})")


def add_snr_list(add: Callable[..., Any], flag: str, note: str = "") -> None:
    add(flag, nargs="+", action="extend", metavar="DB", help=f"values or FIRST:LAST:STEP{note}")


def add_plot(parser: argparse.ArgumentParser, usual_file: str, subject: str) -> None:
    meaning = f"draw {subject}, as PNG, PDF or SVG (default: {usual_file})"
    parser.add_argument("--plot", nargs="?", const=usual_file, metavar="FILE", help=meaning)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def add_channel(parser: argparse.ArgumentParser, default: str = "the code's design") -> None:
    group = parser.add_argument_group("channel")
    group.add_argument("--channel", metavar="|".join(KINDS), help=f"default: {default}")
    for name, item in all_parameters().items():
        flag = "--" + name.replace("_", "-")
        group.add_argument(flag, type=float, metavar="N", help=item.metadata.get("help"))


def add_eve_channel(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--eve-channel", metavar="KIND", help="Eve's, if it is not of Bob's kind; with its defaults"
    )


def add_designed_snrs(parser: argparse.ArgumentParser) -> None:
    for flag in ("--snr-bob", "--snr-eve"):
        parser.add_argument(flag, metavar="DB", help="default: what the code was designed for")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"gr_wiretap: warning: {as_flags(warning)}", file=sys.stderr, flush=True)


def load_code(name: str) -> Code:
    code = load(name)
    warn(scale_warnings(code, name))
    return code


def channel_for(options: argparse.Namespace, code: Code | None = None) -> Channel:
    """Builds the channel that the flags describe."""
    given = {name: getattr(options, name) for name in all_parameters()}
    return designed_channel(code, options.channel, **given)


def eves_channel_for(options: argparse.Namespace, code: Code) -> Channel:
    """The same for Eve, whose channel a code's design may name apart from Bob's."""
    record = dict(eves_record(code.design))
    return channel_for(options, code if record == code.design else replace(code, design=record))


def given_options(options: argparse.Namespace, *leaving: str) -> dict[str, Any]:
    """Collects the flags that have a value, as the keyword arguments of the command's call."""
    own = "command", "run", "json", *leaving
    return {k: v for k, v in vars(options).items() if k not in own and v is not None}


def report(
    options: argparse.Namespace, figures: Any, lines: Iterable[str], to: TextIO | None = None
) -> None:
    text = files.json_text(figures) if options.json else "".join(f"{line}\n" for line in lines)
    (to or sys.stdout).write(text)


def table(rows: Sequence[Sequence[object]], left: int = 1) -> list[str]:
    """Aligns columns: the first `left` of them to the left, and the others to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column < left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def rate_with_interval(errors: dict[str, Any], rate: str) -> str:
    low, high = errors[f"{rate}_interval"]
    digits = ".4f" if errors[rate] > 0.1 else ".3g"
    return f"{errors[rate]:{digits}} [{low:{digits}}, {high:{digits}}]"


def decibels(gap: float | None) -> str:
    return "never reached" if gap is None else f"{fixed(gap, 2)} dB"


def verification(design: dict[str, Any]) -> str:
    """Words what a code's `design` records of Bob's errors, which a user may have edited."""
    if is_unchecked(design):
        return "unchecked: nothing shows that its record was measured on this very code"
    try:
        bob = design["bob"]
        return (
            f"BER {rate_with_interval(bob, 'ber')}, FER {rate_with_interval(bob, 'fer')}; "
            f"{bob['frame_errors']:d} of {bob['frames']:d} frames at {design['snr_bob']:g} dB"
        )
    except (KeyError, TypeError, ValueError):
        return "unverified"
