# SPDX-License-Identifier: GPL-3.0-or-later
"""The password of one run."""

import secrets
import unicodedata

ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without letters that look like digits
MADE_UP_LETTERS = 8
MADE_UP_BITS = 39  # at least


def made_up_password() -> str:
    letters = "".join(secrets.choice(ALPHABET) for _ in range(MADE_UP_LETTERS))
    return f"{letters[:4]}-{letters[4:]}"


def checked_password(password: object) -> bytes:
    """Gives the bytes that both ends agree on, however an editor or a terminal wrote them."""
    if not isinstance(password, str):
        raise ValueError(f"the password must be text, not {type(password).__name__}")
    text = unicodedata.normalize("NFC", password).lstrip("\ufeff").strip()
    if not text:
        raise ValueError("the password is empty")
    return text.encode(errors="surrogateescape")
