# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import math
from pathlib import Path
from typing import Any

from .._codes.code import Code
from .._codes.intended_use import designed_snr
from .._secrecy.promise import delta_text, outage_text
from .._simulate.sweep import record, workers
from .._simulate.sweep.plan import Settings
from .._simulate.sweep.plot import plot
from .._simulate.sweep.runner import RECORD, sweep
from .._support import checks, files
from .._support.batches import seed_or_fresh
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--code", nargs="+", action="extend", help="presets or code files (default: 8ask-awgn)")
    for who in ("bob", "eve"):
        add(
            f"--snr-{who}",
            nargs="+",
            action="extend",
            metavar="DB",
            help="values or FIRST:LAST:STEP; with neither, both go around the first code's design",
        )
    common.add_channel(parser)
    for flag, meaning in (
        ("frame-errors", "end a point after so many"),
        ("max-frames", "or after so many frames"),
        ("leakage-frames", "behind the bounds at each of Eve's points"),
    ):
        default = getattr(Settings, flag.replace("-", "_"))
        add(f"--{flag}", type=int, default=default, metavar="N", help=f"{meaning} (%(default)s)")
    common.add_list_size(parser, "of both decoders")
    add("--seed", type=int, help="gives the same counts on any number of workers")
    add("--workers", type=int, metavar="N", help="local threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")
    add("--output", default="sweep", metavar="DIR", help="resumed if it exists (default: sweep)")
    common.add_json(parser)


def _snrs(options: argparse.Namespace, code: Code) -> list[tuple[float, ...]]:
    if options.snr_bob or options.snr_eve:
        given = {"--snr-bob": options.snr_bob, "--snr-eve": options.snr_eve}
        return [tuple(common.snr_points(f, words)) if words else () for f, words in given.items()]
    bob, eve = (designed_snr(code, key) for key in ("snr_bob", "snr_eve"))
    return [
        tuple(round(bob + step / 4, 2) for step in range(-6, 1)),
        (*range(0, 41, 5), eve)
        if eve == math.inf
        else tuple(round(2 * eve + step) / 2 for step in range(-4, 7)),
    ]


def _cells(row: dict[str, Any]) -> list[str]:
    if "leakage_estimate" in row:
        secrecy = "{leakage_estimate:.3f} [{leakage_lower:.3f}, {leakage_upper:.3f}]".format(**row)
    elif "outage" in row:
        secrecy = outage_text(row)
    else:
        secrecy = delta_text(row["secrecy_bits"]) if "secrecy_bits" in row else ""
    errors = row | {"ber_interval": (row["ber_low"], row["ber_high"])}
    return [
        row["code"],
        row["receiver"].capitalize(),
        f"{row['snr_db']:g}",
        f"{row['frame_errors']}/{row['frames']}",
        common.rate_with_interval(errors, "ber"),
        secrecy,
    ]


def run(options: argparse.Namespace) -> int:
    codes = {name: common.load_code(name) for name in options.code or ["8ask-awgn"]}
    channels = {common.channel_for(options, code) for code in codes.values()}
    if len(channels) > 1:
        raise ValueError("the codes were designed for different channels, so give --channel")
    folder = Path(options.output)
    seed = record.stored_seed(folder / RECORD) if options.seed is None else options.seed
    snr_bob, snr_eve = _snrs(options, next(iter(codes.values())))
    settings = Settings(
        snr_bob,
        snr_eve,
        channels.pop(),
        seed_or_fresh(checks.seed(seed)),
        options.list_size,
        checks.integer("--frame-errors", options.frame_errors, 1, 10**12),
        checks.integer("--max-frames", options.max_frames, 1, 10**12),
        checks.integer("--leakage-frames", options.leakage_frames, 2, 10**9),
    )
    lists = record.list_record(codes, settings)
    points = len(codes) * (len(snr_bob) + len(snr_eve))
    checks.integer("the number of points", points, 1, common.MAX_SNR_POINTS)
    if options.scheduler:
        pool = workers.cluster(options.scheduler)
    elif options.workers is None:
        pool = workers.local()
    else:
        pool = workers.local(checks.integer("--workers", options.workers, 1, 1024))
    with pool as chosen:
        rows = sweep(folder, codes, settings, chosen)
    files.write_csv(folder / "sweep.csv", rows)
    plot(folder / "sweep.png", rows, settings.channel)

    heading = [
        "code",
        "",
        "dB",
        "frame errors",
        "BER [95 %]",
        "leakage estimate [bounds], or delta",
    ]
    saved = f"Saved as sweep.json, sweep.csv and sweep.png in {folder}"
    lines = [*common.table([heading, *map(_cells, rows)], left=2), ""]
    if isinstance(lists, list):
        each = (f"{size} for {name}" for name, size in zip(codes, lists, strict=True))
        lines.append(f"The lists differ: {', '.join(each)}")
    figures = {"seed": settings.seed, "list_size": lists, "points": rows}
    common.report(options, figures, [*lines, saved])
    return 0
