# SPDX-License-Identifier: GPL-3.0-or-later
"""Displays of text. It comes from the air, so it is never trusted."""

from __future__ import annotations

import collections
import unicodedata
from typing import Any

import numpy as np
import pmt
from PyQt5 import QtCore, QtGui, QtWidgets

from gnuradio import gr

from .._codes.catalogue import CodeLike, as_code
from .._support import checks
from .._support.checks import Bits
from .._transport.guessing import Guesser
from ._messages import backlog
from ._panel import Display, font, require_application

DEFAULT_HISTORY = 200
MAX_HISTORY = 10_000
SHOWN_BYTES = 2000
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
_SPECIAL = {
    "\n": "\N{LINE SEPARATOR}",  # so that a message stays one paragraph
    "\t": "\t",
    "\N{ZERO WIDTH JOINER}": "\N{ZERO WIDTH JOINER}",
    "\N{ZERO WIDTH NON-JOINER}": "\N{ZERO WIDTH NON-JOINER}",
    "\N{OBJECT REPLACEMENT CHARACTER}": _REPLACEMENT,
}


def _harmless(character: str) -> str:
    category = unicodedata.category(character)
    is_control = category[0] == "C" or category in ("Zl", "Zp")
    return _SPECIAL.get(character, _REPLACEMENT if is_control else character)


def plain_text(start: bytes, length: int) -> str:
    """Makes harmless text of a message of `length` bytes that begins with `start`."""
    text = start[:SHOWN_BYTES].decode(errors="replace").replace("\r\n", "\n").rstrip("\n")
    rest = f" … ({length - SHOWN_BYTES} more bytes)" if length > SHOWN_BYTES else ""
    return "".join(map(_harmless, text)) + rest


def _content(message: Any) -> tuple[bytes, int] | None:
    """Gives the first bytes of a string or a PDU, and its length."""
    value = pmt.cdr(message) if pmt.is_pair(message) else message
    if pmt.is_u8vector(value):
        length = pmt.length(value)
        if length <= SHOWN_BYTES:
            return bytes(pmt.u8vector_elements(value)), length
        return bytes(pmt.u8vector_ref(value, index) for index in range(SHOWN_BYTES)), length
    if not pmt.is_symbol(value):
        return None
    try:
        data = pmt.symbol_to_string(value).encode()
    except UnicodeDecodeError as error:
        data = error.object
    return data[:SHOWN_BYTES], len(data)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


class _Page(QtWidgets.QPlainTextEdit):
    def __init__(self, history: int) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setUndoRedoEnabled(False)
        self.setMaximumBlockCount(history)
        self.setFont(font(16))
        self.setWordWrapMode(QtGui.QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.setFocusPolicy(QtCore.Qt.FocusPolicy.ClickFocus)

    def sizeHint(self) -> QtCore.QSize:  # noqa: N802
        return QtCore.QSize(320, 220)


class _Transcript(Display):
    """The latest `history` texts. The scheduler's thread adds them, and Qt's shows them."""

    def _build_page(self, title: str, history: int) -> None:
        self._history = checks.integer("history", history, 1, MAX_HISTORY)
        self._waiting: collections.deque[tuple[bytes, int]] = collections.deque(
            maxlen=self._history
        )
        self._texts = 0
        self._page = _Page(self._history)
        self._build(title, self._page, self._refresh)
        self._caption = self._add_caption()

    def _add(self, start: bytes, length: int) -> None:
        self._waiting.append((start, length))
        self._texts += 1

    def _summary(self) -> str:
        raise NotImplementedError

    def _refresh(self) -> None:
        for _ in range(len(self._waiting)):
            self._page.appendPlainText(plain_text(*self._waiting.popleft()))
        gone = self._texts - self._history
        self._caption.setText(self._summary() + (f"\n{gone} no longer shown" if gone > 0 else ""))

    def text(self) -> str:
        """The text that is shown now."""
        return self._page.toPlainText()


class text_display(_Transcript, gr.basic_block):
    """Shows messages as plain text, and never as markup.

    Bad UTF-8 and control characters are replaced, and a message is cut after 2000 bytes.

    Ports:
        - Message in "in": strings, or PDUs of UTF-8.

    Args:
        title: The heading, as plain text.
        history: How many of the latest messages are kept, from 1 to 10,000.

    Raises:
        ValueError: If there is no `QApplication` yet, or `history` is out of range.
    """

    def __init__(self, title: str = "Text", history: int = DEFAULT_HISTORY) -> None:
        require_application()
        super().__init__("wiretap_text_display", None, None)
        self._others = 0
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._take)
        self._build_page(title, history)

    def _take(self, first: Any) -> None:
        for message in backlog(self, "in", first):
            if content := _content(message):
                self._add(*content)
            else:
                self._others += 1

    def _summary(self) -> str:
        others = f"\n{self._others} ignored: not a string or a PDU of bytes"
        return _counted(self._texts, "message") + (others if self._others else "")


class guess_display(_Transcript, gr.sync_block):
    """Shows the data of each decoded packet as plain text, intact or not: Eve's best guess.

    Ports:
        - Stream in: K bits a frame from a `decoder`, one per byte.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        title: The heading, as plain text.
        history: How many of the latest packets are kept, from 1 to 10,000.

    Raises:
        ValueError: If there is no `QApplication` yet, the code cannot be loaded, or `history` is
            out of range.
    """

    def __init__(
        self, code: CodeLike, title: str = "Best guess", history: int = DEFAULT_HISTORY
    ) -> None:
        require_application()
        super().__init__("wiretap_guess_display", [np.uint8], None)
        self._message_bits = as_code(code).message_bits
        self.set_output_multiple(self._message_bits)
        self._guesser = Guesser(self._message_bits)
        self._packets = self._intact = 0
        self._build_page(title, history)

    def work(self, inputs: list[Bits], _outputs: list[Bits]) -> int:
        for guess in self._guesser.add(inputs[0].reshape(-1, self._message_bits)):
            self._packets += 1
            self._intact += guess.intact
            if guess.data:
                self._add(guess.data, len(guess.data))
        return len(inputs[0])

    def _summary(self) -> str:
        return f"{_counted(self._packets, 'packet')} heard, {self._intact} intact"
