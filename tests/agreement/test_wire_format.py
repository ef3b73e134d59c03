# SPDX-License-Identifier: GPL-3.0-or-later
"""What travels in version 1. If a change fails here, it needs a new `VERSION`."""

import hashlib
import random
import struct

import numpy as np
import plain
import pytest
import spake2
from agreeing import CODE, PASSWORD, Path, Run
from nacl.bindings import crypto_aead_chacha20poly1305_ietf_decrypt as decrypt
from nacl.bindings import crypto_aead_chacha20poly1305_ietf_encrypt as encrypt

from gnuradio.wiretap._codec.code_file import fingerprint_of

FILE = b"Attack at dawn, or a little after."
FROZEN = {1: "0e0c43f0e17dce0d7271483767e2558c6610535c9ba8820d3c95c60d64d069b4"}


@pytest.fixture(scope="module")
def run():
    def second_is_lost(frames, _power_db):
        return [(bits, 13, time) for time, bits in enumerate(frames) if time != 1]

    run = Run(second_is_lost, data=FILE)
    run.alice._control.plan = lambda _bound, _bits: (5, -1)  # no part of the format
    return run.finish()


def test_the_transcript_is_frozen(run):
    records = b"".join(record for _, record in run.records)
    digest = hashlib.sha256(records + run.transmitted[0].frames.tobytes()).hexdigest()
    assert digest == FROZEN[records[15]]


def mac(key, data):
    return hashlib.blake2b(data, digest_size=32, key=key).digest()


def test_a_plain_reader_with_bobs_secrets_gets_the_file(run):
    alices, bobs = (
        [record[4:] for sender, record in run.records if sender is one]
        for one in (run.alice, run.bob)
    )
    terms = b"wiretap-key\1\1" + struct.pack(">d", 128) + bytes.fromhex(fingerprint_of(CODE))
    names = [name + terms + bytes(33) for name in (b"alice", b"bob")]
    exchange = spake2.SPAKE2_B(
        PASSWORD.encode(), *names, entropy_f=random.Random("bob 0").randbytes
    )
    assert bobs[0] == terms + exchange.start()
    shared = exchange.finish(alices[0].removeprefix(terms))

    def opened(records, name):
        return [
            decrypt(record, None, number.to_bytes(12, "big"), mac(shared, name))
            for number, record in enumerate(records[1:], 1)
        ]

    assert opened(bobs, b"bob") == [b"\0", b"\4", b"\5\1\4\xb8", b"\7\1", b"\x0a"]
    *opening, comparison, key_hash, data = opened(alices, b"alice")
    assert opening == [b"\0", struct.pack(">BQ", 2, len(FILE)), struct.pack(">BII", 3, 1, 5)]

    frames = [
        np.packbits(bits[: len(bits) // 8 * 8]).tobytes() for bits in run.transmitted[0].frames
    ]
    for index, frame in enumerate(frames):
        assert frame[:2] == bytes([0, index])
        assert frame[-4:] == mac(mac(shared, b"tag"), b"\0\0\0\1" + frame[:-4])[:4]
    secret = np.unpackbits(np.uint8([list(frames[index][2:-4]) for index in (0, 2, 3, 4)]))
    digest = np.packbits(plain.toeplitz_product(secret, comparison[20:], 136)).tobytes()
    assert comparison[:20] == struct.pack(">BH", 6, 136) + digest

    kind, bits = struct.unpack_from(">BI", key_hash)
    from_radio = np.packbits(
        secret[:bits] ^ plain.toeplitz_product(secret[bits:], key_hash[5:], bits)
    )
    stream = encrypt(bytes(len(FILE)), None, bytes(11) + b"\1", mac(shared, b"pad"))
    assert (kind, data[0]) == (8, 9)
    assert bytes(a ^ b ^ c for a, b, c in zip(data[1:], from_radio, stream, strict=False)) == FILE


def test_the_key_differs_if_either_the_frames_or_the_handshake_do():
    def key(alices_seed, bobs_seed):
        run = Run(Path(20), bob={"random": random.Random(bobs_seed).randbytes})
        run.alice._random = random.Random(alices_seed).randbytes
        return run.finish().saved[run.alice]

    assert key(1, 1) == key(1, 1)
    assert len({key(1, 1), key(1, 2), key(2, 1)}) == 3
