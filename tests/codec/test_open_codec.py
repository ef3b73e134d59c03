# SPDX-License-Identifier: GPL-3.0-or-later
"""Likelihoods in, the whole list out, bit channels, and one's own roles."""

import itertools

import numpy as np
import plain
import pytest
from helpers import (
    code_with_roles,
    messages,
    run_json,
    small_code,
    tagged,
    through,
    with_noise,
)
from scipy import special

from gnuradio import wiretap


def distances(code, y):
    return plain.as_amplitudes(code, y)[..., None] - code.scale * plain.amplitudes(code)


def gaussian(code, y, snr_db):
    variance = 10 ** (-snr_db / 10) / (2 if "qam" in code.modulation else 1)
    return -(distances(code, y) ** 2) / (2 * variance)


def lost(decoded, bits):
    return int((decoded[0] != bits).any(axis=1).sum())


@pytest.mark.parametrize("name", ["8ask-awgn", "16ask-awgn", "secret-64qam", "8ask-awgn-l1024"])
def test_gaussian_likelihoods_decode_as_the_samples_do(name):
    code = wiretap.load(name)
    snr_db, bits = code.design["snr_bob"] - 0.75, messages(code, 60)
    y = with_noise(code, code.encode(bits, seed=1), snr_db)
    (hard, hard_ok), (soft, ok) = (
        code.decode(y, snr_db),
        code.decode_soft(gaussian(code, y, snr_db)),
    )
    assert 0.3 < ok.mean() < 1
    assert (ok != hard_ok).sum() <= 1
    assert (soft[ok & hard_ok] == hard[ok & hard_ok]).all()


@pytest.mark.parametrize("modulation", ["2ask", "16qam", "64ask"])
@pytest.mark.parametrize("block_length", [8, 64])
@pytest.mark.usefixtures("vector_path")
def test_any_scale_and_offset_of_clean_likelihoods_decodes(modulation, block_length):
    code = small_code(modulation, block_length, shaped=False)
    bits = messages(code, 3)
    squares = (distances(code, code.encode(bits, seed=1)) / code.scale) ** 2
    certain = np.where(squares < 0.5, 0, -np.inf)
    for values in (-squares, -1e6 * squares, 1e12 - squares, certain, certain.astype(np.float32)):
        for options in ({}, {"exact": True}, {"list_size": 64, "adaptive": False, "threads": 2}):
            decoded, ok = code.decode_soft(values, **options)
            assert ok.all()
            assert (decoded == bits).all()
    assert (code.decode_soft(certain[0])[0] == bits[0]).all()
    assert code.decode_soft(certain[:0])[0].shape == (0, code.message_bits)


@pytest.mark.parametrize(("name", "snr_db", "share"), [("8ask-awgn", 13.7, 1), ("2ask", -0.5, 0.6)])
def test_the_true_likelihoods_of_laplace_noise_beat_gaussian_ones(name, snr_db, share):
    code = small_code(name, 256) if name == "2ask" else wiretap.load(name)
    bits, spread = messages(code, 400), (10 ** (-snr_db / 10) / 2) ** 0.5
    x = code.encode(bits, seed=2)
    y = x + np.random.default_rng(2).laplace(0, spread, x.shape)
    soft = lost(code.decode_soft(-np.abs(distances(code, y)) / spread), bits)
    assert soft + 5 < share * lost(code.decode(y, snr_db), bits)


@pytest.mark.parametrize("options", [{}, {"list_size": 1}, {"exact": True, "list_size": 4}])
@pytest.mark.parametrize("erasure", [0, -np.inf])
def test_erasures_are_filled_in_and_too_many_do_not_pass_as_zeros(options, erasure):
    code = small_code("4ask", 128, shaped=False, crc_bits=16)
    bits = messages(code, 30)
    certain = np.where(np.abs(distances(code, code.encode(bits, seed=1))) < 1e-3, 0, -np.inf)
    draw = np.random.default_rng(3).random((30, 128, 1))
    assert lost(code.decode_soft(np.where(draw < 0.05, erasure, certain), **options), bits) == 0
    for share in (0.9, 0.98, 1):
        assert not code.decode_soft(np.where(draw < share, erasure, certain), **options)[1].any()


