# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import os
import signal
import sys

from PyQt5 import QtCore, QtWidgets

from .._demo.codes import CHANNELS, PROTECTIONS, SCENES
from .._demo.window import SNR_RANGE, Switches, Window
from .._support import checks, files

WINDOW_WORDS = {"paper": "wiretap", "secret": "semantic"}
NO_DISPLAY = "there is no display to open a window on; --snapshot FILE.png saves the same view"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--snr-bob", metavar="DB", help="to begin with")
    add("--snr-eve", metavar="DB", help="to begin with")
    add(
        "--protection",
        default="wiretap",
        metavar="ordinary|paper|secret",
        help="begin with an ordinary polar code, a paper code (default) or a secret code; "
        "wiretap and semantic are other names of the last two",
    )
    add("--uniform", action="store_true", help="begin without shaping")
    add("--channel", default="awgn", metavar="|".join(CHANNELS), help="default: %(default)s")
    add("--scene", metavar="|".join(SCENES), help="where Eve is, beside Bob (default: far)")
    add("--antennas", type=int, metavar="1|2", help="Alice's, in the near scene; 2 add noise")
    add("--eve-antennas", type=int, metavar="1|2", help="Eve's, in the near scene")
    add("--image", default="", metavar="FILE", help="send this picture")
    add("--text", default="", help="send this message")
    add("--snapshot", metavar="FILE.png", help="save the view, and open no window")


def _on_qt_message(kind: QtCore.QtMsgType, _context: object, text: str | None) -> None:
    """Exits with a plain message where Qt would abort, as it does if it finds no display."""
    if kind == QtCore.QtMsgType.QtFatalMsg:
        print(f"gr_wiretap: {NO_DISPLAY if 'platform' in (text or '') else text}", file=sys.stderr)
        os._exit(1)


def _png(window: Window) -> bytes:
    buffer = QtCore.QBuffer()
    window.grab().save(buffer, "PNG")
    return buffer.data().data()


def _switches(options: argparse.Namespace) -> Switches:
    counts = {"--antennas": options.antennas, "--eve-antennas": options.eve_antennas}
    implied = "far" if set(counts.values()) == {None} else "near"
    scene = checks.choice("--scene", options.scene or implied, SCENES)
    if scene == "far" and implied == "near":
        raise ValueError("--antennas and --eve-antennas are for --scene near")
    word = checks.choice("--protection", options.protection, [*PROTECTIONS, *WINDOW_WORDS])
    protection = WINDOW_WORDS.get(word, word)
    if scene == "near" and (protection == "ordinary" or options.uniform):
        raise ValueError("--scene near has a code of its own, so drop --protection and --uniform")
    antennas, eve_antennas = (
        1 if count is None else checks.integer(flag, count, 1, 2) for flag, count in counts.items()
    )
    channel = checks.choice("channel", options.channel, CHANNELS)
    return Switches(protection, not options.uniform, channel, scene, antennas, eve_antennas)


def run(options: argparse.Namespace) -> int:
    switches = _switches(options)
    given = {"--snr-bob": options.snr_bob, "--snr-eve": options.snr_eve}
    snr_bob, snr_eve = (
        usual if text is None else checks.real(flag, checks.snr(text, flag), *SNR_RANGE)
        for (flag, text), usual in zip(given.items(), switches.usual_snrs, strict=True)
    )
    if options.snapshot:
        files.check_writable(files.output_path(options.snapshot))
        os.environ["QT_QPA_PLATFORM"] = "offscreen"

    QtCore.qInstallMessageHandler(_on_qt_message)
    application = QtWidgets.QApplication(["gr_wiretap"])
    window = Window(switches, snr_bob, snr_eve, options.image, options.text)
    window.show()
    views: list[bytes] = []
    interrupts: list[int] = []

    def watch() -> None:
        if options.snapshot and window.link.is_drawn:
            views.append(_png(window))
        if views or interrupts:
            timer.stop()
            window.close()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda caught, _frame: interrupts.append(caught))
    timer = QtCore.QTimer()
    timer.timeout.connect(watch)
    timer.start(100)
    application.exec()
    if options.snapshot:
        if not views:
            raise KeyboardInterrupt
        with files.writing(files.output_path(options.snapshot)) as file:
            file.write(views[0])
    return 0
