# SPDX-License-Identifier: GPL-3.0-or-later
"""How long the message of any secret code can be. docs/research.md derives the bounds."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass

import numpy as np

from .._channels.channel import ChannelLike, as_channel
from .._codec.modulation import MODULATIONS
from .._support import checks
from .._support.checks import Floats
from .._support.lazy_scipy import special
from .bounds import tightest_bound
from .bounds.ensemble import Ensemble
from .rates import parse_input

LIMITED_KINDS = ("awgn", "linear")


@dataclass(frozen=True)
class Limits:
    """Message bits in a frame, for a secret code with any real or complex symbols.

    Attributes:
        achievable: A bound: some code has so many. Its error rate and δ are means over a public
            random choice, as δ is for our codes.
        converse: A bound: no code has more.
        approximation: The normal approximation for the best code. It is not a bound.
        capacity: N times the secrecy capacity, which long frames approach. It is not a bound.
    """

    achievable: int
    converse: int
    approximation: float
    capacity: float


def _random_code_errors(length: int, snr: float, bits: int) -> float:
    """Bounds the error rate of 2^bits random codewords on a sphere, after Shannon.

    Bob errs only if another codeword lies within the angle between the sent one and his samples.
    """
    # The noise across the codeword has a χ law. The trapezoid rule runs in its logarithm.
    freedom = length - 1
    log_chi = math.log(freedom) / 2 + np.linspace(-16, 10, 131) / math.sqrt(2 * freedom)
    weights = special.softmax(freedom * log_chi - np.exp(2 * log_chi) / 2)
    scale = special.gammaln(length / 2) - special.gammaln(freedom / 2)
    scale += bits * math.log(2) - math.log(math.sqrt(math.pi) * freedom)

    # The angles within which ever more other codewords are to be expected, at most.
    expected = np.exp(np.linspace(-45, 0, 451))
    low, high = np.zeros_like(expected), np.full_like(expected, math.pi / 2)
    for _ in range(50):
        angle = (low + high) / 2
        is_wide = scale + freedom * np.log(np.sin(angle)) - np.log(np.cos(angle)) > np.log(expected)
        low, high = np.where(is_wide, low, angle), np.where(is_wide, angle, high)
    along = np.exp(log_chi) / np.tan(np.maximum(low, 1e-300))[:, None]
    beyond = special.ndtr(along - math.sqrt(length * snr)) @ weights
    return float(expected[0] + np.diff(expected) @ beyond[:-1])  # steps that lie above the curve


class _Lead:
    """The law of i(x; y) − i(x; z) less its mean, in nats, when Eve's noise includes Bob's."""

    def __init__(self, length: int, bob: float, eve: float) -> None:
        # Each receiver's noise, in its own deviations, from two independent Gaussian values.
        his, hers = np.array([1, 0]), np.sqrt([eve / bob, 1 - eve / bob])
        square = np.outer(hers, hers) * eve / (1 + eve) - np.outer(his, his) * bob / (1 + bob)
        linear = his * math.sqrt(bob) / (1 + bob) - hers * math.sqrt(eve) / (1 + eve)
        self._squares, axes = np.linalg.eigh(square / 2)
        self._linear, self._length = linear @ axes, length
        self.deviation = math.sqrt(length * (2 * self._squares**2 + self._linear**2).sum())

    def below(self, levels: Floats, tilt: float) -> Floats:
        """Gives Pr[lead ≤ level], by inverting the Laplace transform along a line."""
        step = 2 * math.pi / (60 / tilt + 40 * self.deviation)
        s = (tilt + 1j * step * np.arange(math.ceil(40 / (step * self.deviation))))[:, None]
        spread = 1 + 2 * s * self._squares
        terms = s * self._squares + (s * self._linear) ** 2 / (2 * spread) - np.log(spread) / 2
        values = (np.exp(self._length * terms.sum(axis=1)[:, None] + s * levels) / s).real
        return (values.sum(axis=0) - values[0] / 2) * step / math.pi

    @property
    def widest_tilt(self) -> float:
        return 0.25 / max(-self._squares.min(), 1e-12)


def _converse(length: int, bob: float, eve: float, fer: float, delta: float) -> float:
    """The bound of Yang, Schaefer and Poor on the message's nats."""
    # Eve's views of two messages differ by up to 2δ. One more amplitude evens out the energies.
    delta, bob, eve = 2 * delta, bob * length / (length + 1), eve * length / (length + 1)
    if fer + delta >= 0.9:
        return math.inf
    if eve >= bob:  # then he learns nothing that she does not
        shares = np.linspace(0.01, 0.99, 99) * (1 - fer - delta)
        return float(np.log((shares + delta) / (shares * (1 - fer - delta - shares))).min())
    lead, middle = _Lead(length + 1, bob, eve), float(special.ndtri(fer + delta))
    levels = lead.deviation * np.linspace(middle - 1.5, 3, 400)
    tilt = min(max(-middle / 2, 0.5) / lead.deviation, lead.widest_tilt)
    spare = lead.below(levels, tilt) * (1 - 1e-4) - fer - delta
    levels, spare = levels[spare > 0], spare[spare > 0]
    share = np.sqrt(delta**2 + delta * spare) - delta  # the τ that is best
    nats = levels + np.log((share + delta) / (share * (spare - share)))
    return (length + 1) / 2 * math.log((1 + bob) / (1 + eve)) + float(nats.min(initial=math.inf))


