# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for several antennas. The precoder takes no seed, so limits are at 5 σ or more."""

import gc
import math
import weakref

import numpy as np
import pmt
import pytest
from helpers import messages, small_code, source_of, tag, tagged, wait_for
from scipy import stats

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._blocks.antennas import connect_channel
from gnuradio.wiretap._blocks.link import simulation_encoder
from gnuradio.wiretap._channels.sinr import log_exceedance_of_sinr

COUNT = 20_000


def rayleigh(antennas, eve_antennas=1, share=0.4, coherence=1):
    return wiretap.Channel(
        "rayleigh", coherence, antennas, share if antennas > 1 else None, eve_antennas
    )


def heard(code, x, snrs, channel, tags=()):
    """Bob's y, Eve's z, and the h of each."""
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(4)]
    paths = connect_channel(graph, source_of(x, tags), code, snrs, channel, seed=3)
    for port, sink in enumerate(sinks):
        graph.connect((paths, port), sink)
    graph.run()
    return [np.array(sink.data()) for sink in sinks], sinks


def precoded(x, gains, share=0.3):
    antennas = gains.shape[1]
    graph, sink = gr.top_block(), blocks.vector_sink_c(antennas)
    beam = wiretap.precoder(antennas, share)
    graph.connect(source_of(x), beam, sink)
    graph.connect(blocks.vector_source_c(gains.ravel().tolist(), False, antennas), (beam, 1))
    graph.run()
    return np.reshape(sink.data(), (-1, antennas))


def gaussian(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)) @ [1, 1j] / math.sqrt(2)


@pytest.mark.parametrize(
    ("modulation", "antennas", "eve_antennas", "snr_eve"),
    [
        ("16qam", 2, 1, math.inf),
        ("16qam", 2, 1, 5),
        ("16qam", 2, 2, 20),
        ("16qam", 1, 2, 3),
        ("16qam", 1, 3, 10),
        ("16qam", 3, 12, 0),
        ("16qam", 4, 2, 12),
        ("16qam", 8, 7, math.inf),
        ("8ask", 3, 2, math.inf),
        ("8ask", 2, 1, 8),
    ],
)
def test_eves_sinr_follows_its_law_and_is_what_she_gets(
    modulation, antennas, eve_antennas, snr_eve
):
    code, channel = small_code(modulation), rayleigh(antennas, eve_antennas)
    unit = 1 if "qam" in modulation else 2  # the power of noise at 0 dB
    x = np.sign(gaussian(COUNT).real) + 0j
    (y, z, bob, eve), _ = heard(code, x, (10, snr_eve), channel)

    def below(sinr):
        return -np.expm1(log_exceedance_of_sinr(channel, 10 ** (snr_eve / 10) / unit, sinr))

    assert stats.kstest(abs(eve) ** 2 / unit, below).pvalue > 1e-4
    beam = stats.gamma(antennas, scale=channel.signal_share or 1)
    assert stats.kstest(abs(bob) ** 2, beam.cdf).pvalue > 1e-4
    for rest, power in ((z - eve * x, unit), (y - bob * x, unit / 10)):
        assert stats.kstest(abs(rest) ** 2 / power, "expon").pvalue > 1e-7
        assert abs(np.mean(rest * x)) < 5 * math.sqrt(power / COUNT)


def test_a_noiseless_eve_with_alices_antennas_gets_the_symbols():
    x = gaussian(2000)
    (_, z, _, eve), _ = heard(small_code("16qam"), x, (10, math.inf), rayleigh(4, 4))
    assert np.median(abs(z / eve - x)) < 1e-3


def test_fades_last_their_coherence_and_tags_pass():
    tags = [tag(70, "mine", 5)]
    (_, _, *gains), sinks = heard(
        small_code(), gaussian(640), (9, 9), rayleigh(3, 2, 0.5, 64), tags
    )
    for gain in gains:
        assert list(np.flatnonzero(np.diff(gain)) + 1) == list(range(64, 640, 64))
    found = [(one.offset, str(one.key), pmt.to_python(one.value)) for one in sinks[1].tags()]
    assert tagged(found, "mine") == [(70, 5)]


@pytest.mark.parametrize("antennas", [2, 3, 8])
def test_the_precoder_beams_at_bob_and_never_repeats_its_noise(antennas):
    x, gains = np.exp(1j * np.arange(COUNT)), gaussian(COUNT, antennas)
    first, second = precoded(x, gains), precoded(x, gains)
    wanted = math.sqrt(0.3) * np.linalg.norm(gains, axis=1) * x
    np.testing.assert_allclose((gains * first).sum(axis=1), wanted, atol=1e-5)
    assert (abs(first) ** 2).sum(axis=1).mean() == pytest.approx(1, abs=0.03)
    assert (abs(first - second) ** 2).sum(axis=1).mean() == pytest.approx(1.4, abs=0.06)


