# SPDX-License-Identifier: GPL-3.0-or-later
"""The call `sweep`, which checks its arguments, runs the batches and writes the results."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ..._channels.channel import Channel, ChannelLike, is_custom, is_undefined, recorded_channel
from ..._channels.pairs import eves_channel, eves_record
from ..._codes.catalogue import CodeLike, as_code
from ..._codes.code import Code
from ..._codes.intended_use import designed_channel, designed_snr, scale_warnings
from ..._codes.names import name_of
from ..._support import checks, files
from ..._support.batches import seed_or_fresh
from ..._support.options import MAX_SNR_POINTS, Snrs, number, snr_points
from . import record
from .plan import Entrant, SweepSettings, dimensions_of, our_codes
from .result import SweepPoint, SweepResult
from .runner import RECORD, run_sweep
from .scheme import Scheme, SchemeLike, is_meant_as_scheme
from .workers import cluster, local

Codes = (
    CodeLike | SchemeLike | Iterable[CodeLike | SchemeLike] | Mapping[str, CodeLike | SchemeLike]
)


def _entrant(given: Any) -> Entrant:
    is_scheme = not isinstance(given, Code) and is_meant_as_scheme(given)
    return Scheme(given) if is_scheme else as_code(given)


def _named(codes: Codes) -> dict[str, Entrant]:
    """Loads the codes, and gives each its name. Different codes of one name are numbered."""
    if isinstance(codes, Mapping):
        return {str(name): _entrant(code) for name, code in codes.items()}
    named: dict[str, Entrant] = {}
    several: list[Any] = [codes] if is_meant_as_scheme(codes) else checks.one_or_several(codes)
    for place, given in enumerate(several, 1):
        code = _entrant(given)
        name = code.name if isinstance(code, Scheme) else name_of(given)
        named[name if named.get(name, code) == code else f"{name} ({place})"] = code
    return named


def _designed_eves_channel(codes: list[Code], bobs: Channel, needed: bool) -> Channel:
    """Gives the channel that the codes record for Eve. Only a sweep of her SNRs needs one."""
    found = set()
    for code in codes:
        hers = eves_record(code.design)
        if code.design.get("eve_channel") is None:
            found.add(bobs)
        elif not is_undefined(hers):
            found.add(recorded_channel(hers))
        elif needed:
            raise ValueError(
                f"Eve's channel {hers['channel']!r} is not defined here, so give `eve_channel`"
            )
    if len(found) > 1 and needed:
        raise ValueError("the codes were designed for different Eves, so give `eve_channel`")
    return found.pop() if len(found) == 1 else bobs


def _sizes(code: Entrant, snr_db: float) -> dict[str, Any]:
    """Gives a row's last columns. A real symbol meets only N0/2 of noise."""
    rate = code.message_bits / code.block_length
    eb_n0_db = snr_db + 10 * math.log10(dimensions_of(code) / (2 * rate))
    sizes = {"block_length": code.block_length, "message_bits": code.message_bits, "rate": rate}
    return sizes | {"eb_n0_db": eb_n0_db if math.isfinite(eb_n0_db) else None}


def _warnings(name: str, code: Entrant) -> list[str]:
    return code.warnings(name) if isinstance(code, Scheme) else scale_warnings(code, name)


def _snrs_around_design(code: Code) -> tuple[tuple[float, ...], tuple[float, ...]]:
    bob, eve = designed_snr(code, "snr_bob"), designed_snr(code, "snr_eve")
    bobs = tuple(round(bob + step / 4, 2) for step in range(-6, 1))
    if eve == math.inf:
        return bobs, (*range(0, 41, 5), eve)
    return bobs, tuple(round(2 * eve + step) / 2 for step in range(-4, 7))