def limits(
    modulation: str,
    block_length: int,
    snr_bob: float,
    snr_eve: float,
    *,
    fer: float = 1e-3,
    secrecy_bits: float = 40,
    eve_channel: ChannelLike = "awgn",
    energy_cap: float = 1.0,
) -> Limits:
    """Bounds the longest message of a secret code from both sides, for a Bob in Gaussian noise.

    Args:
        modulation: Any ASK or QAM, "gaussian" or "complex-gaussian". It only says whether symbols
            are real or complex: the limits are for any constellation.
        block_length: N, the symbols in a frame: a power of two from 8 to 65,536.
        snr_bob: Bob's SNR, from −40 to 80 dB.
        snr_eve: The highest SNR that Eve may have, in dB.
        fer: Bob's frame error rate, from 1e-12 to 0.1.
        secrecy_bits: From 1 to 512, for δ = `2**-secrecy_bits` per frame and for any message.
        eve_channel: "awgn" or "linear".
        energy_cap: The most that a frame's mean power may be, from 1 to 100. Only the converse
            takes it into account.

    Returns:
        Two bounds, and two figures that are none.

    Raises:
        ValueError: If an argument is unknown or out of range, or Eve's channel is another.
    """
    dimensions, symbols = parse_input(modulation).dimensions, checks.block_length(block_length)
    snr_bob = checks.real("snr_bob", checks.snr(snr_bob, "snr_bob"), -40, 80)
    snr_eve, fer = checks.snr(snr_eve, "snr_eve"), checks.real("fer", fer, 1e-12, 0.1)
    bits = checks.real("secrecy_bits", secrecy_bits, 1, 512)
    cap, hers = checks.real("energy_cap", energy_cap, 1, 100), as_channel(eve_channel)
    if hers.kind not in LIMITED_KINDS:
        raise ValueError(f"the limits are known for an eve_channel of awgn or linear, not {hers}")
    length, bob, eve = symbols * dimensions, 10 ** (snr_bob / 10), 10 ** (snr_eve / 10)
    stand_in = MODULATIONS["4qam" if dimensions == 2 else "2ask"]  # these bounds see only its size

    def hides(random_bits: int) -> bool:
        code = Ensemble(stand_in, symbols, random_bits, 1.0, math.inf)
        return tightest_bound(code, snr_eve, hers) >= bits

    counts = range(1, round(length * math.log2(1 + bob) / 2) + 2)
    decodable = bisect.bisect(
        counts, False, key=lambda n: _random_code_errors(length, bob, n) > fer
    )
    random_bits = bisect.bisect(range(decodable), False, key=hides)
    nats = _converse(length, cap * bob, cap * eve, fer, 2**-bits)
    nats = min(nats, (length * math.log(1 + cap * bob) / 2 + math.log(2)) / (1 - fer))  # Fano's

    def back_off(snr: float, probability: float) -> float:
        return -math.sqrt(length * (1 - (1 + snr) ** -2) / 2) * float(special.ndtri(probability))

    capacity = max(length * math.log((1 + bob) / (1 + eve)) / 2, 0)
    normal = max(capacity - back_off(bob, fer) - back_off(eve, 2**-bits), 0)
    most, *others = (value / math.log(2) for value in (nats, normal, capacity))
    return Limits(decodable - random_bits, math.floor(most), *others)
