# SPDX-License-Identifier: GPL-3.0-or-later
"""work_the_displays.py CHECK...: tries the displays, in a process of their own for Qt."""

import gc
import random
import sys
import time
import weakref

import numpy as np
import pmt
from helpers import small_code, wait_for
from PyQt5 import QtWidgets

from gnuradio import blocks, gr, wiretap
from gnuradio.pdu import pdu_filter
from gnuradio.wiretap import displays
from gnuradio.wiretap._transport.packets import Geometry, Packet
from gnuradio.wiretap.displays._pictures import PICTURE_BITS

application = QtWidgets.QApplication([])
CODE = wiretap.load("8ask-awgn")
BAD = "\N{REPLACEMENT CHARACTER}"


def until(condition):
    wait_for(condition, step=application.processEvents)


def pdu(data):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))


def running(display, port="in"):
    """A flowgraph in which the display listens, and a function that sends to it."""
    graph = gr.top_block()
    graph.msg_connect(pdu_filter(pmt.PMT_T, pmt.PMT_T), "pdus", display, port)
    graph.start()
    return graph, lambda message: display.to_basic_block()._post(pmt.intern(port), message)


def stop(graph):
    graph.stop()
    graph.wait()


def text_stays_plain():
    display = displays.text_display(history=1)
    graph, send = running(display)
    markup = '<img src="x"><b>&lt;</b>'
    for message, shown in (
        (pmt.intern(markup), markup),
        (pmt.cons(pmt.intern("key"), pmt.intern("Grüße 😀")), "Grüße 😀"),
        (pdu(b"a\xff\xc3(b"), f"a{BAD}{BAD}(b"),
        (pmt.intern(b"c\xffd"), f"c{BAD}d"),
        (pdu("\0\x1b[2J\r\x7f\x85\u202e\u2029\ufdd0.".encode()), f"{BAD * 2}[2J{BAD * 6}."),
        (pdu(b"two\r\nlines\tand a tab\n"), "two\nlines\tand a tab"),
        (pdu(b"x" * 100_000), "x" * 2000 + " … (98000 more bytes)"),
    ):
        send(message)
        until(lambda shown=shown: display.text() == shown)
    send(pmt.to_pmt({"a": 1}))
    send(pmt.from_long(3))
    until(lambda: "7 messages\n2 ignored" in display._caption.text())
    stop(graph)


def history_is_bounded():
    display = displays.text_display(history=5)
    graph, send = running(display)
    for number in range(500):
        send(pdu(b"%d" % number))
    wait_for(lambda: display._texts == 500)  # as while Qt's thread is busy
    assert len(display._waiting) == 5
    until(display.text)
    send(pdu(b"500"))
    until(lambda: display.text() == "496\n497\n498\n499\n500")
    assert display._caption.text() == "501 messages\n496 no longer shown"
    stop(graph)


def guesses_ignore_the_checks():
    for code in (CODE, small_code()):
        geometry = Geometry(code.message_bits)
        payload = b"Dig here" + b"#" * (geometry.payload_bytes - 8)
        intact = Packet(8, 1, 0, 0, payload).to_bytes()
        repair = Packet(8, 1, 0, 100, payload).to_bytes()
        frames = geometry.to_frames([intact, repair, intact.replace(b"Dig", b"Dog")])
        graph, display = gr.top_block(), displays.guess_display(code)
        graph.connect(blocks.vector_source_b(frames.ravel().tolist()), display)
        graph.run()
        until(display.text)
        assert display.text() == "Dig here\n" + payload.decode().replace("Dig", "Dog")
        assert display._caption.text() == "3 packets heard, 2 intact"


def figures_are_neither_rounded_away_nor_too_good():
    report, errors = displays.report_display(), displays.error_display()
    for n in 1, 2:
        counts = {"bits": 10**5 * n, "bit_errors": 3 * n, "frames": 250 * n, "frame_errors": n}
        errors._take_bob(pmt.to_pmt(counts))
    errors._refresh()
    assert "3.0e-05, 3 of 100000\n    1 of 250 frames wrong" in errors._caption.text()
    report._take(pmt.to_pmt({"secrecy_bits": 958.0, "delta": 2.0**-958, "outage": 0.02}))
    report._refresh()
    text = " ".join(report._text.text().split())
    assert text.count("256 (capped") == 2
    assert "0.02, for an Eve who keeps still" in text


