# SPDX-License-Identifier: GPL-3.0-or-later
"""The six blocks of the coded link, under the scheduler."""

import numpy as np
import pmt
import pytest
from helpers import (
    code_with_roles,
    messages,
    small_code,
    source_of,
    stored_messages,
    tag,
    tagged,
    through,
    wait_for,
    with_noise,
)
from scipy import stats

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._codec.fields import codec_of
from gnuradio.wiretap._codec.frames import random_frames, transmit


def link(code, snr_db=40, **decoding):
    return wiretap.encoder(code), wiretap.mapper(code), wiretap.decoder(code, snr_db, **decoding)


@pytest.mark.parametrize("frames", [0, 1, 2, 700])
@pytest.mark.parametrize("threads", [1, 3])
def test_as_many_frames_come_out_as_went_in(frames, threads):
    code = small_code("16qam", 32)
    bits = messages(code, frames)
    out, tags = through(bits, *link(code, threads=threads))
    assert out.tolist() == bits.ravel().tolist()
    assert tagged(tags, "frame") == [(f * code.message_bits, f) for f in range(frames)]


@pytest.mark.parametrize("message", [1, 2**17 * 6])
def test_the_largest_frame_flows_with_default_buffers(message):
    flat = "A" * message + "F" * (2**17 * 6 - message)
    code = code_with_roles(
        "4096qam", [flat[start:][: 2**17] for start in range(0, len(flat), 2**17)]
    )
    bits = messages(code, 2)
    assert (through(bits, *link(code, 60, list_size=1))[0] == bits.ravel()).all()


def split(code, x, ports=2, max_items=10**6, **options):
    graph, splitter = gr.top_block(), wiretap.channel_splitter(code, 10, 4, **options)
    sinks = [blocks.vector_sink_c() for _ in range(ports)]
    graph.connect(source_of(x), splitter)
    for port, sink in enumerate(sinks):
        graph.connect((splitter, port), sink)
    graph.run(max_items)
    return np.array([sink.data() for sink in sinks])


@pytest.mark.parametrize("max_items", [7, 200, 5000])
def test_output_does_not_depend_on_how_the_stream_is_cut(max_items):
    code = small_code()
    bits = messages(code, 30)
    trickle = blocks.copy(1)
    trickle.set_max_noutput_items(max_items)
    x = through(bits, trickle, wiretap.encoder(code, seed=4), wiretap.mapper(code))[0]
    assert (x == code.encode(bits, seed=4).ravel()).all()
    fading = {"channel": "rayleigh", "coherence": 3, "seed": 1}
    assert (split(code, x, 4, max_items, **fading) == split(code, x, 4, **fading)).all()


def test_a_single_frame_is_not_held_back():
    code = small_code()
    sender, sink, graph = wiretap.pdu_sender(code, 0), blocks.vector_sink_b(), gr.top_block()
    graph.connect(sender, *link(code, threads=4), sink)
    sender._queue.append(iter([messages(code, 1)]))
    graph.start()
    wait_for(sink.data)
    graph.stop()
    graph.wait()
    assert sink.data() == messages(code, 1).ravel().tolist()


def test_tags_stay_with_their_frame():
    code = small_code()
    size = code.message_bits
    marks = [tag(0, "mark", 0), tag(2 * size - 1, "mark", 1), tag(3 * size, "mark", 3)]
    tags = through(messages(code, 5), *link(code), tags=marks)[1]
    assert tagged(tags, "mark") == [(0, 0), (size, 1), (3 * size, 3)]


def test_damaged_frames_are_not_marked_good():
    code = small_code()
    y = code.encode(messages(code, 5), seed=1)
    y[1, 3], y[2, 9], y[3] = np.nan, np.inf, 0
    tags = through(y, wiretap.decoder(code, 30))[1]
    assert [ok for _, ok in tagged(tags, "crc_ok")] == [True, False, False, False, True]


def test_a_tail_and_bad_bits_are_reported(capfd):
    code = small_code()
    assert len(through(np.zeros(code.message_bits + 5, np.uint8), wiretap.encoder(code))[0]) == 64
    assert "last 5 items" in "".join(capfd.readouterr())
    assert not len(through(np.full(code.message_bits, 2, np.uint8), wiretap.encoder(code))[0])
    assert "other than 0 or 1" in "".join(capfd.readouterr())
    for block, size, made in (
        (wiretap.encoder, code.message_bits, 64),
        (wiretap.mapper, 64, code.block_length),
    ):
        items = np.repeat(np.array([0, 1, 0, 200, 0], np.uint8), size)
        assert len(through(items, block(code))[0]) == 3 * made
        assert "input 0, frame 3: " in "".join(capfd.readouterr())


