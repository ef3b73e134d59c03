# SPDX-License-Identifier: GPL-3.0-or-later
import inspect
import math
import subprocess
import sys
from dataclasses import FrozenInstanceError, replace

import pytest
from helpers import run, run_json, small_code

from gnuradio import wiretap
from gnuradio.wiretap import _cli
from gnuradio.wiretap._codec.fields import with_hash

LINK = "budget", "--frequency", "2.45G", "--symbol-rate", "500k", "--bob-distance", "2"


def es_n0_db(dbm, metres, exponent=2, gain=0, noise_figure=0, hertz=2.45e9, rate=5e5):
    """By Friis, in watts."""
    watts = 10 ** ((dbm + gain) / 10) / 1000 * (299792458 / hertz / 4 / math.pi) ** 2
    return 10 * math.log10(watts / metres**exponent / (1.380649e-23 * 290 * rate)) - noise_figure


def test_the_example_and_its_picture(tmp_path):
    text = run(*LINK, "--plot", tmp_path / "delta.svg")
    assert "-48.7 dBm" in text.stdout
    assert "no shadowing" in text.stdout
    assert "attenuator of 8.7 dB" in text.stderr
    assert "keep Eve out" in (tmp_path / "delta.svg").read_text()


def test_every_flag_enters_as_friis_says():
    flags = "--bob-noise-figure 5 --eve-noise-figure 2dB --bob-gain 3 --eve-gain 9 --margin 2"
    flags += " --frequency 915M --symbol-rate 2M --bob-distance 300m --path-loss-exponent 2.7"
    found = run_json("budget", *flags.split())
    link = {"exponent": 2.7, "hertz": 915e6, "rate": 2e6}
    assert es_n0_db(found["transmit_dbm"], 300, gain=3, noise_figure=5, **link) == pytest.approx(15)
    eve = es_n0_db(found["transmit_dbm"], found["eve_distance_m"], gain=9, noise_figure=2, **link)
    code = wiretap.load("secret-64qam")
    assert code.secrecy_bits(eve + 0.005, "linear") < 40 <= code.secrecy_bits(eve, "linear")
    assert found["warnings"] == []


def test_an_ask_code_for_fading_is_held_to_its_linear_limit(tmp_path):
    design = {"channel": "rayleigh", "snr_bob": 22, "snr_eve": 12, "secrecy_bits": 10}
    code = replace(with_hash(small_code("8ask", 256), 1.05), design=design)
    code.save(tmp_path / "code.json")
    found = run_json(*LINK, "--code", tmp_path / "code.json")
    half = 10 * math.log10(2)
    assert es_n0_db(found["transmit_dbm"], 2, noise_figure=8) + half == pytest.approx(23)
    eve = es_n0_db(found["transmit_dbm"], found["eve_distance_m"]) + half
    assert code.secrecy_bits(eve + 0.005, "linear") < 10 <= code.secrecy_bits(eve, "linear")


def test_a_code_with_no_delta_gets_no_distance():
    found = run_json(*LINK, "--code", "8ask-awgn", "--frequency", "10M")
    assert found["eve_distance_m"] is None
    assert "no delta" in found["reason"]
    assert any("near field" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--bob-distance", "0"), ("--eve-noise-figure", "-1"), ("--path-loss-exponent", "nan")],
)
def test_bad_input_names_its_flag(flag, value):
    assert flag in run(*LINK, flag, value, status=2).stderr


def test_it_needs_no_block_and_no_radio():
    script = (
        "import sys, gnuradio.wiretap._cli.budget; "
        "print([n for n in sys.modules if 'wiretap._blocks' in n or 'wiretap._io' in n])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_sure_outage_reads_as_100_percent():
    text = run(*LINK, "--antennas", 2, "--eve-antennas", 2).stdout
    assert "(100 % on symbols" in text


@pytest.mark.parametrize(
    "options",
    [{}, {"code": "8ask-awgn", "antennas": 2}, {"antennas": "3", "transmit_power": "-30"}],
)
def test_the_call_gives_the_commands_json_and_is_silent(options, capfd):
    result = wiretap.budget(frequency=2.45e9, symbol_rate="500k", bob_distance="2m", **options)
    assert capfd.readouterr() == ("", "")
    flags = (f"--{name.replace('_', '-')}={value}" for name, value in options.items())
    assert result.as_dict() == run_json(*LINK, *flags)
    with pytest.raises(FrozenInstanceError):
        result.transmit_dbm = 0


def test_the_call_takes_a_code_and_names_its_own_arguments():
    code = wiretap.load("secret-64qam")
    link = {"frequency": 2.45e9, "symbol_rate": 5e5, "bob_distance": 2}
    result = wiretap.budget(code, **link, eve_gain="6dB")
    assert es_n0_db(result.transmit_dbm, 2, noise_figure=8) == pytest.approx(14)
    eve = es_n0_db(result.transmit_dbm, result.eve_distance_m, gain=6)
    assert eve == pytest.approx(result.eve_limit_db)
    assert "`lowest_power`" in result.warnings[0]
    assert "--lowest-power" in result.as_dict()["warnings"][0]
    assert "mean power" in wiretap.budget(replace(code, scale=code.scale / 2), **link).warnings[0]
    with pytest.raises(ValueError, match="`sps` needs `antennas` 2 or more"):
        wiretap.budget(code, **link, sps=4)


@pytest.mark.parametrize("words", [LINK, ("sweep",)], ids=lambda words: words[0])
def test_a_call_has_an_argument_for_each_flag(words):
    flags = set(vars(_cli._parser(words).parse_args(words))) - {"command", "run", "json"}
    arguments = inspect.signature(getattr(wiretap, words[0])).parameters
    assert {"code" if name == "codes" else name for name in arguments} - {"progress"} == flags