def reports_outlive_wrong_messages():
    report, errors = displays.report_display(), displays.error_display()
    wrong = [pdu(b"x"), pmt.intern(b"\xff"), pmt.to_pmt({"bits": "a", "bit_errors": "b", 1: 2})]
    right = [pmt.to_pmt({"bits": bits, "bit_errors": bits // 4}) for bits in (400, 800)]
    for display, port, label, shown in (
        (report, "in", report._text, "bit errors: 200"),
        (errors, "bob", errors._caption, "100 of 400"),
    ):
        graph, send = running(display, port)
        for message in wrong + right:
            send(message)
            wait_for(lambda d=display, port=port: not d.gateway.nmsgs(pmt.intern(port)))
            display._refresh()
        until(lambda label=label, shown=shown: shown in label.text())
        stop(graph)


def whole_link():
    graph = gr.top_block()
    source = displays.picture_source(CODE, frames_per_second=3000)
    labels, channel = wiretap.encoder(CODE), wiretap.channel_splitter(CODE, 25, 9)
    bits, counter = wiretap.decoder(CODE, 25), wiretap.ber_sink(CODE)
    made = {name: getattr(displays, name)(CODE) for name in displays.__all__ if "_sink" in name}
    made |= {name: getattr(displays, f"{name}_display")() for name in ("error", "report", "text")}
    made |= {"guess": displays.guess_display(CODE), "source": source}
    made |= {"roles": displays.role_map(CODE)}
    made |= {"leakage": displays.leakage_display("secret-16qam", 2)}
    graph.connect(source, labels, wiretap.mapper(CODE), channel, bits, made["picture_sink"])
    graph.connect((channel, 1), made["constellation_sink"])
    graph.connect(labels, made["histogram_sink"])
    graph.connect(source, counter)
    graph.connect(bits, (counter, 1))
    graph.connect(bits, made["guess"])
    for name, port in (("error", "bob"), ("report", "in"), ("text", "in")):
        graph.msg_connect(counter, "errors", made[name], port)
    return graph, made


def all_carry_on():
    graph, made = whole_link()
    picture, chance = made["picture_sink"], random.Random(15)

    def states():
        return (
            id(made["constellation_sink"]._samples),
            made["histogram_sink"]._counts.tobytes(),
            list(made["error"]._totals["bob"])[-1:],
            made["report"]._latest,
            made["text"]._others,
            made["guess"]._packets,
        )

    graph.start()
    for restart in (False, True, False, True):
        time.sleep(chance.uniform(0.01, 0.1))
        if restart:
            stop(graph)
            graph.start()
        else:
            graph.lock()
            graph.unlock()
        enough = picture._received + 2 * PICTURE_BITS
        for index, before in enumerate(states()):
            until(lambda index=index, before=before: states()[index] != before)
        until(lambda enough=enough: picture._received > enough)
        assert np.array_equal(picture._bits, made["source"]._bits)
    stop(graph)


def a_lost_frame_moves_nothing():
    graph, size = gr.top_block(), CODE.message_bits
    source = displays.picture_source(CODE, frames_per_second=1e5)
    picture = displays.picture_sink(CODE)
    head = blocks.head(1, 3 * PICTURE_BITS)
    graph.connect(source, blocks.skiphead(1, 7 * size), head, picture)
    graph.run()
    assert np.array_equal(picture._bits, source._bits)


def all_are_freed():
    graph, made = whole_link()
    graph.start()
    until(lambda: made["report"]._latest and made["leakage"]._is_drawn)
    stop(graph)
    alive = {name: weakref.ref(display) for name, display in made.items()}
    del graph
    made.clear()
    gc.collect()
    gc.collect()
    application.processEvents()
    assert not [name for name, display in alive.items() if display()]


for name in sys.argv[1:]:
    globals()[name]()
    print(name, flush=True)
