# SPDX-License-Identifier: GPL-3.0-or-later
"""Alice's choice of power, on paths whose truth is known."""

import numpy as np
import pytest
from agreeing import Path, Run


@pytest.mark.parametrize("snr_bob", [13, 20, 38])
def test_she_settles_where_the_most_key_is(snr_bob):
    run = Run(Path(snr_bob, seed=1), snr_bob - 5, 150_000).finish()
    assert run.succeeded
    assert run.delivered[run.alice] == run.delivered[run.bob]
    assert run.rate > 1070
    assert 12.6 < snr_bob + run.alice.rounds[-1].power_db < 13.01


@pytest.mark.parametrize("period", [3000, 6000])
def test_she_follows_a_drifting_path(period):
    path = Path(lambda frames: 22 + 6 * np.sin(2 * np.pi * frames / period), seed=2)
    run = Run(path, 10, 1_500_000).finish()
    late = run.alice.rounds[3:]
    assert run.succeeded
    assert sum(one.received for one in late) > 0.93 * sum(one.frames for one in late)
    assert np.ptp([one.power_db for one in late]) == pytest.approx(12, abs=1.5)


@pytest.mark.parametrize(("before", "after"), [(14, 24), (24, 17), (9, 19)])
def test_she_is_back_soon_after_a_step(before, after):
    path = Path(lambda frames: before if frames < 60 else after, seed=5)
    run = Run(path, 12, 200_000, persists=True).finish()
    # The third round is the first after the step, which she cannot have foreseen.
    assert sum(one.frames - one.received for one in run.alice.rounds[3:]) < 100


def test_she_learns_what_a_link_loses_against_the_design():
    run = Run(Path(22, seed=3, loss_db=1.5), 13, 300_000).finish()
    assert 14.1 < 22 + run.alice.rounds[-1].power_db < 14.7


def test_losses_that_no_power_cures_do_not_raise_it():
    run = Run(Path(20, seed=4, floor=0.3), 15, 200_000).finish()
    assert run.rate > 0.6 * 1070
    assert 20 + run.alice.rounds[-1].power_db < 13.3


@pytest.mark.parametrize(("snr_bob", "snr_eve", "short"), [(10, 0, 2.8), (20, 21, 3.0)])
def test_where_no_power_gives_key_she_says_by_how_much(snr_bob, snr_eve, short):
    run = Run(Path(snr_bob), snr_eve).finish()
    assert not run.succeeded
    assert run.alice.shortfall_db == pytest.approx(short, abs=0.4)
    assert all("dB short" in outcome.reason for outcome in run.outcome.values())
    assert len(run.alice.rounds) < 8
    assert max(one.snr_eve_db for one in run.alice.rounds) < 11.6


def test_a_jammer_gains_no_power_that_gives_no_key():
    run = Run(Path(lambda frames: 25 - frames / 50), 20, 10**6).finish()
    assert not run.succeeded
    assert all(one.snr_eve_db == pytest.approx(20 + one.power_db) for one in run.alice.rounds)
    assert max(one.snr_eve_db for one in run.alice.rounds) < 11.6


def test_an_eve_beyond_the_lowest_power_is_refused():
    with pytest.raises(ValueError, match="lower the radio's gain"):
        Run(Path(60), 50)
