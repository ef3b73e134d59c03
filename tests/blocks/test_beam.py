# SPDX-License-Identifier: GPL-3.0-or-later
"""Artificial noise on samples, judged by what leaves the antennas."""

import gc
import time
import weakref

import numpy as np
import pmt
import pytest
from beams import SOUNDING_SYMBOLS, Alice, listen, misalignment, opened, plain_sounding
from helpers import pdu, run_json, small_code, stored_messages, wait_for
from scipy import stats

from gnuradio import analog, blocks, gr, wiretap
from gnuradio.wiretap._secrecy.still_room import outage_with_delay, still_room_outage

CODE = wiretap.load("secret-64qam")
SECRET = np.random.default_rng(0).bytes(300)
BOB = np.array([0.8 * np.exp(1j), 0.6 * np.exp(-2j)])
EVE = np.array([0.9, 1.1j])
LIMIT = 10 ** (8.06 / 10)  # about the SNR that the code allows Eve


def noisy(samples, deviation, seed=0):
    noise = np.random.default_rng(seed).normal(0, deviation / 2**0.5, (len(samples), 2))
    return samples + noise @ [1, 1j]


def answer(alice, gains=BOB, index=-1, sps=2):
    (message,) = listen(noisy(gains @ alice.soundings()[index], 1e-3), sps=sps)[2]
    return message


def id_of(message):
    return opened(message)[1]["sounding"]


@pytest.fixture(scope="module")
def sent():
    """A sounding, two bursts of the same PDU beamed by exact gains, and the last status."""
    with Alice() as alice:
        alice.send(SECRET)
        alice.send(SECRET)
        alice.block.set_gains(BOB, id_of(answer(alice)))
        bursts = alice.data_bursts(2)
        return alice.soundings()[0], bursts, alice.block.status()


def test_bob_decodes_and_a_far_better_eve_does_not_and_neither_gets_a_figure(sent):
    sounding, bursts, _ = sent
    air = np.concatenate([sounding, bursts[0], np.zeros((2, 20000))], axis=1)
    bob, heard, _ = listen(noisy(BOB @ air, 0.005))
    eve, overheard, _ = listen(noisy(EVE @ air, 1e-5))
    assert (heard, overheard) == ([SECRET], [])
    for status in bob.status(), eve.status():
        assert (status["secrecy_bits"], status["snr_upper_db"]) == (None, None)
        assert "artificial noise" in status["reason"]


def test_receive_gives_no_figure_after_a_sounding(sent, tmp_path):
    sounding, bursts, _ = sent
    quiet = np.zeros((2, 20000))
    air = np.concatenate([quiet, sounding, quiet, bursts[0], quiet], axis=1)
    noisy(BOB @ air, 0.005).astype(np.complex64).tofile(tmp_path / "air.cf32")
    found = run_json("receive", "--from", tmp_path / "air.cf32", "--output", tmp_path / "got")
    assert (tmp_path / "got").read_bytes() == SECRET
    assert found["as_eve"]["secrecy_bits"] is found["snr_upper_db"] is None
    assert "artificial noise" in found["as_eve"]["reason"]


def test_the_noise_is_white_gaussian_constant_and_fresh(sent):
    _, bursts, _ = sent
    noise, again = (np.array([BOB[1].conj(), -BOB[0].conj()]) @ burst for burst in bursts)
    noise, again = noise / noise.std(), again / again.std()
    chance = 5.5 / len(noise) ** 0.5  # the noise cannot be seeded, so the limits are wide
    for lag in range(1, 20):
        assert abs(np.mean(noise[lag:] * noise[:-lag].conj())) < chance
    assert abs(np.mean(noise**2)) < 1.5 * chance
    assert abs(np.mean(noise * again.conj())) < chance
    assert stats.kstest(np.abs(noise) ** 2, "expon").pvalue > 1e-8
    pulses = np.flatnonzero(np.abs(BOB @ bursts[0]) > 1e-6)
    assert min(pulses[0], len(noise) - 1 - pulses[-1]) >= 64
    for start in (*range(0, len(noise) - 64, 64), len(noise) - 64):
        assert 0.35 < np.mean(np.abs(noise[start : start + 64]) ** 2) < 2.1