def test_the_block_gives_what_the_arrays_give_and_fails_a_frame_with_nan():
    code, snr_db = small_code("16qam", 64), 6
    y = with_noise(code, code.encode(messages(code, 40), seed=1), snr_db)
    values = gaussian(code, y, snr_db).astype(np.float32)
    values[:, 0, 0] = -np.inf
    bits, ok = code.decode_soft(values)
    assert 0 < ok.mean() < 1
    values[9, 5, 1], bits[9], ok[9] = np.nan, 0, False
    decoded, tags = through(values, wiretap.soft_decoder(code), max_items=code.message_bits * 3)
    assert (decoded == bits.ravel()).all()
    assert [passed for _, passed in tagged(tags, "crc_ok")] == list(ok)


@pytest.mark.parametrize(
    "options", [{}, {"list_size": 1}, {"list_size": 5, "exact": True}, {"list_size": 128}]
)
@pytest.mark.parametrize("name", ["8ask-rayleigh", "secret-16qam"])
def test_the_first_candidate_that_passes_is_what_the_full_list_decodes(name, options):
    code = wiretap.load(name)
    snr_db, fades = code.design["snr_bob"] - 0.8, "rayleigh" in name
    gain = wiretap.Channel("rayleigh").draw_gains(12, 1024, seed=1) if fades else None
    y = with_noise(code, code.encode(messages(code, 12), seed=1) * (gain if fades else 1), snr_db)
    bits, metric, ok = code.candidates(y, snr_db, gain, **options)
    decoded, passed = code.decode(y, snr_db, gain, adaptive=False, **options)
    assert bits.shape == (12, options.get("list_size", 16), code.message_bits)
    assert (np.diff(metric) >= 0).all()
    assert (ok.any(axis=1) == passed).all()
    assert (bits[np.arange(12), ok.argmax(axis=1)] == decoded).all()


def test_a_list_of_every_codeword_has_their_true_likelihoods():
    code = code_with_roles("4ask", ["FFFFFFAA", "FFFAFAAA"])
    words = np.array(list(itertools.product((0, 1), repeat=6)))
    y = with_noise(code, code.encode(words[11]), 3)
    costs = (np.abs((y - code.encode(words)).real) ** 2).sum(axis=1) / (2 * 10**-0.3)
    found = code.candidates(y, 3, list_size=100, exact=True)
    assert (found.bits[:64] == words[np.argsort(costs)]).all()
    assert found.metric[:64] == pytest.approx(np.sort(costs) - costs.min(), abs=1e-3)
    assert np.isinf(found.metric[64:]).all()
    assert not found.ok[64:].any()


def test_bit_channels_meet_the_chain_rule_and_the_closed_forms():
    code = wiretap.load("64qam-awgn-uniform")
    found = code.bit_channels(9, "rayleigh")
    assert found.entropy.shape == found.error.shape == (3, 2048)
    information = wiretap.mutual_information("64qam", 9, channel="rayleigh")
    assert 6 - found.entropy.sum() / 1024 == pytest.approx(information, abs=0.02)

    binary = small_code("2ask", 8)
    snr = binary.scale**2 * 10**-0.2
    error, wrong = binary.bit_channels(-2).error[0], special.ndtr(-(snr**0.5))
    assert error[0] == pytest.approx((1 - (1 - 2 * wrong) ** 8) / 2, rel=0.02)  # a parity of eight
    assert error[7] == pytest.approx(special.ndtr(-((8 * snr) ** 0.5)), rel=0.05)  # eight copies
    error[:] = 0
    assert binary.bit_channels(-2).error.all()


def refrozen(code, count):
    """The first so many message positions are frozen."""
    letters = plain.roles(code)
    letters[np.flatnonzero(letters == "A")[:count]] = "F"
    return letters.reshape(len(code.roles), -1)


