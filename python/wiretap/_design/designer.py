# SPDX-License-Identifier: GPL-3.0-or-later
"""`design`: from a link budget to a verified code."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .. import _native
from .._channels.channel import (
    ChannelLike,
    as_channel,
    channel_record,
    single_antenna,
    single_channel,
)
from .._channels.sinr import checked_eve_snr
from .._codes.code import Code
from .._codes.record import with_record
from .._coding.fields import Encoder
from .._coding.frames import with_measured_scale
from .._coding.modulation import Modulation
from .._measure.trials import MAX_DRAWS, error_summary
from .._secrecy.promise import METRICS, DeltaPromise, LeakagePromise, Promise
from .._support import checks
from .._support.progress import progress_bar
from .._support.roots import LOWEST_SNR
from .construction import shaping_count, standard_crc
from .family import BITS_PER_DB, Family
from .feasibility import NoCodeError, advice, doubt, refuse_forbidden, search_failed, shortfall
from .long_list import is_long, lengthened, with_usual_list
from .paper import paper_family
from .reliability import AIM, Threshold, find_threshold, verify
from .request import Request
from .search import EXPECTED_TRIALS, Search
from .second_look import (
    improving_codes,
    longest_by_retries,
    near_misses,
    plain_families,
    secret_code,
    within_reach,
)
from .signal_share import with_signal_share

PROCEDURES = ("default", "paper")
LOWEST_VERIFIED_RATE = 1e-7
HOPELESS_DB = 0.3  # more than refining a first recipe has ever gained


@dataclass(frozen=True)
class Effort:
    refine: bool = True
    settle: bool = True  # measure at the target rate before verifying, instead of extrapolating
    verify: bool = True
    errors: int = 100  # frame errors behind each decision, for frames of up to 1024 amplitudes

    def errors_for(self, request: Request) -> int:
        """Longer codes have steeper waterfalls, so fewer errors place them as well."""
        cheap = self.refine and request.target >= (1e-4 if request.rate == "ber" else 1e-3)
        errors = self.errors * (3 if cheap else 2) * 512 // max(request.length, 1024)
        return max(errors, min(self.errors, 36))

    def search_rate(self, request: Request) -> float:
        cheap = (1e-4 if request.rate == "ber" else 3e-3) * max(request.length / 2048, 1)
        return max(cheap * (1 if self.verify else 3), request.target)


QUICK = Effort(refine=False, settle=False, verify=False, errors=30)


def reliable_family(
    request: Request, procedure: str, effort: Effort, step: Callable[[], None] = lambda: None
) -> tuple[Family, Threshold]:
    """The recipe, and the number of its positions that Bob can decode."""
    rate, errors = effort.search_rate(request), effort.errors_for(request)
    if procedure == "paper":
        family, threshold = paper_family(request, rate, errors, step)
    else:
        usual = with_usual_list(request)
        search = Search(usual, rate, 2 * errors if effort.refine else errors, step)
        if not is_long(request):
            _refuse_hopeless(request, search.best.family, search.best.threshold)
        best = search.refine() if effort.refine else search.best
        family, threshold = best.family, best.threshold
        if is_long(request):
            refining = step if effort.refine else None
            family, threshold = lengthened(request, family, threshold, errors, refining)
    if effort.settle and threshold.open_bits < family.most:
        threshold = find_threshold(family, threshold, AIM * request.target, errors)
    step()
    return family, threshold


def _refuse_hopeless(request: Request, family: Family, threshold: Threshold) -> None:
    open_bits = round(threshold.at(request.target))
    if threshold.open_bits >= family.most:  # every position is open, and still no errors
        open_bits = family.most
    hoped = min(open_bits + round(HOPELESS_DB * BITS_PER_DB * request.length), family.most)
    if hoped >= family.fewest:
        message, snr_eve = family.split(hoped)
        if message > 0 and (request.snr_eve is None or snr_eve >= request.snr_eve):
            return
    if request.length >= 64:  # the CRC alone can decide shorter codes
        raise shortfall(request, family, min(open_bits, family.most))


def _finished(family: Family, open_bits: int, procedure: str) -> Code:
    """The code with its own measured scale, held to the leakage limit as it really is."""
    request = family.request
    for _ in range(2):
        family.calibrate(open_bits)
    message, snr_eve = family.split(open_bits)
    while message > 0:
        code = with_measured_scale(family.code(open_bits, (message, snr_eve)))
        if request.snr_eve is None or procedure == "paper":
            return code
        if request.promise.excess(code, request.snr_eve, request.channel) <= 0:
            return code
        if request.message_bits is not None:
            break
        message -= 1 + message // 1000
    raise shortfall(request, family, open_bits)


def _recorded(family: Family, code: Code, count: Any, procedure: str) -> Code:
    request, recipe = family.request, family.recipe
    open_bits = code.message_bits + code.crc.bits + code.random_bits
    highest, secrecy = request.promise.record(
        code, request.snr_bob, request.channel, family.split(open_bits)[1]
    )
    if highest <= LOWEST_SNR:
        raise shortfall(request, family, open_bits)
    snr_eve = highest if highest == math.inf else math.floor(100 * highest - 0.2) / 100
    if request.snr_eve is not None:  # only the paper's procedure can fall short of it
        snr_eve = min(snr_eve, request.snr_eve) if procedure == "paper" else request.snr_eve
    ideal_shaping = shaping_count(request.modulation, request.length, recipe.nu, 1000) / 1000
    record = {
        **channel_record(request.channel),
        "snr_bob": request.snr_bob,
        "snr_eve": snr_eve,
        request.rate: request.target,
        **secrecy,
        "procedure": procedure,
        "kappa": round(code.shaping_bits / ideal_shaping, 3) if ideal_shaping else 0,
        "ranked_at_snr": round(request.snr_bob + recipe.bob_offset, 2),
        "level_tilt": recipe.level_tilt,
        "ranked_for_list": recipe.ranked_for_list,
        "list_size": request.list_size,
        "seed": request.seed,
        "verified": count is not None,
    }
    if count is not None:
        record["bob"] = error_summary(count)
        record["method"] = (
            f"adaptive min-sum decoding with a list of {request.list_size}, on noise that the "
            f"search did not use; each codeword met up to {MAX_DRAWS} draws of the channel; "
            "95 % intervals"
        )
    return with_record(code if family.cap is None else code.with_fresh_hash(), record)


def design_code(request: Request, procedure: str, effort: Effort, progress: bool = False) -> Code:
    trials = EXPECTED_TRIALS if effort.refine and procedure == "default" else 2
    with progress_bar("designing", trials + 6, shown=progress) as bar:

        def step() -> None:
            bar.total = max(bar.total, bar.n + 6)
            bar.update()

        family, threshold = reliable_family(request, procedure, effort, step)
        bar.update(max(bar.total - 4 - bar.n, 0))
        open_bits = min(round(threshold.at(AIM * request.target)), family.most)
        if threshold.open_bits >= family.most:
            open_bits = family.most
            threshold = replace(threshold, open_bits=open_bits, rate=AIM * request.target)
        found: tuple[Code, Any] | None = None
        if effort.verify:
            bar.set_description("verifying")
            errors = effort.errors_for(request)
            found = verify(family, threshold, lambda n: _finished(family, n, procedure), errors)
        elif open_bits >= family.fewest:
            found = _finished(family, open_bits, procedure), None
        if found is None:
            raise shortfall(request, family, min(open_bits, family.fewest - 1))
        bar.update(3)
        return _recorded(family, *found, procedure)


def _held_to_eve(request: Request, code: Code) -> Code:
    """Only the paper's procedure can fall short of her SNR."""
    highest = code.design["snr_eve"]
    if request.message_bits and request.snr_eve is not None and highest < request.snr_eve:
        raise NoCodeError(f"by the paper's procedure, {advice(code.message_bits, highest)}")
    return code


