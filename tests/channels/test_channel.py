# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel as a value, and as the one place that knows a law of fading."""

import dataclasses
import pickle

import numpy as np
import pytest
from helpers import run, run_json, small_code, source_of
from scipy import special, stats

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import Channel
from gnuradio.wiretap._channels.channel import KINDS
from gnuradio.wiretap._codes.record import with_record


def test_it_is_an_immutable_value():
    slow = Channel(" Rayleigh", coherence=16)
    assert slow == pickle.loads(pickle.dumps(slow)) == eval(repr(slow)) != Channel("rayleigh")
    assert len({slow, Channel("rayleigh", 16.0), Channel("awgn"), Channel()}) == 2
    assert dataclasses.replace(slow, kind="awgn", coherence=1) == Channel("awgn")
    with pytest.raises(AttributeError):
        slow.coherence = 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kind": "raleigh"}, "did you mean rayleigh"),
        ({"kind": None}, "channel must be one of"),
        ({"kind": "rayleigh", "coherence": 0}, "coherence must be from 1"),
        ({"kind": "rayleigh", "coherence": 1.5}, "whole number"),
        ({"kind": "rayleigh", "k_factor": 3}, "has no k_factor"),
        ({"kind": "rician", "k_factor": -1}, "k_factor must be from 0"),
        ({"kind": "awgn", "speed": 3}, "has no speed"),
    ],
)
def test_a_bad_one_is_refused_with_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Channel(**arguments)


def test_every_frame_starts_a_fade_that_lasts_the_coherence():
    gains = Channel("rayleigh", coherence=5).draw_gains(4000, 12, seed=1)
    assert (gains == gains[:, [0] * 5 + [5] * 5 + [10] * 2]).all()
    assert stats.kstest(np.abs(gains[:, ::5].ravel()) ** 2, "expon").pvalue > 1e-3
    assert (Channel("awgn").draw_gains(2, 8) == 1).all()


def test_the_average_is_the_closed_form():
    capacity = Channel("rayleigh").average(lambda power: np.log1p(10 * power))
    assert capacity == pytest.approx(np.exp(0.1) * special.exp1(0.1), rel=1e-6)


def test_a_name_and_a_value_are_the_same_everywhere():
    code, value = small_code(), Channel("rayleigh")
    assert code.leakage(8, value, frames=5, seed=1) == code.leakage(8, "rayleigh", frames=5, seed=1)
    rates = [wiretap.secrecy_rate("4ask", 9, 5, False, c) for c in (value, "rayleigh", "awgn")]
    assert rates[0] == rates[1] != rates[2]


def test_a_design_records_its_channel_and_commands_take_it_from_there(tmp_path):
    path = tmp_path / "code.json"
    flags = "--channel", "rayleigh", "--coherence", 2, "--message-bits", 16, "--uniform", "--quick"
    run("design", "4ask", 128, "--snr-bob", 20, *flags, "--output", path)
    found = run_json("simulate", "--code", path, "--frames", 4)
    assert (found["channel"], found["coherence"]) == ("rayleigh", 2)


def test_a_new_kind_needs_only_its_law():
    class Nakagami(Channel, kind="nakagami", title="Nakagami fading"):
        m: float = 2

        def _quantile(self, surprisal):
            return stats.gamma.isf(np.exp(-surprisal), self.m, scale=1 / self.m)

    try:
        channel, code, law = Channel("nakagami", m=3), small_code(), stats.gamma(3, scale=1 / 3)
        splitter, sink = (
            wiretap.channel_splitter(code, 200, 0, channel, seed=1),
            blocks.vector_sink_c(),
        )
        graph = gr.top_block()
        graph.connect(source_of(np.ones(50_000, complex)), splitter, sink)
        graph.connect((splitter, 1), blocks.null_sink(8))
        graph.run()
        assert stats.kstest(np.abs(sink.data()) ** 2, law.cdf).pvalue > 1e-3
        assert channel.average(np.log) == pytest.approx(law.expect(np.log), abs=1e-4)
        leaks = [code.leakage(12, c, frames=2).estimate for c in ("rayleigh", channel, "awgn")]
        assert leaks[0] < leaks[1] < leaks[2]
    finally:
        del KINDS["nakagami"]


def test_rician_gains_are_a_fixed_path_and_scattered_ones():
    channel = Channel("rician", k_factor=4)
    scattered = channel.draw_gains(100, 1000, seed=1).ravel() - 0.8**0.5
    assert stats.kstest(np.abs(scattered) ** 2 / 0.2, "expon").pvalue > 1e-3
    assert abs(scattered.mean()) < 0.005
    assert channel.average(np.square) == pytest.approx((16 + 16 + 2) / 25, rel=1e-4)


def test_rician_rates_run_from_rayleigh_to_awgn():
    channels = "rayleigh", *(Channel("rician", k_factor=k) for k in (0, 1, 30, 1e4, 1e12)), "awgn"
    rates = [wiretap.mutual_information("16qam", 10, channel=one) for one in channels]
    assert rates[0] == rates[1] < rates[2] < rates[3] < rates[4]
    assert rates[4:] == pytest.approx([rates[-1]] * 3, abs=1e-3)


def test_a_code_opens_where_its_channel_is_not_defined(tmp_path):
    class Halved(Channel, kind="halved", title="Weak fading"):
        share: float = 1

        def _quantile(self, surprisal):
            return self.share * surprisal

    path, link = tmp_path / "code.json", {"snr_eve": 0, "secrecy_bits": 10, "quick": True}
    try:
        code = wiretap.design("16qam", 256, 20, channel=Channel("halved", share=0.5), **link)
        measured = code.design | {"verified": True}
        with_record(code, measured).save(path)
    finally:
        del KINDS["halved"]
    opened = wiretap.load(path)
    assert opened.design["verified"]
    assert opened.with_encoder().design["share"] == 0.5
    assert "halved channel" in opened._repr_html_()
    assert wiretap.leakage_sink(opened, 0).secrecy_bits() == code.secrecy_bits(0)
    assert "not defined here" in run("inspect", path).stderr
    assert "not defined here" in run("simulate", "--code", path, status=2).stderr
    run("simulate", "--code", path, "--channel", "awgn", "--frames", 2)
    assert wiretap.budget(opened, frequency=1e9, symbol_rate=1e5, bob_distance=9).eve_distance_m
    (tmp_path / "in").write_bytes(b"hello")
    run("send", "in", "--code", path, "--to", "x.cf32", cwd=tmp_path)
    run("receive", "--code", path, "--from", "x.cf32", "--output", "out", cwd=tmp_path)
    assert (tmp_path / "out").read_bytes() == b"hello"
