# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes that promise a leakage: the message goes where Eve sees worst."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._secrecy.bit_channels import bit_channels
from .._secrecy.finite_length import FiniteLength
from .._secrecy.promise import LeakagePromise
from .._support.batches import in_parallel
from .._support.checks import Floats
from .._support.roots import crossing
from .family import SEARCH_METHOD, Family
from .request import DesignRequest

EVE_GRID_DB = 0.25


def _promise(request: DesignRequest) -> LeakagePromise:
    assert isinstance(request.promise, LeakagePromise)
    return request.promise


def _limit(request: DesignRequest) -> FiniteLength:
    return replace(request.limit, leakage=_promise(request).limit)


class LeakageFamily(Family):
    excess = 0.0  # by how much the real leakage exceeds the modelled one
    _last_eve: float | None = None

    @staticmethod
    def ideal_eve(request: DesignRequest, message_bits: int) -> float:
        """Estimates the highest SNR of Eve's at which the best code keeps this message."""
        gap = _limit(request).best_gap(request.snr_bob, message_bits, request.shaped)
        return request.snr_bob - gap

    @staticmethod
    def ideal_message(request: DesignRequest, snr_eve: float) -> int:
        return _limit(request).best_message_bits(request.snr_bob, snr_eve, request.shaped)

    @staticmethod
    def ideal_merit(request: DesignRequest, nu: float) -> float:
        if request.snr_eve is None or request.message_bits is not None:
            return -_limit(request).gap(nu, request.snr_bob, request.message_bits or 1)
        return _limit(request).message_bits(nu, request.snr_bob, request.snr_eve)

    def eve_entropy(self, snr_db: float) -> Floats:
        """Gives Eve's entropy at each position, from a grid of SNRs that families share."""
        cell, fraction = divmod((snr_db + self._power_db) / EVE_GRID_DB, 1)
        below, above = (
            bit_channels(self.eves_link(step * EVE_GRID_DB), SEARCH_METHOD).entropy
            for step in (cell, cell + 1)
        )
        return (1 - fraction) * below + fraction * above

    def eve_ranking(self, snr_db: float) -> Floats:
        return self.eve_entropy(snr_db)

    def leaks(self, open_bits: int, snr_eve: float) -> Floats:
        """Gives the modelled leakage for messages of 1, 2, 3 ... bits."""
        opened = self.order[:open_bits]
        hardest_first = opened[np.argsort(-self.eve_ranking(snr_eve)[opened], kind="stable")]
        leaked = np.cumsum(1 - self.eve_entropy(snr_eve)[hardest_first])[self._crc.bits :]
        return leaked / np.arange(1, len(leaked) + 1) + self.excess

    def split(self, open_bits: int) -> tuple[int, float]:
        message, limit = self.request.message_bits, _promise(self.request).limit
        if message is None:
            assert self.request.snr_eve is not None
            within = np.flatnonzero(self.leaks(open_bits, self.request.snr_eve) <= limit)
            return int(within[-1]) + 1 if len(within) else 0, self.request.snr_eve
        start = self.request.snr_bob - 4 if self._last_eve is None else self._last_eve
        self._last_eve = crossing(
            lambda snr: self.leaks(open_bits, snr)[message - 1] - limit, start
        )
        return message, self._last_eve

    def calibrate(self, open_bits: int, metrics: Sequence[str] = ()) -> None:
        """Shifts the model to real codes' leakage, averaged over this metric and `metrics`."""
        message, snr_eve = self.split(open_bits)
        if message > 0:
            code, channel = self.code(open_bits), self.request.eves
            names = sorted({_promise(self.request).metric, *metrics})
            true = in_parallel(
                lambda by: LeakagePromise(0, by).excess(code, snr_eve, channel), names
            )
            self.excess += float(np.mean(true)) - self.leaks(open_bits, snr_eve)[message - 1]
