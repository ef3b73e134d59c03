# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release offered must keep working. Its fixtures were made by that release."""

import dataclasses
import json
import os
import pickle
import re
import shutil

import beams
import interface
import numpy as np
import pytest
import seeded
import stored
import yaml
from companion import new_platform, run_every_option
from helpers import FIXTURES, ROOT, run, run_json

from gnuradio import wiretap
from gnuradio.wiretap._codec.fields import list_for
from gnuradio.wiretap._transport.sending import Packetiser

RELEASES = "1.0", "1.1"
INTERFACES, SEEDED = (
    {release: json.loads((FIXTURES / f"{kind}-{release}.json").read_text()) for release in RELEASES}
    for kind in ("interface", "seeded")
)
every_release = pytest.mark.parametrize("release", RELEASES)


def test_the_version_has_one_source():
    version = wiretap.__version__
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
    listed = re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)
    assert listed[0] == version
    assert {number.rpartition(".")[0] for number in listed[1:]} <= set(RELEASES)
    for name in ("CMakeLists.txt", "pyproject.toml", ".conda/recipe/meta.yaml"):
        assert "python/wiretap/_version.py" in (ROOT / name).read_text(), name


def with_defaults_of_1_0(now):
    """A list_size of None stands for the 16 that it was, for any code that the release made."""
    for name in ("Code.decode", "decoder", "receiver"):
        (parameter,) = [one for one in now[name] if one[0] == "list_size"]
        assert parameter[2] == "None"
        parameter[2] = "16"
    return now


def with_repair_of_1_1(now):
    """A repair of None stands for the 0.1 that it was, and never protects a group less."""
    for name in ("pdu_sender", "file_sender", "transmitter", "beam_transmitter", "send_file"):
        (parameter,) = [one for one in now[name] if one[0] == "repair"]
        assert parameter[2] == "None"
        parameter[2] = "0.1"
    return now


def test_the_default_repair_is_no_less_than_it_was():
    now, before = Packetiser(256), Packetiser(256, 0.1)
    assert all(now.repair_packets(k, 0) >= before.repair_packets(k, 0) for k in range(1, 129))


@pytest.mark.parametrize(
    "name", [*INTERFACES["1.0"]["presets"], FIXTURES / "v1-code.json"], ids=os.path.basename
)
def test_a_released_code_keeps_its_list(name):
    assert list_for(wiretap.load(name)) == 16


