# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture sent again and again as bare message bits, with no check and no repair."""

from __future__ import annotations

import time

import numpy as np
import pmt
from PyQt5 import QtCore, QtGui, QtWidgets

from gnuradio import gr

from .._blocks.lifetime import KeptWhileConnected
from .._codes.catalogue import CodeLike, as_code
from .._support import checks, files
from .._support.checks import Bits
from ._canvas import HEIGHT, WIDTH, make_pixels, to_image
from ._panel import Display, require_application

PICTURE_BITS = 8 * WIDTH * HEIGHT
TICK_SECONDS = 0.03
PLACE_TAG = pmt.intern("picture_bit")  # on each frame: where in the picture it starts


def _period(message_bits: int) -> int:
    """Gives the bits from one picture to the next, padded so that each starts a frame."""
    return -(-PICTURE_BITS // message_bits) * message_bits


class picture_source(KeptWhileConnected, gr.sync_block):
    """Sends a picture of 160 × 120 pixels again and again, with no check and no repair.

    Ports:
        - Stream out: K bits a frame, one per byte, for an `encoder`. Each frame is tagged
          "picture_bit", its place in the picture.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        path: An image file. With neither this nor `text`, a built-in picture is sent.
        text: Words to draw, in place of the image.
        frames_per_second: The pace, from 1 to 10⁶.

    Raises:
        ValueError: If there is no `QApplication` yet, the code or the image cannot be read, or the
            pace is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        path: files.PathLike = "",
        text: str = "",
        frames_per_second: float = 300,
    ) -> None:
        super().__init__("wiretap_picture_source", None, [np.uint8])
        self._message_bits = as_code(code).message_bits
        self._rate = checks.real("frames_per_second", frames_per_second, 1, 1e6)
        self._due = 0.0
        self.set_output_multiple(self._message_bits)
        self.set_picture(path, text)

    def set_picture(self, path: files.PathLike = "", text: str = "") -> None:
        """Changes the picture, also while the flowgraph runs.

        Args:
            path: An image file. With neither this nor `text`, a built-in picture is sent.
            text: Words to draw, in place of the image.

        Raises:
            ValueError: If the image cannot be read, or is too large.
        """
        self._show(make_pixels(path, str(text)))

    def _show(self, pixels: Bits) -> None:
        self._bits = np.unpackbits(pixels, count=_period(self._message_bits))

    def work(self, _inputs: list[Bits], outputs: list[Bits]) -> int:
        wait = self._due - time.monotonic()
        time.sleep(min(max(wait, 0), TICK_SECONDS))
        if wait > TICK_SECONDS:
            return 0
        frames = min(len(outputs[0]) // self._message_bits, max(int(self._rate * TICK_SECONDS), 1))
        self._due = max(self._due, time.monotonic() - TICK_SECONDS) + frames / self._rate
        count, bits = frames * self._message_bits, self._bits
        first = self.nitems_written(0)
        outputs[0][:count] = bits[(first + np.arange(count)) % len(bits)]
        for offset in range(first, first + count, self._message_bits):
            self.add_item_tag(0, offset, PLACE_TAG, pmt.from_long(offset % len(bits)))
        return count


class _PictureView(QtWidgets.QWidget):
    def __init__(self, bits: Bits) -> None:
        super().__init__()
        self._bits = bits

    def sizeHint(self) -> QtCore.QSize:  # noqa: N802
        return QtCore.QSize(2 * WIDTH, 2 * HEIGHT)

    def paintEvent(self, _event: QtGui.QPaintEvent | None) -> None:  # noqa: N802
        size = self.sizeHint().scaled(self.size(), QtCore.Qt.AspectRatioMode.KeepAspectRatio)
        target = QtCore.QRect(QtCore.QPoint(), size)
        target.moveCenter(self.rect().center())
        QtGui.QPainter(self).drawImage(target, to_image(np.packbits(self._bits[:PICTURE_BITS])))


class picture_sink(Display, gr.sync_block):
    """Shows the picture of a `picture_source`, as sent or as decoded.

    Ports:
        - Stream in: K bits a frame, one per byte. The source's tags put each frame in its place.
          Where a radio drops the tags, no frame may be missing.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        title: The heading, as plain text.

    Raises:
        ValueError: If there is no `QApplication` yet, or the code cannot be loaded.
    """

    def __init__(self, code: CodeLike, title: str = "Picture") -> None:
        require_application()
        super().__init__("wiretap_picture_sink", [np.uint8], None)
        self._bits = np.ones(_period(as_code(code).message_bits), np.uint8)
        self._received = self._shift = 0
        view = _PictureView(self._bits)
        self._build(title, view, view.update)

    def work(self, inputs: list[Bits], _outputs: list[Bits]) -> int:
        count, first = len(inputs[0]), self.nitems_read(0)
        shifts = np.full(count, self._shift)
        for tag in self.get_tags_in_window(0, 0, count, PLACE_TAG):
            if (shift := pmt.to_long(tag.value) - tag.offset) != self._shift:
                shifts[tag.offset - first :] = self._shift = shift
        self._bits[(first + np.arange(count) + shifts) % len(self._bits)] = inputs[0]
        self._received += count
        return count
