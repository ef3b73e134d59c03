# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code promises about Eve. Whoever designs, measures or reports secrecy asks this."""

import functools
import math
import sys
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from .._channels.awgn import AWGN
from .._channels.channel import Channel, fade_fills_frame, is_custom
from .._channels.sinr import as_eve_has_it, cancels_the_noise
from .._codec.fields import CodeFields, modulation_of, refuse_unhashed
from .._codec.frames import enough_frames
from .._support.roots import HIGHEST_SNR, LOWEST_SNR, crossing
from .._support.rounding import round_up, visible
from .bounds import bounded_channel, tightest_bound
from .bounds.ensemble import ensemble_of
from .bounds.staircase import log_exceedance
from .leakage import Leakage, leakage_bounds, leakage_estimate, measure_leakage

METRICS = ("estimate", "upper")
MAX_DRAWN_BITS = 100
KEY_BITS = 256  # of the cipher that draws the random bits; no person is shown a smaller δ
CAPPED = "capped by the random generator's key"
KEEPS_STILL = "for an Eve who keeps still"

Figures = dict[str, Any]


@dataclass(frozen=True)
class LeakagePromise:
    """On average, at most `limit` of a uniformly random message leaks, by `metric`."""

    limit: float = 0.2
    metric: str = "estimate"

    name = "leakage"  # the key of its figures in JSON
    figure_name = "leakage_estimate"
    figure_names = tuple(item.name for item in fields(Leakage))
    largest_figure = 1.0
    covers_any_message = False
    chart_title = "Of a random message: the estimate, and its bounds"
    axis = ("leakage", 0, 1)

    @property
    def is_bound(self) -> bool:
        return self.metric == "upper"

    def figure(self, code: CodeFields, snr_db: float, channel: Channel) -> float:
        """Gives the leakage estimate, the one figure that needs no real codewords."""
        return leakage_estimate(code, snr_db, channel)

    def measure(
        self, code: CodeFields, snr_db: float, channel: Channel, frames: int, seed: int
    ) -> Figures:
        return asdict(measure_leakage(code, snr_db, channel, frames, seed))

    def band(self, figures: Figures) -> tuple[float, float, float]:
        """Gives what a chart draws on `axis`: a line, and a band's lower and upper edge."""
        return min(figures["estimate"], 1), figures["lower"], figures["upper"]

    def text(self, figures: Figures) -> str:
        error = visible(figures["upper_error"], 3)
        return f"of a random message:\n{leakage_text(figures, 2, '–')} ±{error}"

    def excess(self, code: CodeFields, snr_db: float, channel: Channel) -> float:
        """Gives the leakage less its limit. One seed keeps that smooth over the SNR."""
        if self.metric == "estimate":
            return leakage_estimate(code, snr_db, channel) - self.limit
        frames = enough_frames(code) // (8 if is_custom(channel) else 1)  # a user's code is slow
        return leakage_bounds(code, snr_db, channel, frames, 0)[1].mean - self.limit

    def record(
        self, code: CodeFields, snr_bob: float, channel: Channel, start: float
    ) -> tuple[float, Figures]:
        """Finds the highest SNR that Eve may have, and what a design records of that."""
        snrs = {}
        for metric in METRICS:
            snrs[metric] = start = eve_limit(replace(self, metric=metric), code, channel, start)
        gaps = {metric: security_gap(snr_bob, snr) for metric, snr in snrs.items()}
        rounded = {metric: gap and round(gap, 3) for metric, gap in gaps.items()}
        return snrs[self.metric], {"leakage": self.limit, "metric": self.metric, "gap": rounded}


