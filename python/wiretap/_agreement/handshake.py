# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the public channel authentic: SPAKE2 on a password, and then libsodium's ciphers."""

import struct
from collections.abc import Callable
from dataclasses import astuple, dataclass

from .._support import loading
from .messages import ProtocolError

MAGIC, VERSION = b"wiretap-key", 1
HELLO = struct.Struct(">11sB?d16s33s")
Random = Callable[[int], bytes]


@dataclass(frozen=True)
class Terms:
    """What both ends must have been given alike."""

    is_file: bool
    secrecy_bits: float
    fingerprint: bytes  # of the code


class Keys:
    """One key for each use, all from the handshake's. Records count up in each direction."""

    def __init__(self, shared: bytes, is_alice: bool) -> None:
        self._sodium = loading.cryptography("nacl.bindings")
        self._forged = loading.cryptography("nacl.exceptions").CryptoError
        own, other = (b"alice", b"bob") if is_alice else (b"bob", b"alice")
        self._own, self._other, self._tag, self._pad = (
            self._mac(shared, label) for label in (own, other, b"tag", b"pad")
        )
        self._sealed = self.opened = 0

    def _mac(self, key: bytes, data: bytes) -> bytes:
        return bytes(self._sodium.crypto_generichash_blake2b_salt_personal(data, 32, key))

    def _encrypt(self, key: bytes, number: int, data: bytes) -> bytes:
        nonce = number.to_bytes(12, "big")
        return bytes(self._sodium.crypto_aead_chacha20poly1305_ietf_encrypt(data, None, nonce, key))

    def tag(self, data: bytes) -> bytes:
        return self._mac(self._tag, data)

    def masked(self, number: int, key: bytes) -> bytes:
        """XORs round `number`'s key with a stream of its own, so that either secret suffices."""
        return self._encrypt(self._pad, number, key)[: len(key)]

    def seal(self, data: bytes) -> bytes:
        self._sealed += 1
        return self._encrypt(self._own, self._sealed, data)

    def open(self, record: bytes) -> bytes:
        decrypt = self._sodium.crypto_aead_chacha20poly1305_ietf_decrypt
        try:
            data = decrypt(
                record.ljust(16), None, (self.opened + 1).to_bytes(12, "big"), self._other
            )
        except self._forged:
            raise ProtocolError(
                "a message of the other end was changed on its way"
                if self.opened
                else "the passwords differ: that is a typo, or somebody's guess. Take a new one"
            ) from None
        self.opened += 1
        return bytes(data)


class Handshake:
    """Each end sends one hello. It allows one guess at the password."""

    def __init__(self, terms: Terms, password: bytes, is_alice: bool, random: Random) -> None:
        loading.cryptography("nacl.bindings")  # fails here, and not in the middle of a run
        spake2 = loading.cryptography("spake2")
        self._terms, self._is_alice = terms, is_alice
        bound = HELLO.pack(MAGIC, VERSION, *astuple(terms), b"")
        side = spake2.SPAKE2_A if is_alice else spake2.SPAKE2_B
        self._exchange = side(password, b"alice" + bound, b"bob" + bound, entropy_f=random)
        self.hello = HELLO.pack(MAGIC, VERSION, *astuple(terms), self._exchange.start())

    def _check_terms(self, theirs: Terms) -> None:
        ours = self._terms
        if theirs.is_file != ours.is_file:
            raise ProtocolError("one end moves a file, and the other wants a key")
        if theirs.fingerprint != ours.fingerprint:
            raise ProtocolError("the other end has another code; give both the same `code`")
        if theirs.secrecy_bits != ours.secrecy_bits:
            raise ProtocolError(
                f"the other end has `secrecy_bits` {theirs.secrecy_bits:g}, and this one "
                f"{ours.secrecy_bits:g}"
            )

    def finish(self, hello: bytes) -> Keys:
        if not hello.startswith(MAGIC) or len(hello) <= len(MAGIC):
            raise ProtocolError("the other end does not speak gr-wiretap's key agreement")
        if (version := hello[len(MAGIC)]) != VERSION or len(hello) != HELLO.size:
            raise ProtocolError(
                f"the other end's hello is of version {version} and has {len(hello)} bytes; this "
                f"end has version {VERSION}"
            )
        *terms, element = HELLO.unpack(hello)[2:]
        self._check_terms(Terms(*terms))
        try:
            shared = self._exchange.finish(element)
        except Exception:  # spake2 has no common base for what a bad element raises
            raise ProtocolError("the other end's half of the handshake is not valid") from None
        return Keys(shared, self._is_alice)
