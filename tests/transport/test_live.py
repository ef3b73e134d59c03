# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python blocks in a flowgraph that is reconfigured, flooded, starved or miswired."""

import gc
import pickle
import random
import subprocess
import sys
import threading
import time
import tracemalloc
import weakref
from dataclasses import asdict, replace

import numpy as np
import pmt
import pytest
from helpers import ROOT, messages, pdu, small_code, source_of, stored_messages, tag, wait_for
from live import Feed, frames_of, interrupt, latest, listen, payloads, post, running

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._blocks import notices
from gnuradio.wiretap._blocks.link import simulation_encoder
from gnuradio.wiretap._transport.packets import Geometry, PacketFinder

CODE = wiretap.load("secret-64qam")
SHORT = small_code("16qam", 16)  # many frames to a packet
K, WIDTH = CODE.message_bits, Geometry(CODE.message_bits).payload_bytes
DATA = random.Random(0).randbytes(40 * WIDTH - 8)  # 40 frames
HOW = pytest.mark.parametrize("how", ["lock", "restart"])


@pytest.fixture
def warnings(monkeypatch):
    """What the Python blocks log."""
    logged = []
    monkeypatch.setattr(gr.logger, "warn", lambda _logger, text: logged.append(text))
    return logged


def give(feed, sink, bits):
    feed.give(bits)
    wait_for(lambda: sink._receiver._finder.bits_seen == len(feed.bits))


@HOW
@pytest.mark.parametrize("code", [CODE, SHORT], ids=["long", "short"])
@pytest.mark.parametrize("kind", ["pdu", "file"])
def test_a_transfer_outlives_interruptions_at_any_bit(tmp_path, kind, code, how):
    graph, feed = gr.top_block(), Feed()
    is_file = kind == "file"
    make, path = (
        (wiretap.file_receiver, [tmp_path / "got"]) if is_file else (wiretap.pdu_receiver, [])
    )
    sink = make(code, *path, idle_seconds=3600)
    graph.connect(feed, sink)
    lost, pdus = listen(graph, sink, "lost"), is_file or listen(graph, sink, "pdus")
    data = DATA * 4  # more than one group
    bits = frames_of(code, data).ravel()
    *pieces, last = np.split(bits, sorted(random.Random(1).sample(range(len(bits)), 8)))
    with running(graph):
        for piece in pieces:
            give(feed, sink, piece)
            interrupt(graph, how)
        feed.give(last)
        wait_for(lambda: sink.files if is_file else pdus.num_messages())
    assert ([path.read_bytes() for path in tmp_path.iterdir()] or payloads(pdus)) == [data]
    assert (list(sink.losses), sink.status()["lost"], lost.num_messages()) == ([], 0, 0)


def test_a_gap_costs_only_the_packet_that_it_cuts():
    frames, dice = frames_of(CODE, DATA), random.Random(2)
    packet_bits = 8 * Geometry(K).packet_bytes
    for kept in [*range(packet_bits - 10, packet_bits), *dice.sample(range(packet_bits), 40)]:
        finder = PacketFinder(Geometry(K))
        stream = np.concatenate([frames[0], frames[1, :kept], *frames[2:5]])
        pieces = np.split(stream, sorted(dice.sample(range(len(stream)), 5)))
        runs = [run for piece in pieces for run in finder.find(piece)]
        found = {
            run.packet(n).share: run.position + n * K
            for run in runs
            for n in range(len(run.payloads))
        }
        found.pop(1, None)
        assert found == {0: 0, 2: K + kept, 3: 2 * K + kept, 4: 3 * K + kept}


@HOW
def test_a_file_sender_goes_on_where_it_was(tmp_path, how):
    """Each pass fills the gaps that the interruptions left in the one before."""
    data, dice = DATA * 30, random.Random(3)
    (tmp_path / "sent").write_bytes(data)
    graph = gr.top_block()
    sender = wiretap.file_sender(CODE, tmp_path / "sent", repeat=0)
    sink = wiretap.file_receiver(CODE, tmp_path / "got")
    graph.connect(sender, blocks.throttle(1, 3000 * K), sink)
    with running(graph):
        for _ in range(5):
            goal = sink.status()["good_frames"] + dice.randrange(1, 100)
            wait_for(lambda goal=goal: sink.status()["good_frames"] >= goal)
            interrupt(graph, how)
        wait_for(lambda: sink.files)
    assert (tmp_path / "got").read_bytes() == data