def test_a_repeat_draws_new_symbols(sent):
    first, second = (BOB @ burst for burst in sent[1])
    assert abs(np.vdot(first, second)) < 0.5 * np.vdot(first, first).real


def test_the_outage_is_that_of_the_samples_and_the_only_figure(sent):
    _, bursts, status = sent
    both = np.concatenate(bursts, axis=1)
    energy = np.sum(np.abs(BOB @ both) ** 2) / (status["frames"] * 1152)
    density = np.mean(np.abs(np.array([BOB[1].conj(), -BOB[0].conj()]) @ both) ** 2)
    assert status["outage"] == pytest.approx(1 / (1 + LIMIT * density / energy), rel=0.07)
    assert status["total_outage"] == status["outage_with_delay"] == 2 * status["outage"]
    assert status["note"] == "model figure, not measured"
    assert "passive" in status["assumptions"]
    assert not [key for key in status if "delta" in key or "bits" in key]
    flags = "--frequency 2.45G --symbol-rate 500k --bob-distance 2 --antennas 2 --signal-share 0.1"
    budget = run_json("budget", *flags.split())
    for key in "outage", "outage_with_delay":
        assert budget[key] == pytest.approx(status[key], rel=1e-3)


@pytest.mark.parametrize(("antennas", "hers"), [(2, 1), (3, 1), (4, 2)])
def test_the_outage_with_delay_covers_the_mean_of_her_sinr_over_the_band(antennas, hers):
    channel = wiretap.Channel("rayleigh", antennas=antennas, signal_share=0.4, eve_antennas=hers)
    random, draws = np.random.default_rng(1), 3000
    gains = random.normal(size=(draws, 1, hers, antennas, 2)) @ [1, 1j]
    turns = np.exp(2j * np.pi * np.outer(np.arange(64) / 64, np.arange(antennas)))[:, None]
    basis = np.linalg.qr(random.normal(size=(draws, 1, antennas, antennas, 2)) @ [1, 1j])[0]
    heard = gains * turns @ basis
    signal, noise = heard[..., :1], heard[..., 1:]
    whitened = np.linalg.solve(noise @ noise.conj().swapaxes(2, 3), signal)
    sinr = (signal.conj() * whitened).real.sum(axis=(2, 3)) * 0.4 * (antennas - 1) / 0.6
    measured, error = np.mean(sinr.mean(axis=1) > LIMIT), 3 * 0.5 / draws**0.5
    assert measured - error < outage_with_delay(CODE, channel) < 1
    assert outage_with_delay(CODE, channel) > still_room_outage(CODE, channel)
    if antennas == 2:
        assert outage_with_delay(CODE, channel) < 1.2 * measured + error


@pytest.mark.parametrize(("antennas", "share"), [(2, 0.5), (8, 0.01)])
def test_the_level_is_fixed_and_leaves_room_for_nine_deviations(antennas, share):
    powers = []
    for gains in np.eye(antennas)[0] * 1e-20, np.full(antennas, 1e20j):
        with Alice(antennas=antennas, share=share) as alice:
            alice.send(SECRET)
            alice.block.set_gains(gains, id_of(answer(alice, np.ones(antennas))))
            (burst,) = alice.data_bursts()
        powers.append(np.mean(np.abs(burst) ** 2) * antennas)
        direction = gains / np.abs(gains).max()
        signal = direction @ burst / np.linalg.norm(direction)
        noise = burst - np.outer(direction.conj() / np.linalg.norm(direction), signal)
        assert np.abs(signal).max() + 9 * noise.std(axis=1).max() < 1
        assert np.mean(np.abs(signal) ** 2) == pytest.approx(share * powers[-1], rel=0.1)
    assert powers[0] == pytest.approx(powers[1], rel=0.07)


