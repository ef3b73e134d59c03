# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps with a channel or a scheme of one's own, and their results in print."""

import csv
import json
import math
import re
from types import SimpleNamespace

import matplotlib as mpl
import numpy as np
import pytest
from helpers import run_json, small_code
from matplotlib.figure import Figure

from gnuradio import wiretap


def gaussian(name="mine", variance=1):
    def sigma(snr_db):
        return variance**0.5 * 10 ** (-snr_db / 20)

    return wiretap.CustomChannel(
        name,
        lambda x, snr_db, rng: x + sigma(snr_db) * rng.standard_normal(x.shape),
        lambda y, a, snr_db: -(((y - a) / sigma(snr_db)) ** 2) / 2,
    )


def bpsk(**changes):
    parts = {"name": "BPSK", "block_length": 64, "message_bits": 64}
    parts |= {"encode": lambda bits: 1.0 - 2 * bits, "decode": lambda y, snr_db: y < 0}
    return SimpleNamespace(**parts | changes)


QPSK = bpsk(
    name="QPSK",
    block_length=32,
    encode=lambda bits: (1.0 - 2 * bits).view(complex) / 2**0.5,
    decode=lambda y, snr_db: (y.astype(complex).view(float) < 0, None),
)


@pytest.mark.parametrize(
    ("scheme", "channel"),
    [(bpsk(), None), (QPSK, "awgn"), (bpsk(), gaussian()), (QPSK, gaussian(variance=0.5))],
)
def test_an_uncoded_scheme_has_the_textbook_error_rate(scheme, channel):
    result = wiretap.sweep(scheme, 4, 0, channel=channel, seed=1)
    for point in result.points:
        assert point.ber == pytest.approx(math.erfc(10 ** (point.eb_n0_db / 20)) / 2, rel=0.06)
        assert (point.leakage_estimate, point.delta) == (None, None)
    assert result.warnings == ()


def test_eve_fades_alone_and_a_scheme_gets_her_gains():
    def decode(y, _snr_db, gain=1):
        return (y * np.conj(gain)).real < 0

    bob, eve = wiretap.sweep(bpsk(decode=decode), 6, 6, eve_channel="rayleigh", seed=1).points
    eb_n0 = 10**0.6 / 2
    assert bob.ber == pytest.approx(math.erfc(eb_n0**0.5) / 2, rel=0.08)
    assert eve.ber == pytest.approx((1 - (eb_n0 / (1 + eb_n0)) ** 0.5) / 2, rel=0.06)


@pytest.mark.parametrize(
    ("scheme", "options", "cause"),
    [
        (SimpleNamespace(name="x", encode=abs), {}, "lacks block_length, message_bits, decode"),
        (bpsk(message_bits=0), {}, "message_bits of the scheme 'BPSK'"),
        (bpsk(encode=lambda bits: bits[:, 1:]), {}, "encode of .* shape"),
        (bpsk(encode=lambda bits: bits * np.nan), {}, "encode of .* NaN"),
        (bpsk(decode=lambda y, snr_db: y), {}, "other than 0 and 1"),
        (bpsk(decode=lambda y, snr_db: None), {}, "decode of .* None"),
        (bpsk(), {"channel": "rayleigh"}, "must take .*gain"),
        (bpsk(), {"scheduler": "tcp://127.0.0.1:1"}, "only in this process"),
        ("secret-64qam-2tx", {"channel": gaussian(), "snr_eve": 0}, "no bound on δ"),
    ],
)
def test_what_cannot_be_swept_is_named(scheme, options, cause):
    with pytest.raises(ValueError, match=cause):
        wiretap.sweep(scheme, 5, **options)


def test_a_scheme_without_unit_power_gets_a_warning():
    (warning,) = wiretap.sweep(bpsk(encode=lambda bits: 2.0 - 4 * bits), 0).warnings
    assert "mean power of 4" in warning


def test_eves_channel_is_that_of_the_design_unless_a_channel_is_given():
    sizes = {"message_bits": 16, "random_bits": 40, "snr_bob": 13, "snr_eve": 8}
    code = wiretap.construct("8ask", 64, **sizes, eve_channel="rayleigh")
    options = {"snr_eve": 8, "max_frames": 2, "leakage_frames": 2}
    own, given = wiretap.sweep(code, **options), wiretap.sweep(code, channel="awgn", **options)
    assert (own.eve_channel.kind, given.eve_channel.kind) == ("rayleigh", "awgn")
    assert own.points[0].leakage_estimate < given.points[0].leakage_estimate


def test_a_finished_sweep_grows_without_losing_or_repeating(tmp_path, monkeypatch):
    monkeypatch.setattr("gnuradio.wiretap._simulate.sweep.plot.plot", lambda *_: None)
    heard = []
    scheme = bpsk(decode=lambda y, snr_db: heard.extend(y[:, 0]) or y < 0)

    def grow(snrs, frames, name="mine"):
        limits = {"max_frames": frames, "frame_errors": 10**6}
        return wiretap.sweep(scheme, snrs, None, tmp_path, channel=gaussian(name), **limits).points

    first = grow(5, 100)
    assert grow(3, 100)[1:] == first
    assert [(point.snr_db, point.frames) for point in grow(5, 3000)] == [(3, 3000), (5, 3000)]
    assert [point.frames for point in grow(4, 10)] == [3000, 10, 3000]
    assert [point.frames for point in grow(4, 20)] == [3000, 20, 3000]
    assert len(heard) == len(set(heard)) == 6020
    assert json.loads((tmp_path / "sweep.json").read_text())["settings"]["channel"] == "custom:mine"
    with pytest.raises(ValueError, match="channel is custom:mine, not other"):
        grow(5, 100, "other")


def test_the_command_writes_a_table_and_a_figure_to_print(tmp_path):
    flags = "--snr-bob 12 --snr-eve 8 --max-frames 4 --leakage-frames 4 --figure pdf"
    run_json("sweep", *flags.split(), "--eve-channel", "rayleigh", "--output", tmp_path)
    settings = json.loads((tmp_path / "sweep.json").read_text())["settings"]
    assert (settings["channel"], settings["eve_channel"]) == ("awgn", "rayleigh")
    heading, bob, _ = csv.reader((tmp_path / "sweep.csv").read_text().splitlines())
    assert heading[-4:] == ["block_length", "message_bits", "rate", "eb_n0_db"]
    n, k, rate, eb_n0_db = map(float, bob[-4:])
    assert (rate, eb_n0_db) == pytest.approx((k / n, 12 - 10 * math.log10(2 * k / n)))
    pdf = (tmp_path / "sweep.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf)
    assert b"/Type3" not in pdf


def test_a_result_on_a_custom_channel_draws_on_the_users_axes():
    codes = {"ours": small_code(), "theirs": bpsk()}
    result = wiretap.sweep(codes, [-10, -8], channel=gaussian(), max_frames=20, seed=1)
    before, axes = dict(mpl.rcParams.items()), Figure().subplots()
    assert result.plot(axes) is axes
    assert dict(mpl.rcParams.items()) == before
    drawn = [ber for curve in axes.containers for ber in curve[0].get_ydata()]
    assert drawn == [point.ber for point in result.points]
    with pytest.raises(ValueError, match="`quantity`"):
        result.plot(axes, "leakage")
