# SPDX-License-Identifier: GPL-3.0-or-later
"""How good each position of a code is for one receiver, by any of the paper's constructions."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .. import _native
from .._channels.awgn import AWGN
from .._channels.channel import Channel, is_custom, law_of
from .._channels.custom import CustomChannel
from .._codec.fields import CodeFields, Crc, Encoder, codec_of, length_of, modulation_of
from .._codec.frames import prior_power_db, seeded_batches, surprisals, transmit
from .._codec.modulation import MODULATIONS, Modulation
from .._support.checks import Floats
from .._support.estimate import standard_error
from .._support.lazy_scipy import special
from .rates import TRIALS, information, posteriors_of, snr_for_information


@dataclass(frozen=True)
class IdealLink:
    """Independent symbols from the prior, at unit power, to one receiver.

    An SNR of minus infinity leaves the prior alone.
    """

    modulation: Modulation
    length: int
    nu: float
    snr_db: float
    channel: Channel = AWGN
    gain_db: float = 0  # of the amplitudes on a custom channel, whose SNR may mean anything

    @property
    def amplitude(self) -> float:
        """Gives half the distance between points, over the noise's standard deviation."""
        return math.sqrt(10 ** (self.snr_db / 10) / self.modulation.energy(self.nu))


class LevelStandIns(IdealLink):
    """A link whose levels are each taken for the binary-input AWGN channel of equal entropy."""


@dataclass(frozen=True)
class BitChannels:
    """How well a receiver knows each position, given its frame and the true earlier bits.

    From `Code.bit_channels`, both arrays have shape (q, n): a row for each level, as in `roles`.

    Attributes:
        entropy: What is left to know of the position's bit, from 0 to 1 bit.
        error: The probability that the likelier value is wrong, from 0 to 0.5.
        entropy_error: On a `CustomChannel`, which is simulated, the standard error of `entropy`.
            Otherwise it is None.
        error_error: The same for `error`.
    """

    entropy: Floats
    error: Floats
    entropy_error: Floats | None = None
    error_error: Floats | None = None


def density_evolution(link: IdealLink, *merging: object, trial: int = 0) -> BitChannels:
    """Runs Tal and Vardy's method on the true level channels, by default with fine LLR bins.

    `merging` is another way to merge outputs: its kind, a bin's width, and the alphabet's size μ.
    A custom channel's outputs are simulated, with the draws of `trial`.
    """
    if isinstance(link.channel, CustomChannel):
        where = link.modulation, link.nu, link.snr_db, link.channel
        seen = posteriors_of(*where, trial, link.gain_db)
        return BitChannels(*_native.evolve_outputs(seen, link.length, _native.Quantiser(*merging)))
    channel = _native.AskChannel(
        link.modulation.levels, link.nu, link.amplitude, law_of(link.channel)
    )
    return BitChannels(*_native.evolve(channel, link.length, _native.Quantiser(*merging)))


def monte_carlo(link: IdealLink, frames: int = 4000, seed: int = 0) -> BitChannels:
    """Measures the positions by SC decoding, where every wrong decision is then corrected."""
    as_ask = link.length <= 65536 and not is_custom(link.channel)
    modulation = replace(link.modulation, qam=False) if as_ask else link.modulation
    symbols = link.length // modulation.dimensions
    # The meter needs a code for its sizes and prior; the roles do not affect what it counts.
    code = CodeFields(
        modulation.name,
        symbols,
        modulation.levels * link.length,
        Crc(0, 0),
        link.nu,
        1 / math.sqrt(modulation.dimensions * modulation.energy(link.nu)),
        Encoder(),
        ("A" * link.length,) * modulation.levels,
        ("0" * link.length,) * modulation.levels,
    )
    snr_db = max(link.snr_db, -100)
    meter = _native.LeakageMeter(codec_of(code).layout)
    totals = np.zeros((2, code.message_bits))
    for size, batch_seed in seeded_batches(code, frames, seed):
        labels = np.random.default_rng(batch_seed).choice(
            np.arange(modulation.points, dtype=np.uint8),
            (size, link.length),
            p=modulation.prior(link.nu),
        )
        heard = transmit(code, codec_of(code).symbols(labels), snr_db, link.channel, batch_seed)
        totals += surprisals(meter, code, labels, heard, snr_db, link.channel)
    return BitChannels(*(totals / frames))


@functools.cache
def _gaussian_tables() -> tuple[Floats, Floats, Floats]:
    """Tabulates, for LLRs ~ N(m, 2m): log m, the entropy, and log of -log E[tanh(LLR / 2)]."""
    log_mean = np.linspace(math.log(1e-6), math.log(600), 1500)
    mean = np.exp(log_mean)[:, None]
    # Folding onto positive LLRs keeps every term positive, so that tiny values stay precise.
    step = np.minimum(mean + 10 * np.sqrt(2 * mean), 150) / 600
    llr = (np.arange(600) + 0.5) * step
    wrong = special.expit(-llr)
    weight = np.exp(-((llr - mean) ** 2) / (4 * mean)) / np.sqrt(4 * np.pi * mean)
    weight *= step / (1 - wrong)
    entropy = (weight * (np.logaddexp(0, -llr) + wrong * llr)).sum(axis=1) / math.log(2)
    doubt = (weight * 4 * wrong * (1 - wrong)).sum(axis=1)
    return log_mean, entropy, np.log(-np.log1p(-doubt))