@HOW
def test_a_pdu_sender_loses_only_what_its_buffer_held(how):
    graph, sender, sink = gr.top_block(), wiretap.pdu_sender(CODE, 0), blocks.vector_sink_b()
    graph.connect(sender, sink)
    sink.set_max_noutput_items(K)
    dice, finder = random.Random(4), PacketFinder(Geometry(K))
    with running(graph):
        for _ in range(5):
            for _ in range(10):
                post(sender, pdu(DATA))
            time.sleep(dice.uniform(0, 0.01))
            interrupt(graph, how)
        post(sender, pdu(b"last"))
        wait_for(
            lambda: (
                sender._frames_sent == 2001 and sink.nitems_read(0) == sender.nitems_written(0) > 0
            )
        )
    runs = finder.find(np.array(sink.data(), np.uint8))
    found = [run.packet(n) for run in runs for n in range(len(run.payloads))]
    places = [40 * (packet.transfer - found[-1].transfer + 50) + packet.share for packet in found]
    gaps = np.diff([-1, *places]) - 1
    assert found[-1].payload.startswith(b"last")
    assert gaps.min() == 0
    assert np.count_nonzero(gaps) <= 5
    assert gaps.sum() * K <= 5 * 2**16


@HOW
def test_the_stations_deliver_the_next_message(how):
    graph, alice, bob = gr.top_block(), wiretap.transmitter(CODE), wiretap.receiver(CODE)
    graph.connect(alice, wiretap.air(CODE, 20, seed=1), bob)
    pdus, dice = listen(graph, bob, "pdus"), random.Random(5)
    with running(graph):
        for turn in range(6):
            post(alice, pdu(DATA))
            time.sleep(dice.uniform(0, 0.02))
            interrupt(graph, how)
            post(alice, pmt.intern(f"after {turn}"))
            wait_for(lambda turn=turn: f"after {turn}".encode() in payloads(pdus))
    assert [data for data in payloads(pdus) if data != DATA] == [b"after %d" % n for n in range(6)]


def test_a_stopped_sink_lists_all_and_leaves_no_file(tmp_path):
    graph, feed, sink = gr.top_block(), Feed(), wiretap.file_receiver(CODE, tmp_path / "got")
    graph.connect(feed, sink)
    frames = frames_of(CODE, DATA)
    for count in (10, 20):
        with running(graph):
            give(feed, sink, frames[count - 10 : count])
        assert [loss.missing for loss in sink.losses] == [((count * WIDTH, len(DATA)),)]
        assert list(tmp_path.iterdir()) == []


def test_a_silent_transfer_is_told_once_and_may_still_complete():
    graph, feed, sink = gr.top_block(), Feed(), wiretap.pdu_receiver(CODE, idle_seconds=0.05)
    graph.connect(feed, sink)
    lost, pdus = listen(graph, sink, "lost"), listen(graph, sink, "pdus")
    frames = frames_of(CODE, DATA, 7)
    feed.give(frames[:20])
    with running(graph):
        wait_for(lost.num_messages)
        assert pmt.u64vector_elements(pmt.cdr(lost.get_message(0))) == [20 * WIDTH, len(DATA)]
        interrupt(graph, "lock")
        feed.give(frames_of(CODE, b"the one before this left no frame", 9))
        wait_for(lambda: lost.num_messages() == 2)
        assert [loss.transfer for loss in sink.losses] == [7, 8]
        feed.give(frames[20:])
        wait_for(lambda: pdus.num_messages() == 2)
    assert payloads(pdus)[1] == DATA
    assert [pmt.to_python(pmt.car(one))["transfer"] for one in stored_messages(lost)] == [7, 8]
    assert [loss.transfer for loss in sink.losses] == [8]


def test_by_default_it_is_told_within_ten_seconds():
    graph, feed, sink = gr.top_block(), Feed(), wiretap.pdu_receiver(CODE)
    graph.connect(feed, sink)
    lost = listen(graph, sink, "lost")
    with running(graph):
        give(feed, sink, frames_of(CODE, DATA)[:20])
        assert not sink.losses
        sink._epoch -= 9  # moves its clock on
        wait_for(lost.num_messages)
    assert sink._idle_seconds <= 9