@pytest.mark.parametrize("align", [False, True])
def test_the_ber_sink_refuses_what_is_not_a_bit(capfd, align):
    code = small_code()
    graph, sink = gr.top_block(), wiretap.ber_sink(code, align)
    graph.connect(source_of(messages(code, 2)), sink)
    graph.connect(source_of(255 * messages(code, 2)), (sink, 1))
    graph.run()
    assert sink.errors().frames == 0
    assert "input 1, frame 0: expected one bit per byte" in "".join(capfd.readouterr())


def test_setters_read_an_snr_as_constructors_do():
    code = small_code()
    channel = wiretap.channel_splitter(code, 0, 0)
    pairs = [(channel.set_snr_bob, channel.snr_bob), (channel.set_snr_eve, channel.snr_eve)]
    for make in (wiretap.decoder, wiretap.leakage_sink, wiretap.air):
        block = make(code, 0)
        pairs.append((block.set_snr_db, block.snr_db))
    for setter, getter in pairs:
        setter("13dB")
        assert getter() == 13
        with pytest.raises(ValueError, match="loud"):
            setter("loud")


@pytest.mark.parametrize("modulation", ["8ask", "64qam"])
def test_the_noise_is_gaussian_independent_and_at_the_stated_snr(modulation):
    noise = split(small_code(modulation), np.zeros(600_000, complex), seed=1)
    variances = np.array([10**-1.0, 10**-0.4]) / (2 if modulation == "64qam" else 1)
    unit = noise / np.sqrt(variances)[:, None]
    parts = np.concatenate([unit.real, unit.imag])
    assert np.abs(np.cov(parts) - np.eye(4)).max() < 0.008
    assert stats.kstest(parts.ravel(), "norm").pvalue > 1e-3
    assert 105 < (np.abs(parts) > 4).sum() < 200  # 152 expected; a replayed pool has none


def test_fades_are_rayleigh_and_last_their_coherence():
    y, _, bob, eve = split(
        small_code(), np.ones(200_000, complex), 4, channel="rayleigh", coherence=5, seed=2
    )
    assert (bob.reshape(-1, 5) == bob[::5, None]).all()
    assert stats.kstest(np.abs(bob[::5]) ** 2, "expon").pvalue > 1e-3
    assert abs(np.mean(bob * eve.conj())) < 0.02
    assert np.var((y - bob).real) == pytest.approx(0.1, rel=0.02)


def test_the_decoder_takes_its_snr_from_a_tag_or_estimates_it():
    code = wiretap.load("8ask-awgn")
    bits = messages(code, 20)
    y = with_noise(code, code.encode(bits, seed=1), 14)
    out = through(y, wiretap.decoder(code, -20), tags=[tag(10 * 1024, "snr_db", 14.0)])[0]
    assert list((out.reshape(bits.shape) == bits).all(axis=1)) == [False] * 10 + [True] * 10
    out, tags = through(y, wiretap.decoder(code, None))
    assert (out == bits.ravel()).all()
    assert np.median([snr for _, snr in tagged(tags, "snr_estimate")]) == pytest.approx(14, abs=1)


def test_snrs_change_while_running():
    code = small_code()
    graph, source = gr.top_block(), blocks.vector_source_b(messages(code, 3).ravel().tolist(), True)
    channel, sink = wiretap.channel_splitter(code, 30, -10, seed=1), wiretap.ber_sink(code)
    encoder, mapper, decoder = link(code, 30)
    graph.connect(source, encoder, mapper, channel, decoder, (sink, 1))
    graph.connect((channel, 1), blocks.null_sink(8))
    graph.connect(source, sink)
    graph.start()
    wait_for(lambda: sink.errors().frames > 100)
    clean = sink.errors().bit_errors
    for block, port, value in (
        (channel, "snr_bob", "loud"),
        (channel, "snr_bob", -5),
        (decoder, "snr_db", -5),
    ):
        block.to_basic_block()._post(pmt.intern(port), pmt.to_pmt(value))
    wait_for(lambda: sink.errors().frame_errors > 100 and decoder.snr_db() == -5)
    graph.stop()
    graph.wait()
    assert (clean, channel.snr_bob()) == (0, -5)


def count(code, sent, decoded):
    graph, sink, store = gr.top_block(), wiretap.ber_sink(code), blocks.message_debug()
    graph.connect(source_of(sent), sink)
    graph.connect(source_of(decoded), (sink, 1))
    graph.msg_connect(sink, "errors", store, "store")
    graph.run()
    assert pmt.to_python(stored_messages(store)[-1])["bit_errors"] == sink.errors().bit_errors
    return sink