@pytest.mark.parametrize(
    ("antennas", "sps", "offset"), [(2, 2, 0.05), (3, 5, -0.031), (8, 2, -0.05)]
)
def test_the_gains_share_one_phase_whatever_the_oscillators_do(antennas, sps, offset):
    gains = np.random.default_rng(antennas).normal(size=(antennas, 2)) @ [1, 1j]
    gains[0] *= antennas != 3  # Bob need not hear every antenna
    with Alice(sps=sps, antennas=antennas) as alice:
        alice.send(b"x")
        sounding = alice.soundings()[0]
    assert sounding.shape == (antennas, SOUNDING_SYMBOLS * sps)
    # Her id is random, so the faults meet a copy with a fixed one.
    hers = opened(listen(noisy(gains @ sounding, 1e-3), sps=sps)[2][0])[1]["sounding"]
    copy = plain_sounding(antennas, sps, hers)
    level = np.linalg.norm(sounding) / np.linalg.norm(copy)
    assert np.linalg.norm(level * copy - sounding) < 0.01 * np.linalg.norm(sounding)
    sounding = level * plain_sounding(antennas, sps, 0x9E3779B9)
    faults = {"frequency_offset": offset, "linewidth": 1e-4, "clock_ppm": 50, "delay": 77.3}
    air = wiretap.air(CODE, 25, sps, **faults, dc_db=-10, seed=1)
    heard = np.concatenate([gains @ sounding, np.zeros(1000)])
    (message,) = listen(heard, air, sps=sps, max_items=997)[2]
    assert misalignment(opened(message)[0], gains) < 2e-4


def test_bob_measures_his_snr_and_takes_nothing_else_for_a_sounding(sent):
    sounding, bursts, _ = sent
    tone = 0.1 * np.exp(0.3j * np.arange(20000))
    cut = (BOB @ sounding)[:3500]
    heard = np.concatenate([tone, BOB @ bursts[0], cut, np.full(9000, np.nan), BOB @ sounding])
    (message,) = listen(noisy(heard, 0.01))[2]
    power = np.sum(np.abs(sounding) ** 2) / (41 * 64)
    assert opened(message)[1]["snr_db"] == pytest.approx(10 * np.log10(power / 1e-4), abs=0.4)


def test_bad_gains_are_refused_and_no_data_leaves():
    with Alice() as alice:
        alice.send(SECRET)
        alice.soundings(2)
        older, good = answer(alice, index=0), answer(alice, index=1)
        for gains, sounding, cause in [
            ([0, 0], id_of(good), "zero on every antenna"),
            ([1, np.nan], id_of(good), "finite"),
            ([1e300, 1], id_of(good), "finite"),
            ([1, 1, 1], id_of(good), "each of the 2 antennas, not 3"),
            ([[1, 1]], id_of(good), "one number for each antenna"),
            ([1, 1], id_of(good) ^ 1, "stale or replayed"),
        ]:
            with pytest.raises(ValueError, match=cause):
                alice.block.set_gains(gains, sounding)
        zeros = pmt.cons(pmt.car(good), pmt.make_c32vector(2, 0))
        bad = [pmt.PMT_T, pdu(b"ab"), pmt.cons(pmt.PMT_NIL, pmt.cdr(good)), pmt.car(good), zeros]
        for message in bad:
            alice.post("gains", message)
        wait_for(lambda: any(one["refused_gains"] == len(bad) for one in alice.published()))
        assert "zero on every antenna" in alice.block.status()["problem"]
        assert all(not burst[:, -1].any() for burst in alice.bursts())

        alice.post("gains", pmt.deserialize_str(pmt.serialize_str(good)))
        alice.data_bursts()
        assert alice.block.status()["problem"] is None
        for message in good, older:
            with pytest.raises(ValueError, match="stale or replayed"):
                alice.block.set_gains(BOB, id_of(message))


