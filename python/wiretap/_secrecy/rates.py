# SPDX-License-Identifier: GPL-3.0-or-later
"""Information rates of shaped ASK and QAM, and the limits that they set on secrecy."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._channels.awgn import AWGN
from .._channels.channel import (
    Channel,
    ChannelLike,
    as_channel,
    gaussian_channel,
    single_antenna,
    single_channel,
)
from .._channels.custom import CustomChannel, simulated_posteriors
from .._channels.pairs import eves_channel
from .._codec.modulation import Modulation
from .._support import checks
from .._support.checks import Floats
from .._support.estimate import Estimate, error_of, standard_error
from .._support.lazy_scipy import interpolate, optimize
from .._support.roots import HIGHEST_SNR, LOWEST_SNR

TRIAL_LIKELIHOODS = 2**19  # in one simulation of a custom channel
TRIALS = 8  # for a figure that is shown; a search takes the first alone


@dataclass(frozen=True)
class SecrecyRate:
    """The most that long codes can send in secret, as `secrecy_rate` gives it.

    On a `CustomChannel` the rates are simulated, and each has a standard error, as in `rate.error`.

    Attributes:
        rate: `bob` − `eve`, or 0 if that is negative, in bits per symbol.
        nu: The shaping ν that gives this rate, in P(a) ∝ exp(−ν·a²).
        bob: Bob's mutual information I(X; Y), in bits per symbol.
        eve: Eve's mutual information I(X; Z), in bits per symbol.
    """

    rate: float
    nu: float
    bob: float
    eve: float

    def equivocation(self, message_rate: float) -> float:
        """The boundary of the rate-equivocation region: how unsure Eve can be kept of a message.

        Args:
            message_rate: K / N, in bits per symbol.

        Returns:
            The most that H(M | Z) / N can be, in bits per symbol.

        Raises:
            ValueError: If the rate is negative, or above `bob`.
        """
        return min(checks.real("message_rate", message_rate, 0, self.bob), self.rate)


@dataclass(frozen=True)
class GaussianInput:
    """A Gaussian input, which stands in for a constellation when only limits are computed."""

    name: str
    title: str
    dimensions: int

    def entropy(self, _nu: float) -> float:
        return math.inf


GAUSSIAN_INPUTS = {
    1: GaussianInput("gaussian", "Gaussian input", 1),
    2: GaussianInput("complex-gaussian", "Complex Gaussian input", 2),
}
Input = Modulation | GaussianInput


def parse_input(name: object) -> Input:
    text = name.strip().lower() if isinstance(name, str) else ""
    for law in GAUSSIAN_INPUTS.values():
        if text == law.name:
            return law
    try:
        return Modulation.parse(name)
    except ValueError as error:
        raise ValueError(f"{error}; a rate may also be for gaussian or complex-gaussian") from None


@functools.lru_cache(maxsize=64)
def _likely_points(modulation: Modulation, nu: float) -> tuple[Floats, Floats, float]:
    """Gives the amplitudes that occur at all, their probabilities, and the mean energy."""
    prior = modulation.prior(nu)
    return modulation.amplitudes[prior > 1e-15], prior[prior > 1e-15], modulation.energy(nu)


def _unfaded_moments(modulation: Input, nu: float, snr: float) -> tuple[float, float]:
    """Integrates the first two moments of the information density of one amplitude."""
    if isinstance(modulation, GaussianInput):
        mean = math.log2(1 + snr) / 2
        return mean, mean**2 + snr / (1 + snr) / math.log(2) ** 2
    amplitudes, prior, energy = _likely_points(modulation, nu)
    # Points further apart than this are never confused, so the grid can stay small.
    centres = min(math.sqrt(snr / energy), 8) * amplitudes
    step = 0.5 if centres[1] - centres[0] < 2.5 else 0.25
    outputs = np.arange(step / 2, centres[-1] + 7, step)[:, None]
    nearest = np.searchsorted(centres, outputs[:, 0])[:, None]
    reach = min(math.ceil(9 / max(centres[1] - centres[0], 1e-9)) + 1, len(centres))
    near = nearest + np.arange(-reach, reach)
    valid = (near >= 0) & (near < len(centres))
    exponent = -((outputs - centres.take(near, mode="clip")) ** 2) / 2
    joint = valid * prior.take(near, mode="clip") * np.exp(exponent)
    density = (exponent - np.log(joint.sum(axis=1, keepdims=True))) / math.log(2)
    joint /= joint.sum()
    return float((joint * density).sum()), float((joint * density**2).sum())


def posteriors_of(
    modulation: Modulation,
    nu: float,
    snr_db: float,
    channel: CustomChannel,
    trial: int,
    gain_db: float = 0,
) -> Floats:
    """Simulates P(label | y) at unit power, with a row for each output."""
    scale = 10 ** (gain_db / 20) / math.sqrt(modulation.dimensions * modulation.energy(nu))
    rows, prior = TRIAL_LIKELIHOODS // modulation.points, modulation.prior(nu)
    return simulated_posteriors(
        channel, scale * modulation.amplitudes, prior, snr_db, rows, 2 * trial
    )


def _simulated_moments(
    modulation: Modulation, nu: float, snr_db: float, channel: CustomChannel, trial: int
) -> tuple[float, float]:
    posteriors = posteriors_of(modulation, nu, snr_db, channel, trial)
    density = np.log2(np.maximum(posteriors, 1e-300) / np.maximum(modulation.prior(nu), 1e-300))
    first, second = (np.vdot(posteriors, d) / len(density) for d in (density, density**2))
    return modulation.dimensions * float(first), modulation.dimensions * float(second - first**2)


@functools.lru_cache(maxsize=4096)
def moments(modulation: Input, nu: float, snr_db: float, channel: Channel) -> tuple[float, float]:
    """Gives the mean (mutual information) and variance (dispersion) of a symbol's information."""
    if isinstance(channel, CustomChannel) and isinstance(modulation, Modulation):
        return _simulated_moments(modulation, nu, snr_db, channel, 0)

    def given_fade(power: float) -> tuple[float, float, float]:
        first, second = _unfaded_moments(modulation, nu, 10 ** (snr_db / 10) * power)
        mean = modulation.dimensions * first  # the two amplitudes of a QAM symbol share their fade
        return mean, mean**2, modulation.dimensions * (second - first**2)

    mean, square, variance = channel.average(given_fade)
    return float(mean), float(variance + channel.coherence * (square - mean**2))


