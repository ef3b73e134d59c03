# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts for tests of flowgraphs that keep running."""

import contextlib
import io
import time

import numpy as np
import pmt
from helpers import stored_messages

from gnuradio import blocks, gr
from gnuradio.wiretap._transport.sending import Packetiser


class Feed(gr.sync_block):
    """Gives the bits that it is handed, and never ends."""

    def __init__(self):
        super().__init__("feed", None, [np.uint8])
        self.bits, self.done = np.empty(0, np.uint8), 0

    def give(self, bits):
        self.bits = np.concatenate([self.bits, np.ravel(bits)])

    def work(self, _inputs, outputs):
        ready = self.bits[self.done :][: len(outputs[0])]
        outputs[0][: len(ready)] = ready
        self.done += len(ready)
        time.sleep(0 if len(ready) else 0.002)
        return len(ready)


def frames_of(code, data, transfer=1, repair=0):
    sender = Packetiser(code.message_bits, repair)
    return np.concatenate(list(sender.frames(io.BytesIO(data), len(data), transfer)))


@contextlib.contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def interrupt(graph, how):
    if how == "lock":
        graph.lock()
        graph.unlock()
    else:
        graph.stop()
        graph.wait()
        graph.start()


def listen(graph, block, port):
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return store


def post(sender, message):
    block = sender._sender if isinstance(sender, gr.hier_block2) else sender
    block.to_basic_block()._post(pmt.intern("pdus"), message)


def payloads(store):
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in stored_messages(store)]


def latest(store):
    count = store.num_messages()
    return pmt.to_python(store.get_message(count - 1)) if count else {}
