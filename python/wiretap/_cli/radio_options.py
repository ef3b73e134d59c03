# SPDX-License-Identifier: GPL-3.0-or-later
"""The arguments that send and receive share."""

import argparse

from .._io.endpoints.endpoint import DEFAULT_RATE, Endpoint, Tuning
from .._support import checks
from .._support.options import hertz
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


def tuning(options: argparse.Namespace) -> Tuning:
    return Tuning(
        None if options.frequency is None else hertz("--frequency", options.frequency, 0),
        DEFAULT_RATE if options.rate is None else hertz("--rate", options.rate, 1),
        None if options.gain is None else checks.snr(options.gain, "--gain", 1e9),
        options.antenna,
        checks.integer("--channel", options.channel, 0, 63),
        None if options.lo_offset is None else hertz("--lo-offset", options.lo_offset, -1e12),
        options.clock_source,
        rate_given=options.rate is not None,
    )


def timeout(options: argparse.Namespace, default: float) -> float:
    return default if options.timeout is None else checks.real("--timeout", options.timeout, 0, 1e6)


def warn(endpoint: Endpoint) -> None:
    """Shows those that are new."""
    common.warn(endpoint.warnings[endpoint.warnings_shown :])
    endpoint.warnings_shown = len(endpoint.warnings)


def fault_rows(endpoint: Endpoint) -> list[tuple[str, str]]:
    return [
        (name.replace("_", " "), "unknown" if count is None else str(count))
        for name, count in endpoint.fault_counts().items()
    ]