@pytest.mark.parametrize("frames", range(1, 6))
def test_the_end_of_the_stream_is_told_in_time_to_be_heard(frames):
    graph, sink = gr.top_block(), wiretap.pdu_receiver(CODE, idle_seconds=0)
    graph.connect(source_of(frames_of(CODE, DATA)[:frames]), sink)
    lost = listen(graph, sink, "lost")
    graph.run()
    assert (lost.num_messages(), len(sink.losses)) == (1, 1)


def test_a_full_queue_drops_the_newest_and_says_so_once(warnings):
    graph, sink = gr.top_block(), wiretap.pdu_receiver(CODE)
    sender = wiretap.pdu_sender(CODE, max_queue_bytes=10 * (100 + 64))
    graph.connect(sender, sink)
    pdus, dropped = listen(graph, sink, "pdus"), listen(graph, sender, "dropped")
    sent = [bytes([number]) * 100 for number in range(200)]
    for data in sent:
        post(sender, pdu(data))
    with running(graph):
        wait_for(lambda: pdus.num_messages() == 10 and dropped.num_messages())
        post(sender, pdu(DATA))  # larger than the bound, but alone
        wait_for(lambda: pdus.num_messages() == 11)
    assert payloads(pdus) == [*sent[:10], DATA]
    assert (latest(dropped)["dropped"], latest(dropped)["dropped_bytes"]) == (190, 19_000)
    assert len(warnings) == 1
    assert "max_queue_bytes" in warnings[0]


def test_a_flooded_transmitter_stays_flat_in_memory(warnings):
    graph, alice = gr.top_block(), wiretap.transmitter(CODE, max_queue_bytes=100_000)
    graph.connect(alice, blocks.throttle(8, 1e5), blocks.null_sink(8))
    message, sizes = pdu(bytes(1400)), []
    with running(graph):
        tracemalloc.start()
        for total in range(2000, 8001, 2000):
            for _ in range(2000):
                post(alice, message)
            # So GNU Radio's queue is empty too, though the sender's output is blocked.
            wait_for(lambda n=total: alice.status()["accepted"] + alice.status()["dropped"] == n)
            sizes.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    assert max(sizes) < 400_000  # 11 MB were offered
    assert alice.status()["queued_bytes"] <= 100_000
    assert len(warnings) == 1


def test_a_source_faster_than_python_does_not_stop_the_frames(warnings):
    graph, sender = gr.top_block(), wiretap.pdu_sender(CODE, max_queue_bytes=10_000)
    sink = wiretap.pdu_receiver(CODE)
    graph.msg_connect(blocks.message_strobe(pdu(b"again"), 0), "strobe", sender, "pdus")
    graph.connect(sender, sink)
    with running(graph):
        wait_for(lambda: sink.status()["delivered"] > 200 and warnings)
    assert len(warnings) == 1


def test_warnings_grow_rare(monkeypatch):
    told, occasional = [], notices.Occasional()
    for second in range(0, 8 * 3600, 10):
        monkeypatch.setattr(notices, "time", type("Clock", (), {"monotonic": lambda s=second: s}))
        told += [second] * occasional.is_due(second + 1)
    assert told == [60 * (2**n - 1) for n in range(9)]


def test_a_receiver_counts_what_its_limits_drop(warnings):
    graph, sink = gr.top_block(), wiretap.pdu_receiver(CODE, max_transfers=2, max_waiting_bytes=0)
    halves = [frames_of(CODE, DATA, number)[:20] for number in (1, 2, 3)]
    gappy = frames_of(CODE, DATA * 16, 4)[::2]  # five groups of 64 packets
    graph.connect(source_of(np.concatenate([*halves, gappy])), sink)
    lost = listen(graph, sink, "lost")
    graph.run()
    status = sink.status()
    assert (status["dropped_transfers"], status["dropped_packets"]) == (2, 20 + 64)
    assert status["lost"] == lost.num_messages() == 4
    assert ["max_waiting_bytes" in text for text in warnings] == [True]


