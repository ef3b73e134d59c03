# SPDX-License-Identifier: GPL-3.0-or-later
"""What every display has: a title, a body, and a refresh on Qt's thread."""

from collections.abc import Callable
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

import pyqtgraph as pg  # isort: skip  # after PyQt5, so that it takes the same binding

from .._blocks.lifetime import KeptWhileConnected

REFRESH_MS = 100
_FITTED = "wiretap_fitted_size"
_SPARE = QtCore.QSize(40, 60)  # for captions that are still empty, or a window's frame


def require_application() -> None:
    if QtWidgets.QApplication.instance() is None:
        raise ValueError("a display needs a QApplication; in the Companion, generate for QT GUI")


def font(pixels: int, bold: bool = False) -> QtGui.QFont:
    chosen = QtGui.QFont()
    chosen.setPixelSize(pixels)
    chosen.setBold(bold)
    return chosen


def label(text: str, pixels: int = 14, bold: bool = False) -> QtWidgets.QLabel:
    made = QtWidgets.QLabel()
    made.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    made.setText(text)
    made.setFont(font(pixels, bold))
    return made


class _Chart(pg.PlotWidget):
    def sizeHint(self) -> QtCore.QSize:  # noqa: N802
        return QtCore.QSize(340, 220)


def chart(x_label: str = "", y_label: str = "") -> Any:
    require_application()
    plot = _Chart(background="w", enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setAntialiasing(True)
    for side, text in (("bottom", x_label), ("left", y_label)):
        axis = plot.getAxis(side)
        axis.setPen("#666666")
        axis.setTextPen("k")
        axis.setStyle(tickFont=font(13), maxTickLevel=0, tickLength=4)
        axis.enableAutoSIPrefix(False)
        if text:
            axis.setLabel(text, **{"font-size": "13px"})
    return plot


class _Panel(QtWidgets.QFrame):
    """The Companion's window is a scroll area, which opens small. This makes it fit its content."""

    def showEvent(self, _event: QtGui.QShowEvent | None) -> None:  # noqa: N802
        self.fit_window()

    def fit_window(self) -> None:
        window = self.window()
        area: Any = window.findChild(QtWidgets.QScrollArea) if window else None
        content, screen = area and area.widget(), self.screen()
        if not (window and area and content and screen and content.isAncestorOf(self)):
            return
        if window.property(_FITTED) is None:
            if window.testAttribute(QtCore.Qt.WidgetAttribute.WA_Resized):
                return  # the user chose a size in an earlier run
        elif window.property(_FITTED) != window.size() or area.rect().contains(
            QtCore.QRect(QtCore.QPoint(), content.size())
        ):
            return
        wanted = content.sizeHint() + window.sizeHint() - area.sizeHint() + _SPARE
        window.resize(wanted.boundedTo(screen.availableSize() - _SPARE).expandedTo(window.size()))
        window.setProperty(_FITTED, window.size())


class Display(KeptWhileConnected):
    def _build(self, title: str, body: Any, refresh: Callable[[], None] | None = None) -> None:
        self._widget = _Panel()
        self._widget.setObjectName("panel")
        self._widget.setStyleSheet("#panel { background: white } QLabel { color: black }")
        self._title = label(title, 16, bold=True)
        self._title.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        self._layout = QtWidgets.QVBoxLayout(self._widget)
        self._layout.setContentsMargins(6, 4, 6, 4)
        self._layout.setSpacing(2)
        self._layout.addWidget(self._title)
        self._layout.addWidget(body, 1)
        if not isinstance(body, QtWidgets.QLabel):
            body.setMinimumSize(200, 110)
        self._timer = QtCore.QTimer(self._widget)
        if refresh:
            self._timer.timeout.connect(refresh)
            self._timer.start(REFRESH_MS)

    def _add_caption(self) -> QtWidgets.QLabel:
        caption = label("", 13)
        caption.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        caption.setMinimumWidth(270)  # so that changing figures do not move the layout
        self._layout.addWidget(caption)
        return caption

    def qwidget(self) -> QtWidgets.QWidget:
        """The display's widget, to put into a layout or to show."""
        return self._widget
