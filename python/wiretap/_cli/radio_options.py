# SPDX-License-Identifier: GPL-3.0-or-later
"""The arguments that the commands for a radio share."""

import argparse
import inspect
from collections.abc import Mapping
from typing import Any

from .._blocks.link import DEFAULT_LIST_BUDGET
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


def add_listening(parser: argparse.ArgumentParser, one_way: bool = True) -> None:
    """The flags for the samples and the decoder. Some mean nothing in a closed loop."""
    add = parser.add_argument
    add(
        "--format",
        help="of bare samples: cf32, ci16, ci8, cu8, float, short, ... (default: by the name)",
    )
    add(
        "--symbol-rate",
        metavar="HZ",
        help="the sender's --rate over its --sps, if the sample rate here is another",
    )
    common.add_list_size(parser, "of the decoder")
    add("--threads", type=int, default=1, help="of the decoder (default: 1)")
    if not one_way:
        return
    add(
        "--noise-reference",
        metavar="RECORDING",
        help="taken at the same gain and rate with the input terminated, for Eve's figure",
    )
    add(
        "--list-budget",
        type=float,
        default=DEFAULT_LIST_BUDGET,
        metavar="PATHS",
        help="that a good frame earns for lists above 32; inf for no limit (default: %(default)g)",
    )


def keywords(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of the group "radio", as keywords for a `Tuning` or for a call that makes one."""
    return {name: getattr(options, name) for name in inspect.signature(Tuning).parameters}


def fault_rows(faults: Mapping[str, int | None]) -> list[tuple[str, str]]:
    return [
        (name.replace("_", " "), "unknown" if count is None else str(count))
        for name, count in faults.items()
    ]