def information(modulation: Modulation, nu: float, snr_db: float, channel: Channel = AWGN) -> float:
    return max(moments(modulation, nu, snr_db, channel)[0], 0.0)


def gaussian_information(snr_db: float, channel: Channel, dimensions: int) -> float:
    gaussian_channel(channel, "the rate of a Gaussian input")
    per_complex_symbol = channel.average(lambda power: math.log2(1 + 10 ** (snr_db / 10) * power))
    return float(per_complex_symbol) * dimensions / 2


def mutual_information(
    modulation: str, snr_db: float, nu: float = 0.0, channel: ChannelLike = "awgn"
) -> float:
    """Computes I(X; Y), the most that a symbol can carry to a receiver who knows the gains.

    Args:
        modulation: "2ask" to "64ask", "4qam" to "4096qam", or the unconstrained inputs "gaussian"
            (real) and "complex-gaussian".
        snr_db: The SNR in dB; under fading, the mean.
        nu: The shaping ν, from 0 (uniform) to 100. The amplitudes a = ±1, ±3, … have P(a) ∝
            exp(−ν·a²), and are then scaled to unit power. A Gaussian input ignores it.
        channel: A `Channel`, or the name of a kind.

    Returns:
        Bits per symbol. On a `CustomChannel` the float is simulated, and has a standard `error`.

    Raises:
        ValueError: If an argument is unknown or out of range, or the channel is "linear".
    """
    snr_db, channel = checks.snr(snr_db), single_channel(as_channel(channel), "rate")
    law = parse_input(modulation)
    if isinstance(law, GaussianInput):
        return gaussian_information(snr_db, channel, law.dimensions)
    nu = checks.real("nu", nu, 0, 100)
    if isinstance(channel, CustomChannel):
        # Other draws than a search's, whose best ν would flatter them.
        trials = [_simulated_moments(law, nu, snr_db, channel, 1 + k)[0] for k in range(2 * TRIALS)]
        return Estimate(max(float(np.mean(trials)), 0.0), float(standard_error(trials)))
    return information(law, nu, snr_db, channel)


def best_nu(
    modulation: Modulation,
    snr_bob: float,
    snr_eve: float,
    channel: Channel,
    hers: Channel | None = None,
) -> float:
    """Finds the ν of the highest secrecy rate. There can be two peaks, so it scans first."""
    links = (snr_bob, channel), (snr_eve, hers or channel)
    if modulation.points == 2 or (snr_eve >= snr_bob and hers in (None, channel)):
        return 0.0

    def loss(nu: float) -> float:
        bob, eve = (information(modulation, nu, *link) for link in links)
        return eve - bob

    scan = np.concatenate([[0], np.geomspace(0.2 / modulation.points**2, 1.5, 17)])
    losses = np.array([loss(nu) for nu in scan])
    candidates = [(losses[0] - 1e-7, 0.0)]  # no shaping unless it gains something
    padded = np.concatenate([[np.inf], losses, [np.inf]])
    peaks = np.flatnonzero((losses < padded[:-2]) & (losses <= padded[2:]))
    for peak in sorted(peaks, key=lambda index: losses[index])[:2]:
        low, high = scan[max(peak - 1, 0)], scan[min(peak + 1, len(scan) - 1)]
        found = optimize.minimize_scalar(
            loss, bounds=(low, high), method="bounded", options={"xatol": 1e-3 * high}
        )
        candidates.append((found.fun, float(found.x)))
    return min(candidates)[1]