def sweep(
    codes: Codes = "8ask-awgn",
    snr_bob: Snrs | None = None,
    snr_eve: Snrs | None = None,
    output: files.PathLike | None = None,
    *,
    channel: ChannelLike | None = None,
    eve_channel: ChannelLike | None = None,
    coherence: int | str | None = None,
    antennas: int | str | None = None,
    signal_share: float | str | None = None,
    eve_antennas: int | str | None = None,
    k_factor: float | str | None = None,
    frame_errors: int | str = SweepSettings.frame_errors,
    max_frames: int | str = SweepSettings.max_frames,
    leakage_frames: int | str = SweepSettings.leakage_frames,
    list_size: int | str | None = None,
    seed: int | str | None = None,
    workers: int | str | None = None,
    scheduler: str | None = None,
    figure: str = "png",
    progress: bool = False,
) -> SweepResult:
    """Measures error rates and secrecy over SNRs, by simulation on arrays.

    A number may also be text, as `gr_wiretap sweep` takes it.

    Args:
        codes: A `Code`, a preset's name, a code file or a scheme of your own; several of those; or
            a dict that names them. A scheme has `name`, `block_length`, `message_bits`,
            `encode(bits)` and `decode(y, snr_db)`, and gets error rates but no figure of secrecy.
        snr_bob: Bob's SNR in dB, several, or ranges such as "12:13:0.5".
        snr_eve: The same for Eve. With neither, both go around the first code's design.
        output: A folder for `sweep.json`, `sweep.csv` and `sweep.png`. A sweep that it already
            holds is resumed, and gains any new SNRs and frames. With None, nothing is written.
        channel: A `Channel`, a `CustomChannel` or the name of a kind. By default, that of the
            codes' design. Each of the five arguments from `coherence` on replaces that parameter.
        eve_channel: Eve's. By default it is `channel`, or without that, the one of the design.
        coherence: The symbols for which a fade lasts.
        antennas: How many Alice has.
        signal_share: The share of her power that is not artificial noise.
        eve_antennas: How many Eve has.
        k_factor: Under Rician fading, the power of the fixed path over that of the rest.
        frame_errors: A point ends after so many wrong frames.
        max_frames: It ends after so many frames in any case.
        leakage_frames: How many frames the bounds on the leakage come from, at each of Eve's SNRs.
        list_size: The size of both decoders' list, up to 1024. By default, each code's own.
        seed: Gives the same counts on any number of workers. By default it is fresh, or that of
            the sweep which is resumed.
        workers: How many threads to use. By default, one for each core.
        scheduler: The address of a Dask cluster to use instead, such as "tcp://HOST:8786".
        figure: With "pdf" or "svg", `output` also gets the plot in that format, a column wide.
        progress: Shows a bar on standard error.

    Returns:
        The counts and rates of each point, with their intervals.

    Raises:
        ValueError: If an argument is out of range, `output` holds another sweep, a scheme
            breaks its contract, or Eve has a `CustomChannel` against a secret code.
        OSError: If the cluster fails, or a file cannot be written.
    """
    named = _named(codes)
    if not named:
        raise ValueError("give at least one code")
    parameters = {"coherence": coherence, "antennas": antennas, "signal_share": signal_share}
    parameters |= {"eve_antennas": eve_antennas, "k_factor": k_factor}
    numbers = {name: number(value) for name, value in parameters.items()}
    figure = checks.choice("`figure`", figure, files.PICTURE_FORMATS)
    ours = list(our_codes(named).values())
    designs: list[Code | None] = [*ours] or [None]
    chosen, *others = {designed_channel(code, channel, **numbers) for code in designs}
    if others:
        raise ValueError("the codes were designed for different channels, so give `channel`")
    folder = None if output is None else files.as_path(output)
    if seed is None and folder:
        seed = record.stored_seed(folder / RECORD)
    snrs = snr_points("snr_bob", snr_bob), snr_points("snr_eve", snr_eve)
    if snr_bob is None and snr_eve is None:
        if not ours:
            raise ValueError("a scheme does not say what it was designed for, so give `snr_bob`")
        snrs = _snrs_around_design(ours[0])
    if eve_channel is None and channel is None:
        eve_channel = _designed_eves_channel(ours, chosen, needed=bool(snrs[1]))
    hers = eves_channel(chosen, eve_channel)
    if scheduler and (len(ours) < len(named) or is_custom(chosen) or is_custom(hers)):
        raise ValueError(
            "your own scheme or CustomChannel runs only in this process, so give no `scheduler`"
        )
    settings = SweepSettings(
        *snrs,
        chosen,
        seed_or_fresh(checks.seed(number(seed))),
        number(list_size),
        checks.integer("`frame_errors`", number(frame_errors), 1, 10**12),
        checks.integer("`max_frames`", number(max_frames), 1, 10**12),
        checks.integer("`leakage_frames`", number(leakage_frames), 2, 10**9),
        hers,
    )
    lists = record.list_record(named, settings)
    count = len(named) * (len(settings.snr_bob) + len(settings.snr_eve))
    checks.integer("the number of points", count, 1, MAX_SNR_POINTS)
    with cluster(scheduler) if scheduler else local(number(workers)) as pool:
        rows = run_sweep(folder, named, settings, pool, progress)
    sizes = [_sizes(named[row["code"]], row["snr_db"]) for row in rows]
    if folder:
        from .plot import plot, plot_for_print  # Matplotlib is slow to import

        blank = dict.fromkeys(key for row in rows for key in row)  # keeps the sizes last
        table = [blank | row | own for row, own in zip(rows, sizes, strict=True)]
        files.write_csv(folder / "sweep.csv", table)
        plot(folder / "sweep.png", rows, chosen, hers)
        if figure != "png":
            plot_for_print(folder / f"sweep.{figure}", rows)
    return SweepResult(
        tuple(SweepPoint(**row, **own) for row, own in zip(rows, sizes, strict=True)),
        chosen,
        settings.seed,
        tuple(lists) if isinstance(lists, list) else lists,
        tuple(text for name, code in named.items() for text in _warnings(name, code)),
        hers,
    )