def test_gains_are_as_old_as_their_sounding():
    with Alice(max_age=0.01) as alice:
        alice.send(SECRET)
        alice.soundings(2)
        alice.graph.lock()  # no more soundings, which would push this one out of her record
        message = answer(alice)
        time.sleep(0.02)
        with pytest.raises(ValueError, match=r"stale: .* max_age is 0.01 s"):
            alice.block.set_gains(BOB, id_of(message))
        alice.graph.unlock()
        alice.send(SECRET)  # the first was in the buffers, which a relock empties
        wait_for(lambda: "no gains come back" in (alice.block.status()["problem"] or ""))
        assert alice.block.status()["frames"] == 0


@pytest.mark.parametrize("share", [0, 1, -0.1, 0.6, np.nan, "half"])
def test_a_bad_share_is_refused(share):
    with pytest.raises(ValueError, match="signal_share must"):
        wiretap.beam_transmitter(CODE, signal_share=share)


def test_there_is_no_outage_after_an_underflow_or_without_a_hash():
    def event(name):
        codes = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), pmt.list1(pmt.intern(name)))
        return pmt.cons(pmt.intern("uhd_async_msg"), codes)

    with Alice() as alice:
        alice.send(b"x")
        alice.post("gains", answer(alice))
        alice.data_bursts()
        alice.block._report._hear_radio(event("burst_ack"))
        assert alice.block.status()["outage"] > 0
        alice.post("async_msgs", event("underflow"))
        wait_for(lambda: any(one["outage"] is None for one in alice.published()))
        assert "underflow" in alice.block.status()["reason"]
    with pytest.warns(UserWarning, match="a paper code"):
        assert wiretap.beam_transmitter(small_code()).status()["outage_with_delay"] is None


class Stall(gr.sync_block):
    """Holds the stream up once, in Alice's first burst of data, until her gains are too old."""

    def __init__(self, alice):
        super().__init__("stall", [np.complex64], [np.complex64])
        self._alice = alice

    def work(self, inputs, outputs):
        if self._alice and self._alice.status()["frames"]:
            wait_for(lambda: not self._alice.status()["has_gains"])
            self._alice = None
        outputs[0][:] = inputs[0]
        return len(outputs[0])


@pytest.mark.parametrize("continuous", [False, True])
def test_bursts_to_a_radio_get_one_warning(continuous, capfd):
    alice = wiretap.beam_transmitter(CODE, continuous=continuous)
    for _ in range(2):
        alice._report._hear_radio(pmt.intern("burst_ack"))
    assert "".join(capfd.readouterr()).count("set continuous=True") == (not continuous)


@pytest.mark.parametrize("continuous", [False, True])
def test_a_live_link_sounds_again_in_a_long_pdu_and_carries_on_after_a_relock(continuous):
    graph = gr.top_block()
    alice = wiretap.beam_transmitter(CODE, max_age=1.2, repair=0.3, continuous=continuous)
    bob, pdus, air = wiretap.receiver(CODE), blocks.message_debug(), blocks.add_cc()
    for antenna, gain in enumerate(BOB):
        graph.connect((alice, antenna), blocks.multiply_const_cc(gain), (air, antenna))
    graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 0.003, 1), (air, 2))
    stall = Stall(alice)
    graph.connect(air, stall, bob)
    graph.msg_connect(bob, "gains", alice, "gains")
    graph.msg_connect(bob, "pdus", pdus, "store")

    def send(data):
        alice._sender.to_basic_block()._post(pmt.intern("pdus"), pdu(data))

    long = np.random.default_rng(2).bytes(64_000)  # far more than the buffers hold
    graph.start()
    try:
        send(long)
        wait_for(pdus.num_messages)
        assert alice.status()["beams"] >= 2
        graph.lock()
        graph.unlock()
        send(SECRET)
        wait_for(lambda: pdus.num_messages() == 2)
    finally:
        graph.stop()
        graph.wait()
    assert [bytes(pmt.to_python(pmt.cdr(one))) for one in stored_messages(pdus)] == [long, SECRET]


def test_a_transmitter_is_freed():
    with Alice() as alice:
        parts = [weakref.ref(part) for part in (alice.block._report, alice.block._sender)]
    del alice
    wait_for(lambda: not any(part() for part in parts), step=gc.collect)
