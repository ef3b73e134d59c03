# SPDX-License-Identifier: GPL-3.0-or-later
"""The designer's last step: it checks a code against Eve's limit, and records the results."""

import math
from typing import Any

from .._channels.channel import channel_record, is_custom
from .._channels.pairs import eves_keys
from .._codec.frames import with_measured_scale
from .._codes.code import Code
from .._codes.record import with_record
from .._secrecy.limits import LIMITED_KINDS, limits
from .._secrecy.promise import DeltaPromise
from .._simulate.trials import MAX_DRAWS, error_summary
from .._support.roots import LOWEST_SNR
from .construction import shaping_count
from .family import Family
from .feasibility import NoCodeError, eve_limit_text, shortfall_error
from .request import DesignRequest


def final_code(family: Family, open_bits: int, procedure: str) -> Code:
    """Builds the code with a measured scale, and shortens its message until Eve's limit holds."""
    request = family.request
    for _ in range(2):
        family.calibrate(open_bits)
    message, snr_eve = family.split(open_bits)
    while message > 0:
        code = with_measured_scale(family.code(open_bits, (message, snr_eve)))
        if request.snr_eve is None or procedure == "paper":
            return code
        if request.promise.excess(code, request.snr_eve, request.eves) <= 0:
            return code
        if request.message_bits is not None:
            break
        message -= 1 + message // (30 if is_custom(request.eves) else 1000)
    raise shortfall_error(request, family, open_bits)


def _limits_record(request: DesignRequest, code: Code, snr_eve: float) -> dict[str, Any]:
    """Gives the bounds on any secret code's message for this link, where they are known."""
    kinds = {request.channel.kind, request.eves.kind}
    if not (code.hash and isinstance(request.promise, DeltaPromise)):
        return {}
    if request.rate != "fer" or not kinds <= set(LIMITED_KINDS):
        return {}
    found = limits(
        code.modulation,
        code.block_length,
        request.snr_bob,
        snr_eve,
        fer=request.target,
        secrecy_bits=request.promise.bits,
        eve_channel=request.eves,
        energy_cap=max(code.hash.energy_cap, 1),
    )
    return {"limits": {"achievable": found.achievable, "converse": found.converse}}


def with_design_record(family: Family, code: Code, count: Any, procedure: str) -> Code:
    request, recipe = family.request, family.recipe
    open_bits = code.message_bits + code.crc.bits + code.random_bits
    highest, secrecy = request.promise.record(
        code, request.snr_bob, request.eves, family.split(open_bits)[1]
    )
    if highest <= LOWEST_SNR:
        raise shortfall_error(request, family, open_bits)
    snr_eve = highest if highest == math.inf else math.floor(100 * highest - 0.2) / 100
    if request.snr_eve is not None:  # only the paper's procedure can fall short of it
        snr_eve = min(snr_eve, request.snr_eve) if procedure == "paper" else request.snr_eve
    ideal_shaping = shaping_count(request.modulation, request.length, recipe.nu, 1000) / 1000
    record = {
        **channel_record(request.channel),
        "snr_bob": request.snr_bob,
        "snr_eve": snr_eve,
        **eves_keys(request.channel, request.eves),
        request.rate: request.target,
        **secrecy,
        **_limits_record(request, code, snr_eve),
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


def checked_against_eve(request: DesignRequest, code: Code) -> Code:
    """Refuses a code that misses Eve's requested SNR, as only the paper's procedure can."""
    highest = code.design["snr_eve"]
    if request.message_bits and request.snr_eve is not None and highest < request.snr_eve:
        limit = eve_limit_text(request, code.message_bits, highest)
        raise NoCodeError(f"by the paper's procedure, {limit}")
    return code
