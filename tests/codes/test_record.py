# SPDX-License-Identifier: GPL-3.0-or-later
"""A design's results belong to the code that was measured."""

import copy
import json
import pickle
from dataclasses import asdict, replace

import pytest
from helpers import run

from gnuradio import wiretap
from gnuradio.wiretap._codec.code_file import code_to_json
from gnuradio.wiretap._codes.code import code_from_json
from gnuradio.wiretap._codes.record import PRESET_FOLDER


@pytest.fixture(scope="module", params=["preset", "designed"])
def code(request):
    if request.param == "preset":
        return wiretap.load("secret-64qam")
    return wiretap.design("4ask", 8, 20, 2, ber=1e-2)


def state(code):
    return code.design["verified"], code.design.get("unchecked", False)


def swapped_roles(code):
    flat = "".join(code.roles)
    one = flat.index("A")
    other = next(i for i, role in enumerate(flat) if role in "FR")
    letters = list(flat)
    letters[one], letters[other] = flat[other], flat[one]
    size = len(code.roles[0])
    return tuple("".join(letters[at : at + size]) for at in range(0, len(flat), size))


@pytest.mark.parametrize("name", wiretap.presets())
def test_a_preset_keeps_the_record_of_its_file(name):
    design = wiretap.load(name).design
    stored = json.loads((PRESET_FOLDER / f"{name}.json").read_text())["design"]
    assert design == stored | {"snr_eve": float(stored["snr_eve"])}  # "inf" is stored as text
    assert design["verified"]


def test_any_edit_of_the_code_or_its_results_is_unchecked(code):
    for change in (
        {"roles": swapped_roles(code)},
        {"scale": code.scale * 1.001},
        {"nu": code.nu + 0.001},
        {"encoder": replace(code.encoder, list_size=2)},
        {"design": code.design | {"snr_bob": 3.0}},
        {"design": code.design | {"channel": "rayleigh"}},
        {"design": code.design | {"bob": code.design["bob"] | {"frames": 10**9}}},
    ):
        edited = replace(code, **change)
        assert state(edited) == state(pickle.loads(pickle.dumps(edited))) == (False, True), change
    by_hand = code_to_json(code) | {"roles": list(swapped_roles(code))}
    assert state(code_from_json(by_hand)) == (False, True)


def test_what_changes_no_result_keeps_the_verification(code, tmp_path):
    code.save(tmp_path / "code.json")
    rewritten = json.loads((tmp_path / "code.json").read_text().replace(".0,", ","))
    for same in (
        wiretap.load(tmp_path / "code.json"),
        code_from_json(rewritten),
        replace(code, design=code.design | {"note": "ours"}),
        code.with_fresh_hash() if code.hash else copy.copy(code),
        copy.deepcopy(code),
    ):
        assert state(same) == (True, False)


def test_a_record_without_a_fingerprint_is_unchecked_unless_it_is_a_presets(code):
    content = code_to_json(code)
    is_preset = content["design"].pop("fingerprint", None) is None
    assert state(code_from_json(content)) == (is_preset, not is_preset)


def test_the_commands_show_an_edited_code_as_unchecked(tmp_path):
    code = wiretap.load("secret-64qam")
    content = code_to_json(code) | {"roles": swapped_roles(code)}
    (tmp_path / "c.json").write_text(json.dumps(content))
    for command in ("inspect c.json", "design --fresh-hash c.json --output d.json"):
        text = run(*command.split(), cwd=tmp_path).stdout
        assert "unchecked" in text
        assert "FER" not in text


def test_no_change_to_a_design_reaches_a_code():
    given = {"snr_bob": 13.0, "notes": {"deep": [1]}}
    code = replace(wiretap.load("secret-64qam"), design=given)
    given["notes"]["deep"].append(2)
    code.design["snr_bob"] = 0
    code.design["notes"]["deep"].append(3)
    code.design.clear()
    asdict(code)["design"]["notes"]["deep"].append(4)
    for one in (code, code.with_fresh_hash(), pickle.loads(pickle.dumps(code))):
        assert json.dumps(one.design) == '{"snr_bob": 13.0, "notes": {"deep": [1]}}'
    assert pickle.loads(pickle.dumps(code.design)) == asdict(code)["design"] == code.design
