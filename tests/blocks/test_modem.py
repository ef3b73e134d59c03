# SPDX-License-Identifier: GPL-3.0-or-later
"""The framer and the synchroniser, with the air block between them."""

import numpy as np
import pmt
import pytest
from helpers import (
    code_with_roles,
    messages,
    pdu,
    small_code,
    tagged,
    through,
    wait_for,
)
from live import latest

from gnuradio import blocks, gr, wiretap
from gnuradio.filter import firdes
from gnuradio.wiretap._codec.modulation import MODULATIONS

CODE = wiretap.load("secret-64qam")
FRAME = 1152
FAULTS = {
    "gain_db": -47,
    "phase": 2,
    "delay": 31.37,
    "frequency_offset": -0.05,
    "clock_ppm": 50,
    "dc_db": -20,
    "linewidth": 1e-6,
}


def transmit(code, bits, sps=2, burst_frames=0):
    return through(code.encode(bits, seed=1), wiretap.framer(code, sps, burst_frames))


def receive(code, samples, *path, sps=2):
    out, tags = through(samples, *path, wiretap.synchroniser(code, sps), wiretap.decoder(code))
    return out.reshape(-1, code.message_bits), tags


def arrived(bits, decoded):
    got = {frame.tobytes() for frame in decoded}
    return [frame.tobytes() in got for frame in bits]


def test_the_burst_is_as_documented():
    state, sequence = 0x76C3, []
    for _ in range(2 * (640 + 64)):
        state = (state << 1 | (state >> 14 ^ state >> 13) & 1) & 0x7FFF
        sequence.append((1 - 2 * (state & 1)) * 0.5**0.5)
    known = np.array(sequence).view(complex)
    x = CODE.encode(messages(CODE, 1), seed=1)[0]
    expected = np.concatenate(
        [known[:64], np.column_stack([x.reshape(64, 16), known[640:]]).ravel()]
    )
    pulse = firdes.root_raised_cosine(1, 4, 1, 0.35, 81)
    heard = np.convolve(transmit(CODE, messages(CODE, 1), 4)[0], pulse)[80::4][:FRAME]
    assert (
        np.abs(heard / np.vdot(expected, heard) * np.vdot(expected, expected) - expected).max()
        < 0.01
    )
    assert wiretap.framer(CODE).frame_symbols() == FRAME <= 1.15 * 1024


@pytest.mark.parametrize("sps", range(2, 17))
def test_every_oversampling(sps):
    bits = messages(CODE, 3)
    path = wiretap.air(CODE, 15, sps, seed=sps, **FAULTS)
    assert (
        receive(CODE, transmit(CODE, bits, sps, sps % 2)[0], path, sps=sps)[0].tolist()
        == bits.tolist()
    )


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("block_length", [8, 512])
def test_every_modulation(modulation, block_length):
    code = small_code(modulation, block_length)
    bits = messages(code, 5)
    path = wiretap.air(code, 38, seed=1, **FAULTS)
    assert receive(code, transmit(code, bits)[0], path)[0].tolist() == bits.tolist()


@pytest.mark.parametrize(
    ("echo", "allowed_db"), [({}, 0.4), ({"echo_db": -15, "echo_delay": 1.6}, 0.7)]
)
def test_back_to_back_frames_lose_little(echo, allowed_db):
    bits = messages(CODE, 300)
    path = wiretap.air(CODE, 12.85 + allowed_db, seed=1, **FAULTS, **echo)  # ideal: 1e-2 at 12.85
    decoded = receive(CODE, transmit(CODE, bits)[0], path)[0]
    assert len(decoded) == 300
    assert (decoded != bits).any(axis=1).sum() <= 6


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_longest_frame_survives_both_offsets(sign):
    code = code_with_roles("16qam", ["F" * 2**17, "A" * 2**17])
    bits = messages(code, 2)
    faults = FAULTS | {"frequency_offset": 0.05 * sign, "clock_ppm": 50 * sign}
    decoded = receive(code, transmit(code, bits)[0], wiretap.air(code, 17, seed=1, **faults))[0]
    assert (decoded == bits).all()


@pytest.mark.parametrize(
    ("name", "snr_db"),
    [("secret-64qam", 8), ("secret-16qam", 2), ("8ask-awgn", 9.4), ("8ask-awgn", 25)],
)
def test_eve_detects_frames_and_measures_her_snr(name, snr_db):
    code = wiretap.load(name)
    modem = wiretap.synchroniser(code)
    through(
        transmit(code, messages(code, 100))[0], wiretap.air(code, snr_db, seed=1, **FAULTS), modem
    )
    status = modem.status()
    assert status.frames == 100
    assert status.snr_db == pytest.approx(snr_db, abs=0.5 if snr_db < 20 else 1)
    assert status.snr_db < status.snr_upper_db < status.snr_db + 1
    assert status.frequency_offset == pytest.approx(-0.05, abs=1e-4)


