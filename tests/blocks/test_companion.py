# SPDX-License-Identifier: GPL-3.0-or-later
"""The block descriptions and the flowgraphs in apps, through GNU Radio's own compiler."""

import json
import os
import re
import subprocess

import pytest
import yaml
from companion import RUNNER, add, drop, new_graph, new_platform, run_every_option
from helpers import ROOT

from gnuradio import gr, wiretap

DESCRIPTIONS = {
    path.name.split(".")[0]: yaml.safe_load(path.read_text())
    for path in sorted((ROOT / "grc").iterdir())
}
TAKE_A_CODE = [key for key, one in DESCRIPTIONS.items() if one["parameters"][0]["id"] == "code"]
RELEASED = json.loads((ROOT / "tests/fixtures/interface-1.0.json").read_text())["blocks"]
LAPTOP_SCREEN = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24 -nolisten tcp"]
APPS = sorted(path.stem for path in (ROOT / "apps").glob("*.grc"))


@pytest.fixture(scope="module")
def platform():
    return new_platform()


@pytest.mark.long
def test_every_option_of_every_block_generates_a_script_that_runs(platform, tmp_path):
    run_every_option(platform, DESCRIPTIONS, tmp_path)


@pytest.mark.parametrize(
    ("key", "values", "reason"),
    [
        ("wiretap_decoder", {"list_size": 2048}, "1 to 1024 paths"),
        ("wiretap_receiver", {"list_size": 0}, "1 to 1024 paths"),
        ("wiretap_receiver", {"list_budget": -1}, "a budget is 0 to"),
        ("wiretap_encoder", {"code": "'8ask'"}, "a preset's name"),
        ("wiretap_framer", {"sps": 1}, "2 to 16 samples"),
        ("wiretap_leakage_display", {"channel": "linear"}, "only a secret code"),
        ("wiretap_leakage_sink", {"channel": "rician", "k_factor": -1}, "a K factor is a ratio"),
        ("variable_wiretap_code", {"path": "/no/such.json"}, "No such file"),
    ],
)
def test_a_bad_parameter_turns_the_block_red_with_a_reason(platform, key, values, reason):
    graph = new_graph(platform, "bad")
    drop(graph, "variable_wiretap_code")
    block = add(graph, key, "tested", **values)
    graph.rewrite()
    graph.validate()
    assert reason in " ".join(block.get_error_messages())


@pytest.mark.parametrize("key", TAKE_A_CODE)
def test_a_new_block_shows_its_code_and_takes_it_from_the_first_code_variable(platform, key):
    graph = new_graph(platform, "new")
    block = drop(graph, key)
    graph.rewrite()
    graph.validate()
    assert block.params["code"].hide == "none"
    assert "add a Wiretap Code block" in " ".join(block.get_error_messages())
    drop(graph, "variable_wiretap_code", preset="secret-16qam")
    graph.rewrite()
    graph.validate()
    assert block.params["code"].hide == "none"
    code = block.params["code"].get_evaluated()
    assert (str(code), code.roles) == ("secret-16qam", wiretap.load("secret-16qam").roles)
    assert "Code" not in " ".join(block.get_error_messages())


@pytest.mark.parametrize("path", ["mine.json", "~/project/mine.json"])
def test_a_code_is_found_beside_the_flowgraph_or_at_home(platform, tmp_path, monkeypatch, path):
    (tmp_path / "project").mkdir()
    wiretap.load("secret-16qam").save(tmp_path / "project/mine.json")
    monkeypatch.setenv("HOME", str(tmp_path))
    graph = new_graph(platform, "beside")
    graph.grc_file_path = str(tmp_path / "project/beside.grc")
    variable = add(graph, "variable_wiretap_code", "mine", path=path)
    user = add(graph, "wiretap_leakage_sink", "user", code=repr(path), channel="linear")
    graph.rewrite()
    graph.validate()
    assert graph.evaluate("mine").roles == wiretap.load("secret-16qam").roles
    assert variable.is_valid()
    assert [text for text in user.get_error_messages() if "not connected" not in text] == []


def test_the_files_that_blocks_name_may_be_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "sent").write_text("Dig at the X.")
    graph, code = gr.top_block(), "secret-64qam"
    graph.connect(wiretap.file_sender(code, "~/sent"), wiretap.file_receiver(code, "~/got"))
    graph.run()
    assert (tmp_path / "got").read_text() == "Dig at the X."


def test_a_display_imports_the_qt_that_a_hierarchical_block_needs_for_it():
    displays = [one["templates"] for one in DESCRIPTIONS.values() if "gui_hint" in str(one)]
    assert {"from PyQt5 import Qt" in one["imports"].splitlines() for one in displays} == {True}


def opened(platform, key, parameters):
    """A stored flowgraph that holds this block, and a code variable which the block ignores."""
    graph = new_graph(platform, "stored")
    add(graph, "variable_wiretap_code", "code", preset="16ask-awgn")
    stored = graph.export_data()
    stored["blocks"].append({"name": "old", "id": key, "parameters": parameters, "states": {}})
    graph.import_data(stored)
    graph.rewrite()
    graph.validate()
    return graph.get_block("old")