@pytest.mark.parametrize("place", [0, 57])
@pytest.mark.parametrize(("bad", "cause"), [(0, "zero"), (np.nan, "finite"), (np.inf, "finite")])
def test_nothing_leaves_from_a_bad_gain_on(capfd, place, bad, cause):
    gains = gaussian(100, 2)
    gains[place] = bad
    assert len(precoded(gaussian(100), gains)) == place
    log = "".join(capfd.readouterr())
    assert f"symbol {place} is not sent" in log
    assert cause in log


def test_gains_for_other_antennas_cannot_be_connected():
    with pytest.raises(ValueError, match="itemsize mismatch"):
        gr.top_block().connect(wiretap.gain_source(3), (wiretap.precoder(2, 0.5), 1))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda _: wiretap.precoder(2, 0), "between 0 and 1"),
        (lambda _: wiretap.precoder(2, 1), "between 0 and 1"),
        (lambda _: wiretap.precoder(2, math.nan), "signal_share"),
        (lambda _: wiretap.precoder(1, 0.5), "antennas"),
        (lambda _: wiretap.gain_source(9), "antennas"),
        (lambda code: wiretap.antenna_channel(code, 9, 9, "awgn"), "channel_splitter"),
        (lambda code: wiretap.antenna_channel(code, 9, math.inf, rayleigh(1, 2)), "several"),
        (lambda code: wiretap.antenna_channel(code, 9, 9, rayleigh(2, 1, None)), "signal_share"),
        (lambda code: wiretap.channel_splitter(code, 9, 9, rayleigh(2)), "antenna_channel"),
        (lambda code: wiretap.channel_splitter(code, 9, 9, rayleigh(1, 2)), "antenna_channel"),
        (lambda code: wiretap.leakage_sink(code, 9, rayleigh(2)).set_snr_db(8), "another"),
    ],
)
def test_bad_arguments_name_the_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make(small_code())


def test_the_link_carries_on_after_a_lock_takes_messages_and_is_freed(capfd):
    code, graph = small_code("16qam"), gr.top_block()
    source = blocks.vector_source_b(messages(code, 7).ravel().tolist(), True)
    symbols, decoder = wiretap.mapper(code), wiretap.decoder(code, 60)
    errors = wiretap.ber_sink(code)
    graph.connect(source, simulation_encoder(code, 1), symbols)
    paths = connect_channel(graph, symbols, code, (60, 9), rayleigh(2, coherence=64))
    graph.connect(paths, decoder, (errors, 1))
    graph.connect((paths, 2), (decoder, 1))
    graph.connect(source, errors)
    for port in (1, 3):
        graph.connect((paths, port), blocks.null_sink(gr.sizeof_gr_complex))
    graph.start()
    paths.to_basic_block()._post(pmt.intern("snr_eve"), pmt.from_double(math.inf))
    wait_for(lambda: paths.snr_eve() == math.inf)
    for _ in range(3):
        graph.lock()
        graph.unlock()
        goal = errors.errors().frames + 3000
        wait_for(lambda goal=goal, errors=errors: errors.errors().frames > goal)
    graph.stop()
    graph.wait()
    assert errors.errors().fer < 0.01
    assert "buffer" not in "".join(capfd.readouterr())
    alive = weakref.ref(paths)
    graph = paths = None
    gc.collect()
    assert alive() is None


def sink_behind(code, frames, snr_eve, true, stated):
    graph, labels, symbols = gr.top_block(), simulation_encoder(code, 1), wiretap.mapper(code)
    graph.connect(source_of(messages(code, frames)), labels, symbols)
    paths = connect_channel(graph, symbols, code, (13, snr_eve), true, seed=1)
    sink = wiretap.leakage_sink(code, snr_eve, stated)
    graph.connect(labels, sink)
    for port in (0, 1):
        graph.connect((paths, 2 * port), blocks.null_sink(gr.sizeof_gr_complex))
        graph.connect((paths, 2 * port + 1), (sink, port + 1))
    graph.run()
    return sink


@pytest.mark.parametrize(("channel", "snr_eve"), [(rayleigh(2), math.inf), (rayleigh(1, 3), -2)])
def test_the_leakage_sink_gives_delta_for_eves_own_law(channel, snr_eve):
    code = wiretap.load("secret-64qam")
    sink = sink_behind(code, 100, snr_eve, channel, channel)
    assert sink.secrecy_bits() == code.secrecy_bits(snr_eve, channel) > 0
    assert sink.snr_db() == snr_eve


def test_the_leakage_sink_sees_a_second_antenna_at_eve():
    sink = sink_behind(wiretap.load("secret-64qam"), 20, 20, rayleigh(2, 2), rayleigh(2))
    with pytest.raises(ValueError, match="do not follow"):
        sink.secrecy_bits()


def test_the_leakage_of_the_real_blocks_is_that_of_the_model():
    code, channel = wiretap.load("8ask-rayleigh"), rayleigh(2, share=0.97)
    found = sink_behind(code, 300, math.inf, channel, channel).leakage()
    model = code.leakage(math.inf, channel, frames=300, seed=0)
    assert 0.1 < model.upper < 0.95
    assert found.estimate == model.estimate
    assert abs(found.upper - model.upper) < 5 * math.hypot(found.upper_error, model.upper_error)
