# SPDX-License-Identifier: GPL-3.0-or-later
"""Eve's attacks. Each gives its evidence: positive for the second message, 0 for a toss-up."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..._codec.fields import modulation_of
from ..._support.checks import Bits
from .knowledge import View


def _lead(first: float, second: float) -> float:
    return 0.0 if first == second else float(second - first)  # both may be -inf


def _nearer(view: View, bits: Bits) -> float:
    """Tells which message is nearer to any of these paths. The better path breaks a tie."""
    ranks = np.linspace(0, 1, len(bits), endpoint=False)[:, None]
    distances = (bits[:, None] != view.known.messages).sum(axis=2) + ranks
    return _lead(*-distances.min(axis=0, initial=np.inf))


def _codewords(view: View, choice: int) -> Bits:
    """Returns the likeliest codewords that Eve can find among those that carry this message."""
    known = view.known
    if known.code.hash:  # no position is known, but the hash and the CRC are checks on the list
        bits, ok, labels = view.paths
        return np.asarray(labels[ok & (bits == known.messages[choice]).all(axis=1)])
    if not known.code.random_bits + known.code.shaping_bits:
        return np.asarray(known.openings[0][choice])
    return view.list_of(known.pinned_codes[choice]).labels


def likelihood(view: View) -> float:
    """Compares the likelihoods of the two messages, each summed over a list of codewords."""
    lists = (_codewords(view, choice) for choice in (0, 1))
    return _lead(*(np.logaddexp.reduce(view.log_weights(labels)) for labels in lists))


def first_bits(view: View) -> float:
    """Compares the likelihoods of a frame's first bits, where no list can lose the true path."""
    openings, end = view.known.openings
    weights = [[-view.surprisals(labels)[:end].sum() for labels in ways] for ways in openings]
    return _lead(*np.logaddexp.reduce(weights, axis=1))


def nearest(view: View) -> float:
    """Picks the message that is nearer to any path on the list, whatever the CRC says."""
    return _nearer(view, view.paths.bits)


def decode(view: View) -> float:
    """Picks the message that is nearer to what Bob's decoder gives."""
    bits, ok, _ = view.paths
    return _nearer(view, bits[np.argmax(ok) :][:1] if len(bits) else bits)


def _misfit(difference: ArrayLike) -> float:
    return float(np.square(np.abs(difference), dtype=np.float64).sum())


def correlation(view: View) -> float:
    """Picks the message whose mean frame is nearer to the samples."""
    return _lead(*(-_misfit(view.symbols - view.h * mean) for mean in view.known.moments[0]))


def energy(view: View) -> float:
    """Picks the message whose mean energy is nearer to that of the samples, less the noise."""
    dimensions = modulation_of(view.known.code).dimensions
    power = abs(view.h) ** 2
    along = view.symbols * np.exp(-1j * np.angle(view.h))
    heard = _misfit(along if dimensions == 2 else along.real)
    signal = heard - len(along) * view.noise_power
    return _lead(*-abs(signal - view.known.moments[1] @ power))


STRATEGIES: dict[str, Callable[[View], float]] = {
    "likelihood": likelihood,
    "first-bits": first_bits,
    "nearest": nearest,
    "decode": decode,
    "correlation": correlation,
    "energy": energy,
}
