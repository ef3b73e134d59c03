# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls, and the window that holds them beside a running link."""

import functools
from dataclasses import dataclass, replace
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from .._channels.channel import Channel
from .._codes.catalogue import load
from .._codes.code import Code
from ..displays._canvas import make_pixels
from ..displays._panel import font, label
from .codes import CHANNELS, NEAR_CODE, NEAR_SNRS, PROTECTIONS, SCENES, code_for, usual_snrs
from .link import DemoFlowgraph

SIZE = 1280, 720
PICTURE_HEIGHT = 280
SNR_RANGE = -10, 30
STEPS_PER_DB = 10
EXPLANATIONS = {
    "ordinary": "No random bits: Eve's worse channel is still good enough.",
    "wiretap": "Random bits fill Eve's channel, so little of the message fits through.",
    "semantic": "A hash mixes the random bits into every message bit.",
}
ALICE_ANTENNAS = {1: "One antenna", 2: "Two, with artificial noise"}
EVE_ANTENNAS = {1: "One antenna", 2: "Two antennas"}
NEAR_EXPLANATIONS = {  # by Alice's antennas, and Eve's
    (1, 1): "No code keeps a secret from an Eve who hears better than Bob.",
    (1, 2): "No code keeps a secret from an Eve who hears better than Bob.",
    (2, 1): "The noise misses Bob, and in this model drowns Eve however near she is.",
    (2, 2): "With as many antennas as Alice, Eve cancels the noise.",
}


@dataclass(frozen=True)
class Switches:
    protection: str = "wiretap"
    shaped: bool = True
    channel: str = "awgn"
    scene: str = "far"  # "far" uses the three switches above, and "near" the two below
    antennas: int = 1
    eve_antennas: int = 1

    @property
    def usual_snrs(self) -> tuple[float, float]:
        return NEAR_SNRS if self.scene == "near" else usual_snrs(self.protection, self.channel)

    @property
    def explanation(self) -> str:
        if self.scene == "near":
            return NEAR_EXPLANATIONS[self.antennas, self.eve_antennas]
        return EXPLANATIONS[self.protection]

    def code_and_channel(self) -> tuple[Code, Channel]:
        if self.scene == "near":
            channel = Channel("rayleigh", antennas=self.antennas, eve_antennas=self.eve_antennas)
            return load(NEAR_CODE), channel
        return code_for(self.protection, self.shaped, self.channel), Channel(self.channel)


class SnrSlider(QtWidgets.QSlider):
    def __init__(self, who: str, snr_db: float) -> None:
        super().__init__(QtCore.Qt.Orientation.Horizontal)
        self.caption = label("", 16, bold=True)
        self.setAccessibleName(f"{who}'s SNR")
        self.setRange(*(STEPS_PER_DB * end for end in SNR_RANGE))
        self.setMinimumHeight(24)
        self.setValue(round(snr_db * STEPS_PER_DB))
        self.valueChanged.connect(self._show)
        self._show()

    @property
    def snr_db(self) -> float:
        return self.value() / STEPS_PER_DB

    def _show(self) -> None:
        self.caption.setText(f"{self.accessibleName()}: {self.snr_db:.1f} dB")


