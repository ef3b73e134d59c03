# SPDX-License-Identifier: GPL-3.0-or-later
"""What no code of any kind can do: Fano's inequality against the capacity and secrecy capacity.

These hold at every length, for a uniformly random message and signals of unit mean power.
"""

import math

from .._channels.channel import is_custom
from .._codec.randomness import binary_entropy
from .._secrecy.promise import LeakagePromise
from .._secrecy.rates import gaussian_information, information
from .request import DesignRequest

QUADRATURE_MARGIN = 1.01


def _bob_must_learn(request: DesignRequest, message_bits: int) -> float:
    if request.rate == "ber":
        return message_bits * (1 - binary_entropy(request.target))
    return message_bits * (1 - request.target) - binary_entropy(request.target)


def _eve_may_learn(request: DesignRequest, message_bits: int) -> float:
    if isinstance(request.promise, LeakagePromise):
        return message_bits * request.promise.limit
    delta: float = 2**-request.promise.bits
    return message_bits * delta + binary_entropy(delta)  # the continuity of conditional entropy


def _most_information(request: DesignRequest, snr_db: float) -> float:
    """Gives the bits that a frame carries with the input that is best for Bob and secrecy."""
    modulation, channel = request.modulation, request.channel
    if is_custom(channel):  # a simulation proves nothing
        return request.length * modulation.levels
    if modulation.points == 2:
        return request.block_length * information(modulation, 0, snr_db, channel)
    return request.block_length * gaussian_information(snr_db, channel, modulation.dimensions)


def _rounded_up(bits: float) -> float:
    return math.ceil(10 * bits) / 10


def proof_against(request: DesignRequest) -> str | None:
    """Says why no code can meet the request, or gives None if that cannot be proved."""
    message = request.message_bits or 1
    needed = _bob_must_learn(request, message)
    capacity = _most_information(request, request.snr_bob)
    carried = min(QUADRATURE_MARGIN * capacity, request.length * request.modulation.levels)
    if needed > carried:
        return f"no frame carries more than {_rounded_up(carried)} bits to Bob"
    is_alike = not (
        request.eve_channel or request.channel.antennas > 1 or is_custom(request.channel)
    )
    if request.snr_eve is None or not is_alike:  # hers must be his with more noise
        return None
    lead = QUADRATURE_MARGIN * max(capacity - _most_information(request, request.snr_eve), 0)
    if request.snr_eve < request.snr_bob:
        lead += 1e-6 * request.block_length  # the difference of two rounded figures
    if needed - _eve_may_learn(request, message) > lead:
        return f"no frame tells Bob over {_rounded_up(lead)} bits more than it tells Eve"
    return None