@every_release
def test_every_call_still_binds(release):
    now = with_repair_of_1_1(interface.names())
    now = with_defaults_of_1_0(now) if release == "1.0" else now
    assert INTERFACES[release]["names"].keys() <= now.keys()
    for name, before in INTERFACES[release]["names"].items():
        if before is None:
            continue
        positional = [one for one in before if one[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(one in now[name] for one in before), name
        assert all(one in before or one[2] is not None for one in now[name]), name


@every_release
def test_every_flag_still_parses(release):
    now = interface.flags()
    assert INTERFACES[release]["flags"].items() <= now.items()
    commands = {key.split()[0] for key in INTERFACES[release]["flags"]}
    added = [
        key
        for key in now.keys() - INTERFACES[release]["flags"].keys()
        if key.split()[0] in commands
    ]
    assert [key for key in added if now[key]["required"]] == []


@every_release
def test_every_block_keeps_its_parameters_and_options(release):
    now = interface.blocks(ROOT / "grc")
    for key, before in INTERFACES[release]["blocks"].items():
        parameters = {parameter["id"]: parameter for parameter in now[key]["parameters"]}
        for parameter in before["parameters"]:
            options = parameters[parameter["id"]].get("options", [])
            assert set(parameter.get("options", [])) <= set(options), key


def cases_in(records):
    """Each key, with its value in every release that has it."""
    keys = dict.fromkeys(key for record in records for key in record)
    return [pytest.param(key, [one[key] for one in records if key in one], id=key) for key in keys]


@pytest.mark.parametrize(
    ("name", "digests"), cases_in([one["presets"] for one in INTERFACES.values()])
)
def test_a_preset_sends_the_same_symbols(name, digests):
    assert {interface.preset(name)} == set(digests)


@pytest.mark.parametrize(("case", "recorded"), cases_in(SEEDED.values()))
def test_a_seed_gives_the_same_numbers(case, recorded):
    now = list(seeded.CASES[case]())
    for before in recorded:
        assert now == pytest.approx(before, rel=1e-6)


def test_pickles_of_1_0_load():
    code, leakage, rate, reception = pickle.loads((FIXTURES / "v1.pickle").read_bytes())
    assert code[0] == wiretap.load(FIXTURES / "v1-code.json")
    assert code[1:] == (code[0].crc, code[0].encoder, code[0].hash)
    assert leakage == wiretap.Leakage(0.2, 0.1, 0.3, 0.01, 0.02, 100)
    assert rate.rate == pytest.approx(wiretap.secrecy_rate("2ask", 10, 7).rate)
    assert (reception[0].frames, str(reception[1])) == (3, "gone")


def test_pickles_of_1_1_load():
    old = pickle.loads((FIXTURES / "v1.1.pickle").read_bytes())
    samples = np.fromfile(FIXTURES / "v1.1.sigmf-data", np.complex64)
    new = stored.results(wiretap.load(FIXTURES / "v1.1-code.json"), samples)
    for name in ("code", "parts", "channels", "errors", "losses", "calls"):
        assert old[name] == new[name], name
    for name in ("leakage", "rate"):
        assert vars(old[name]) == pytest.approx(vars(new[name]), rel=1e-6), name
    for name in ("table", "gaussian table"):
        assert old[name](11, 8.5).rate == pytest.approx(new[name](11, 8.5).rate), name
    assert old["attack"].best[0].wins == new["attack"].best[0].wins
    assert np.array_equal(old["candidates"].bits, new["candidates"].bits)
    assert np.allclose(old["bit channels"].entropy, new["bit channels"].entropy, atol=1e-6)
    assert dataclasses.asdict(old["reception"])["frames"] == new["reception"].frames > 0


def test_the_recording_of_1_1_decodes():
    arguments = "--code", FIXTURES / "v1.1-code.json", "--from", FIXTURES / "v1.1.sigmf-data"
    assert run("receive", *arguments, "--output", "-").stdout == stored.TEXT


def test_the_sounding_of_1_1_is_answered():
    (answer,) = beams.listen(stored.sounding_in(FIXTURES / "v1.1-sounding.ci8"))[2]
    gains, metadata = beams.opened(answer)
    before = json.loads((FIXTURES / "v1.1-sounding.json").read_text())
    assert metadata["sounding"] == before["sounding"]
    assert beams.misalignment(gains, stored.GAINS) < 1e-4


def test_the_sweep_of_1_1_resumes_with_its_seed_and_counts(tmp_path):
    before = json.loads((FIXTURES / "v1.1-sweep.json").read_text())
    shutil.copy(FIXTURES / "v1.1-sweep.json", tmp_path / "sweep.json")
    shutil.copy(FIXTURES / "v1.1-code.json", tmp_path / "code.json")
    found = run_json("sweep", "--code", "code.json", *stored.SWEEP, "--output", ".", cwd=tmp_path)
    assert found["seed"] == before["settings"]["seed"]
    for point, was in zip(found["points"], before["points"], strict=True):
        del was["state"]
        assert point == pytest.approx(was)


@pytest.mark.long
@every_release
def test_scripts_from_the_released_blocks_run(release, tmp_path, monkeypatch):
    descriptions = {
        key.removeprefix("variable_"): block | {"label": key, "file_format": 1}
        for key, block in INTERFACES[release]["blocks"].items()
    }
    for name, description in descriptions.items():
        (tmp_path / f"{name}.block.yml").write_text(yaml.safe_dump(description))
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    platform = new_platform()
    assert platform.blocks["wiretap_encoder"].label == "wiretap_encoder"  # and not today's
    run_every_option(platform, descriptions, tmp_path)
