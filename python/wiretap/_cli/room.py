# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
from typing import Any

import numpy as np

from .._channels.channel import MAX_ANTENNAS, Channel, checked_share
from .._channels.rayleigh import RAYLEIGH
from .._codes.code import Code
from .._codes.names import title_of
from .._models.room import MAP_CELLS, SPOT_CELLS, Room, plot
from .._secrecy import still_room
from .._secrecy.promise import KEEPS_STILL, delta_promise, delta_text
from .._support import checks, plotting
from .._support.lazy_scipy import constants
from .._support.options import hertz
from . import common

LARGEST_SIDE_M = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_code(parser, "secret-64qam")
    add("--frequency", "--freq", default="2.45G", metavar="HZ", help="default: %(default)s")
    for flag, default, meaning in (
        ("--size", "6,5", "of the room"),
        ("--alice", "1,2.5", "her place; her antennas stand in a row along y"),
        ("--bob", "4,3.2", "his place"),
    ):
        add(flag, default=default, metavar="X,Y", help=f"{meaning}; in metres (default: {default})")
    for flag, number, meaning in (
        ("--antennas", 2, "Alice's; Eve has one"),
        ("--spacing", 0.5, "of those antennas, in wavelengths"),
        ("--signal-share", 0.2, "of her power; the rest is artificial noise"),
        ("--sps", 2, "the noise is white over so many symbol rates; 1 is the model on symbols"),
        ("--critical-distance", 4, "in metres, where the direct path is as strong as the scatter"),
        ("--draws", 2000, "of the scatter, for the outage"),
    ):
        add(flag, type=float, default=number, metavar="N", help=f"{meaning} (default: {number})")
    add("--seed", type=int, default=0, help="of the scatter (default: 0)")
    add("--output", default="room.png", metavar="FILE", help="PNG, PDF or SVG (default: room.png)")
    common.add_json(parser)


def _point(flag: str, text: str, low: float, high: complex) -> complex:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise ValueError(f"{flag} must be X,Y in metres, not {checks.shown(text)}") from None
    return complex(
        checks.real(f"the x of {flag}", x, low, high.real),
        checks.real(f"the y of {flag}", y, low, high.imag),
    )


def _room(options: argparse.Namespace, code: Code, sps: int) -> Room:
    size = _point("--size", options.size, 0.1, LARGEST_SIDE_M * (1 + 1j))
    return Room(
        size,
        _point("--alice", options.alice, 0, size),
        _point("--bob", options.bob, 0, size),
        constants.c / hertz("--frequency", options.frequency, 1e6),
        checks.integer("--antennas", options.antennas, 2, MAX_ANTENNAS),
        checks.real("--spacing", options.spacing, 0.1, 100),
        checks.real("--critical-distance", options.critical_distance, 0, 1e6),
        checked_share(options.signal_share),
        still_room.tolerated_sinr(code, RAYLEIGH, sps),
    )


def run(options: argparse.Namespace) -> int:
    code, sps = common.load_code(options.code), checks.integer("--sps", options.sps, 1, 16)
    room, draws = _room(options, code, sps), checks.integer("--draws", options.draws, 10, 10**6)
    plotting.check_target(options.output)
    random = np.random.default_rng(checks.seed(options.seed))
    spots = room.spots(*room.grid(SPOT_CELLS), random)
    x, y = room.grid(MAP_CELLS)
    outage = room.outage(x + 1j * y[:, None], draws, random)
    rayleigh = Channel("rayleigh", antennas=room.antennas, signal_share=room.signal_share)
    model = [
        f"{room.antennas} antennas, {room.spacing:g} wavelengths apart, at "
        f"{constants.c / room.wavelength_m / 1e6:g} MHz; a signal share of {room.signal_share:g}; "
        f"{sps} samples per symbol",
        "a direct path, and scatter from all sides that equals it at "
        f"{room.critical_distance_m:g} m; flat and still; Alice knows Bob's gains",
        f"Eve keeps still, has one antenna and no noise, and listens where "
        f"{delta_text(delta_promise(code).bits)} no longer holds",
    ]
    figures: dict[str, Any] = {
        "code": options.code,
        "area_in_one_room": float(spots.mean()),
        "mean_outage": float(outage.mean()),
        "rayleigh_outage": still_room.still_room_outage(code, rayleigh, sps),
        "rayleigh_outage_with_delay": still_room.outage_with_delay(code, rayleigh, sps),
        "draws": draws,
        "outage_note": still_room.NOTE,
        "assumptions": model,
    }
    title = f"Where Eve could listen to {options.code}: a model, not a measurement"
    note = "\n".join(f"{line[0].upper()}{line[1:]}." for line in model)
    plot(options.output, title, note, room, spots, outage)
    delayed = still_room.percent(figures["rayleigh_outage_with_delay"])
    rows = [
        ("in one room", f"she can listen on {100 * spots.mean():.3g} % of the floor"),
        (f"in {draws} rooms", f"an outage of {100 * outage.mean():.3g} % at a random place"),
        ("scatter alone", f"would give {100 * figures['rayleigh_outage']:.3g} %, away from Bob"),
        ("", f"or up to {delayed}, if her paths differ in delay; the map leaves that out"),
    ]
    lines = [title_of(options.code, code), "", *common.table(rows, left=2), ""]
    lines.append(f"Each is a {still_room.NOTE}, {KEEPS_STILL}. The model:")
    lines += [f"- {one}" for one in model]
    common.report(options, figures, [*lines, "", f"Drawn in {options.output}"])
    return 0
