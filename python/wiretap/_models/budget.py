# SPDX-License-Identifier: GPL-3.0-or-later
"""The call `budget`, which checks its arguments and puts them into the model of a link."""

import re
from dataclasses import replace

from .._channels.channel import Channel, checked_share, is_undefined, recorded_channel
from .._codes.catalogue import CodeLike, as_code
from .._codes.intended_use import designed_snr
from .._codes.names import name_of, title_of
from .._support import checks, files
from .._support.options import hertz, number
from .budget_result import ArtificialNoise, BudgetResult, artificial_noise, result_of
from .link_model import LinkModel, Listener, draw

DEFAULT_SHARE = 0.1


def _decibels(name: str, value: object, low: float = -100) -> float:
    return checks.real(name, checks.snr(value, name), low, 100)


def _metres(name: str, value: object) -> float:
    bare = number(re.sub(r"\s*m\s*$", "", value)) if isinstance(value, str) else value
    if isinstance(bare, str):
        raise ValueError(f"{name} must be a number of metres, not {checks.shown(value)}")
    return checks.real(name, bare, 1e-3, 1e12)


def _noise(link: LinkModel, **options: object) -> ArtificialNoise | None:
    """Works out the artificial noise from the options for it. One antenna sends none."""
    given = {name: number(value) for name, value in options.items() if value is not None}
    design = Channel() if is_undefined(link.code.design) else recorded_channel(link.code.design)
    antennas = given.pop("antennas", design.antennas)
    eve_antennas = given.get("eve_antennas", design.eve_antennas)
    channel = Channel("rayleigh", antennas=antennas, eve_antennas=eve_antennas)
    if channel.antennas == 1:
        if given:
            raise ValueError(f"`{next(iter(given))}` needs `antennas` 2 or more")
        return None
    if {"transmit_power", "signal_share"} <= given.keys():
        raise ValueError("give `transmit_power` or `signal_share`, not both")
    share = checked_share(given.get("signal_share", DEFAULT_SHARE))
    if "transmit_power" in given:
        signal_dbm = link.beamed_dbm(channel.antennas)
        spare = checks.real("`transmit_power`", given["transmit_power"], -300, 100) - signal_dbm
        if spare <= 0:
            raise ValueError(
                f"Bob needs {signal_dbm:.1f} dBm, so `transmit_power` leaves none for the noise"
            )
        share = 10 ** (-spare / 10)
    sps = checks.integer("`sps`", given.get("sps", 2), 2, 16)
    return artificial_noise(link.code, replace(channel, signal_share=share), sps)


def budget(
    code: CodeLike = "secret-64qam",
    *,
    frequency: float | str,
    symbol_rate: float | str,
    bob_distance: float | str,
    bob_noise_figure: float | str = 8,
    eve_noise_figure: float | str = 0,
    bob_gain: float | str = 0,
    eve_gain: float | str = 0,
    margin: float | str = 1,
    path_loss_exponent: float | str = 2,
    snr_bob: float | str | None = None,
    lowest_power: float | str = -40,
    antennas: int | str | None = None,
    eve_antennas: int | str | None = None,
    transmit_power: float | str | None = None,
    signal_share: float | str | None = None,
    sps: int | str | None = None,
    plot: files.PathLike | None = None,
) -> BudgetResult:
    """Finds the power that Bob needs, and the distance beyond which Eve learns nothing.

    It is a model with no shadowing and no fading, and not a measurement. A number may also be
    text, as `gr_wiretap budget` takes it: "2.45G", "2m" or "3dB".

    Args:
        code: A `Code`, a preset's name or a code file.
        frequency: The carrier's frequency, in Hz.
        symbol_rate: The symbols per second.
        bob_distance: Bob's distance from Alice, in metres.
        bob_noise_figure: The noise figure of his receiver, in dB.
        eve_noise_figure: That of the best receiver that Eve may have, in dB.
        bob_gain: The gain of his antenna, in dB.
        eve_gain: The gain of all her antennas together, in dB.
        margin: What Bob gets above the SNR that he needs, in dB.
        path_loss_exponent: From 1 to 10. Free space has 2.
        snr_bob: The SNR that he needs, in dB. By default, that of the code's design.
        lowest_power: The least power that the radio can set, in dBm. Less gets a warning.
        antennas: How many Alice has; by default as in the code's design. Several send artificial
            noise, and only then do the next four arguments apply.
        eve_antennas: How many Eve has; by default as in the code's design.
        transmit_power: The power of all Alice's antennas together, in dBm.
        signal_share: In place of that, the signal's share of the power. By default 0.1.
        sps: The noise is white over so many symbol rates. By default 2.
        plot: A PNG, PDF or SVG file, in which to draw δ against Eve's distance.

    Returns:
        The power, Eve's distance, and the model's assumptions and warnings.

    Raises:
        ValueError: If an argument is out of range, or there is no distance to plot.
    """
    loaded = as_code(code)
    link = LinkModel(
        loaded,
        hertz("`frequency`", frequency, 1),
        hertz("`symbol_rate`", symbol_rate, 1),
        checks.real("`path_loss_exponent`", number(path_loss_exponent), 1, 10),
        _metres("`bob_distance`", bob_distance),
        designed_snr(loaded, "snr_bob", snr_bob),
        _decibels("`margin`", margin),
        Listener(
            _decibels("`bob_noise_figure`", bob_noise_figure, 0), _decibels("`bob_gain`", bob_gain)
        ),
        Listener(
            _decibels("`eve_noise_figure`", eve_noise_figure, 0), _decibels("`eve_gain`", eve_gain)
        ),
    )
    noise = _noise(
        link,
        antennas=antennas,
        transmit_power=transmit_power,
        signal_share=signal_share,
        sps=sps,
        eve_antennas=eve_antennas,
    )
    lowest_dbm = checks.real("`lowest_power`", number(lowest_power), -300, 100)
    result = result_of(name_of(code), link, noise, lowest_dbm)
    if plot:
        if result.eve_limit_db is None:
            raise ValueError(f"there is nothing to plot: {result.reason}")
        draw(plot, title_of(result.name, loaded), link, result.eve_limit_db)
    return result
