# SPDX-License-Identifier: GPL-3.0-or-later
"""Three of the results at quick settings. The others are the same parts on more codes."""

import csv

import pytest
from helpers import run_json

from gnuradio import wiretap
from gnuradio.wiretap._paper import catalogue
from gnuradio.wiretap._paper.workspace import Workspace


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_theoretical_results(tmp_path):
    found = run_json("reproduce", "secrecy-rate", "set-sizes", "--quick", "--output", tmp_path)
    assert len(found["files"]) == 4
    rates = {
        (row["input"], row["shaping"], row["snr_bob"]): float(row["secrecy_rate"])
        for row in rows_of(tmp_path / "secrecy-rate.csv")
    }
    assert rates["8ask", "shaped", "14"] == pytest.approx(wiretap.secrecy_rate("8ask", 14, 11).rate)
    for role in "FARD":
        misses = [
            abs(float(row["share"]) - float(row["limit"]))
            for row in rows_of(tmp_path / "set-sizes.csv")
            if row["set"] == role
        ]
        assert misses[-1] < 0.6 * misses[0]


def test_fading_results_of_one_stand_in_for_all_levels_are_not_resumed(tmp_path, monkeypatch):
    workspace, name = Workspace(tmp_path, False, None), "rayleigh-leakage"
    workspace.kept(name, lambda: [{"gap": 16}])  # where that reading kept them
    measured = iter([[{"gap": 7}]])
    cheap = catalogue.RESULTS[name]._replace(measure=lambda _: next(measured), draw=lambda *_: None)
    monkeypatch.setitem(catalogue.RESULTS, name, cheap)
    assert [catalogue.make(name, tmp_path, workspace) for _ in range(2)] == [[{"gap": 7}]] * 2


@pytest.mark.long
def test_table_one_and_its_comparison_resume(tmp_path):
    found = run_json("reproduce", "list-sizes", "--quick", "--output", tmp_path)
    lines = {line["quantity"]: line for line in found["comparison"]}
    best, worst = (
        lines["Table I, shaped, lists 16 and 16: gap"],
        lines["Table I, uniform, list 4: gap"],
    )
    assert (len(lines), best["printed"]) == (9, "3.90")
    assert best["paper_procedure"] + 0.3 < worst["paper_procedure"]
    designed = {path: path.stat().st_mtime_ns for path in tmp_path.glob("work-quick/8ask*")}
    (tmp_path / "work-quick/list-sizes.json").unlink()
    assert run_json("reproduce", "list-sizes", "--quick", "--output", tmp_path) == found
    assert {path: path.stat().st_mtime_ns for path in designed} == designed
