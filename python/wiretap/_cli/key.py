# SPDX-License-Identifier: GPL-3.0-or-later
import argparse

from .._io.endpoints import LOOP_NAMES
from .._stations.agreeing import ALICES_PATIENCE
from .._stations.keying import DEFAULT_BYTES, KEY_FORMATS, key
from . import closed_loop, radio_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    role = parser.add_mutually_exclusive_group(required=True).add_argument
    role("--to", metavar="DEST", help=f"as Alice, send random frames to {LOOP_NAMES}")
    role("--from", dest="source", metavar="SOURCE", help="as Bob, listen to one of the same")
    add = parser.add_argument
    closed_loop.add_connect(add, "Alice needs it")
    closed_loop.add_listen(add, "Bob needs it")
    add("--snr-eve", metavar="DB", help="the most that Eve has at full power; Alice needs it")
    add("--bytes", type=int, metavar="N", help=f"Alice's choice (default: {DEFAULT_BYTES})")
    add(
        "--output",
        required=True,
        metavar="FILE",
        help="written only if whole, for its owner alone; - for standard output",
    )
    add("--key-format", choices=KEY_FORMATS, help="WireGuard reads base64 (default: raw)")
    closed_loop.add_shared(parser)
    radio_options.add_listening(parser, one_way=False)
    radio_options.add(
        parser,
        f"give up after so long without the other end (Alice: {ALICES_PATIENCE}, Bob: never) or "
        "without samples",
    )


def run(options: argparse.Namespace) -> int:
    return closed_loop.run(options, key, "key")