def secrecy_rate(
    modulation: str,
    snr_bob: float,
    snr_eve: float,
    shaped: bool = True,
    channel: ChannelLike = "awgn",
    eve_channel: ChannelLike | None = None,
) -> SecrecyRate:
    """Computes I(X; Y) − I(X; Z), the limit on the rate at which long codes keep a secret.

    Args:
        modulation: "2ask" to "64ask", "4qam" to "4096qam", or the unconstrained inputs "gaussian"
            (real) and "complex-gaussian".
        snr_bob: Bob's SNR in dB; under fading, his mean SNR.
        snr_eve: Eve's, likewise.
        shaped: Take the best Maxwell-Boltzmann input. If False, take the uniform one.
        channel: A `Channel`, or the name of a kind, for Bob.
        eve_channel: Eve's; by default it is Bob's. If it is of another kind, long codes reach this
            rate, and some may pass it.

    Returns:
        The rate in bits per symbol, with its two terms and its shaping.

    Raises:
        ValueError: If an argument is unknown or out of range, or the channel is "linear" or has
            several antennas.
    """
    snr_bob, snr_eve = checks.snr(snr_bob, "snr_bob"), checks.snr(snr_eve, "snr_eve")
    channel = single_antenna(as_channel(channel), "a secrecy rate")
    hers = single_channel(eves_channel(channel, eve_channel), "rate")
    nu, law = 0.0, parse_input(modulation)
    if shaped and isinstance(law, Modulation):
        nu = best_nu(law, snr_bob, snr_eve, channel, hers)
    bob = mutual_information(modulation, snr_bob, nu, channel)
    eve = mutual_information(modulation, snr_eve, nu, hers)
    rate, error = max(bob - eve, 0.0), error_of(bob) + error_of(eve)  # they share their draws
    return SecrecyRate(Estimate(rate, error) if error else rate, nu, bob, eve)


class RateTable:
    """The best shaping and its secrecy rate, computed once on a grid of SNRs for quick look-up.

    Args:
        modulation: "2ask" to "64ask", "4qam" to "4096qam", or the unconstrained inputs "gaussian"
            (real) and "complex-gaussian".
        snr_bob: The grid's values of Bob's SNR in dB, of shape (points,).
        gaps: Its values of Bob's SNR less Eve's in dB, of shape (points,).
        channel: A `Channel`, or the name of a kind, for Bob.
        eve_channel: Eve's; by default it is Bob's.

    Raises:
        ValueError: If an axis has fewer than two different values, or `secrecy_rate` refuses a
            point.
    """

    def __init__(
        self,
        modulation: str,
        snr_bob: ArrayLike,
        gaps: ArrayLike,
        channel: ChannelLike = "awgn",
        eve_channel: ChannelLike | None = None,
    ) -> None:
        self._axes = [np.unique(np.asarray(axis, float)) for axis in (snr_bob, gaps)]
        if min(len(axis) for axis in self._axes) < 2:
            raise ValueError("a table needs at least two of Bob's SNRs and two gaps")
        rates = [
            [
                secrecy_rate(modulation, bob, bob - gap, True, channel, eve_channel)
                for gap in self._axes[1]
            ]
            for bob in self._axes[0]
        ]
        values = [[(r.rate, r.nu, r.bob, r.eve) for r in row] for row in rates]
        self._interpolate = interpolate.RegularGridInterpolator(self._axes, np.array(values))

    def __call__(self, snr_bob: float, snr_eve: float) -> SecrecyRate:
        """Looks up a link, as in `table(12.5, 10)`.

        Args:
            snr_bob: Bob's SNR, in dB.
            snr_eve: Eve's SNR, in dB.

        Returns:
            The figures, interpolated linearly between the grid's points.

        Raises:
            ValueError: If Bob's SNR or the gap lies outside the grid.
        """
        bobs, gaps = self._axes
        bob = checks.real("snr_bob", checks.snr(snr_bob), bobs[0], bobs[-1])
        gap = checks.real("the gap", round(bob - checks.snr(snr_eve), 9), gaps[0], gaps[-1])
        return SecrecyRate(*map(float, self._interpolate([bob, gap])[0]))


def snr_for_information(
    modulation: Modulation, nu: float, bits: float, channel: Channel = AWGN
) -> float:
    """Finds the SNR at which a symbol carries this many bits, or the end of the SNR range."""

    def excess(snr_db: float) -> float:
        return information(modulation, nu, snr_db, channel) - bits

    if excess(LOWEST_SNR) >= 0:
        return LOWEST_SNR
    if excess(HIGHEST_SNR) <= 0:
        return HIGHEST_SNR
    return float(optimize.brentq(excess, LOWEST_SNR, HIGHEST_SNR, xtol=1e-4))
