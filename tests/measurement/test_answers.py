# SPDX-License-Identifier: GPL-3.0-or-later
"""What follows from one listener's tally."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from tallies import concluded, link

from gnuradio import wiretap
from gnuradio.wiretap._cli.measure_report import listener_lines
from gnuradio.wiretap._measurement.curve import simulate
from gnuradio.wiretap._measurement.linearity import nonlinearity
from gnuradio.wiretap._measurement.result import nothing_heard, save
from gnuradio.wiretap._measurement.tally import StepTally, Tally
from gnuradio.wiretap._simulate.trials import ErrorCount

K = 772
NEEDED = 12.98  # secret-64qam was verified with a frame error rate of 0.00073 at 13 dB


def with_errors(frames, wrong):
    return ErrorCount(K, frames, wrong, 386 * wrong, 386**2 * wrong, 386 if wrong else 0)


def unheard(power):
    return StepTally(power, 60, ErrorCount(K), ErrorCount(K), None, None, None, None)


@pytest.mark.parametrize("loss", [0, 0.6, 2.5])
def test_the_fit_finds_a_known_loss_and_the_least_power(loss):
    result = concluded(link(18, np.arange(0, -8, -0.5), loss))
    assert result.loss_db == pytest.approx(loss, abs=0.15)
    assert result.loss_low_db - 0.03 < loss < result.loss_high_db + 0.03
    assert result.least_power_db == pytest.approx(NEEDED + loss - 18, abs=0.15)
    assert not result.warnings


def test_a_target_of_bit_errors_is_met_where_the_design_says():
    result = concluded(link(16, np.arange(0, -6, -0.5), 0.5, "8ask-awgn"), name="8ask-awgn")
    assert result.least_power_db == pytest.approx(13 + 0.5 - 16, abs=0.2)
    step = result.as_dict()["steps"][-1]
    expected = wiretap.load("8ask-awgn").leakage(step["snr_db"], frames=2).estimate
    assert step["leakage_estimate"] == pytest.approx(expected)
    assert "secrecy_bits" not in step


def test_without_the_designs_point_the_curve_still_finds_it():
    curve = simulate(wiretap.load("secret-64qam"), 15)
    assert not curve.anchored
    assert curve.target_snr_db == pytest.approx(NEEDED, abs=0.15)


@pytest.mark.parametrize("loss", [0.1, 3])
def test_steps_that_jump_the_waterfall_give_a_wide_interval(loss):
    result = concluded(link(22, [0, -5, -12], loss))
    assert result.loss_low_db < loss < result.loss_high_db
    assert "Finer steps" in " ".join(result.answers)


def test_without_errors_the_lowest_power_is_the_answer():
    result = concluded(link(30))
    assert (result.least_power_db, result.loss_db) == (-12, None)
    assert "Less may do" in result.answers[0]


@pytest.mark.parametrize("snr", [12.5, 6])
def test_a_weak_link_has_no_least_power_but_says_what_it_lacks(snr):
    result = concluded(link(snr))
    assert result.least_power_db is None
    assert result.needed_power_db == pytest.approx(NEEDED - snr, abs=0.15 if snr > 12 else 0.25)
    assert (result.loss_db is None) == (snr == 6)


@pytest.mark.parametrize("powers", [range(0, -13, -1), [0]])
def test_an_error_floor_leaves_no_least_power(powers):
    floor = with_errors(60, 3)
    steps = [s if s.whole.frame_errors else replace(s, whole=floor) for s in link(20, powers)]
    result = concluded(steps)
    assert result.least_power_db is result.needed_power_db is None
    assert "No power meets" in result.answers[0]


def test_overdriven_steps_end_the_useful_powers_and_are_no_error_floor():
    steps = link(22)
    for index, (snr, wrong) in enumerate([(13.7, 60), (14.7, 60), (15.7, 20)]):
        count = with_errors(60, wrong)
        steps[index] = replace(steps[index], snr_db=snr, found=count, whole=count)
    result = concluded(steps)
    assert result.least_power_db == pytest.approx(NEEDED - 22, abs=0.3)
    assert result.most_power_db == -3
    assert "Above -3.0 dB frames fail again" in " ".join(result.answers)


def test_dropped_samples_count_as_errors_but_stay_out_of_the_fit():
    steps = link(18)
    steps[1] = replace(steps[1], found=with_errors(50, 4), whole=with_errors(46, 0))
    result = concluded([*steps, unheard(-30.0), unheard(None)])
    assert result.least_power_db == pytest.approx(concluded(link(18)).least_power_db, abs=0.01)
    cut, *_, lost = result.as_dict()["steps"][1:]
    assert (cut["frames"], cut["missed"], cut["frame_errors"]) == (60, 10, 14)
    interval = stats.binomtest(14, 60).proportion_ci()
    assert (cut["fer"], cut["fer_low"], cut["fer_high"]) == pytest.approx((14 / 60, *interval))
    assert cut["ber"] == pytest.approx(4 * 386 / (50 * K))
    assert (lost["missed"], lost["fer"], lost["ber"], lost["snr_db"]) == (60, 1, None, None)
    assert "leaves out 14 of" in result.answers[1]


def strays(snrs, levels, spread=0.0, clipped=False):
    count = with_errors(60, 0)
    rows = zip(POWERS, snrs, levels, strict=True)
    steps = tuple(StepTally(p, 60, count, count, s, 0.03, spread, level) for p, s, level in rows)
    return nonlinearity(Tally(1, 60, 1, steps, None, "none", False, clipped))


def limited(snrs, ceilings):
    return -10 * np.log10(10 ** (-snrs / 10) + 10 ** (-ceilings / 10))


POWERS = np.arange(0.0, -40, -3)
JITTER = np.random.default_rng(0).normal(size=len(POWERS))
SQUEEZED = limited(POWERS, 2)


@pytest.mark.parametrize("top", [35, 38, 60])
def test_a_clean_link_raises_no_alarm(top):
    assert strays(limited(POWERS + top, 42) + 0.1 * JITTER, POWERS) is None


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("compresses", (SQUEEZED + 30, SQUEEZED)),
        ("compresses", (limited(POWERS + 33, 25 - 2 * POWERS), POWERS)),
        ("clipped", (limited(POWERS + 33, 25 - 2 * POWERS), POWERS, 0, True)),
        ("drifts", (0.93 * POWERS + 30, 0.93 * POWERS)),
        ("drifts", (POWERS + 30 + JITTER, POWERS + JITTER)),
        ("drifts", (POWERS + 30, POWERS, 2.0)),
        ("automatic gain", (0.8 * POWERS + 25, 0 * POWERS)),
    ],
)
def test_an_snr_that_strays_gets_its_cause(cause, arguments):
    assert cause in strays(*arguments)


def test_the_files_and_the_report_hold_the_result(tmp_path):
    steps = [replace(s, snr_db=min(s.snr_db, 15)) for s in link(18)]
    result = concluded([*steps, unheard(None)], upper=18.3)
    assert "dB for dB" in result.warnings[0]
    assert result.warnings[0] in result.answers
    save(result, tmp_path / "new", "svg")
    assert json.loads((tmp_path / "new/measure.json").read_text()) == result.as_dict()
    rows = list(csv.DictReader((tmp_path / "new/measure.csv").read_text().splitlines()))
    bits = wiretap.load("secret-64qam").secrecy_bits(8, "linear")
    assert (float(rows[10]["snr_db"]), float(rows[10]["secrecy_bits"])) == (8, bits)
    assert "<svg" in (tmp_path / "new/measure.svg").read_text()
    assert "at most 18.30 dB" in " ".join(listener_lines(result))


def test_a_plan_without_any_frame_still_gets_its_figure(tmp_path):
    result = concluded([unheard(0.0), unheard(None)])
    assert result.heard
    assert result.least_power_db is None
    assert all(path.stat().st_size for path in save(result, tmp_path))


def test_a_signal_without_test_frames_says_why_and_replaces_no_file(tmp_path):
    result = nothing_heard("secret-64qam", "no signal", "check `gain`", {"overflows": 2})
    figures = result.as_dict()
    assert (figures["steps"], figures["evidence"], figures["overflows"]) == ([], "check --gain", 2)
    assert "no signal: check --gain" in listener_lines(result)[0]
    save(result, tmp_path)
    assert not result.heard
    assert not list(tmp_path.iterdir())
