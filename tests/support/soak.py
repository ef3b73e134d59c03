# SPDX-License-Identifier: GPL-3.0-or-later
"""soak.py FRAMES: PDUs through the whole radio loopback with overflows. Prints what happened."""

import json
import random
import sys
import time
from pathlib import Path

import numpy as np
import pmt
from helpers import messages, pdu, through

from gnuradio import blocks, gr, wiretap

PDU_BYTES = 4000


def content(number):
    return number.to_bytes(4, "big") + random.Random(number).randbytes(PDU_BYTES - 4)


class Checker(gr.basic_block):
    def __init__(self):
        super().__init__("checker", None, None)
        self.exact = self.wrong = 0
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.check)

    def check(self, message):
        data = bytes(pmt.u8vector_elements(pmt.cdr(message)))
        is_exact = data == content(int.from_bytes(data[:4], "big"))
        self.exact += is_exact
        self.wrong += not is_exact


def resident_megabytes():
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def fill_evidence(bob, code):
    """Bob keeps 64 failed frames and 64 gaps, which rare overflows would take long to supply."""
    x = code.encode(messages(code, 1), seed=1)
    spaced = np.pad(through(x, wiretap.framer(code))[0], (0, 5000))
    graph, head = gr.top_block(), blocks.head(8, 80 * len(spaced))
    graph.connect(blocks.vector_source_c(spaced, True), head, wiretap.air(code, 8, seed=2), bob)
    graph.run()
    graph.disconnect_all()


frames, code = int(sys.argv[1]), wiretap.load("secret-64qam")
graph, checker = gr.top_block(), Checker()
alice, bob = wiretap.transmitter(code, bursts=False), wiretap.receiver(code)
path = wiretap.air(
    code,
    14,
    frequency_offset=0.02,
    clock_ppm=35,
    dc_db=-20,
    linewidth=1e-6,
    dropout_interval=100_000,
    dropout_length=2500,
    seed=1,
)
fill_evidence(bob, code)
graph.connect(alice, path, bob)
graph.msg_connect(bob, "pdus", checker, "in")
graph.start()
sender, sent, memory = alice._sender, 0, []
while sender._frames_sent < frames:
    if sent * sender._sender.frame_count(PDU_BYTES) - sender._frames_sent < 500:
        sender.to_basic_block()._post(pmt.intern("pdus"), pdu(content(sent)))
        sent += 1
    else:
        time.sleep(0.01)
    if sender._frames_sent > (len(memory) + 1) * frames / 5:
        memory.append(round(resident_megabytes(), 1))
graph.stop()
graph.wait()
found = {
    "frames": sender._frames_sent,
    "sent": sent,
    "exact": checker.exact,
    "wrong": checker.wrong,
}
print(json.dumps(found | {"megabytes": memory}))
sys.exit(checker.wrong > 0 or not sent / 2 < checker.exact < sent or memory[-1] > 1.05 * memory[1])
