# SPDX-License-Identifier: GPL-3.0-or-later
"""The password of one run."""

import os
import secrets
import unicodedata
from collections.abc import Callable

from .._support import files

PASSWORD_VARIABLE = "GR_WIRETAP_PASSWORD"
LONGEST_PASSWORD = 4096  # bytes, in a file
ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without letters that look like digits
MADE_UP_LETTERS = 8
MADE_UP_BITS = 39  # at least

Password = str | Callable[[], str] | None


def made_up_password() -> str:
    letters = "".join(secrets.choice(ALPHABET) for _ in range(MADE_UP_LETTERS))
    return f"{letters[:4]}-{letters[4:]}"


def chosen_password(given: Password, file: files.PathLike | None) -> str:
    """Takes the text or the file, or else the environment's, or else what the function gives."""
    if given is not None and not callable(given):
        if file is not None:
            raise ValueError("`password_file` has no effect with a password")
        return given
    if file is not None:
        with files.open_input(file) as opened:
            data = opened.read(LONGEST_PASSWORD + 1)
        if len(data) > LONGEST_PASSWORD:
            raise ValueError(f"`password_file` has more than {LONGEST_PASSWORD} bytes")
        return data.decode(errors="surrogateescape")
    if PASSWORD_VARIABLE in os.environ:
        return os.environ[PASSWORD_VARIABLE]
    if given is None:
        raise ValueError(f"give both ends the same `password`, or set {PASSWORD_VARIABLE}")
    return given()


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
