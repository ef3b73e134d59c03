# SPDX-License-Identifier: GPL-3.0-or-later
"""The array interface, against the plain reading of the format."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plain
import pytest
from helpers import messages, small_code, with_noise

from gnuradio import wiretap
from gnuradio.wiretap._channels.channel import recorded_channel
from gnuradio.wiretap._codec.frames import transmit
from gnuradio.wiretap._codec.modulation import MODULATIONS


@pytest.mark.parametrize("name", wiretap.presets())
def test_a_preset_is_encoded_as_documented_and_comes_back(name):
    code = wiretap.load(name)
    bits = messages(code, 3 if code.block_length <= 1024 else 1)
    x = code.encode(bits, seed=1)
    frozen = plain.roles(code) == "F"
    for sent, symbols in zip(bits, x, strict=True):
        u = plain.u_of(code, symbols)
        message, passes = plain.read(code, u)
        assert passes
        assert (message == sent).all()
        assert (u[frozen] == plain.digits(code.frozen)[frozen]).all()
    decoded, ok = code.decode(x, code.design["snr_bob"])
    assert ok.all()
    assert (decoded == bits).all()


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("block_length", [8, 32, 256])
@pytest.mark.usefixtures("vector_path")
def test_every_size_comes_back_on_every_path(modulation, block_length):
    code = small_code(modulation, block_length)
    bits = messages(code, 4)
    y = with_noise(code, code.encode(bits, seed=1), 55)
    for options in ({"list_size": 1}, {"list_size": 5, "exact": True}, {"list_size": 32}):
        decoded, ok = code.decode(y, 55, adaptive=False, **options)
        assert ok.all()
        assert (decoded == bits).all()


@pytest.mark.parametrize("name", ["8ask-awgn", "64qam-rayleigh"])
def test_all_paths_give_the_same_bits(name, vector_path):
    code = wiretap.load(name)
    snr_db = code.design["snr_bob"] - 1.2
    results = []
    for path in (vector_path, wiretap.vector_paths()[-1]):
        wiretap.set_vector_path(path)
        x = code.encode(messages(code, 12), seed=1)
        y, gain = transmit(code, x, snr_db, recorded_channel(code.design), seed=1)
        results.append((x, y, *code.decode(y, snr_db, gain)))
    for ours, theirs in zip(*results, strict=True):
        assert (ours == theirs).all()


def test_the_exact_rule_matches_the_plain_decoder_even_on_failures():
    code = small_code("8ask", 64)
    bits = messages(code, 100)
    y = with_noise(code, code.encode(bits, seed=1), 7)
    ours = code.decode(y, 7, list_size=4, exact=True)[0]
    theirs = np.array([plain.ListDecoder(code, 4, exact=True)(frame, 7) for frame in y])
    assert 5 < (theirs != bits).any(axis=1).sum() < 95
    assert (ours == theirs).all()


@pytest.mark.parametrize("rule", ["argmax", "randomized"])
@pytest.mark.parametrize("pick", ["energy", "distribution"])
def test_symbols_follow_the_target_at_unit_power(rule, pick):
    code = wiretap.load("8ask-awgn").with_encoder(rule=rule, pick=pick, list_size=8)
    x = code.encode(messages(code, 400), seed=5)
    assert np.mean(np.abs(x) ** 2) == pytest.approx(1, abs=0.005)
    assert not x.imag.any()
    target = np.exp(-code.nu * plain.amplitudes(code) ** 2)
    shares = np.unique(x.real, return_counts=True)[1] / x.size
    assert np.abs(shares - target / target.sum()).sum() / 2 < 0.04  # uniform is 0.25 away


def test_a_longer_encoder_list_finds_less_energy():
    code = wiretap.load("8ask-awgn")
    assert code.with_encoder(list_size=1).scale < code.scale < code.with_encoder(list_size=32).scale


def test_random_bits_are_fresh_and_uniform_unless_seeded():
    code = wiretap.load("8ask-awgn")
    zeros = np.zeros((20, 400), np.uint8)
    assert (code.encode(zeros, seed=3) == code.encode(zeros, seed=3)).all()
    frames = np.concatenate([code.encode(zeros), code.encode(zeros)])
    random = np.array([plain.u_of(code, x)[plain.roles(code) == "R"] for x in frames])
    assert len({row.tobytes() for row in random}) == 40
    assert random.mean() == pytest.approx(0.5, abs=0.015)


def test_bob_decodes_and_eve_guesses():
    code = wiretap.load("8ask-awgn")
    bits = messages(code, 1000)
    x = code.encode(bits, seed=1)
    assert (code.decode(with_noise(code, x, 13), 13)[0] != bits).any(axis=1).sum() <= 1
    assert (code.decode(with_noise(code, x, 9), 9)[0] != bits).mean() >= 0.49


def test_gains_are_used():
    code = wiretap.load("64qam-rayleigh")
    bits = messages(code, 20)
    gain = with_noise(code, np.zeros((20, 1024)), 0, seed=1)
    y = with_noise(code, gain * code.encode(bits, seed=1), 24, seed=2)
    assert (code.decode(y, 24, gain)[0] == bits).all()
    assert (code.decode(y, 24)[0] != bits).mean() > 0.4


@pytest.mark.parametrize("crc_bits", [0, 4, 8, 12])
def test_adaptive_decoding_loses_nothing_to_a_short_crc(crc_bits):
    code = small_code("8ask", 128, crc_bits=crc_bits)
    bits = messages(code, 8000)
    y = with_noise(code, code.encode(bits, seed=1), 8.5)
    single, adaptive, full = (
        (code.decode(y, 8.5, **options)[0] != bits).any(axis=1).sum()
        for options in ({"list_size": 1}, {}, {"adaptive": False})
    )
    assert single > 1.5 * full > 0
    assert adaptive <= 1.02 * full + 1


@pytest.mark.parametrize("damage", [np.nan, np.inf, "silence"])
def test_damage_costs_only_its_frame(damage):
    code = small_code(crc_bits=0)
    bits = messages(code, 3)
    y = code.encode(bits, seed=1)
    if damage == "silence":
        y[1] = 0
    else:
        y[1, 7] = damage
    decoded, ok = code.decode(y, 30)
    assert list(ok) == [True, False, True]
    assert (decoded[ok] == bits[ok]).all()


def test_threads_keep_the_order_and_share_a_code():
    code = wiretap.load("8ask-awgn")
    y = with_noise(code, code.encode(messages(code, 101), seed=1), 12)
    alone = code.decode(y, 12)
    with ThreadPoolExecutor(4) as pool:
        for bits, ok in pool.map(lambda count: code.decode(y, 12, threads=count), [1, 2, 3, 8]):
            assert (bits == alone[0]).all()
            assert (ok == alone[1]).all()


@pytest.mark.parametrize(
    "form",
    [np.ndarray.tolist, np.asfortranarray, lambda bits: np.repeat(bits, 2, axis=1)[:, ::2]]
    + [
        lambda bits, kind=kind: bits.astype(kind)
        for kind in (bool, np.int8, ">i4", np.uint64, float)
    ],
)
def test_bits_come_in_any_form(form):
    code = small_code()
    bits = messages(code, 2)
    assert (code.encode(form(bits), seed=1) == code.encode(bits, seed=1)).all()


def test_one_frame_and_no_frames():
    code = pickle.loads(pickle.dumps(small_code()))
    bits = messages(code, 1)[0]
    assert (code.decode(code.encode(bits, seed=1), "30dB")[0] == bits).all()
    assert code.decode(code.encode(messages(code, 0)), 30)[0].shape == (
        0,
        code.message_bits,
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda code, x: code.encode(np.full((1, 48), 2)), "0 or 1"),
        (lambda code, x: code.encode(np.full((1, 48), 256)), "0 or 1"),
        (lambda code, x: code.encode(np.full((1, 48), -1)), "0 or 1"),
        (lambda code, x: code.encode(np.full((1, 48), 0.5)), "0 or 1"),
        (lambda code, x: code.encode(np.zeros((1, 47))), "shape"),
        (lambda code, x: code.encode("0101"), "numbers"),
        (lambda code, x: code.encode(np.zeros((1, 48)), seed=-1), "seed"),
        (lambda code, x: code.decode(x[:, 1:], 10), "shape"),
        (lambda code, x: code.decode(x, np.nan), "snr_db"),
        (lambda code, x: code.decode(x, 10, x[0]), "gain"),
        (lambda code, x: code.decode(x, 10, list_size=1025), "list_size"),
        (lambda code, x: code.leakage(10, "nakagami"), "channel"),
        (lambda code, x: wiretap.set_vector_path("mmx"), "it has"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(small_code(), np.ones((2, 64), np.complex64))


def test_the_largest_code_decodes_in_under_256_mb():
    script = """
import numpy as np
from gnuradio import wiretap
from helpers import code_with_roles
n = 65536
code = code_with_roles("64ask", ["F" * (n // 2) + "A" * (n // 2)] * 6)
bits = np.ones((1, code.message_bits), np.uint8)
decoded, ok = code.decode(code.encode(bits), 50, list_size=32, adaptive=False)
assert (decoded == bits).all()
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    folder = plain.__file__.rpartition("/")[0]
    assert int(subprocess.check_output([sys.executable, "-c", script], cwd=folder)) < 256 * 1000