@dataclass(frozen=True)
class DeltaPromise:
    """Eve's view of a frame is within δ = 2^-bits of one that does not depend on the message."""

    bits: float = 40

    name = "secrecy"
    figure_name = "secrecy_bits"
    figure_names = ("secrecy_bits",)
    largest_figure = math.inf
    covers_any_message = is_bound = True
    chart_title = "The bound δ for one frame of any message"
    axis = ("log₂ δ", -MAX_DRAWN_BITS, 0)

    def figure(self, code: CodeFields, snr_db: float, channel: Channel) -> float:
        return tightest_bound(ensemble_of(code), snr_db, channel)

    def measure(self, code: CodeFields, snr_db: float, channel: Channel, *_unused: int) -> Figures:
        """Gives the bound, and also the outage where one fade lasts for a whole frame."""
        figures = {"secrecy_bits": self.figure(code, snr_db, channel)}
        if fade_fills_frame(channel, code.block_length):
            figures |= {"outage": self.outage(code, snr_db, channel), "outage_bits": self.bits}
        return figures

    def outage(self, code: CodeFields, snr_db: float, channel: Channel) -> float:
        """Gives the probability that one fade lifts Eve above the SNR that is safe."""
        if self.excess(code, LOWEST_SNR, AWGN) > 0 or cancels_the_noise(bounded_channel(channel)):
            return 1.0
        if not channel.fades:
            return float(self.excess(code, snr_db, channel) > 0)
        snr_db, channel = as_eve_has_it(snr_db, channel, modulation_of(code).dimensions)
        margin = 10 ** ((steady_limit(self, code, AWGN) - snr_db) / 10)
        return max(math.exp(log_exceedance(channel, margin)), sys.float_info.min)

    def band(self, figures: Figures) -> tuple[float, float, float]:
        return (-min(figures["secrecy_bits"], MAX_DRAWN_BITS),) * 3

    def text(self, figures: Figures) -> str:
        if "outage" in figures:
            return f"for any message, per frame:\n{outage_text(figures)}"
        bound = delta_text(figures["secrecy_bits"]).replace(" (", "\n(")
        return f"for any message,\nper frame: {bound}"

    def excess(self, code: CodeFields, snr_db: float, channel: Channel) -> float:
        return self.bits - self.figure(code, snr_db, channel)

    def record(
        self, code: CodeFields, _snr_bob: float, channel: Channel, start: float
    ) -> tuple[float, Figures]:
        if channel.antennas > 1 and self.excess(code, math.inf, channel) <= 0:
            return math.inf, {"secrecy_bits": self.bits}
        return eve_limit(self, code, channel, start), {"secrecy_bits": self.bits}


Promise = LeakagePromise | DeltaPromise


def promise_of(code: CodeFields) -> Promise:
    """Gives a code's promise, with the target in its design if that is a valid number."""

    def target(key: str, low: float, high: float, default: float) -> float:
        value = code.design.get(key)
        return value if isinstance(value, (int, float)) and low <= value <= high else default

    if code.hash:
        return DeltaPromise(target("secrecy_bits", 1, 512, DeltaPromise.bits))
    return LeakagePromise(target("leakage", 1e-4, 0.99, LeakagePromise.limit))


def delta_promise(code: CodeFields) -> DeltaPromise:
    refuse_unhashed(code)
    promise = promise_of(code)
    if not isinstance(promise, DeltaPromise):
        raise ValueError(
            "this code has no hash, so it has no bound for any message; ask for its leakage"
        )
    return promise


def eve_limit(promise: Promise, code: CodeFields, channel: Channel, start: float) -> float:
    """Finds the highest SNR at which the promise holds. The search begins at `start`."""
    return crossing(lambda snr: promise.excess(code, snr, channel), start)


@functools.lru_cache(maxsize=64)
def steady_limit(promise: DeltaPromise, code: CodeFields, channel: Channel) -> float:
    """Finds Eve's highest safe SNR on a channel without fading, rounded down to 0.001 dB."""
    limit = crossing(lambda snr: promise.excess(code, snr, channel), 5, 2, 1e-5)
    return max(math.floor(1000 * limit - 0.02) / 1000, LOWEST_SNR)


def security_gap(snr_bob: float, snr_eve: float) -> float | None:
    return snr_bob - snr_eve if LOWEST_SNR < snr_eve < HIGHEST_SNR else None


def secrecy_summary(secrecy_bits: float, frames: int) -> dict[str, float]:
    """Gives δ for one frame and for all of them. A δ too small for a float is rounded up."""
    total_bits = max(secrecy_bits - math.log2(max(frames, 1)), 0.0)
    return {
        "secrecy_bits": secrecy_bits,
        "delta": max(2**-secrecy_bits, sys.float_info.min),
        "total_secrecy_bits": total_bits,
        "total_delta": max(2**-total_bits, sys.float_info.min),
    }


def delta_text(secrecy_bits: float) -> str:
    if secrecy_bits > KEY_BITS:
        return f"delta <= 2^-{KEY_BITS} ({CAPPED})"
    tenths = math.floor(secrecy_bits * 10)
    return f"delta <= 2^-{tenths / 10}" if tenths > 0 else "no bound"


def leakage_text(figures: Figures, places: int, between: str) -> str:
    estimate, *bounds = (visible(figures[key], places) for key in ("estimate", "lower", "upper"))
    return f"estimate {estimate}, bounds {between.join(bounds)}"


def outage_text(figures: Figures) -> str:
    bound, outage = delta_text(figures["outage_bits"]), round_up(figures["outage"], 2)
    return f"{bound}, except with probability {outage:.2g} per fade, {KEEPS_STILL}"
