# SPDX-License-Identifier: GPL-3.0-or-later
"""Each number that the paper prints, beside ours."""

from collections.abc import Callable, Iterator
from typing import Any

from .._channels.awgn import AWGN
from .._channels.channel import Channel
from .._channels.rayleigh import RAYLEIGH
from .._codec.modulation import MODULATIONS
from .._design.paper import DESIGN_GAPS
from .workspace import PAPER_CASES, SHAPINGS, Rows, where

# Our columns: whose code, and which of its figures stands for the gap.
COLUMNS = {
    "paper_procedure_as_in_paper": ("paper", "gap_as_in_paper"),
    "paper_procedure": ("paper", "gap_estimate"),
    "default_designer": ("default", "gap_estimate"),
}
Figure = Callable[[Rows, str], float | None]


def _line(quantity: str, printed: str, rows: Rows, figure: Figure) -> dict[str, Any]:
    ours = {
        name: figure(where(rows, procedure=procedure), key)
        for name, (procedure, key) in COLUMNS.items()
    }
    return {"quantity": quantity, "printed": printed} | ours


def _gap(rows: Rows, key: str) -> float | None:
    return rows[0].get(key)


def _gain(rows: Rows, key: str) -> float | None:
    shaped, uniform = (_gap(where(rows, shaping=shaping), key) for shaping in SHAPINGS)
    return None if shaped is None or uniform is None else uniform - shaped


def _leak(rows: Rows, key: str) -> float | None:
    return rows[0]["estimate_at_eve_ber"] if key == "gap_estimate" else None


def _table_lines(rows: Rows) -> Iterator[dict[str, Any]]:
    seen = set()
    for row in rows:
        shaping, encoder, decoder = row["shaping"], row["encoder_list"], row["decoder_list"]
        lists = f"lists {encoder} and {decoder}" if shaping == "shaped" else f"list {decoder}"
        if lists not in seen:
            seen.add(lists)
            own = where(rows, shaping=shaping, encoder_list=encoder, decoder_list=decoder)
            yield _line(f"Table I, {shaping}, {lists}: gap", f"{row['gap_printed']:.2f}", own, _gap)


def _case_lines(rows: Rows, channel: Channel, name: str, gain: str) -> Iterator[dict[str, Any]]:
    for case in PAPER_CASES[channel]:
        own = where(rows, modulation=case.modulation)
        title = f"{MODULATIONS[case.modulation].title}, {name}"
        shaped = where(own, shaping="shaped")
        designed = f"designed for {DESIGN_GAPS[case.modulation, channel.kind]:g}"
        yield _line(f"{title}, shaped: gap", designed, shaped, _gap)
        yield _line(f"{title}: gain from shaping", gain, own, _gain)
        if not channel.fades:
            yield _line(f"{title}, shaped: leakage at BER 0.49", "can exceed 0.6", shaped, _leak)


def compare(results: dict[str, Rows]) -> Rows:
    """Sets each printed number beside ours, for the results at hand. Gaps and gains are in dB."""
    lines = list(_table_lines(results.get("list-sizes", [])))
    if rows := results.get("awgn-leakage"):
        lines += _case_lines(rows, AWGN, "AWGN", "at least 0.6")
    if rows := results.get("rayleigh-leakage"):
        lines += _case_lines(rows, RAYLEIGH, "Rayleigh", "over 0.65")
    return lines