@pytest.mark.parametrize(("name", "es_n0_db"), [("secret-64qam", 10), ("8ask-awgn", 10 - 3.0103)])
def test_the_air_sets_the_snr_as_defined(name, es_n0_db):
    code = wiretap.load(name)
    clean = transmit(code, messages(code, 30), 4)[0]
    noise = through(clean, wiretap.air(code, 10, 4, seed=1))[0][: len(clean)] - clean
    assert 10 * np.log10(4 * np.var(clean) / np.var(noise)) == pytest.approx(es_n0_db, abs=0.08)


def test_a_damaged_frame_does_not_sway_the_snr():
    samples = np.delete(transmit(CODE, messages(CODE, 40))[0], slice(10_500, 11_501))
    modem = wiretap.synchroniser(CODE)
    through(samples, wiretap.air(CODE, 12, seed=1), modem)
    assert 11.7 < modem.status().snr_db < modem.status().snr_upper_db < 12.8


def test_peaks_stay_below_full_scale_at_a_constant_level():
    corner = 7 * CODE.scale * (1 + 1j)
    worst = corner * np.random.default_rng(1).choice([-1, 1], 20 * 1024)
    loud, silent = (through(x, wiretap.framer(CODE, 8))[0] for x in (worst, 0 * worst))
    assert 0.8 < np.abs(loud).max() <= 0.9
    assert (loud[:400] == silent[:400]).all()


def test_bursts_are_tagged():
    samples, tags = transmit(CODE, messages(CODE, 3), burst_frames=2)
    first = 2 * (2 * FRAME + 74)
    assert tagged(tags, "tx_sob") == [(0, True), (first, True)]
    assert tagged(tags, "tx_eob") == [(first - 1, True), (len(samples) - 1, True)]
    assert not samples[-50:].any()


def test_the_result_does_not_depend_on_how_the_stream_is_cut():
    x = CODE.encode(messages(CODE, 6), seed=1)

    def run(max_items):
        chain = (
            wiretap.framer(CODE),
            wiretap.air(CODE, 12, seed=1, **FAULTS),
            wiretap.synchroniser(CODE),
        )
        return through(x, *chain, max_items=max_items)[0]

    assert run(37) == pytest.approx(run(None), abs=0.02)


@pytest.mark.parametrize(
    ("where", "lost"), [(500, 1), (1140, 300), (20, 2000), (900, 1152), (1100, 40)]
)
def test_an_overflow_loses_only_the_frames_that_it_touched(where, lost):
    bits = messages(CODE, 8)
    start = 2 * (10 + 2 * FRAME + where)
    samples = np.delete(transmit(CODE, bits)[0], slice(start, start + 2 * lost))
    touched = range(2, 3 + (where + lost) // FRAME)
    got = arrived(bits, receive(CODE, samples, wiretap.air(CODE, 16, seed=1))[0])
    assert all(got[frame] for frame in range(8) if frame not in touched)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
def test_it_recovers_after_bad_samples(value):
    bits = messages(CODE, 5)
    samples = transmit(CODE, bits)[0]
    samples[2 * FRAME + 100 : 6 * FRAME - 100] = value
    assert arrived(bits, receive(CODE, samples)[0]) == [True, False, False, True, True]


@pytest.mark.parametrize("kind", ["noise", "tone", "dc", "unframed"])
def test_other_signals_are_not_taken_for_frames(kind):
    dice = np.random.default_rng(1)
    noise = dice.normal(size=2**20).view(complex)
    signals = {
        "noise": noise,
        "tone": 30 * np.exp(0.11j * np.arange(len(noise))) + noise,
        "dc": 100 + noise,
        "unframed": np.repeat(dice.choice([-1.0, 1.0], 2**18), 2) + 0j,
    }
    assert len(receive(CODE, signals[kind])[0]) == 0


@pytest.mark.parametrize("bursts", [True, False])
@pytest.mark.parametrize("code", [CODE, small_code("16qam", 16)], ids=["long", "short"])
def test_a_pdu_crosses_without_further_input(code, bursts):
    graph, samples = gr.top_block(), blocks.vector_sink_c()
    alice, bob = wiretap.transmitter(code, 4, bursts=bursts), wiretap.receiver(code, 4)
    pdus, statuses = blocks.message_debug(), blocks.message_debug()
    graph.connect(alice, wiretap.air(code, 25, 4, seed=1, **FAULTS), bob)
    graph.connect(alice, samples)
    graph.msg_connect(bob, "pdus", pdus, "store")
    graph.msg_connect(bob, "status", statuses, "store")
    graph.start()
    for count, data in enumerate([b"first", bytes(range(256))], 1):
        alice._sender.to_basic_block()._post(pmt.intern("pdus"), pdu(data))
        wait_for(lambda count=count: pdus.num_messages() == count)
        wait_for(
            lambda count=count: sum(str(tag.key) == "tx_eob" for tag in samples.tags()) == count
        )
        assert bytes(pmt.u8vector_elements(pmt.cdr(pdus.get_message(count - 1)))) == data
    # The first statuses may come before any frame.
    wait_for(lambda: latest(statuses).get("delivered") == 2)
    graph.stop()
    graph.wait()
    status = latest(statuses)
    assert status["secrecy_bits"] == 0 if code.hash else status["leakage_estimate"] > 0.9
    assert ("linear channel" if code.hash else "estimate for a flat channel") in status["note"]