def test_text_goes_out_as_utf8(warnings):
    text = "Grüße, <b>世界</b> 🙂"
    graph, sender, sink = gr.top_block(), wiretap.pdu_sender(CODE), wiretap.pdu_receiver(CODE)
    graph.connect(sender, sink)
    pdus = listen(graph, sink, "pdus")
    symbol, not_utf8 = pmt.intern(text), pmt.deserialize_str(b"\x02\x00\x02\xe9\xff")
    others = [pmt.from_long(3), pmt.PMT_NIL, pmt.cons(symbol, pmt.PMT_T), pmt.to_pmt({"a": "b"})]
    pairs = [pmt.cons(first, symbol) for first in (pmt.intern("key"), pmt.PMT_NIL)]
    for message in (symbol, *others, *pairs, pmt.intern(""), not_utf8):
        post(sender, message)
    with running(graph):
        wait_for(lambda: pdus.num_messages() == 5)
    assert payloads(pdus) == [text.encode()] * 3 + [b"", b"\xe9\xff"]
    assert (sender.status()["ignored"], len(warnings)) == (4, 1)


def test_a_strobes_text_arrives_with_its_figures():
    graph, alice, bob = gr.top_block(), wiretap.transmitter(CODE), wiretap.receiver(CODE)
    strobe = blocks.message_strobe(pmt.intern("é" * 500), 30)
    graph.msg_connect(strobe, "strobe", alice, "pdus")
    graph.connect(alice, wiretap.air(CODE, 17, frequency_offset=0.01, seed=1), bob)
    pdus = listen(graph, bob, "pdus")
    with running(graph):
        wait_for(pdus.num_messages)
    assert pmt.is_pdu(pdus.get_message(0))
    assert payloads(pdus)[0].decode() == "é" * 500
    details = pmt.to_python(pmt.car(pdus.get_message(0)))
    assert details["snr_db"] == pytest.approx(17, abs=0.7)
    assert details["frequency_offset"] == pytest.approx(0.01, abs=1e-4)
    assert (details["frames"], details["repaired_frames"]) == (-(-1008 // WIDTH), 0)


def test_each_pdu_has_the_figures_of_its_own_frames():
    damaged = frames_of(CODE, DATA, 1, repair=0.1)
    damaged[[3, 4], 200] ^= 1
    short = [frames_of(CODE, b"a", number) for number in (2, 3, 4)]
    tags = [tag(K * n, "snr_db", -50.0 if n in (3, 4) else 10.0 + n % 2) for n in range(44)]
    tags += [tag(K * 44, "snr_estimate", 20.0), tag(K * 44, "frequency_offset", 0.25)]
    tags += [tag(K * 45, "snr_db", "high"), tag(K * 45, "frequency_offset", float("nan"))]
    graph, sink = gr.top_block(), wiretap.pdu_receiver(CODE)
    graph.connect(source_of(np.concatenate([damaged, *short]), tags), sink)
    pdus = listen(graph, sink, "pdus")
    graph.run(300)
    plain = {"frames": 1, "repaired_frames": 0}
    assert [pmt.to_python(pmt.car(message)) for message in stored_messages(pdus)] == [
        {"transfer": 1, "frames": 40, "repaired_frames": 2, "snr_db": 10.5},
        plain | {"transfer": 2, "snr_db": 20, "frequency_offset": 0.25},
        plain | {"transfer": 3},
        plain | {"transfer": 4},
    ]


def test_the_last_status_counts_the_last_frame():
    frames = frames_of(CODE, DATA)
    graph, bob = gr.top_block(), wiretap.receiver(CODE)
    chain = simulation_encoder(CODE, 1), wiretap.mapper(CODE), wiretap.framer(CODE)
    graph.connect(source_of(frames), *chain, wiretap.air(CODE, 20, seed=1), bob)
    statuses = listen(graph, bob, "status")
    graph.run()
    last = latest(statuses)
    assert (last["frames"], last["good_frames"], last["delivered"]) == (40, 40, 1)


def test_a_receiver_that_finds_nothing_passes_on_what_the_synchroniser_says():
    graph, bob, alone = gr.top_block(), wiretap.receiver(CODE, 2), wiretap.synchroniser(CODE, 2)
    framer = wiretap.framer(CODE, 5)
    graph.connect(source_of(CODE.encode(messages(CODE, 8), seed=1)), framer, bob)
    graph.connect(framer, alone, blocks.null_sink(8))
    statuses = listen(graph, bob, "status")
    graph.run()
    expected = asdict(alone.status())
    assert expected["frames"] == 0
    for status in (bob.status(), latest(statuses)):
        passed_on = {key: status[key] for key in expected if key != "snr_upper_db"}
        assert passed_on == pytest.approx({key: expected[key] for key in passed_on}, nan_ok=True)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("bare", "PDU Sender"),
        ("hash", "another hash"),
        ("packed", "one bit"),
        ("good", 0),
        ("eve", 0),
    ],
)
def test_frames_without_packets_get_one_warning(warnings, case, expected):
    frames = messages(CODE, 120) if case == "bare" else frames_of(CODE, DATA * 3)
    heard = CODE
    if case == "hash":
        heard = replace(CODE, hash=replace(CODE.hash, toeplitz=CODE.hash.toeplitz[::-1]))
    chain = [simulation_encoder(CODE, 1), wiretap.mapper(CODE)]
    graph = gr.top_block()
    if case == "packed":
        graph.connect(source_of(np.tile(np.packbits(frames), 8)), wiretap.pdu_receiver(CODE))
    else:
        channel = wiretap.channel_splitter(CODE, 5 if case == "eve" else 20, 0, seed=1)
        bits = wiretap.decoder(heard, None, 2)
        graph.connect(source_of(frames), *chain, channel, bits, wiretap.pdu_receiver(heard))
        graph.connect((channel, 1), blocks.null_sink(8))
    graph.run()
    assert [expected in text for text in warnings] == [True] * bool(expected)


