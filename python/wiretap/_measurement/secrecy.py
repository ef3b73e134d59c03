# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code promises against a listener, in a form that needs the code no more."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from .._channels.awgn import AWGN
from .._channels.linear import LINEAR
from .._codec.fields import is_unhashed
from .._codes.code import Code
from .._secrecy.promise import (
    DeltaPromise,
    Promise,
    delta_text,
    eve_limit,
    promise_of,
    steady_limit,
)
from .._support.roots import LOWEST_SNR
from .._support.rounding import fixed, visible


@dataclass(frozen=True)
class PromiseCurve:
    """What a code promises about Eve, against her SNR.

    Attributes:
        figure_name: "secrecy_bits", which is a bound on any linear channel; or for a paper code
            "leakage_estimate", which is for a flat channel and a random message.
        target: The code's target for that figure.
        limit_snr_db: Eve's highest SNR at which the target holds, or None if it holds at none.
        snr_db: Rising SNRs, in dB.
        values: The figure at each.
    """

    figure_name: str
    target: float
    limit_snr_db: float | None
    snr_db: tuple[float, ...]
    values: tuple[float, ...]


def promised_at(code: Code, snr_db: float) -> float:
    promise = promise_of(code)
    return float(promise.figure(code, snr_db, LINEAR if promise.covers_any_message else AWGN))


def promise_curve(code: Code) -> PromiseCurve | None:
    """Gives None for a secret code whose hash was taken off, which promises nothing."""
    return None if is_unhashed(code) else _curve(code, promise_of(code))


@functools.lru_cache(maxsize=8)
def _curve(code: Code, promise: Promise) -> PromiseCurve:
    if isinstance(promise, DeltaPromise):
        target, limit = promise.bits, steady_limit(promise, code, LINEAR)
        around = np.concatenate([[-12, -6, -4, -3], np.linspace(-2, 1, 25), [1.5, 2, 4]])
    else:
        target, limit = promise.limit, eve_limit(promise, code, AWGN, 8)
        around = np.array([-15, -9, -6, -4, -3, -2, -1.3, -0.6, 0, 0.6, 1.3, 2, 2.7, 3.5, 5, 8])
    is_met = limit > LOWEST_SNR
    snrs = tuple((around + (limit if is_met else 0)).tolist())
    values = tuple(map(functools.partial(promised_at, code), snrs))
    return PromiseCurve(promise.figure_name, target, limit if is_met else None, snrs, values)


def is_secret(promise: PromiseCurve) -> bool:
    return promise.figure_name == DeltaPromise.figure_name


def promise_text(promise: PromiseCurve, value: float) -> str:
    return delta_text(value) if is_secret(promise) else f"a leakage estimate of {visible(value, 2)}"


def most_power_text(power_db: float) -> str:
    """Rounds a highest power down to 0.1 dB, so that it is still safe."""
    return f"{fixed(math.floor(10 * power_db + 1e-6) / 10, 1)} dB"


def conditions(referenced: bool) -> str:
    """Words what an upper limit to a listener's SNR rests on."""
    noise = "the noise floor is noise, and not someone's signal"
    if referenced:
        noise = "the noise reference was taken at this gain, with the input terminated"
    return (
        f"for this antenna, receiver and place, if Alice's amplifier is linear and {noise}; "
        "a better receiver has more"
    )
