# SPDX-License-Identifier: GPL-3.0-or-later
"""The calls that every GNU Radio block has, on ours that are made of Python or of other blocks."""

import os

import pmt
import pytest
from helpers import wait_for
from live import post, running

from gnuradio import blocks, gr, wiretap

INNER = {
    "transmitter": lambda block: [block._sender, block._framer],
    "beam_transmitter": lambda block: [block._sender, block._beamformer, block._report],
    "receiver": lambda block: [*block._chain.blocks, block._chain._transfers],
}


@pytest.mark.parametrize("through_the_flowgraph", [False, True])
@pytest.mark.parametrize("name", INNER)
def test_log_level_and_affinity_reach_the_inner_blocks(name, through_the_flowgraph):
    station, graph = getattr(wiretap, name)("secret-64qam"), gr.top_block()
    if name == "receiver":
        graph.connect(blocks.null_source(8), station)
    else:
        graph.connect(station, blocks.null_sink(8))
    called, parts = graph if through_the_flowgraph else station, [station, *INNER[name](station)]
    cores = [min(os.sched_getaffinity(0))]
    called.set_log_level("error")
    called.set_processor_affinity(cores)
    for block in (called, *parts):
        assert (block.log_level(), block.processor_affinity()) == ("error", cores)
    called.unset_processor_affinity()
    assert not any(block.processor_affinity() for block in parts)


@pytest.mark.parametrize("level", ["warn", "off"])
def test_a_python_block_obeys_its_log_level(capfd, level):
    graph, alice = gr.top_block(), wiretap.transmitter("secret-64qam")
    graph.connect(alice, blocks.null_sink(8))
    alice.set_log_level(level)
    post(alice, pmt.from_long(3))
    with running(graph):
        wait_for(lambda: alice._sender._type_warning._told)
    assert ("ignoring messages" in "".join(capfd.readouterr())) == (level == "warn")
