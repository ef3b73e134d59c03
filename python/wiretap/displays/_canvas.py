# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture that Alice sends: 160 by 120 pixels, each one byte of RRRGGGBB."""

import numpy as np
from PyQt5 import QtCore, QtGui
from PyQt5.QtGui import QColor, QImage

from .._support import files
from .._support.checks import Bits
from ._panel import font, require_application

WIDTH, HEIGHT = 160, 120
MAX_IMAGE_PIXELS = 2**27
_STEPS, _SHIFTS = np.array([7, 7, 3]), np.array([5, 2, 0])
_DITHER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) / 16 + 1 / 32
_PALETTE = ((np.arange(256)[:, None] >> _SHIFTS & _STEPS) * 255 // _STEPS).astype(np.uint8)
_CENTRED = int(QtCore.Qt.AlignmentFlag.AlignCenter) | int(QtCore.Qt.TextFlag.TextWordWrap)


def _draw_island(painter: QtGui.QPainter) -> None:
    painter.setPen(QtCore.Qt.PenStyle.NoPen)
    for colour, draw, box in (
        ("#92dbff", painter.drawRect, (0, 0, WIDTH, HEIGHT)),
        ("#ffdb00", painter.drawEllipse, (124, 32, 26, 26)),
        ("#0049aa", painter.drawRect, (0, 76, WIDTH, 44)),
        ("#ffdbaa", painter.drawEllipse, (22, 80, 116, 32)),
    ):
        painter.setBrush(QColor(colour))
        draw(*box)
    painter.setPen(QtGui.QPen(QColor("#924900"), 5))
    painter.drawLine(52, 92, 58, 50)
    painter.setPen(QtGui.QPen(QColor("#009200"), 5, cap=QtCore.Qt.PenCapStyle.RoundCap))
    for tip in ((36, 56), (40, 41), (60, 35), (78, 43), (80, 58)):
        painter.drawLine(58, 49, *tip)
    painter.setPen(QtGui.QPen(QColor("#db0000"), 4))
    painter.drawLine(92, 89, 110, 103)
    painter.drawLine(110, 89, 92, 103)
    _draw_text(painter, QtCore.QRect(2, 2, WIDTH - 4, 26), "Dig at the X")


def _draw_text(painter: QtGui.QPainter, box: QtCore.QRect, text: str) -> None:
    painter.setPen(QColor("black"))
    for pixels in range(48, 6, -1):
        painter.setFont(font(pixels, bold=True))
        if box.contains(painter.boundingRect(box, _CENTRED, text)):
            painter.drawText(box, _CENTRED, text)
            return
    painter.drawText(box, _CENTRED | int(QtCore.Qt.TextFlag.TextWrapAnywhere), text)


def _read_image(path: files.PathLike) -> QImage:
    files.open_input(path).close()
    reader = QtGui.QImageReader(str(files.as_path(path)))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    if reader.size().width() * reader.size().height() > MAX_IMAGE_PIXELS:
        raise ValueError(f"{path} has more than {MAX_IMAGE_PIXELS} pixels")
    image = reader.read()
    if image.isNull():
        raise ValueError(f"cannot read {path} as an image: {reader.errorString().lower()}")
    fit = QtCore.Qt.AspectRatioMode.KeepAspectRatio
    return image.scaled(WIDTH, HEIGHT, fit, QtCore.Qt.TransformationMode.SmoothTransformation)


def make_pixels(path: files.PathLike = "", text: str = "") -> Bits:
    """Draws the text, or else the image at the path, or else our own picture."""
    require_application()
    image = _read_image(path) if path and not text else None
    canvas = QImage(WIDTH, HEIGHT, QImage.Format.Format_RGB888)
    canvas.fill(QColor("#ffffaa" if text else "white"))
    painter = QtGui.QPainter(canvas)
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    if text:
        _draw_text(painter, canvas.rect().adjusted(4, 4, -4, -4), text[:1000])
    elif image:
        painter.drawImage((WIDTH - image.width()) // 2, (HEIGHT - image.height()) // 2, image)
    else:
        _draw_island(painter)
    painter.end()
    data = canvas.constBits().asstring(canvas.byteCount())
    colours = np.frombuffer(data, np.uint8).reshape(HEIGHT, WIDTH, 3)
    dither = np.tile(_DITHER, (HEIGHT // 4, WIDTH // 4))[:, :, None]
    levels = (colours / 255 * _STEPS + dither).astype(int)
    return np.asarray((levels << _SHIFTS).sum(axis=2), np.uint8).ravel()


def to_image(pixels: Bits) -> QImage:
    data = _PALETTE[pixels].tobytes()
    return QImage(data, WIDTH, HEIGHT, 3 * WIDTH, QImage.Format.Format_RGB888).copy()
