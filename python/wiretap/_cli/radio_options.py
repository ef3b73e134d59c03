# SPDX-License-Identifier: GPL-3.0-or-later
"""The arguments that send and receive share."""

import argparse
import inspect
from collections.abc import Mapping
from typing import Any

from .._io.tuning import Tuning
from . import common


def add(parser: argparse.ArgumentParser, timeout: str) -> None:
    common.add_code(parser, "secret-64qam")
    parser.add_argument("--sps", type=int, help="samples per symbol, 2 to 16 (default: 2)")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help=f"{timeout}; 0 for never")
    common.add_json(parser)
    radio = parser.add_argument_group("radio").add_argument
    radio("--frequency", "--freq", metavar="HZ", help="such as 2.45G")
    radio("--rate", metavar="HZ", help="samples per second (default: a recording's own, or 1M)")
    radio("--gain", metavar="DB", help="of the device's amplifiers")
    radio("--antenna", metavar="NAME", help="the device's port, such as TX/RX or RX2")
    radio("--channel", type=int, default=0, help="of the device (default: 0)")
    radio("--lo-offset", metavar="HZ", help="default: the sample rate for a USRP, else none")
    radio("--clock-source", metavar="NAME", help="such as internal, external or gpsdo")


def keywords(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of the group "radio", as keywords for a `Tuning` or for a call that makes one."""
    return {name: getattr(options, name) for name in inspect.signature(Tuning).parameters}


def fault_rows(faults: Mapping[str, int | None]) -> list[tuple[str, str]]:
    return [
        (name.replace("_", " "), "unknown" if count is None else str(count))
        for name, count in faults.items()
    ]