def test_error_intervals_allow_for_bursts():
    code = small_code()
    sent = messages(code, 1000)
    bursts, spread = sent.copy(), sent.copy()
    bursts[:10, :20] ^= 1
    spread[:200, 0] ^= 1
    bursty, even = count(code, sent, bursts).errors(), count(code, sent, spread).errors()
    assert (bursty.frames, bursty.frame_errors, bursty.bit_errors) == (1000, 10, 200)
    assert bursty.fer_interval == pytest.approx(stats.binomtest(10, 1000).proportion_ci())
    assert bursty.ber == even.ber
    assert np.ptp(bursty.ber_interval) > 2.5 * np.ptp(even.ber_interval)


def test_the_ber_interval_covers_the_truth():
    random, covered = np.random.default_rng(1), 0
    for _ in range(400):
        sizes = random.integers(1, 200, random.binomial(5000, 2e-3))
        totals = 400, 5000, len(sizes), sizes.sum(), (sizes**2).sum(), sizes.max(initial=0)
        low, high = wiretap._native.ErrorCount(*map(int, totals)).ber_interval
        covered += low <= 2e-3 * 100 / 400 <= high
    assert covered >= 372


def test_lost_frames_do_not_misalign_the_count():
    code = wiretap.load("8ask-awgn")
    sent = messages(code, 2000)
    damage = np.zeros_like(sent[1200:])
    damage[5, :7] = 1
    damage[9] = messages(code, 1, seed=9)
    graph, source, spoil = gr.top_block(), source_of(sent), blocks.xor_bb()
    sink = wiretap.ber_sink(code, align=True)
    graph.connect(source, sink)
    graph.connect(source, blocks.skiphead(1, 1200 * 400), spoil, (sink, 1))
    graph.connect(source_of(damage), (spoil, 1))
    graph.run()
    assert (sink.lost_frames(), sink.errors().frames, sink.errors().frame_errors) == (1200, 800, 2)


@pytest.mark.parametrize("garbled", [False, True])
def test_counted_and_lost_frames_add_up_when_the_last_are_not_recognised(garbled):
    code = wiretap.load("8ask-awgn")
    graph, source = gr.top_block(), source_of(messages(code, 30))
    sink, spoil = wiretap.ber_sink(code, align=True), blocks.xor_bb()
    graph.connect(source, sink)
    graph.connect(source, spoil, (sink, 1))
    graph.connect(source_of(messages(code, 24, seed=1) * garbled), (spoil, 1))
    graph.run()
    assert (sink.errors().frames, sink.lost_frames()) == (24, 6)


def test_the_leakage_sink_measures_what_really_flows():
    code = wiretap.load("8ask-awgn")
    labels = random_frames(code, 300, 1)[1]
    found = {}
    for snr_db in (9.5, 7):
        graph, sink = gr.top_block(), wiretap.leakage_sink(code, 9.5)
        graph.connect(source_of(labels), sink)
        graph.connect(
            source_of(with_noise(code, codec_of(code).symbols(labels), snr_db)), (sink, 1)
        )
        graph.run()
        found[snr_db] = sink.leakage()
    expected = code.leakage(9.5, seed=1)
    assert (found[9.5].frames, found[9.5].estimate) == (300, expected.estimate)
    assert found[9.5].upper == pytest.approx(expected.upper, abs=5 * found[9.5].upper_error)
    assert found[9.5].lower == pytest.approx(expected.lower, abs=5 * found[9.5].lower_error)
    assert found[7].lower < found[9.5].lower - 0.1


@pytest.mark.parametrize(
    ("preset", "channel", "snr_db", "with_gains", "warns"),
    [
        ("8ask-awgn", "awgn", 9, False, False),
        ("8ask-awgn", "awgn", 10, False, True),
        ("8ask-awgn", "rayleigh", 9, True, False),
        ("8ask-awgn", "rayleigh", 9, False, True),
        ("secret-64qam", "awgn", 9, True, False),
        ("secret-64qam", "awgn", 14, False, True),
    ],
)
def test_the_leakage_sink_warns_of_samples_that_contradict_it(
    capfd, preset, channel, snr_db, with_gains, warns
):
    code = wiretap.load(preset)
    labels = random_frames(code, 20, 1)[1]
    z, gain = transmit(code, codec_of(code).symbols(labels), snr_db, wiretap.Channel(channel), 1)
    streams = [labels, z, np.ones_like(z) if gain is None else gain][: 2 + with_gains]
    graph, sink = gr.top_block(), wiretap.leakage_sink(code, 9)
    for port, items in enumerate(streams):
        graph.connect(source_of(items), (sink, port))
    graph.run()
    assert "".join(capfd.readouterr()).count("figures are void") == warns
