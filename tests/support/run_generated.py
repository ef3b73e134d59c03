# SPDX-License-Identifier: GPL-3.0-or-later
"""run_generated.py [--until-bob-has-it] SCRIPT...: runs what the Companion generated, and stops."""

import re
import runpy
import sys
from pathlib import Path

from helpers import wait_for
from PyQt5 import QtCore, QtWidgets

from gnuradio import wiretap


def bob_has_it(graph):
    if hasattr(graph, "bob_text"):
        return True  # nobody has typed; tests/displays does
    if hasattr(graph, "bob_picture"):
        return (
            graph.bob_picture._received > 160_000
            and (graph.bob_picture._bits == graph.alice_picture._bits).mean() > 0.999
        )
    if hasattr(graph, "meter"):
        shown = re.search(r"frame errors: 0\n.*snr db: ([\d.]+)", graph.reading._text.text(), re.S)
        return shown and abs(float(shown[1]) - graph.snr - graph.power) < 0.3
    if hasattr(graph, "at_alice"):
        lines = re.findall(r"^([a-z ]+): (-?[\d.]+)$", graph.at_alice._text.text(), re.M)
        shown = {name: float(value) for name, value in lines}
        return (
            shown.get("key bits per frame", 0) > 0
            and abs(shown["snr bob db"] - shown["power db"] - graph.snr_bob) < 0.3
            and abs(shown["snr eve db"] - shown["power db"] - graph.snr_eve) < 0.1
        )
    if hasattr(graph, "estimator"):
        lines = re.findall(r"^([a-z ]+): ([\d,]+)$", graph.counts._text.text(), re.M)
        shown = {name: int(value.replace(",", "")) for name, value in lines}
        return shown.get("frames", 0) >= 200 and shown["frame errors"] <= shown["frames"] / 100
    if isinstance(getattr(graph, "bob", None), wiretap.receiver):
        return (
            graph.bob.status()["good_frames"] > 2
            and graph.eve.status()["frames"] > graph.eve.status()["good_frames"] == 0
        )
    sinks = {
        name: block.errors()
        for name, block in vars(graph).items()
        if isinstance(block, wiretap.ber_sink)
    }
    return len(sinks) >= 2 and all(
        count.frames > 100 and (count.ber < 0.01 if "bob" in name else count.ber > 0.45)
        for name, count in sinks.items()
    )


def all_is_in_sight(graph):
    bars = graph.top_scroll.horizontalScrollBar(), graph.top_scroll.verticalScrollBar()
    charts = graph.findChildren(QtWidgets.QGraphicsView)
    return not any(bar.maximum() for bar in bars) and all(
        chart.width() >= 300 and chart.height() >= 180 for chart in charts
    )


application = QtWidgets.QApplication([])
QtCore.QSettings.setPath(
    QtCore.QSettings.NativeFormat, QtCore.QSettings.UserScope, str(Path(sys.argv[-1]).parent)
)
sys.path.append(str(Path(sys.argv[-1]).parent))  # an embedded block is a module beside its script
thorough = sys.argv[1] == "--until-bob-has-it"
for script in sys.argv[1 + thorough :]:
    graph = runpy.run_path(script)[Path(script).stem]()
    graph.start()
    graph.show()
    application.processEvents()
    if thorough:
        slider = next(name for name in ("path_loss", "snr_eve", "snr") if hasattr(graph, name))
        getattr(graph, f"set_{slider}")(getattr(graph, slider) - 0.5)
        wait_for(lambda graph=graph: bob_has_it(graph), step=application.processEvents)
        wait_for(lambda graph=graph: all_is_in_sight(graph), step=application.processEvents)
    graph.stop()
    graph.wait()
    graph.close()
    for timer in graph.findChildren(QtCore.QTimer):
        timer.stop()
    print(Path(script).stem, "ran", flush=True)
