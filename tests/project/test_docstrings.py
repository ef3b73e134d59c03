# SPDX-License-Identifier: GPL-3.0-or-later
"""Every public callable documents its arguments and its errors, and every result its fields."""

import dataclasses
import inspect
import re

import public_api
import pytest

from gnuradio import wiretap
from gnuradio.wiretap import displays


def everything():
    for module in wiretap, displays:
        for name, thing in (public_api.exported(module) | public_api.result_types(module)).items():
            yield name, thing
            for member_name, member in public_api.members(thing).items():
                yield f"{name}.{member_name}", member


def entries(text, *headings):
    sections = re.findall(rf"^(?:{'|'.join(headings)}):\n((?:    .*\n?)+)", text, re.MULTILINE)
    return set(re.findall(r"^    \**(\w+): \S", "".join(sections), re.MULTILINE))


def faults(thing):
    text = inspect.cleandoc(thing.__doc__ or "")
    if not text:
        return ["no docstring"]
    if fields := set(public_api.fields(thing)):
        return [f"lacks {name}" for name in sorted(fields - entries(text, "Args", "Attributes"))]
    signature = public_api.signature(thing)
    wanted, given = set(signature.parameters), entries(text, "Args")
    found = [f"lacks {name}" for name in sorted(wanted - given)]
    found += [f"has no argument {name}" for name in sorted(given - wanted)]
    if wanted and not entries(text, "Raises"):
        found.append("lacks Raises")
    if wanted and signature.return_annotation not in (None, "None") and "\nReturns:\n" not in text:
        found.append("lacks Returns")
    return found


def test_all_that_is_public_is_documented():
    things = dict(everything())
    assert {"design", "Code.encode", "Reception", "ber_sink.errors", "role_map"} <= things.keys()
    assert {name: found for name, thing in things.items() if (found := faults(thing))} == {}


def test_every_block_documents_its_ports():
    blocks = {name: thing for name, thing in everything() if inspect.isclass(thing)}
    blocks = {name: thing for name, thing in blocks.items() if name.islower()}  # as in GNU Radio
    assert "encoder" in blocks
    assert [name for name, b in blocks.items() if not re.search("Ports:|no ports", b.__doc__)] == []


def scale(x, factor) -> float:
    """Scales.

    Args:
        x: A number. The
            factor: is not named by a continued line.
        gain: No longer there.
    """


@dataclasses.dataclass
class Result:
    """A result.

    Attributes:
        low: In dB.
    """

    low: float
    high: float


@pytest.mark.parametrize(
    ("thing", "found"),
    [
        (scale, ["lacks factor", "has no argument gain", "lacks Raises", "lacks Returns"]),
        (Result, ["lacks high"]),
        (lambda: None, ["no docstring"]),
    ],
)
def test_a_gap_is_found(thing, found):
    assert faults(thing) == found