@pytest.mark.parametrize("name", ["8ask-awgn", "secret-64qam-l1024"])
def test_a_code_with_other_roles_works_and_claims_nothing(name, tmp_path):
    code = wiretap.load(name)
    code.with_roles(refrozen(code, 100)).save(tmp_path / "own.json")
    own = wiretap.load(tmp_path / "own.json")
    assert (own.message_bits, own.crc) == (code.message_bits - 100, code.crc)
    assert not own.design["verified"]
    assert not {"bob", "gap", "fingerprint", "secrecy_bits", "leakage", "ber"} & set(own.design)
    was, values = plain.roles(code) == "F", plain.digits(own.frozen)
    assert (values[was] == plain.digits(code.frozen)[was]).all()
    assert 20 < values[~was].sum() < 80
    assert code.hash is None or own.hash.offset != code.hash.offset[: own.message_bits]
    bits = messages(own, 1)
    assert plain.read(own, plain.u_of(own, own.encode(bits, seed=1)[0]))[1]
    found = run_json("simulate", "--code", tmp_path / "own.json", "--frames", 10, "--seed", 1)
    assert found["bob"]["frame_errors"] == 0


def test_without_shaping_positions_the_power_is_measured_again_and_labels_are_uniform():
    code = wiretap.load("8ask-awgn")
    own = code.with_roles([row.replace("D", "r") for row in code.roles])
    assert own.nu == 0
    assert own.scale == pytest.approx(21**-0.5, rel=0.003)
    assert own.prior @ own.amplitudes**2 == pytest.approx(1, abs=0.01)


def test_fewer_random_bits_give_a_weaker_bound():
    code = wiretap.load("secret-64qam")
    own = code.with_roles([code.roles[0], code.roles[1].replace("R", "A", 300), code.roles[2]])
    assert own.secrecy_bits(8) < 10 < code.secrecy_bits(8)


def with_entry(value):
    values = np.zeros((2, 64, 8))
    values[1, 7, 3] = value
    return values


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda code: code.decode_soft(np.zeros((2, 8, 64))),
            r"log_likelihoods.*\(frames, 64, 8\)",
        ),
        (lambda code: code.decode_soft(np.zeros((2, 64))), "log_likelihoods.*give a row"),
        (lambda code: code.decode_soft(np.zeros((64, 8), complex)), "log_likelihoods.*not y"),
        (lambda code: code.decode_soft([[0, 1], [0]]), "log_likelihoods.*same length"),
        (lambda code: code.decode_soft(with_entry(np.nan)), r"likelihoods\[1, 7, 3\] is NaN; give"),
        (lambda code: code.decode_soft(with_entry(np.inf)), r"likelihoods\[1, 7, 3\] is inf; give"),
        (lambda code: code.candidates(np.full(64, np.nan), 9), r"y\[0\] is NaN; replace"),
        (lambda code: code.candidates(np.ones(64), 9, np.full(64, np.inf)), r"gain\[0\]"),
        (lambda code: code.candidates(np.ones(63), 9), "y must have shape"),
        (lambda code: code.candidates(np.ones(64), np.nan), "snr_db"),
        (lambda code: code.bit_channels(np.nan), "snr_db"),
        (lambda code: code.bit_channels(9, "linear"), "family.*take awgn"),
        (lambda code: code.with_roles("".join(code.roles)), "roles must be 3 strings"),
        (lambda code: code.with_roles(None), "roles must be 3 strings"),
        (lambda code: code.with_roles(np.zeros((3, 64))), "roles must be 3 strings"),
        (lambda code: code.with_roles(code.roles[:2]), "has 2 rows; start from"),
        (lambda code: code.with_roles([*code.roles[:2], "A"]), r"roles\[2\] has 1"),
        (lambda code: code.with_roles(["A" * 63 + "x"] * 3), r"roles\[0\]\[63\].*one of F"),
        (lambda code: code.with_roles(["F" * 60 + "AAAA"] * 3), "roles has 12 A.*13 or more"),
        (lambda _: wiretap.load("secret-16qam").with_roles(["A" * 2048] * 2), "roles has no R"),
    ],
)
def test_bad_input_names_the_argument_and_the_cure(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(small_code())