def _first_look(request: Request, procedure: str, effort: Effort, progress: bool) -> Code:
    if reason := doubt(request):
        raise NoCodeError(reason)
    return _held_to_eve(request, design_code(request, procedure, effort, progress))


def _last_that_holds(
    candidates: list[tuple[Family, Threshold, Code]], procedure: str, effort: Effort
) -> Code | None:
    finish = functools.partial(_finished, procedure=procedure)
    for family, threshold, code in reversed(candidates):
        found: tuple[Code, Any] | None = code, None
        with contextlib.suppress(NoCodeError):
            if effort.verify:
                sized = functools.partial(secret_code, family, finish=finish)
                found = verify(family, threshold, sized, effort.errors_for(family.request))
            if found:
                return _held_to_eve(family.request, _recorded(family, *found, procedure))
    return None


def _second_look(request: Request, procedure: str, effort: Effort, progress: bool) -> Code | None:
    rate, errors = effort.search_rate(request), effort.errors_for(request)
    finish = functools.partial(_finished, procedure=procedure)
    if procedure != "paper":
        families = plain_families(request)
    elif doubt(request):  # the paper's rule needs a rate and a gap to design for
        return None
    else:
        families = [paper_family(request, rate, errors, lambda: None)[0]]
    with progress_bar("looking closer", len(families), shown=progress) as bar:
        candidates = list(improving_codes(families, finish, not effort.verify, bar.update))
        code = _last_that_holds(candidates, procedure, effort)
    if request.message_bits is not None or doubt(request):
        return code

    def search(message: int) -> Code:
        return _first_look(replace(request, message_bits=message), procedure, effort, progress)

    return longest_by_retries(code, near_misses(families, rate), search, not effort.verify)


