# SPDX-License-Identifier: GPL-3.0-or-later
"""The model of a link: the power that Bob needs, and how far off Eve must then be."""

import math
from dataclasses import dataclass

import numpy as np

from .._channels.linear import LINEAR
from .._codec.fields import modulation_of
from .._codes.code import Code
from .._secrecy.promise import (
    KEY_BITS,
    MAX_DRAWN_BITS,
    DeltaPromise,
    delta_promise,
    delta_text,
    promise_of,
    steady_limit,
)
from .._support import files
from .._support.lazy_scipy import constants
from .._support.palette import BLUE, GREEN, VERMILION
from .._support.roots import LOWEST_SNR
from .._support.rounding import round_up

NOISE_KELVIN = 290


@dataclass(frozen=True)
class Listener:
    """Bob's or Eve's receiver in a link budget.

    Attributes:
        noise_figure_db: The receiver's noise figure, in dB.
        gain_db: The gain of its antennas, in dB.
    """

    noise_figure_db: float
    gain_db: float


@dataclass(frozen=True)
class LinkModel:
    """A link on which Alice radiates just enough to give Bob `snr_bob` and the margin."""

    code: Code
    frequency_hz: float
    symbol_rate_hz: float
    path_loss_exponent: float
    bob_distance_m: float
    snr_bob: float
    margin_db: float
    bob: Listener
    eve: Listener

    @property
    def wavelength_m(self) -> float:
        return constants.c / self.frequency_hz

    def path_loss_db(self, distance_m: float) -> float:
        first_metre = 20 * math.log10(4 * math.pi / self.wavelength_m)
        return first_metre + 10 * self.path_loss_exponent * math.log10(distance_m)

    def noise_dbm(self, listener: Listener) -> float:
        """Returns the power of a receiver's noise in a bandwidth of one symbol rate."""
        watts = constants.k * NOISE_KELVIN * self.symbol_rate_hz
        return 10 * math.log10(1000 * watts) + listener.noise_figure_db

    def _snr_at_0_dbm(self, listener: Listener, distance_m: float) -> float:
        es_n0 = listener.gain_db - self.path_loss_db(distance_m) - self.noise_dbm(listener)
        # ASK meets only the half of the noise that is in phase with it.
        return es_n0 + 10 * math.log10(2 / modulation_of(self.code).dimensions)

    @property
    def transmit_dbm(self) -> float:
        return self.snr_bob + self.margin_db - self._snr_at_0_dbm(self.bob, self.bob_distance_m)

    def beamed_dbm(self, antennas: int) -> float:
        """Returns the power that the signal needs in a beam, at the beam's mean gain."""
        return self.transmit_dbm - 10 * math.log10(antennas)

    def eve_snr(self, distance_m: float) -> float:
        return self.transmit_dbm + self._snr_at_0_dbm(self.eve, distance_m)

    def eve_distance(self, snr_db: float) -> float:
        return 10 ** ((self.eve_snr(1) - snr_db) / (10 * self.path_loss_exponent))

    @property
    def eve_limit(self) -> float | None:
        """Eve's highest SNR at which the code's δ holds on any linear channel, or None."""
        promise = promise_of(self.code)
        if not isinstance(promise, DeltaPromise):
            return None
        limit = steady_limit(promise, self.code, LINEAR)
        return limit if limit > LOWEST_SNR else None


def distance_text(distance_m: float) -> str:
    """Rounds a distance up to three digits, so that it is still safe."""
    return f"{round_up(distance_m, 3):g} m"


def draw(path: files.PathLike, title: str, link: LinkModel, limit: float) -> None:
    from .._support import plotting  # Matplotlib is slow to import

    code, promise = link.code, delta_promise(link.code)
    deepest = min(max(MAX_DRAWN_BITS, 1.5 * promise.bits), KEY_BITS)
    # δ is steep, so most points go where it changes.
    high, low = (steady_limit(DeltaPromise(bits), code, LINEAR) for bits in (0.1, deepest))
    low = max(low, limit - 6)
    safe = link.eve_distance(limit)
    farthest = 1.3 * max(link.eve_distance(low), link.bob_distance_m)
    steep = [link.eve_distance(snr) for snr in np.linspace(low, high, 80)]
    distances = np.sort([*np.linspace(farthest / 200, farthest, 40), *steep, safe])
    bounds = [-promise.figure(code, link.eve_snr(one), LINEAR) for one in distances]
    note = (
        f"A model: {link.transmit_dbm:.1f} dBm at {link.frequency_hz / 1e6:g} MHz, path-loss "
        f"exponent {link.path_loss_exponent:g}, no shadowing or fading.\nEve has a noise figure "
        f"of {link.eve.noise_figure_db:g} dB and a gain of {link.eve.gain_db:g} dB."
    )
    with plotting.figure(path, plotting.plain(title), note=note) as grid:
        axes = grid[0, 0]
        # Each value stands until the next point, so the line is never below the bound.
        axes.step(distances, bounds, where="post", color=BLUE, label="bound, any linear channel")
        axes.axhline(
            -min(promise.bits, deepest),
            color="0.4",
            linestyle=":",
            label=f"target, {delta_text(promise.bits)}",
        )
        axes.axvline(
            link.bob_distance_m,
            color=GREEN,
            linestyle="--",
            label=f"Bob, at {link.bob_distance_m:g} m",
        )
        axes.axvspan(
            0, safe, color=VERMILION, alpha=0.12, label=f"keep Eve out: {distance_text(safe)}"
        )
        axes.set(xlabel="Eve's distance from Alice (m)", ylabel="log₂ δ, for one frame")
        axes.set(xlim=(0, farthest), ylim=(-deepest, 0.04 * deepest))
        axes.legend(loc="best")
