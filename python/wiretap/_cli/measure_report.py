# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement and a comparison, as tables and sentences."""

import textwrap
from collections.abc import Iterable

from .._measurement.comparison import Comparison
from .._measurement.result import MeasuredStep, MeasureResult
from .._secrecy.promise import KEY_BITS
from .._support.options import as_flags
from .._support.rounding import fixed, visible
from .common import rate_with_interval, table


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _decibels(value: float | None) -> str:
    return "-" if value is None else fixed(value, 2)


def _rate(step: MeasuredStep, rate: str) -> str:
    value, *interval = (getattr(step, rate + end) for end in ("", "_low", "_high"))
    if not value:
        return "-" if value is None else f"< {interval[1]:.2g}"
    return rate_with_interval({rate: value, f"{rate}_interval": interval}, rate)


def _promised(step: MeasuredStep) -> str:
    if step.secrecy_bits is not None:
        return f"> {KEY_BITS}" if step.secrecy_bits > KEY_BITS else fixed(step.secrecy_bits, 1)
    return "-" if step.leakage_estimate is None else visible(step.leakage_estimate, 3)


def _paragraphs(sentences: Iterable[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False)
    return [line for text in sentences for line in wrapper.wrap(_printable(text))]


def listener_lines(result: MeasureResult) -> list[str]:
    if not result.heard:
        return _paragraphs([as_flags(f"No test frames were heard; {result.diagnosis}")])
    promised = result.promise.figure_name.replace("_", " ") if result.promise else "promise"
    rows = [["power, dB", "SNR, dB", "frames", "missed", "FER [95 %]", "BER [95 %]", promised]]
    rows += [
        [
            _decibels(step.power_db),
            _decibels(step.snr_db),
            str(step.frames),
            str(step.missed),
            _rate(step, "fer"),
            _rate(step, "ber"),
            _promised(step),
        ]
        for step in result.steps
    ]
    note = "The last column is at the measured SNR, which is an estimate and not a limit."
    return [*table(rows, left=0), note, "", *_paragraphs(map(as_flags, result.answers))]


def comparison_lines(comparison: Comparison) -> list[str]:
    rows = [["listener", "folder", "least power, dB", "upper SNR, dB", "safe up to, dB"]]
    for one in comparison.listeners:
        least, upper = one.result.least_power_db, one.result.snr_upper_db
        safe = one.safe_power_db and min(one.safe_power_db, 0)
        figures = (least, None, None) if one.role == "bob" else (None, upper, safe)
        rows.append([one.role.title(), _printable(one.folder), *map(_decibels, figures)])
    return [*table(rows, left=2), "", *_paragraphs(comparison.answers)]
