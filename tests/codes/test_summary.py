# SPDX-License-Identifier: GPL-3.0-or-later
"""What a notebook shows of a code."""

import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from gnuradio import wiretap
from gnuradio.wiretap._codes.record import with_record
from gnuradio.wiretap._codes.summary import summary_html

OUR_TAGS = {"div", "p", "b", "table", "tr", "th", "td", "span"}
HOSTILE = '<script>alert("x")</script>'


def page(code):
    return ElementTree.fromstring(summary_html(code).replace("<br>", " "))


def tables(code):
    return [
        [["".join(cell.itertext()) for cell in row] for row in table]
        for table in page(code).iter("table")
    ]


def facts(code):
    return dict(tables(code)[0])


def stated_bits(code):
    return [float(bits) for bits in re.findall(r"δ ≤ 2\^-([\d.]+)", facts(code)["Eve"])]


@pytest.mark.parametrize("name", wiretap.presets())
def test_a_preset_shows_its_sizes_roles_and_verification(name):
    code = wiretap.load(name)
    shown, levels = tables(code)
    shown, bob = dict(shown), code.design["bob"]
    is_secret = name.startswith(("secret-", "key-"))
    assert page(code).find("p/b").text == ("Secret code" if is_secret else "Paper code")
    assert [[int(cell) for cell in row[1:5]] for row in levels[1:]] == [
        [level.count(role) for role in "FARD"] for level in code.roles
    ]
    assert sum(map(int, re.findall(r"\d+", shown["bits"]))) == len("".join(code.roles))
    assert f"Bob at {code.design['snr_bob']:g} dB" in shown["made for"]
    assert shown["list"].startswith("1024 " if "l1024" in name else "16 ")
    assert f"{bob['frame_errors']} of {bob['frames']:,} frames" in shown["Bob"]
    assert shown["Eve"].startswith("for any message" if code.hash else "for uniformly random")


def test_a_paper_code_names_the_metric_of_each_gap():
    text = facts(wiretap.load("8ask-awgn"))["Eve"]
    assert "3.74 dB by the upper bound, 3.55 dB by the estimate (not a bound)" in text


def test_delta_is_the_codes_own_and_not_its_records():
    code = wiretap.load("secret-64qam")
    for snr_eve in (8, 8.5):
        edited = replace(code, design=code.design | {"snr_eve": snr_eve, "secrecy_bits": 128})
        true = [code.secrecy_bits(snr_eve, channel) for channel in ("awgn", "linear")]
        assert stated_bits(edited) == [math.floor(10 * bits) / 10 for bits in true]
    assert "no bound" in facts(replace(code, design=code.design | {"snr_eve": 12}))["Eve"]


@pytest.mark.parametrize("name", ["8ask-awgn", "secret-64qam"])
def test_nothing_is_claimed_without_verification(name):
    code = wiretap.load(name)
    for word, other in (
        ("unchecked", replace(code, scale=1.01 * code.scale)),
        ("unverified", with_record(code, code.design | {"verified": False})),
        ("unverified", replace(code, design={})),
    ):
        shown = facts(other)
        assert shown["Bob"].startswith(word)
        assert shown["Eve"].startswith("no claim")
        assert not re.search(r"\d", shown["Bob"] + shown["Eve"])


@pytest.mark.parametrize("name", ["8ask-awgn", "secret-16qam"])
@pytest.mark.parametrize(
    "value",
    [HOSTILE, None, [], {"upper": HOSTILE}, math.nan, -1, 10**400],
    ids=lambda v: str(v)[:8],
)
def test_any_record_gives_a_summary_and_stays_text(name, value):
    code = wiretap.load(name)
    record = code.design
    changes = [{key: value} for key in (*record, "coherence", "antennas")]
    changes += [{"bob": record["bob"] | {key: value}} for key in record["bob"]]
    for change in changes:
        # A fingerprint can be forged, so even a verified record is not trusted to be well formed.
        shown = page(with_record(code, record | change))
        assert {tag.tag for tag in shown.iter()} <= OUR_TAGS
        assert f"K = {code.message_bits}" in "".join(shown.itertext())