def _log_mean_llrs(link: IdealLink) -> Floats:
    """Gives ln of the mean LLR of the binary AWGN channel that has each level's entropy."""
    log_means, table, _ = _gaussian_tables()
    levels = density_evolution(replace(link, length=1)).entropy
    return np.interp(-np.log(np.maximum(levels, 1e-300)), -np.log(table), log_means)


def gaussian_approximation(link: IdealLink) -> BitChannels:
    """Each level becomes the binary-input AWGN channel of equal entropy; LLRs stay Gaussian."""
    log_means, table, losses = _gaussian_tables()
    log_mean = _log_mean_llrs(link)
    while log_mean.size < link.modulation.levels * link.length:
        loss = np.interp(log_mean, log_means, losses) + math.log(2)
        check = np.where(log_mean < log_means[-1], np.interp(-loss, -losses, log_means), log_mean)
        log_mean = np.stack([check, log_mean + math.log(2)], axis=1).ravel()
    return BitChannels(
        np.exp(np.interp(log_mean, log_means, np.log(table))),
        special.ndtr(-np.sqrt(np.exp(log_mean) / 2)),
    )


def _on_equal_rate_awgn(link: IdealLink) -> IdealLink:
    """Gives the AWGN link of the same mutual information. It overrates the last levels."""
    is_other = link.channel.fades or is_custom(link.channel)
    if is_other and link.snr_db > -math.inf:
        bits = information(link.modulation, link.nu, link.snr_db, link.channel)
        link = replace(link, snr_db=snr_for_information(link.modulation, link.nu, bits))
    return replace(link, channel=AWGN) if is_other else link


def on_level_stand_ins(link: IdealLink) -> IdealLink:
    """Marks a fading link, so that `bit_channels` replaces its levels as the paper does."""
    return LevelStandIns(**vars(link)) if link.channel.fades else link


def _binary_links(link: IdealLink) -> list[IdealLink]:
    snrs = 10 * np.log10(np.exp(_log_mean_llrs(link)) / 2)  # the mean LLR is twice the SNR
    return [IdealLink(MODULATIONS["2ask"], link.length, 0.0, float(snr)) for snr in snrs]


METHODS: dict[str, Callable[[IdealLink], BitChannels]] = {
    "density-evolution": density_evolution,
    # Wider bins are several times faster, and good enough to rank positions.
    "coarse-evolution": lambda link: density_evolution(link, _native.Merge.bins, 0.2, 0),
    # Degrading gives entropies that are never too low, and upgrading never too high.
    "degrading": lambda link: density_evolution(link, _native.Merge.degrading, 1, 32),
    "upgrading": lambda link: density_evolution(link, _native.Merge.upgrading, 1, 64),
    "monte-carlo": monte_carlo,
    "gaussian": gaussian_approximation,
    "equal-rate-awgn": lambda link: METHODS["degrading"](_on_equal_rate_awgn(link)),
}


@functools.lru_cache(maxsize=48)
def bit_channels(link: IdealLink, method: str) -> BitChannels:
    if not isinstance(link, LevelStandIns):
        return METHODS[method](link)
    levels = [METHODS[method](level) for level in _binary_links(link)]
    return BitChannels(
        np.concatenate([level.entropy for level in levels]),
        np.concatenate([level.error for level in levels]),
    )


def link_of(code: CodeFields, snr_db: float, channel: Channel) -> IdealLink:
    """Gives a code's link, at the code's measured power."""
    sizes, power_db = (modulation_of(code), length_of(code), code.nu), prior_power_db(code)
    if is_custom(channel):
        return IdealLink(*sizes, snr_db, channel, power_db)
    return IdealLink(*sizes, snr_db + power_db, channel)


def simulated_trials(link: IdealLink) -> tuple[Floats, Floats]:
    """Gives a custom channel's entropies and errors, with a row for each independent trial."""
    trials = [density_evolution(link, trial=trial) for trial in range(TRIALS)]
    return np.array([one.entropy for one in trials]), np.array([one.error for one in trials])


def bit_channels_of(code: CodeFields, snr_db: float, channel: Channel) -> BitChannels:
    """Gives a code's bit channels, with a row for each level."""
    link, shape = link_of(code, snr_db, channel), (len(code.roles), length_of(code))
    if is_custom(channel):
        trials = simulated_trials(link)
        entropy, error = (values.mean(axis=0) for values in trials)
        spreads = [standard_error(values).reshape(shape) for values in trials]
    else:
        found = bit_channels(link, "density-evolution")
        entropy, error, spreads = found.entropy, found.error, []
    return BitChannels(
        np.clip(entropy, 0, 1).reshape(shape), np.clip(error, 0, 0.5).reshape(shape), *spreads
    )
