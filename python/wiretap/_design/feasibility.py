# SPDX-License-Identifier: GPL-3.0-or-later
"""Which codes serve a request, and the reasons for refusing it."""

from dataclasses import replace

from .._channels.channel import fade_fills_frame
from .._secrecy.promise import DeltaPromise
from .._support.roots import LOWEST_SNR, crossing
from .._support.rounding import fixed
from .converse import proof_against
from .family import Family
from .hashed_family import IDEAL, HashedFamily, random_bits_needed
from .leakage_family import LeakageFamily
from .request import DesignRequest


class NoCodeError(ValueError):
    """The request was sound, but no code that was found meets it."""


def family_type(request: DesignRequest) -> type[LeakageFamily | HashedFamily]:
    return HashedFamily if request.promise.covers_any_message else LeakageFamily


def eve_limit_text(request: DesignRequest, message_bits: int, highest_eve: float) -> str:
    if highest_eve > LOWEST_SNR:
        return f"{message_bits} bits need Eve below about {fixed(highest_eve, 1)} dB"
    need, cure = "the limit on leakage needs more random bits", "allow more `leakage`"
    if isinstance(request.promise, DeltaPromise):
        fewest = random_bits_needed(request, LOWEST_SNR, IDEAL)
        need = f"{request.promise.bits:g} secrecy bits need {fewest} random bits or more"
        cure = "ask for fewer `secrecy_bits`"
    return (
        f"even against the weakest Eve, {need} in each frame, and Bob cannot decode so many beside "
        f"{message_bits} message bits; take a longer frame, or {cure}"
    )


def why_unlikely(request: DesignRequest) -> str | None:
    """Says why even the best code seems to fall short, and what would do. It is no proof."""
    bob, eve, message = request.snr_bob, request.snr_eve, request.message_bits or 1
    decodable = int(request.decodable_bits(bob))
    if message > decodable:
        room = request.length * request.modulation.levels
        needed = crossing(lambda snr: request.decodable_bits(snr) - message, bob, 1)
        cure = (
            f"it holds {room} bits at any SNR, so take a longer frame or a larger constellation"
            if message >= room
            else f"{message} bits need Bob above {fixed(needed, 1)} dB, or a longer frame"
        )
        return (
            f"by the normal approximation, at {bob:g} dB Bob can decode at most about {decodable} "
            f"bits from a frame of {request.frame}, message and random bits together; {cure}"
        )
    if eve is None:
        return None
    one_fade = fade_fills_frame(request.eves, request.block_length)
    if one_fade and request.promise.covers_any_message:
        return (
            "with one fade for a whole frame, no small δ is honest: design for awgn at the highest "
            "SNR that Eve may have, and ask inspect or Code.outage how often a fade exceeds that"
        )
    hopeless = eve >= bob and request.channel.antennas == 1 and not request.eve_channel
    longest = 0 if hopeless else family_type(request).ideal_message(request, eve)
    if longest >= message:
        return None
    example = request.message_bits or max(decodable // 10, 1)
    reason = (
        f"Eve at {eve:g} dB is as good as Bob at {bob:g} dB"
        if hopeless
        else f"by the normal approximation, with Bob at {bob:g} dB and Eve at {eve:g} dB, the best "
        f"code of {request.frame} keeps only about {max(longest, 0)} bits secret"
    )
    highest = family_type(request).ideal_eve(request, example)
    return f"{reason}; at best, {eve_limit_text(request, example, highest)}"


def shortfall_error(request: DesignRequest, family: Family, open_bits: int) -> NoCodeError:
    if open_bits < family.fewest:
        bits = max(open_bits - family.recipe.crc_bits, 0)
        return NoCodeError(
            f"at {request.snr_bob:g} dB, Bob decodes about {bits} bits from the best code of "
            f"{request.frame} found, message and random bits together; shorten the message, or "
            "raise his SNR or the block length"
        )

    def split(message_bits: int | None) -> tuple[int, float]:
        other = replace(request, message_bits=message_bits)
        return family_type(request)(other, family.recipe).split(open_bits)

    message = request.message_bits or max((open_bits - family.recipe.crc_bits) // 10, 1)
    cure = eve_limit_text(request, message, split(message)[1])
    if request.snr_eve is None:
        return NoCodeError(f"no code of {request.frame} was found: {cure}")
    return NoCodeError(
        f"with Eve at {request.snr_eve:g} dB, the best code of {request.frame} found keeps about "
        f"{max(split(None)[0], 0)} bits secret; {cure}"
    )


def refuse_forbidden(request: DesignRequest, reason: str) -> None:
    if proof := proof_against(request):
        raise NoCodeError(f"theory forbids this, since {proof}: {reason}")


def search_failed(reason: str) -> NoCodeError:
    return NoCodeError(f"the search failed, which does not prove that no code exists: {reason}")
