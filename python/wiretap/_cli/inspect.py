# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import contextlib
import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from .._channels.channel import Channel, is_undefined
from .._channels.pairs import eves_record
from .._codec.fields import list_for
from .._codes.code import Code
from .._codes.intended_use import designed_snr
from .._codes.names import title_of
from .._secrecy import still_room
from .._secrecy.promise import (
    KEEPS_STILL,
    LeakagePromise,
    delta_text,
    leakage_text,
    outage_text,
    promise_of,
)
from .._simulate import inspection
from .._simulate.false_passes import false_passes
from .._support import checks
from .._support.rounding import fixed, visible
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="a preset's name or a code file")
    common.add_designed_snrs(parser)
    common.add_channel(parser)
    parser.add_argument(
        "--leakage", type=float, help="the limit that sets the gaps (default: the design's, or 0.2)"
    )
    parser.add_argument(
        "--list-size", type=int, help="for the false CRC passes (default: the design's, or 16)"
    )
    subject = "the bit channels with their roles, the amplitudes and the secrecy"
    common.add_plot(parser, "inspect.png", subject)
    common.add_json(parser)


def _delta_rows(found: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "energy cap", f"{found['energy_cap']:g}"
    target = delta_text(found["target_secrecy_bits"])
    for name, where in (
        ("flat", "on a flat channel"),
        ("linear", "on the air (any linear channel)"),
    ):
        limit = found["eve_limit"][name]
        eve = "no Eve" if limit is None else f"Eve up to {math.floor(100 * limit) / 100:.2f} dB"
        yield target if name == "flat" else "", f"for {eve} {where}"
    if "still_room_outage" in found:
        outage = still_room.percent(found["still_room_outage"])
        yield "in a still room", f"an outage of {outage} {KEEPS_STILL} ({still_room.NOTE})"
        yield "", still_room.ON_SYMBOLS
    if found["short_on_the_air"]:
        yield (
            "short on the air",
            f"at its design's {found['design']['snr_eve']:g} dB it has only "
            f"{delta_text(found['secrecy_bits_on_the_air'])}, short of "
            f"{found['target_secrecy_bits']:g} bits",
        )


def _delta_table(found: dict[str, Any], channel: Channel) -> list[str]:
    rows = [
        ["per frame", "flat channel", "any linear channel"]
        + [f"{channel}, by her mean"] * channel.fades
    ]
    for point in found["secrecy"]:
        row = [delta_text(point[f"{name}_secrecy_bits"]) for name in ("flat", "linear")]
        faded = outage_text(point) if "outage" in point else delta_text(point["secrecy_bits"])
        rows.append([f"Eve at {point['snr_eve']:g} dB", *row] + [faded] * channel.fades)
    return ["", *common.table(rows, left=4)]


def _rows(found: dict[str, Any]) -> Iterator[tuple[str, str]]:
    names = ("message", "crc", "random", "shaping", "frozen")
    yield "bits", ", ".join(f"{found[f'{n}_bits']} {n}" for n in names).replace("crc", "CRC")
    yield "message rate", f"{visible(found['message_rate'], 4)} bit per symbol"
    yield (
        "Bob decodes",
        f"{found['decoded_rate']:.4f} bit per symbol, of I(X;Y) = {found['bob_information']:.4f}",
    )
    yield (
        "mean power",
        f"{found['power']:.4f}; codewords lie "
        f"{fixed(found['power_over_target_db'], 2, '+')} dB from the target, nu = {found['nu']:g}",
    )
    yield "Bob's errors", common.verification(found["design"])
    false = found["false_pass"]
    yield (
        "false CRC passes",
        f"estimate {false['estimate']:.2g} with a list of {false['list_size']}; on noise "
        f"{common.rate_with_interval(false, 'noise_rate')}, "
        f"{false['noise_passes']} of {false['noise_frames']} frames",
    )
    if "secrecy" in found:
        yield from _delta_rows(found)
        return
    if leakage := found.get("leakage"):
        yield f"Eve at {leakage['snr_eve']:g} dB", f"leakage {leakage_text(leakage, 3, ' to ')}"
    gaps, limit = found["gap"], found["leakage_limit"]
    yield f"gap, estimate <= {limit:g}", f"{common.decibels(gaps['estimate'])} (not a bound)"
    yield f"gap, upper <= {limit:g}", common.decibels(gaps["upper"])
    yield (
        "gap, Eve's BER >= 0.49",
        f"{common.decibels(gaps['eve_ber'])} with a list of {found['eve_ber_list_size']}, "
        f"where the estimated leakage is {visible(found['estimate_at_eve_ber'], 2)}",
    )
    if found["distance_from_limit"] is not None:
        yield (
            "from the limit",
            f"{found['distance_from_limit']:.2f} dB; the best code of this N would reach about "
            f"{found['limit_gap']:.2f} dB",
        )


def _list_size(code: Code, given: int | None) -> int:
    if given is None:
        with contextlib.suppress(ValueError):  # a user may have written anything there
            given = checks.list_size(code.design.get("list_size"))
    return list_for(code, given)


@functools.cache
def _warn_of_undefined(kind: str) -> None:
    common.warn([f"the code's channel {kind!r} is not defined here, so the figures are for awgn"])


def _channel(options: argparse.Namespace, code: Code, record: Mapping[str, Any]) -> Channel:
    if is_undefined(record) and not options.channel:
        _warn_of_undefined(record["channel"])
        options = argparse.Namespace(**vars(options) | {"channel": "awgn"})
    return common.channel_for(options, replace(code, design=dict(record)))


def run(options: argparse.Namespace) -> int:
    code = common.load_code(options.code)
    snr_bob = designed_snr(code, "snr_bob", options.snr_bob)
    channel, hers = (
        _channel(options, code, one) for one in (code.design, eves_record(code.design))
    )
    promise, list_size = promise_of(code), _list_size(code, options.list_size)
    if options.leakage is not None and not promise.covers_any_message:
        promise = LeakagePromise(checks.real("--leakage", options.leakage, 1e-4, 0.99))
    heading = f"{title_of(options.code, code)}; {channel} channel, Bob at {snr_bob:g} dB"
    known = options.plot or options.snr_eve or code.design.get("snr_eve") is not None
    snr_eve = designed_snr(code, "snr_eve", options.snr_eve) if known else None
    if options.plot and snr_eve is not None:
        from .._simulate.inspection_plot import plot  # Matplotlib is slow to import

        plot(options.plot, heading, code, snr_bob, snr_eve, channel)
    found = {"code": options.code} | inspection.inspect(
        code, promise, snr_bob, snr_eve, channel, hers
    )
    found["false_pass"] = false_passes(code, snr_bob, list_size)
    heading += "" if hers == channel else f"; Eve on the {hers} channel"
    table = _delta_table(found, hers) if "secrecy" in found else []
    drawn = ["", f"Drawn in {options.plot}"] if options.plot else []
    common.report(
        options, found, [heading, "", *common.table(list(_rows(found)), left=2), *table, *drawn]
    )
    return 0
