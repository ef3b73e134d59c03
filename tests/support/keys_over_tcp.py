# SPDX-License-Identifier: GPL-3.0-or-later
"""keys_over_tcp.py PORT FILE: prints both ends' keys. Only Bob takes the password from FILE."""

import sys

from helpers import wait_for
from live import listen, payloads, running

from gnuradio import blocks, gr, network, wiretap

code, graph = wiretap.load("secret-64qam"), gr.top_block()
bob = wiretap.key_receiver(code, password_file=sys.argv[2])
alice = wiretap.key_transmitter(code, 25, length=20_000)
graph.connect(alice, blocks.throttle(8, 4e6), wiretap.air(code, 30, seed=1), bob)
for end, kind, piece_bytes in ((bob, "TCP_SERVER", 1024), (alice, "TCP_CLIENT", 1500)):
    link = network.socket_pdu(kind, "127.0.0.1", sys.argv[1], piece_bytes, True)
    graph.msg_connect(end, "public_out", link, "pdus")
    graph.msg_connect(link, "pdus", end, "public_in")
keys = [listen(graph, end, "key") for end in (alice, bob)]
with running(graph):
    wait_for(lambda: all(store.num_messages() for store in keys))
print(*(payloads(store)[0].hex() for store in keys))
