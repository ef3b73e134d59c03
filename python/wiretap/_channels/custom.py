# SPDX-License-Identifier: GPL-3.0-or-later
"""Any memoryless channel on real amplitudes, from a user's sampler and likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import checks
from .._support.checks import Floats
from .channel import CUSTOM_PREFIX, Channel

Sampler = Callable[[Floats, float, np.random.Generator], ArrayLike]
Likelihood = Callable[[Any, Floats, float], ArrayLike]

ROW = 1024  # amplitudes in each frame of a trial
DEEPEST_SURPRISE = 8  # nats
FALSE_REFUSAL_NATS = 23  # two functions that agree are refused once in e^23 tests


class CustomChannel(Channel, kind=None, title="a channel of one's own"):
    """Any memoryless channel on real amplitudes, given by a sampler and a likelihood.

    It goes wherever a `Channel` does, but for the blocks and for δ, which no simulation can bound.
    For QAM, I and Q are two amplitudes, each with half of the unit power. What the SNR means is
    yours to say, but a higher one must not be worse, and a design tries any from −60 to 100 dB.
    A code file keeps only the name. See docs/research.md.

    Args:
        name: For records and figures, of at most 60 characters.
        transmit: `transmit(x, snr_db, rng)` gives the outputs y for the amplitudes x, both of shape
            (frames, n). It must draw only from the NumPy generator `rng`.
        log_likelihood: `log_likelihood(y, a, snr_db)` gives ln p(y | a), and broadcasts y against
            the amplitudes a. Terms that do not depend on a may be left out.

    Attributes:
        kind: "custom:" and the name.
        coherence: Always 1.
        antennas: Always 1.
        eve_antennas: Always 1.
        signal_share: Always None.

    Raises:
        ValueError: If the name is no short text, or a function cannot be called. Wherever the
            channel is used, also if a function gives NaN or a wrong shape, or if the two disagree.
    """

    fades = False

    if TYPE_CHECKING:  # or they would be fields, which records hold
        name: str
        transmit: Sampler
        log_likelihood: Likelihood

    def __new__(cls, *_arguments: Any, **_keywords: Any) -> CustomChannel:
        return object.__new__(cls)

    def __init__(self, name: str, transmit: Sampler, log_likelihood: Likelihood) -> None:
        if not (isinstance(name, str) and name.isprintable() and 0 < len(name.strip()) <= 60):
            raise ValueError(f"name must be 1 to 60 printable characters, not {checks.shown(name)}")
        for argument, function in (("transmit", transmit), ("log_likelihood", log_likelihood)):
            if not callable(function):
                raise ValueError(f"{argument} must be a function, not {checks.shown(function)}")
            self._set(argument, function)
        self._set("name", name.strip())
        self._set("kind", CUSTOM_PREFIX + self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CustomChannel) and self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"CustomChannel({self.name!r})"

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return CustomChannel, self._parts()

    def _parts(self) -> tuple[str, Sampler, Likelihood]:
        return self.name, self.transmit, self.log_likelihood


def _checked(
    channel: CustomChannel, function: str, given: ArrayLike, shape: tuple[int, ...], snr_db: float
) -> NDArray[Any]:
    values, start = np.asarray(given), f"the {function} of the channel {channel.name!r} gave"
    if values.dtype.kind not in ("biufc" if function == "transmit" else "iuf"):
        what = "None" if given is None else f"values of the type {values.dtype}"
        raise ValueError(f"{start} {what}, where real numbers are due")
    if values.shape != shape:
        raise ValueError(f"{start} the shape {values.shape}, where {shape} is due")
    if np.isnan(values).any():
        raise ValueError(f"{start} NaN at {snr_db:g} dB")
    return values


def outputs_of(channel: CustomChannel, x: Floats, snr_db: float, seed: int) -> NDArray[Any]:
    drawn = channel.transmit(x.copy(), snr_db, np.random.default_rng(seed))
    return _checked(channel, "transmit", drawn, x.shape, snr_db)


def likelihoods_of(
    channel: CustomChannel, y: NDArray[Any], amplitudes: Floats, snr_db: float
) -> Floats:
    """Gives a row of ln p(y | a) for each output, whose largest is 0 unless all are impossible."""
    with np.errstate(divide="ignore"):  # ln 0 rules an amplitude out
        given = channel.log_likelihood(y[..., None].copy(), amplitudes.copy(), snr_db)
    values = _checked(channel, "log_likelihood", given, (*y.shape, len(amplitudes)), snr_db)
    best = values.max(axis=-1, keepdims=True).astype(float)
    if (best == math.inf).any():
        raise ValueError(
            f"the log_likelihood of the channel {channel.name!r} gave plus infinity at {snr_db:g} "
            "dB; for an amplitude that is certain, give 0, and minus infinity for the others"
        )
    return values - np.where(best == -math.inf, 0, best)


def _refuse_disagreement(
    channel: CustomChannel, snr_db: float, labels: NDArray[np.intp], posteriors: Floats
) -> None:
    """If the functions agree, the label that was sent is a draw from its row of the posteriors.

    So any bounded score has the mean that those foretell, within Bernstein's inequality.
    """
    rows, points = posteriors.shape
    surprise = -np.log(np.maximum(posteriors, math.exp(-DEEPEST_SURPRISE))) / DEEPEST_SURPRISE
    place = np.broadcast_to(np.linspace(0, 1, points), posteriors.shape)
    for score in surprise, place, np.abs(2 * place - 1):
        mean = np.einsum("ij,ij->i", posteriors, score)
        variance = max(np.einsum("ij,ij,ij->", posteriors, score, score) - mean @ mean, 0)
        miss = abs(score[np.arange(rows), labels].sum() - mean.sum())
        if miss > math.sqrt(2 * variance * FALSE_REFUSAL_NATS) + FALSE_REFUSAL_NATS:
            raise ValueError(
                f"the transmit and the log_likelihood of the channel {channel.name!r} disagree at "
                f"{snr_db:g} dB: the amplitudes that were sent are not as likely as the likelihood "
                "says; compare their scales, signs and use of the SNR, and use natural logarithms"
            )


def simulated_posteriors(
    channel: CustomChannel, amplitudes: Floats, prior: Floats, snr_db: float, rows: int, seed: int
) -> Floats:
    """Sends amplitudes from the prior, and gives P(label | y) for each of about `rows` outputs.

    One seed gives the same draws at any SNR, so figures that follow from them are smooth.
    """
    rows = max(rows // ROW, 1) * ROW
    places = (np.random.default_rng(seed + 1).permutation(rows) + 0.5) / rows
    labels = np.minimum(np.searchsorted(prior.cumsum(), places), len(prior) - 1)
    y = outputs_of(channel, amplitudes[labels].reshape(-1, ROW), snr_db, seed)
    values = likelihoods_of(channel, y, amplitudes, snr_db).reshape(rows, -1)
    if np.isneginf(values[np.arange(rows), labels]).any():
        raise ValueError(
            f"the transmit and the log_likelihood of the channel {channel.name!r} disagree at "
            f"{snr_db:g} dB: an output came that the likelihood calls impossible"
        )
    joint = np.exp(np.maximum(values, -700)) * prior
    posteriors: Floats = joint / joint.sum(axis=1, keepdims=True)
    _refuse_disagreement(channel, snr_db, labels, posteriors)
    return posteriors