@pytest.mark.parametrize("key", sorted(RELEASED.keys() & TAKE_A_CODE))
def test_a_block_saved_with_the_release_keeps_its_code(platform, key):
    saved = {one["id"]: one.get("default", "") for one in RELEASED[key]["parameters"]}
    block = opened(platform, key, saved)
    assert block.params["code"].get_evaluated() in ("8ask-awgn", "secret-64qam")
    assert saved["code"] in block.templates.render("make")
    assert "Code" not in " ".join(block.get_error_messages())


@pytest.mark.parametrize("key", ["wiretap_decoder", "wiretap_receiver"])
def test_a_saved_list_size_stays_and_a_new_block_takes_the_codes_own(platform, key):
    saved = {one["id"]: one.get("default", "") for one in RELEASED[key]["parameters"]}
    old, new = opened(platform, key, saved), opened(platform, key, {"code": "code"})
    for block, size in ((old, 16), (new, None)):
        assert block.params["list_size"].get_evaluated() == size
        assert f", {size}, " in block.templates.render("make")
        assert "list" not in " ".join(block.get_error_messages()).lower()


def test_a_file_that_lacks_the_field_is_never_given_another_code(platform):
    """The Companion saves every field, so only a file from another hand can lack one."""
    errors = opened(platform, "wiretap_encoder", {}).get_error_messages()
    assert "put a preset's name" in " ".join(errors)


def test_the_descriptions_cover_the_module():
    assert sorted(DESCRIPTIONS["wiretap_code"]["parameters"][0]["options"]) == sorted(
        wiretap.presets()
    )
    assert {
        f"wiretap_{name}"
        for name in wiretap.__all__
        if name.islower() and isinstance(getattr(wiretap, name), type)
    } <= DESCRIPTIONS.keys()


def test_every_block_is_in_a_subcategory_that_it_shares(platform):
    categories = [platform.blocks[one["id"]].category for one in DESCRIPTIONS.values()]
    for category in categories:
        assert (category[0], len(category)) == ("Wiretap", 2)
        assert categories.count(category) > 1


def numbers(text):
    found = re.findall(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e\d+)?)(?:\*\*(\d+))?", text)
    return {float(base) ** int(power or 1) for base, power in found}


@pytest.mark.parametrize("name", DESCRIPTIONS)
def test_every_parameter_has_help_with_its_unit_range_and_options(platform, name):
    description = DESCRIPTIONS[name]
    shown = platform.blocks[description["id"]].documentation[""]
    # The Companion sets a line that ends in a colon in bold.
    summary, *rest = re.split(r"^(\S.*):\n", shown, flags=re.MULTILINE)
    assert summary.strip()
    assert rest[::2] == [parameter["label"] for parameter in description["parameters"]]
    conditions = [one.partition("#")[0] for one in description.get("asserts", [])]
    for parameter, text in zip(description["parameters"], rest[1::2], strict=True):
        label = parameter["label"]
        assert len(text.split()) >= 5, label
        units = re.findall(r"\((dB|rad|ppm|symbols|bytes)\b", label)
        for word in units + parameter.get("option_labels", []):
            assert word in text, label
        limits = [numbers(one) for one in conditions if re.search(rf"<= {parameter['id']} <", one)]
        assert limits or parameter["dtype"] not in ("int", "real"), label
        assert set().union(*limits) <= numbers(text), label


@pytest.mark.parametrize("name", APPS)
def test_an_app_compiles_and_runs_unless_it_needs_a_radio(compiled_apps, name):
    script = compiled_apps / f"{name}.py"
    compile(script.read_text(), script, "exec")
    if "import uhd" not in script.read_text():
        done = subprocess.run(
            [*LAPTOP_SCREEN, *RUNNER, "--until-bob-has-it", script],
            env=os.environ | {"QT_QPA_PLATFORM": "xcb"},
            capture_output=True,
            text=True,
            timeout=200,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        assert "Traceback" not in done.stderr


def test_the_chats_radios_are_ready_to_swap_in(platform, tmp_path):
    """The script is generated, and never run."""
    graph = platform.make_flow_graph(str(ROOT / "apps/chat.grc"))
    for block in graph.blocks:
        if block.key == "wiretap_air" or block.key.startswith("uhd_"):
            block.state = "disabled" if block.enabled else "enabled"
    graph.rewrite()
    graph.validate()
    assert graph.is_valid(), graph.get_error_messages()
    platform.Generator(graph, str(tmp_path)).write()
    script = (tmp_path / "chat.py").read_text()
    compile(script, "chat.py", "exec")
    for ends in (("alice", "alice_usrp"), ("bob_usrp", "bob"), ("eve_usrp", "eve")):
        assert "self.connect((self.{}, 0), (self.{}, 0))".format(*ends) in script
