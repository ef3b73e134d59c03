# SPDX-License-Identifier: GPL-3.0-or-later
"""Works the demo's controls in its real window, and checks what Bob and Eve then get."""

from helpers import wait_for
from PyQt5 import QtCore, QtWidgets
from PyQt5.QtTest import QTest

from gnuradio.wiretap._demo.window import Switches, Window

application = QtWidgets.QApplication([])
window = Window(Switches(), 13.5, 8)
window.show()
assert QTest.qWaitForWindowExposed(window)


def until(bob_reads, eve_reads):
    def settled():
        counts = [window.link.errors._recent(who) for who in ("bob", "eve")]
        return all(
            bits > 8000 and (errors < 0.01 * bits if reads else errors > 0.47 * bits)
            for (errors, bits), reads in zip(counts, (bob_reads, eve_reads), strict=True)
        )

    wait_for(settled, step=application.processEvents)


def slide(slider, key, times):
    for _ in range(times):
        QTest.keyClick(slider, key)


def choose(value):
    QTest.mouseClick(window.buttons[value], QtCore.Qt.LeftButton, pos=QtCore.QPoint(8, 10))


for value, eve_reads in (
    ("near", True),
    (("antennas", 2), False),
    (("eve_antennas", 2), True),
):
    choose(value)
    assert window.eve.snr_db > window.bob.snr_db + 5
    until(True, eve_reads)
choose("far")
until(True, False)
slide(window.eve, QtCore.Qt.Key_PageUp, 6)
until(True, True)
slide(window.eve, QtCore.Qt.Key_PageDown, 6)
until(True, False)
for value, eve_reads in (
    ("ordinary", True),
    (False, True),
    ("semantic", False),
    (True, False),
    ("rayleigh", False),
):
    choose(value)
    until(True, eve_reads)
assert window.buttons["semantic"].isChecked()
assert window.link.leakage._code.secrecy_bits(window.eve.snr_db, "rayleigh") >= 40
choose(False)
until(True, False)
assert window.link.leakage._code.secrecy_bits(window.eve.snr_db, "rayleigh") >= 40
choose("ordinary")
until(True, True)

drawing = window.link.source._bits
QTest.keyClicks(window.message, "<b>Hi")
assert (window.link.source._bits != drawing).mean() > 0.2
explanation = window._note.text()
window.message.clear()
window._set_picture("no such.png")
assert "no such.png" in window._note.text()
QTest.keyClicks(window.message, "Cured")
assert window._note.text() == explanation
assert (window.width(), window.height()) == (1280, 720)
window.close()
print("closed")
