# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's procedure (its section V-B), with the settings of its section VI."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .._channels.awgn import AWGN
from .._channels.channel import Channel
from .._codec.fields import length_of, modulation_of
from .._codes.code import Code
from .._secrecy.bit_channels import IdealLink, bit_channels, on_level_stand_ins
from .._secrecy.rates import best_nu, information
from .._support.batches import in_parallel
from .._support.checks import Floats
from .._support.roots import crossing
from .construction import shaping_count
from .family import SEARCH_METHOD, Family, Recipe
from .leakage_family import LeakageFamily
from .reliability import Threshold, find_threshold, first_guess
from .request import DesignRequest

CRC_BITS = 8
RESOLVED_CAPACITY = 1e-9  # below it, rounding begins to show in 1 - entropy
DESIGN_GAPS = {
    **{("8ask", "awgn"): 4.27, ("16ask", "awgn"): 5.4, ("64qam", "awgn"): 2.9},
    **{("8ask", "rayleigh"): 10.0, ("16ask", "rayleigh"): 15.0, ("64qam", "rayleigh"): 10.0},
}


def _kappa(points: int) -> float:
    return 1.15 if points <= 4 else 1.1 if points == 8 else 1.05


def design_gap(request: DesignRequest) -> float:
    """Gives the requested gap, or else the paper's for this case, or 1 dB beyond the limit."""
    if request.snr_eve is not None:
        return request.snr_bob - request.snr_eve
    assert request.message_bits is not None
    return DESIGN_GAPS.get((request.modulation.name, request.channel.kind)) or min(
        request.snr_bob - LeakageFamily.ideal_eve(request, request.message_bits) + 1, 60
    )


def upgraded_entropy(link: IdealLink) -> Floats:
    """Gives the entropies from which the paper sums its leakage."""
    return bit_channels(on_level_stand_ins(link), "upgrading").entropy


def hidden_scores(link: IdealLink, method: str) -> Floats:
    """Ranks positions by Eve's entropy. Under fading, those that round to 1 score above 1.

    The paper's design gaps for fading are so wide that more positions do than the message needs.
    Capacities that small polarise as an erasure channel's, which can be followed in logarithms.
    """
    entropy = bit_channels(link, method).entropy
    if not link.channel.fades:
        return entropy
    levels = 1 - bit_channels(replace(link, length=1), method).entropy
    log_capacity = np.log(np.maximum(levels, RESOLVED_CAPACITY))
    while log_capacity.size < entropy.size:
        variable = log_capacity + np.log(2 - np.exp(log_capacity))
        log_capacity = np.stack([2 * log_capacity, variable], axis=1).ravel()
    return np.where(1 - entropy < RESOLVED_CAPACITY, 1 - log_capacity, entropy)


def eve_snr_as_in_paper(code: Code, channel: Channel, limit: float, start: float) -> float:
    """Finds the SNR at which the paper's estimate meets the limit. It can flatter a code."""
    secret = [i for i, role in enumerate("".join(code.roles)) if role == "A"]

    def log_leak(snr_db: float) -> float:
        link = IdealLink(modulation_of(code), length_of(code), code.nu, snr_db, channel)
        return math.log(max((1 - upgraded_entropy(link)[secret]).sum() / code.message_bits, 1e-9))

    # Upgrading is slow, so take secant steps, two at a time, on a curve that is nearly straight.
    for _ in range(8):
        low, high = in_parallel(log_leak, (start - 0.15, start + 0.15))
        step = 0.3 * ((math.log(limit) - low) / max(high - low, 1e-6) - 0.5)
        start += min(max(step, -3), 3)
        if abs(step) < 0.2:
            break
    return start


class PaperFamily(LeakageFamily):
    """The paper's codes, designed at the SNR where I(X; Y) equals the rate of the open bits.

    Without an `earlier` one it is only a draft, which ranks by a faster method than degrading.
    """

    def __init__(
        self, request: DesignRequest, open_bits: float, earlier: PaperFamily | None
    ) -> None:
        modulation, channel, gap = request.modulation, request.channel, design_gap(request)

        @functools.cache
        def nu_at(snr: float) -> float:
            return (
                best_nu(modulation, snr, snr - gap, channel, request.eves)
                if request.may_shape
                else 0.0
            )

        def spare_bits(snr: float) -> float:
            bits = request.block_length * information(modulation, nu_at(snr), snr, channel)
            return bits - open_bits

        start = request.snr_bob + (earlier.recipe.bob_offset if earlier else -2)
        snr = crossing(
            spare_bits, start, step=0.5 if earlier else 1.5, tolerance=0.02 if earlier else 0.3
        )
        nu, snr = float(f"{nu_at(snr):.3g}"), round(snr, 2)
        shaping = shaping_count(modulation, request.length, nu, _kappa(modulation.points))
        method = "degrading" if earlier else SEARCH_METHOD
        self._bob_design, self._eve_design, prior = (
            on_level_stand_ins(IdealLink(modulation, request.length, nu, at, kind))
            for at, kind in ((snr, channel), (snr - gap, request.eves), (-math.inf, AWGN))
        )
        links = [self._bob_design, self._eve_design, prior][: 3 if shaping else 2]
        in_parallel(lambda link: bit_channels(link, method), links)  # fills the cache
        crc_bits = CRC_BITS if request.crc_bits is None else request.crc_bits
        request = replace(request, encoder=replace(request.encoder, pick="distribution"))
        offset = round(snr - request.snr_bob, 2)
        super().__init__(request, Recipe(nu, shaping, crc_bits, offset, method=method))

    def _bob_link(self) -> IdealLink:
        return self._bob_design

    def eve_ranking(self, _snr_db: float) -> Floats:
        return hidden_scores(self._eve_design, self.recipe.method)

    def eve_entropy(self, snr_db: float) -> Floats:
        if self.request.message_bits is not None or self.recipe.method == SEARCH_METHOD:
            return super().eve_entropy(snr_db)  # only a first guess depends on it
        return upgraded_entropy(self.eves_link(snr_db + self._power_db))

    def calibrate(self, _open_bits: int, _metrics: Sequence[str] = ()) -> None:
        """Does nothing, since the paper trusts its own estimate."""


def paper_family(
    request: DesignRequest, rate: float, errors: int, on_trial: Callable[[], None]
) -> tuple[Family, Threshold]:
    """Designs by the paper's rule, in two rounds, since ν and the sizes depend on each other."""
    draft = PaperFamily(request, 0.92 * request.limit.decodable_bits(0, request.snr_bob), None)
    threshold = find_threshold(draft, first_guess(draft), rate, min(errors, 30))
    on_trial()
    family = PaperFamily(request, max(threshold.at(request.target), 1), draft)
    return family, find_threshold(family, threshold, rate, errors)