def whole_link(folder):
    """Runs every block, and returns the graph and the blocks' Python halves."""
    graph, alice, bob = gr.top_block(), wiretap.transmitter(CODE), wiretap.receiver(CODE, window=5)
    sender, sink = wiretap.pdu_sender(CODE), wiretap.pdu_receiver(CODE)
    file_sender = wiretap.file_sender(CODE, ROOT / "LICENSE", repeat=0)
    file_sink = wiretap.file_receiver(CODE, folder / "got")
    graph.connect(alice, bob)
    graph.connect(sender, sink)
    graph.connect(file_sender, blocks.head(1, 20 * K), file_sink)
    pdus = listen(graph, bob, "pdus")
    post(alice, pdu(b"a"))
    with running(graph):
        wait_for(lambda: pdus.num_messages() and file_sink.losses)
    results = [block.status() for block in (alice, bob, sender, sink, file_sink)]
    assert repr(pickle.loads(pickle.dumps(results))) == repr(results)
    assert pickle.loads(pickle.dumps(file_sink.losses)) == file_sink.losses
    inner = alice._sender, bob._chain._transfers, bob._chain, bob._chain.synchroniser
    return graph, [alice, bob, sender, sink, file_sender, file_sink, *inner]


def test_blocks_are_freed_without_a_cycle_or_a_thread(tmp_path):
    gc.collect()
    threads = set(threading.enumerate())
    graph, made = whole_link(tmp_path)
    watched = [weakref.ref(block) for block in (*made, made[0]._impl, made[1]._impl)]
    del graph, made
    gc.collect(0)  # the blocks are older than that, so it breaks none of their cycles
    assert [block() for block in watched if block() is not None] == []
    wait_for(lambda: set(threading.enumerate()) <= threads)


def test_the_native_halves_are_freed_too():
    """GNU Radio numbers a new block with the lowest number that no living one of its kind has."""
    gc.collect()
    before = wiretap.decoder(CODE).symbolic_id(), wiretap.encoder(CODE).symbolic_id()
    for _ in range(3):
        gr.top_block().connect(wiretap.transmitter(CODE), wiretap.receiver(CODE))
    gc.collect()
    assert (wiretap.decoder(CODE).symbolic_id(), wiretap.encoder(CODE).symbolic_id()) == before


def test_no_block_dies_while_it_is_connected():
    script = """
import gc, pmt
from gnuradio import blocks, gr, wiretap
gc.set_threshold(1, 1, 10**6)
graph, store = gr.top_block(), blocks.message_debug()
alice, bob = wiretap.transmitter("secret-64qam"), wiretap.receiver("secret-64qam")
graph.msg_connect(blocks.message_strobe(pmt.intern("a"), 20), "strobe", alice, "pdus")
graph.connect(alice, bob)
graph.msg_connect(bob, "pdus", store, "store")
graph.connect(wiretap.pdu_sender("secret-64qam"), wiretap.pdu_receiver("secret-64qam"))
del alice, bob
gc.set_threshold(700)
graph.start()
for count in (1, 5):
    while store.num_messages() < count:
        gc.collect()
    graph.lock()
    graph.unlock()
graph.stop()
graph.wait()
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, timeout=120, check=False
    )
    assert (done.returncode, done.stderr) == (0, b"")
