# SPDX-License-Identifier: GPL-3.0-or-later
"""The call `sweep`, which checks its arguments, runs the batches and writes the results."""

import math
from collections.abc import Iterable, Mapping

from ..._channels.channel import ChannelLike
from ..._codes.catalogue import CodeLike, as_code
from ..._codes.code import Code
from ..._codes.intended_use import designed_channel, designed_snr, scale_warnings
from ..._codes.names import name_of
from ..._support import checks, files
from ..._support.batches import seed_or_fresh
from ..._support.options import MAX_SNR_POINTS, Snrs, number, snr_points
from . import record
from .plan import SweepSettings
from .result import SweepPoint, SweepResult
from .runner import RECORD, run_sweep
from .workers import cluster, local

Codes = CodeLike | Iterable[CodeLike] | Mapping[str, CodeLike]


def _named(codes: Codes) -> dict[str, Code]:
    """Loads the codes, and gives each its name. Different codes of one name are numbered."""
    if isinstance(codes, Mapping):
        return {str(name): as_code(code) for name, code in codes.items()}
    named: dict[str, Code] = {}
    for place, given in enumerate(checks.one_or_several(codes), 1):
        code, name = as_code(given), name_of(given)
        named[name if named.get(name, code) == code else f"{name} ({place})"] = code
    return named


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
    progress: bool = False,
) -> SweepResult:
    """Measures error rates and secrecy over SNRs, by simulation on arrays.

    A number may also be text, as `gr_wiretap sweep` takes it.

    Args:
        codes: A `Code`, a preset's name or a code file; several of those; or a dict that names
            them.
        snr_bob: Bob's SNR in dB, several, or ranges such as "12:13:0.5".
        snr_eve: The same for Eve. With neither, both go around the first code's design.
        output: A folder for `sweep.json`, `sweep.csv` and `sweep.png`. A sweep that it already
            holds is resumed. With None, nothing is written.
        channel: A `Channel` or the name of a kind. By default, that of the codes' design. Each of
            the next five arguments replaces that parameter of it.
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
        progress: Shows a bar on standard error.

    Returns:
        The counts and rates of each point, with their intervals.

    Raises:
        ValueError: If an argument is out of range, or `output` holds another sweep.
        OSError: If the cluster fails, or a file cannot be written.
    """
    named = _named(codes)
    if not named:
        raise ValueError("give at least one code")
    parameters = {"coherence": coherence, "antennas": antennas, "signal_share": signal_share}
    parameters |= {"eve_antennas": eve_antennas, "k_factor": k_factor}
    numbers = {name: number(value) for name, value in parameters.items()}
    chosen, *others = {designed_channel(code, channel, **numbers) for code in named.values()}
    if others:
        raise ValueError("the codes were designed for different channels, so give `channel`")
    folder = None if output is None else files.as_path(output)
    if seed is None and folder:
        seed = record.stored_seed(folder / RECORD)
    snrs = snr_points("snr_bob", snr_bob), snr_points("snr_eve", snr_eve)
    if snr_bob is None and snr_eve is None:
        snrs = _snrs_around_design(next(iter(named.values())))
    settings = SweepSettings(
        *snrs,
        chosen,
        seed_or_fresh(checks.seed(number(seed))),
        number(list_size),
        checks.integer("`frame_errors`", number(frame_errors), 1, 10**12),
        checks.integer("`max_frames`", number(max_frames), 1, 10**12),
        checks.integer("`leakage_frames`", number(leakage_frames), 2, 10**9),
    )
    lists = record.list_record(named, settings)
    count = len(named) * (len(settings.snr_bob) + len(settings.snr_eve))
    checks.integer("the number of points", count, 1, MAX_SNR_POINTS)
    with cluster(scheduler) if scheduler else local(number(workers)) as pool:
        rows = run_sweep(folder, named, settings, pool, progress)
    if folder:
        from .plot import plot  # Matplotlib is slow to import

        files.write_csv(folder / "sweep.csv", rows)
        plot(folder / "sweep.png", rows, chosen)
    return SweepResult(
        tuple(SweepPoint(**row) for row in rows),
        chosen,
        settings.seed,
        tuple(lists) if isinstance(lists, list) else lists,
        tuple(text for name, code in named.items() for text in scale_warnings(code, name)),
    )
