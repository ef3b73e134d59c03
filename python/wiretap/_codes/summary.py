# SPDX-License-Identifier: GPL-3.0-or-later
"""A code as a notebook shows it. Nothing is simulated, and a record may hold anything."""

import math
from collections.abc import Callable
from html import escape

from .._channels.channel import is_undefined, recorded_channel
from .._channels.linear import LINEAR
from .._channels.pairs import eves_record
from .._channels.sinr import checked_eve_snr
from .._codec.fields import CodeFields, count_role, length_of, list_for, modulation_of
from .._secrecy.promise import DeltaPromise, delta_text, outage_text, promise_of
from .._support import checks
from .._support.palette import ROLES
from .record import is_unchecked

_LEFT = 'style="text-align:left;vertical-align:top;min-width:6em"'
_RIGHT = 'style="text-align:right"'
_BAR_EM = 16


def _bits(code: CodeFields) -> str:
    return (
        f"{code.message_bits} message, {code.crc.bits} CRC, {code.random_bits} random, "
        f"{code.shaping_bits} shaping, {count_role(code, 'F')} frozen"
    )


def _link(code: CodeFields) -> str:
    record = code.design
    snrs = [
        f"{who} at {checks.snr(record[key], infinite=True):g} dB"
        for who, key in (("Bob", "snr_bob"), ("Eve", "snr_eve"))
        if record.get(key) is not None
    ]
    his, hers = (
        one["channel"] if is_undefined(one) else recorded_channel(one)
        for one in (record, eves_record(record))
    )
    text = ", ".join([f"{his} channel", *snrs]) if snrs else "not recorded"
    text += "" if hers == his else f" on the {hers} channel"
    return text.replace("inf dB", "any SNR")


def _lists(code: CodeFields) -> str:
    return f"{list_for(code)} in the decoder, {code.encoder.list_size} in the encoder"


def _is_verified(code: CodeFields) -> bool:
    record = code.design
    return record.get("verified") is True and not is_unchecked(record)


def _bob(code: CodeFields) -> str:
    record = code.design
    if is_unchecked(record):
        return "unchecked: nothing shows that its record was measured on this very code"
    if not _is_verified(code):
        return "unverified: no error rate was measured"
    bob = record["bob"]
    rates = (
        "{} {:.2g} [{:.2g}, {:.2g}]".format(rate.upper(), bob[rate], *bob[f"{rate}_interval"])
        for rate in ("fer", "ber")
    )
    return (
        f"verified with a list of {record['list_size']:g}: {bob['frame_errors']:,} of "
        f"{bob['frames']:,} frames failed\n{', '.join(rates)} (95 %)"
    )


def _delta(code: CodeFields, promise: DeltaPromise) -> str:
    """Works out δ afresh, since the record's fingerprint covers neither Eve's SNR nor δ."""
    channel = recorded_channel(eves_record(code.design))
    snr_eve = checked_eve_snr(code.design["snr_eve"], channel)
    figures = promise.measure(code, snr_eve, channel)
    bound = outage_text(figures) if "outage" in figures else delta_text(figures["secrecy_bits"])
    limit = f"up to {'a mean of ' * channel.fades}{snr_eve:g} dB"
    text = (
        f"for any message, per frame, on average over the hash:\n{bound}"
        f"{'' if 'outage' in figures else ' for an Eve'} on that channel, "
        f"{limit if math.isfinite(snr_eve) else 'at any SNR'}"
    )
    if not channel.fades and channel != LINEAR:
        text += f"\n{delta_text(promise.figure(code, snr_eve, LINEAR))} on the air, with any echoes"
    return text.replace("delta <=", "δ ≤")


def _eve(code: CodeFields) -> str:
    promise = promise_of(code)
    if not _is_verified(code) or is_undefined(eves_record(code.design)):
        call = "secrecy_bits" if promise.covers_any_message else "leakage"
        return f"no claim; code.{call}(snr_db) gives a figure"
    if isinstance(promise, DeltaPromise):
        return _delta(code, promise)
    gaps = {
        metric: "none" if gap is None else f"{math.ceil(round(100 * gap, 6)) / 100:.2f} dB"
        for metric, gap in code.design["gap"].items()
    }
    return (
        f"for uniformly random messages only: a mean leakage of {promise.limit:g}\n"
        f"security gap {gaps['upper']} by the upper bound, {gaps['estimate']} by the estimate "
        "(not a bound)"
    )


def _fact(name: str, describe: Callable[[CodeFields], str], code: CodeFields) -> str:
    try:
        text = describe(code)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        text = "unknown: its record cannot be read"
    lines = "<br>".join(map(escape, text.splitlines()))
    return f"<tr><th {_LEFT}>{name}</th><td {_LEFT}>{lines}</td></tr>"


def _block(colour: str, width_em: float) -> str:
    style = f"display:inline-block;height:0.8em;width:{width_em:.3f}em;background-color:{colour}"
    return f'<span style="{style}"></span>'


def _roles(code: CodeFields) -> str:
    names = (name.replace("message", "message, CRC") for name, _ in ROLES.values())
    colours = [colour for _, colour in ROLES.values()]
    head = "".join(
        f"<th {_RIGHT}>{_block(colour, 0.8)} {name}</th>"
        for name, colour in zip(names, colours, strict=True)
    )
    rows = [f"<tr><th {_RIGHT}>level</th>{head}<th></th></tr>"]
    for level, roles in enumerate(code.roles):
        counts = [roles.count(role) for role in ROLES]
        cells = "".join(f"<td {_RIGHT}>{number}</td>" for number in (level, *counts))
        widths = (_BAR_EM * count / length_of(code) for count in counts)
        bar = "".join(map(_block, colours, widths))
        rows.append(f'<tr>{cells}<td style="white-space:nowrap">{bar}</td></tr>')
    return f"<table>{''.join(rows)}</table>"


def summary_html(code: CodeFields) -> str:
    """Shows a code's sizes, link and lists, what was verified, and the roles of each level."""
    title = (
        f"<b>{'Secret' if code.hash else 'Paper'} code</b>: "
        f"{'shaped' if code.shaping_bits else 'uniform'} {modulation_of(code).title}, "
        f"N = {code.block_length}, K = {code.message_bits}, "
        f"{code.message_bits / code.block_length:.3g} bit per symbol"
    )
    facts = {"bits": _bits, "made for": _link, "list": _lists, "Bob": _bob, "Eve": _eve}
    rows = "".join(_fact(name, describe, code) for name, describe in facts.items())
    return f"<div><p>{title}</p><table>{rows}</table>{_roles(code)}</div>"