def _best_code(request: Request, procedure: str, effort: Effort, progress: bool) -> Code:
    """What the first look finds stands, since a seed must give the code that it always gave."""
    try:
        return _first_look(request, procedure, effort, progress)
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
    if code := _second_look(request, procedure, effort, progress):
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
        channel: A `Channel`, or the name of a kind, for Bob and Eve alike. For "linear", which a
            room needs, Bob's is AWGN. With several antennas and no `signal_share`, that is chosen
            too. Both need `secrecy_bits`.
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
        if procedure == "paper":
            raise ValueError("the paper's procedure makes no secret code")
        fer = 1e-3 if ber is None and fer is None else fer
    else:
        single_antenna(single_channel(channel, "leakage"), "a design for leakage")
    rate, target = ("ber", ber) if fer is None else ("fer", fer)
    if target is None:
        target = 1e-4 if channel.fades else 1e-5
    if checks.real(rate, target, 1e-12, 0.1) < LOWEST_VERIFIED_RATE and not quick:
        raise ValueError(
            f"a {rate} below {LOWEST_VERIFIED_RATE:g} is too rare to verify by simulation; "
            "a quick design extrapolates to it, unverified"
        )
    request = Request(
        Modulation.parse(modulation),
        checks.block_length(block_length),
        checks.real("snr_bob", checks.snr(snr_bob, "snr_bob"), -40, 80),
        None if message_bits is None else checks.integer("message_bits", message_bits, 1, 2**30),
        None if snr_eve is None else checked_eve_snr(snr_eve, channel, "snr_eve"),
        channel,
        rate,
        float(target),
        promise,
        bool(shaped),
        checks.list_size(list_size),
        Encoder(list_size=checks.integer("encoder_list_size", encoder_list_size, 1, 32)),
        None if crc_bits is None else standard_crc(crc_bits).bits,
        checks.seed(seed) or 0,
    )
    _native.check_list(request.length, request.list_size)
    if channel.antennas > 1:
        request = with_signal_share(request)
    return _best_code(request, procedure, QUICK if quick else Effort(), progress)
