# SPDX-License-Identifier: GPL-3.0-or-later
import pickle
from dataclasses import replace

import numpy as np
import pytest
from helpers import messages, small_code, through, with_noise
from scipy import stats

from gnuradio import wiretap
from gnuradio.wiretap._codec.code_file import fingerprint_of
from gnuradio.wiretap._codes.unhashed import without_hash

SECRET = wiretap.load("secret-64qam")
CODE = without_hash(SECRET)
CAP = SECRET.hash.energy_cap


def powers(symbols):
    return (np.abs(symbols.astype(complex)) ** 2).mean(axis=1)


def test_the_message_fills_the_open_positions_and_comes_back():
    roles = "".join(SECRET.roles)
    assert CODE.message_bits == roles.count("A") + roles.count("R") - SECRET.crc.bits > 4000
    bits = messages(CODE, 8)
    decoded, ok = CODE.decode(with_noise(CODE, CODE.encode(bits), 15), 15)
    assert ok.all()
    assert (decoded == bits).all()


def test_no_random_bit_is_drawn():
    bits = messages(CODE, 2)
    assert (CODE.encode(bits) == CODE.encode(bits)).all()


def test_frames_are_shaped_and_capped_as_the_secret_codes():
    sent = powers(CODE.encode(messages(CODE, 200)))
    secret = powers(SECRET.encode(messages(SECRET, 200), seed=1))
    assert sent.max() <= CAP
    assert (sent > CAP - 1e-4).sum() > 20  # these frames were scaled down
    assert stats.ks_2samp(sent, secret).pvalue > 0.01


def test_the_blocks_agree_with_the_arrays_and_hold_the_cap():
    bits = messages(CODE, 20)
    symbols = through(bits, wiretap.encoder(CODE), wiretap.mapper(CODE))[0].reshape(20, -1)
    assert (symbols == CODE.encode(bits)).all()
    assert CAP - 1e-4 < powers(symbols).max() <= CAP
    assert (through(symbols, wiretap.decoder(CODE, 20))[0] == bits.ravel()).all()


def test_as_many_frames_are_lost_near_the_threshold():
    def lost_and_kept(code, frames=600, snr_db=12.4):
        bits = messages(code, frames)
        decoded = code.decode(with_noise(code, code.encode(bits, seed=1), snr_db), snr_db)[0]
        lost = (decoded != bits).any(axis=1).sum()
        return lost, frames - lost

    counts = [lost_and_kept(code) for code in (SECRET, CODE)]
    assert np.min(counts) > 100
    assert stats.fisher_exact(counts)[1] > 0.01


@pytest.mark.parametrize(
    "ask",
    [
        lambda: CODE.secrecy_bits(8),
        lambda: CODE.outage(8),
        lambda: CODE.leakage(8),
        lambda: wiretap.leakage_sink(CODE, 8),
        lambda: wiretap.attack(CODE, 8),
    ],
)
def test_no_secrecy_figure_can_be_had(ask):
    with pytest.raises(ValueError, match="an unhashed code hides nothing"):
        ask()


def test_a_receiver_says_why_it_has_no_figure():
    status = wiretap.receiver(CODE).status()
    assert status["leakage_estimate"] is None
    assert "an unhashed code hides nothing" in status["reason"]


def test_the_cap_survives_a_pickle_and_is_part_of_the_fingerprint(tmp_path):
    copy = pickle.loads(pickle.dumps(CODE))
    assert copy == CODE
    assert powers(copy.encode(messages(copy, 20))).max() <= CAP
    assert fingerprint_of(replace(CODE, energy_cap=2)) != fingerprint_of(CODE)
    with pytest.raises(ValueError, match="has no file"):
        CODE.save(tmp_path / "code.json")


def test_a_paper_code_has_no_hash_to_leave_out():
    with pytest.raises(ValueError, match="no hash"):
        without_hash(small_code())


def test_an_empty_hash_does_not_make_a_secret_code():
    empty = replace(SECRET.hash, toeplitz="", offset="")
    with pytest.raises(ValueError, match="needs R positions"):
        replace(SECRET, roles=CODE.roles, message_bits=CODE.message_bits, hash=empty)
    with pytest.raises(ValueError, match="toeplitz must have"):
        replace(SECRET, hash=empty)
