# SPDX-License-Identifier: GPL-3.0-or-later
"""The window between Bob and the Eves."""

import csv
import json
from dataclasses import replace

import pytest
from tallies import concluded, link

from gnuradio import wiretap
from gnuradio.wiretap._cli.measure_report import comparison_lines
from gnuradio.wiretap._measurement.comparison import compare


@pytest.fixture
def folder(tmp_path):
    def listener(label, steps, upper=None, **others):
        (tmp_path / label).mkdir()
        content = concluded(steps, upper, **others).as_dict()
        (tmp_path / label / "measure.json").write_text(json.dumps(content))
        return tmp_path / label

    return listener


def test_the_window_ends_where_the_best_eve_reaches_the_limit(folder, tmp_path):
    odd = "=$\\frac{ _eve"
    folders = [folder("bob", link(20.5)), folder("far", link(4), 4.3), folder(odd, link(10), 10.3)]
    comparison = compare(folders, tmp_path / "out", "pdf")
    least, most = comparison.window_db
    assert least == pytest.approx(12.98 - 20.5, abs=0.15)
    code = wiretap.load("secret-64qam")
    assert (
        code.secrecy_bits(10.3 + most, "linear") >= 40 > code.secrecy_bits(10.31 + most, "linear")
    )
    assert comparison.missing_db is None
    assert json.loads((tmp_path / "out/compare.json").read_text()) == comparison.as_dict()
    rows = list(csv.DictReader((tmp_path / "out/compare.csv").read_text().splitlines()))
    assert [row["role"] for row in rows] == ["bob"] * 13 + ["eve"] * 26
    assert (tmp_path / "out/compare.pdf").read_bytes().startswith(b"%PDF")
    assert "The window is from" in " ".join(comparison_lines(comparison))
    assert compare(folders[:2]).window_db == (least, 0)


def test_a_paper_codes_window_ends_at_its_leakage_limit(folder):
    name = "8ask-awgn"
    bob = folder("bob", link(20, name=name), name=name)
    eve = folder("eve", link(11, name=name), 11.2, name=name)
    assert compare([bob, eve]).window_db[1] == pytest.approx(9.45 - 11.2, abs=0.02)


@pytest.mark.parametrize(("bob", "eve", "missing"), [(20.5, 18, 2.48), (12.5, 3, 0.48)])
def test_without_a_window_it_says_what_is_missing(folder, bob, eve, missing):
    comparison = compare([folder("bob", link(bob)), folder("eve", link(eve), eve)])
    assert comparison.window_db is None
    assert comparison.missing_db == pytest.approx(missing, abs=0.2)


def test_an_eve_without_an_upper_limit_leaves_no_window(folder, tmp_path):
    folders = [folder("bob", link(20)), folder("far", link(4), 4.3), folder("eve", link(4))]
    comparison = compare(folders, tmp_path)
    assert comparison.window_db is comparison.missing_db is None
    assert "the noise floor moves" in comparison.answers[-1]


def test_compression_at_full_power_does_not_widen_the_window(folder):
    squeezed = [replace(step, snr_db=min(step.snr_db, 10)) for step in link(13)]
    most = compare([folder("bob", link(22)), folder("eve", squeezed, 10.2)]).window_db[1]
    assert wiretap.load("secret-64qam").secrecy_bits(13 + most, "linear") >= 40


def test_folders_that_do_not_belong_together_are_refused(folder, tmp_path):
    bob, name = folder("bob", link(20)), "8ask-awgn"
    for folders, cause in [
        (bob, "at least one Eve"),
        ([bob, tmp_path / "absent"], "cannot read"),
        ([bob, folder("plan", link(4), 4, plan=8)], "different plans"),
        ([bob, folder("code", link(4, name=name), 4, name=name)], "different codes"),
    ]:
        with pytest.raises(ValueError, match=cause):
            compare(folders, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    eve = folder("eve", link(4), 4)
    (eve / "measure.json").rename(eve / "compare.json")
    with pytest.raises(ValueError, match="also the input"):
        compare([bob, eve / "compare.json"], eve)


def test_a_damaged_or_newer_file_is_refused(folder):
    bob, eve = folder("bob", link(20)), folder("eve", link(4), 4)
    good = json.loads((eve / "measure.json").read_text())
    for content, cause in [
        ([], "not a listener's measurement"),
        (good | {"version": 2}, "newer gr-wiretap"),
        (good | {"snr_upper_db": "low"}, "damaged: snr_upper_db must be a number"),
        (good | {"steps": [{}]}, "damaged: steps lacks"),
        (good | {"plan": None}, "damaged"),
        (good | {"promise": good["promise"] | {"values": []}}, "damaged"),
    ]:
        (eve / "measure.json").write_text(json.dumps(content))
        with pytest.raises(ValueError, match=cause):
            compare([bob, eve])
