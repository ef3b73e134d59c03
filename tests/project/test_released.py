# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release offered must keep working. Its fixtures were made by that release."""

import json
import os
import pickle

import interface
import pytest
import seeded
import yaml
from companion import new_platform, run_every_option
from helpers import FIXTURES, ROOT

from gnuradio import wiretap
from gnuradio.wiretap._codec.fields import list_for

RELEASED = json.loads((FIXTURES / "interface-1.0.json").read_text())
SEEDED = json.loads((FIXTURES / "seeded-1.0.json").read_text())


def with_released_defaults(now):
    """A list_size of None stands for the 16 that it was, for any code that the release made."""
    for name in ("Code.decode", "decoder", "receiver"):
        (parameter,) = [one for one in now[name] if one[0] == "list_size"]
        assert parameter[2] == "None"
        parameter[2] = "16"
    return now


@pytest.mark.parametrize(
    "name", [*RELEASED["presets"], FIXTURES / "v1-code.json"], ids=os.path.basename
)
def test_a_released_code_keeps_its_list(name):
    assert list_for(wiretap.load(name)) == 16


def test_every_call_still_binds():
    now = with_released_defaults(interface.names())
    assert RELEASED["names"].keys() <= now.keys()
    for name, before in RELEASED["names"].items():
        if before is None:
            continue
        positional = [one for one in before if one[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(one in now[name] for one in before), name
        assert all(one in before or one[2] is not None for one in now[name]), name


def test_every_flag_still_parses():
    now = interface.flags()
    assert RELEASED["flags"].items() <= now.items()
    commands = {key.split()[0] for key in RELEASED["flags"]}
    added = [key for key in now.keys() - RELEASED["flags"].keys() if key.split()[0] in commands]
    assert [key for key in added if now[key]["required"]] == []


def test_every_block_keeps_its_parameters_and_options():
    now = interface.blocks(ROOT / "grc")
    for key, before in RELEASED["blocks"].items():
        parameters = {parameter["id"]: parameter for parameter in now[key]["parameters"]}
        for parameter in before["parameters"]:
            options = parameters[parameter["id"]].get("options", [])
            assert set(parameter.get("options", [])) <= set(options), key


@pytest.mark.parametrize("name", RELEASED["presets"])
def test_a_preset_sends_the_same_symbols(name):
    assert interface.preset(name) == RELEASED["presets"][name]


@pytest.mark.parametrize("case", SEEDED)
def test_a_seed_gives_the_same_numbers(case):
    assert list(seeded.CASES[case]()) == pytest.approx(SEEDED[case], rel=1e-6)


def test_pickles_load():
    code, leakage, rate, reception = pickle.loads((FIXTURES / "v1.pickle").read_bytes())
    assert code[0] == wiretap.load(FIXTURES / "v1-code.json")
    assert code[1:] == (code[0].crc, code[0].encoder, code[0].hash)
    assert leakage == wiretap.Leakage(0.2, 0.1, 0.3, 0.01, 0.02, 100)
    assert rate.rate == pytest.approx(wiretap.secrecy_rate("2ask", 10, 7).rate)
    assert (reception[0].frames, str(reception[1])) == (3, "gone")


@pytest.mark.long
def test_scripts_from_the_released_blocks_run(tmp_path, monkeypatch):
    descriptions = {
        key.removeprefix("variable_"): block | {"label": key, "file_format": 1}
        for key, block in RELEASED["blocks"].items()
    }
    for name, description in descriptions.items():
        (tmp_path / f"{name}.block.yml").write_text(yaml.safe_dump(description))
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    platform = new_platform()
    assert platform.blocks["wiretap_encoder"].label == "wiretap_encoder"  # and not today's
    run_every_option(platform, descriptions, tmp_path)
