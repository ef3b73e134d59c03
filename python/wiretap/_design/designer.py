# SPDX-License-Identifier: GPL-3.0-or-later
"""`design`: from a link budget to a verified code."""

from __future__ import annotations

from dataclasses import replace

from .. import _native
from .._channels.channel import ChannelLike, as_channel, single_antenna, single_channel
from .._channels.pairs import eves_channel
from .._channels.sinr import checked_eve_snr
from .._codec.fields import Encoder
from .._codec.modulation import Modulation
from .._codes.code import Code
from .._secrecy.bounds import bounded_channel
from .._secrecy.promise import METRICS, DeltaPromise, LeakagePromise, Promise
from .._support import checks
from .coarse_search import coarse_search
from .construction import standard_crc
from .effort import QUICK, Effort
from .feasibility import NoCodeError, refuse_forbidden, search_failed
from .refinement import refined_search, within_reach
from .request import DesignRequest
from .signal_share import with_signal_share

PROCEDURES = ("default", "paper")
LOWEST_VERIFIED_RATE = 1e-7


def _best_code(request: DesignRequest, procedure: str, effort: Effort, progress: bool) -> Code:
    """Runs the coarse search, and refines only if it fails, so that seeds keep their codes."""
    try:
        return coarse_search(request, procedure, effort, progress)
    except NoCodeError as error:
        reason = str(error)
    refuse_forbidden(request, reason)
    if request.message_bits is not None and request.snr_eve is not None:
        # The longest message decides which lengths are granted, so that the two requests agree.
        if not within_reach(request):
            raise search_failed(reason)
        try:
            longest = _best_code(replace(request, message_bits=None), procedure, effort, progress)
        except NoCodeError:
            raise search_failed(reason) from None
        if longest.message_bits == request.message_bits and procedure != "paper":
            return longest
        if longest.message_bits < request.message_bits:
            raise search_failed(f"the longest message found has {longest.message_bits} bits")
    if code := refined_search(request, procedure, effort, progress):
        return code
    raise search_failed(reason)


def design(
    modulation: str,
    block_length: int,
    snr_bob: float,
    message_bits: int | None = None,
    snr_eve: float | None = None,
    *,
    channel: ChannelLike = "awgn",
    eve_channel: ChannelLike | None = None,
    ber: float | None = None,
    fer: float | None = None,
    leakage: float = 0.2,
    metric: str = "estimate",
    shaped: bool = True,
    secrecy_bits: float | None = None,
    list_size: int = 16,
    encoder_list_size: int = 16,
    crc_bits: int | None = None,
    procedure: str = "default",
    quick: bool = False,
    seed: int = 0,
    progress: bool = False,
) -> Code:
    """Searches for the best code for a link, and verifies it by simulation.

    Give `message_bits` to make the security gap as small as possible, `snr_eve` to make the message
    as long as possible, or both. At N = 1024 the search takes minutes; with `quick`, seconds. See
    docs/designing.md.

    Args:
        modulation: "2ask" to "64ask", or "4qam" to "4096qam".
        block_length: N, the symbols in a frame: a power of two from 8 to 65,536.
        snr_bob: Bob's SNR, from −40 to 80 dB; under fading, his mean SNR.
        message_bits: K, in a frame.
        snr_eve: The highest SNR that Eve may have, in dB. If Alice has several antennas, it may be
            `math.inf`.
        channel: A `Channel`, or the name of a kind, for Bob and by default for Eve. For "linear",
            which a room needs, Bob's is AWGN. With several antennas and no `signal_share`, that is
            chosen too. Both need `secrecy_bits`.
        eve_channel: Eve's, if it is another. For a secret code it cannot be a `CustomChannel`.
        ber: The most for Bob's bit error rate, up to 0.1; below 1e-7 only with `quick`. For a paper
            code the default is 1e-5, or under fading 1e-4.
        fer: The most for his frame error rate, in place of `ber`. For a secret code the default is
            1e-3.
        leakage: For a paper code, the most that Eve may learn of a uniformly random message, as a
            fraction of K, from 0.0001 to 0.99.
        metric: Which number of `Leakage` is held to that: "estimate" or "upper".
        shaped: If False, the symbols are uniform.
        secrecy_bits: From 1 to 512. Asks for a secret code, whose δ is at most `2**-secrecy_bits`
            per frame, for any message.
        list_size: The paths in Bob's decoder, from 1 to 1024. A code keeps a list of more than 32
            as its default.
        encoder_list_size: The paths in the search for the shaping bits, from 1 to 32.
        crc_bits: The CRC's length: 0 to 16, 24 or 32. With None, the designer chooses.
        procedure: "default", or "paper" for the paper's own rule, which makes only paper codes, by
            the metric "estimate".
        quick: Search briefly, and do not verify Bob's error rate.
        seed: Fixes the simulations. It holds nothing secret, and does not fix a secret code's hash.
        progress: Show a progress bar.

    Returns:
        The code. Its `design` holds the link, and what was measured.

    Raises:
        ValueError: If no code is found, with whether theory forbids the request or only the search
            failed; or if arguments are missing, out of range, or contradict each other.
    """
    channel = as_channel(channel)
    hers = eves_channel(channel, eve_channel)
    procedure = checks.choice("procedure", procedure, PROCEDURES)
    if message_bits is None and snr_eve is None:
        raise ValueError("give message_bits, or snr_eve, or both")
    if ber is not None and fer is not None:
        raise ValueError("give ber or fer, not both")
    promise: Promise = LeakagePromise(
        checks.real("leakage", leakage, 1e-4, 0.99), checks.choice("metric", metric, METRICS)
    )
    if procedure == "paper" and promise.is_bound:
        raise ValueError("the paper's procedure knows only the metric estimate")
    if secrecy_bits is not None:
        promise = DeltaPromise(checks.real("secrecy_bits", secrecy_bits, 1, 512))
        bounded_channel(hers)
        if procedure == "paper":
            raise ValueError("the paper's procedure makes no secret code")
        fer = 1e-3 if ber is None and fer is None else fer
    else:
        single_antenna(single_channel(hers, "leakage"), "a design for leakage")
    rate, target = ("ber", ber) if fer is None else ("fer", fer)
    if target is None:
        target = 1e-4 if channel.fades else 1e-5
    if checks.real(rate, target, 1e-12, 0.1) < LOWEST_VERIFIED_RATE and not quick:
        raise ValueError(
            f"a {rate} below {LOWEST_VERIFIED_RATE:g} is too rare to verify by simulation; "
            "a quick design extrapolates to it, unverified"
        )
    request = DesignRequest(
        Modulation.parse(modulation),
        checks.block_length(block_length),
        checks.real("snr_bob", checks.snr(snr_bob, "snr_bob"), -40, 80),
        None if message_bits is None else checks.integer("message_bits", message_bits, 1, 2**30),
        None if snr_eve is None else checked_eve_snr(snr_eve, hers, "snr_eve"),
        channel,
        rate,
        float(target),
        promise,
        bool(shaped),
        checks.list_size(list_size),
        Encoder(list_size=checks.integer("encoder_list_size", encoder_list_size, 1, 32)),
        None if crc_bits is None else standard_crc(crc_bits).bits,
        checks.seed(seed) or 0,
        None if hers == channel else hers,
    )
    _native.check_list(request.length, request.list_size)
    if channel.antennas > 1:
        request = with_signal_share(request)
    return _best_code(request, procedure, QUICK if quick else Effort(), progress)
