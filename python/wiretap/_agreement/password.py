# SPDX-License-Identifier: GPL-3.0-or-later
"""The password of one run."""

import os
import secrets
import unicodedata

from .._support import files

PASSWORD_VARIABLE = "GR_WIRETAP_PASSWORD"
LONGEST_FILE = 4096  # bytes
ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without letters that look like digits
MADE_UP_LETTERS = 8
MADE_UP_BITS = 39  # at least


def made_up_password() -> str:
    letters = "".join(secrets.choice(ALPHABET) for _ in range(MADE_UP_LETTERS))
    return f"{letters[:4]}-{letters[4:]}"


def stored_password(path: files.PathLike | None) -> str | None:
    """Gives the password in a file or, without one, the environment's if there is any."""
    if path is None:
        return os.environ.get(PASSWORD_VARIABLE)
    with files.open_input(path) as file:
        data = file.read(LONGEST_FILE + 1)
    if len(data) > LONGEST_FILE:
        raise ValueError(f"{path} is too long for a password: it has over {LONGEST_FILE} bytes")
    return data.decode(errors="surrogateescape")


def checked_password(password: object) -> bytes:
    """Gives the bytes that both ends agree on, however an editor or a terminal wrote them."""
    if not isinstance(password, str):
        raise ValueError(f"the password must be text, not {type(password).__name__}")
    text = unicodedata.normalize("NFC", password).lstrip("\ufeff").strip()
    if not text:
        raise ValueError("the password is empty")
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:  # which holds the password
        raise ValueError("the password is not valid Unicode") from None