class Window(QtWidgets.QWidget):
    def __init__(
        self, switches: Switches, snr_bob: float, snr_eve: float, image: str = "", text: str = ""
    ) -> None:
        super().__init__()
        self._switches, self._image, self._pixels = switches, image, make_pixels(image, text)
        self.setWindowTitle("gr-wiretap: a secret without a key")
        self.setFont(font(15))
        self.bob, self.eve = SnrSlider("Bob", snr_bob), SnrSlider("Eve", snr_eve)
        self.buttons: dict[object, QtWidgets.QRadioButton] = {}
        self.message = QtWidgets.QLineEdit(text)
        self._note = label("")
        self._note.setWordWrap(True)
        self._grid = QtWidgets.QGridLayout()
        self._grid.setSpacing(6)
        for index in range(3):
            self._grid.setRowStretch(index, 1)
            self._grid.setColumnStretch(index, 1)
        outer = QtWidgets.QHBoxLayout(self)
        outer.setContentsMargins(6, 6, 6, 6)
        outer.addWidget(self._controls())
        outer.addLayout(self._grid, 1)
        self.link = self._start_link()
        self.resize(*SIZE)

    def _controls(self) -> QtWidgets.QWidget:
        panel = QtWidgets.QWidget()
        panel.setFixedWidth(258)
        column = QtWidgets.QVBoxLayout(panel)
        column.setSpacing(5)
        for slider in (self.bob, self.eve):
            column.addWidget(slider.caption)
            column.addWidget(slider)
            slider.valueChanged.connect(
                lambda: self.link.set_snrs(self.bob.snr_db, self.eve.snr_db)
            )
        self._add_switch(column, "Scene", "scene", SCENES)
        self._pages = {scene: QtWidgets.QWidget() for scene in SCENES}
        far, near = (QtWidgets.QVBoxLayout(self._pages[scene]) for scene in ("far", "near"))
        for layout, page in zip((far, near), self._pages.values(), strict=True):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(5)
            column.addWidget(page)
        self._add_switch(far, "Protection", "protection", PROTECTIONS)
        self._add_switch(far, "Symbols", "shaped", {True: "Shaped", False: "Uniform"})
        self._add_switch(far, "Channel", "channel", CHANNELS)
        self._add_switch(near, "Alice has", "antennas", ALICE_ANTENNAS)
        self._add_switch(near, "Eve has", "eve_antennas", EVE_ANTENNAS)
        column.addSpacing(8)
        column.addWidget(label("What Alice sends", 16, bold=True))
        self.message.setPlaceholderText("Type a message")
        self.message.textChanged.connect(lambda: self._set_picture(self._image))
        column.addWidget(self.message)
        choose = QtWidgets.QPushButton("Load an image…")
        choose.clicked.connect(self._choose_image)
        column.addWidget(choose)
        column.addSpacing(8)
        column.addWidget(self._note)
        column.addStretch()
        return panel

    def _add_switch(self, column: Any, title: str, name: str, choices: dict[Any, str]) -> None:
        column.addSpacing(8)
        column.addWidget(label(title, 16, bold=True))
        group = QtWidgets.QButtonGroup(self)
        for value, text in choices.items():
            key = (name, value) if name.endswith("antennas") else value  # 1 would equal True
            button = self.buttons[key] = QtWidgets.QRadioButton(text)
            group.addButton(button)
            button.setChecked(getattr(self._switches, name) == value)
            button.toggled.connect(functools.partial(self._switch, name, value))
            column.addWidget(button)

    def _switch(self, name: str, value: Any, checked: bool) -> None:
        before, wanted = self._switches, replace(self._switches, **{name: value})
        if not checked or wanted == before:
            return
        self._switches = wanted
        # Fading needs more SNR, so both sliders move with the channel, and with the scene.
        for slider, old, new in zip(
            (self.bob, self.eve), before.usual_snrs, wanted.usual_snrs, strict=True
        ):
            slider.setValue(slider.value() + round((new - old) * STEPS_PER_DB))
        self._stop_link()
        self.link = self._start_link()

    def _start_link(self) -> DemoFlowgraph:
        now = self._switches
        for scene in sorted(SCENES, key=lambda scene: scene == now.scene):  # hide, and then show
            self._pages[scene].setVisible(scene == now.scene)
        snrs = self.bob.snr_db, self.eve.snr_db
        link = DemoFlowgraph(*now.code_and_channel(), *snrs, self._pixels)
        for row, panels in enumerate(link.panels):
            for column, panel in enumerate(panels):
                widget = panel.qwidget()
                widget.setSizePolicy(*[QtWidgets.QSizePolicy.Policy.Ignored] * 2)
                widget.setMinimumHeight(PICTURE_HEIGHT if row == 0 else 0)
                self._grid.addWidget(widget, row, column)
        self._note.setText(now.explanation)
        link.start()
        return link

    def _stop_link(self) -> None:
        self.link.stop()
        self.link.wait()
        for panel in (panel for row in self.link.panels for panel in row):
            panel._timer.stop()
            self._grid.removeWidget(panel.qwidget())
            panel.qwidget().deleteLater()
        self.link.panels = []

    def _choose_image(self) -> None:
        if path := QtWidgets.QFileDialog.getOpenFileName(self, "Load an image")[0]:
            self.message.clear()
            self._set_picture(path)

    def _set_picture(self, image: str) -> None:
        try:
            self._pixels, self._image = make_pixels(image, self.message.text()), image
        except ValueError as error:
            self._note.setText(str(error))
        else:
            self._note.setText(self._switches.explanation)
        self.link.source._show(self._pixels)

    def closeEvent(self, _event: QtGui.QCloseEvent | None) -> None:  # noqa: N802
        self._stop_link()
