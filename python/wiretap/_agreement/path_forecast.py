# SPDX-License-Identifier: GPL-3.0-or-later
"""Foretells Bob's SNR at full power, from his reports. Time counts the symbols that were sent."""

import math

FRAME_ERROR_DB = 0.48  # that one frame of 1024 symbols adds to a median
FIRST_UNREST = 1e-6  # dB for each symbol
CALMING = 0.4  # of the unrest, after each round that came as foretold
TURNING = 0.8  # of the steepest recent trend: a path that moves may also turn
HALF_LIFE = 2**21  # symbols, of that memory


class PathForecast:
    """Follows a steady trend, and learns from its own errors how far ahead it can be trusted."""

    def __init__(self) -> None:
        self.snr_db: float | None = None  # in the middle of the last round; None if unheard
        self.slope = 0.0  # in dB for each symbol
        self._last_slope, self._unrest, self._symbols = 0.0, FIRST_UNREST, 1.0
        self._liveliness = 0.0  # the steepest recent trend

    @staticmethod
    def report_error_db(symbols: float) -> float:
        return FRAME_ERROR_DB * math.sqrt(1024 / symbols)

    def foretell(self, symbols: float) -> tuple[float, float]:
        """Gives the SNR in a next round of this length, and its frames' deviation from that."""
        assert self.snr_db is not None
        ahead = (self._symbols + symbols) / 2
        errors = self.report_error_db(self._symbols), self._unrest * ahead, self.spread_db(symbols)
        return self.snr_db + self.slope * ahead, math.hypot(*errors)

    def spread_db(self, symbols: float) -> float:
        """The deviation of the SNR within a round, by the trend."""
        return abs(self._last_slope) * symbols / math.sqrt(12)

    def observe(self, symbols: float, snr_db: float | None) -> None:
        if snr_db is None or self.snr_db is None:
            self.slope = self._last_slope = 0
        else:
            ahead = (self._symbols + symbols) / 2
            noise = 2 * math.hypot(*map(self.report_error_db, (self._symbols, symbols)))

            def beyond_noise(change: float) -> float:
                return math.copysign(math.sqrt(max(change**2 - noise**2, 0)), change) / ahead

            surprise = abs(beyond_noise(snr_db - self.foretell(symbols)[0]))
            # One change may be a step, so a trend needs two in the same direction.
            slope, earlier = beyond_noise(snr_db - self.snr_db), self._last_slope
            self.slope = slope if slope * earlier > 0 and abs(slope) < 3 * abs(earlier) else 0
            self._last_slope = slope
            self._liveliness = max(self._liveliness * 0.5 ** (symbols / HALF_LIFE), abs(self.slope))
            self._unrest = max(CALMING * self._unrest, surprise, TURNING * self._liveliness)
        self.snr_db, self._symbols = snr_db, symbols
