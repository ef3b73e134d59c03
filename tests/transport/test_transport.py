# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import hashlib
import io
import random
import tracemalloc
import zlib

import numpy as np
import pmt
import pytest
from helpers import ROOT, pdu, source_of, stored_messages, wait_for
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._blocks import lifetime
from gnuradio.wiretap._transport.packets import Geometry, Packet
from gnuradio.wiretap._transport.receiving import Reassembler
from gnuradio.wiretap._transport.repair import repair_needed
from gnuradio.wiretap._transport.sending import Packetiser
from gnuradio.wiretap._transport.stores import MemoryStore
from gnuradio.wiretap._transport.transfer import FrameFigure

K = 400


def frames_of(data, transfer=1, message_bits=K, repair=0.1):
    return np.concatenate(
        list(Packetiser(message_bits, repair).frames(io.BytesIO(data), len(data), transfer))
    )


def receive(frames, message_bits=K, max_bytes=2**30):
    delivered, losses = [], []
    receiver = Reassembler(
        message_bits, lambda: MemoryStore(delivered.append), losses.append, max_bytes
    )
    for piece in np.array_split(frames, 3):
        receiver.add(piece)
    receiver.finish()
    return delivered, losses


def data_of(length, seed=0):
    return random.Random(seed).randbytes(length)


def test_the_documented_vector():
    payload = (b"Dig at the X" + hashlib.blake2b(b"Dig at the X", digest_size=8).digest()).ljust(
        30, b"\0"
    )
    expected = []
    for share in (0, 1):
        body = (
            bytes.fromhex(f"01 000000000c 123456 000000 {share:02x}") + payload[15 * share :][:15]
        )
        expected.append(body + zlib.crc32(body).to_bytes(4, "big"))
    made = [row.tobytes() for row in np.packbits(frames_of(b"Dig at the X", 0x123456, 256), axis=1)]
    assert made[:2] == expected
    documented = (ROOT / "docs/formats.md").read_text().replace(" ", "")
    assert [packet.hex() in documented for packet in made] == [True] * 3


@given(st.integers(0, 9000), st.sampled_from([3, 100, 256, 400, 771, 9001]), st.integers(0, 99))
def test_any_length_comes_back_in_any_frame_size(length, message_bits, seed):
    data = data_of(length, seed)
    frames = frames_of(data, 1, message_bits)
    assert len(frames) == Packetiser(message_bits, 0.1).frame_count(length)
    assert receive(frames, message_bits) == ([data], [])


@pytest.mark.parametrize("message_bits", [100, K, 771])
@pytest.mark.parametrize("waiting_bytes", [0, 2**20])
def test_frames_in_a_batch_do_what_they_do_one_by_one(message_bits, waiting_bytes):
    dice = np.random.default_rng(message_bits)
    first, second = (
        frames_of(data_of(300 * message_bits // 8), n, message_bits, 0) for n in (1, 2)
    )
    frames = np.concatenate([first, first, second[:50], first, first, second, second, second])
    hit = np.flatnonzero(dice.random(len(frames)) < 0.01)
    frames[hit, dice.integers(message_bits, size=len(hit))] ^= 1

    def outcome(step):
        told, snrs = [], np.arange(len(frames)) % 7
        receiver = Reassembler(
            message_bits,
            lambda: MemoryStore(lambda data: told.append((data, receiver.latest_details))),
            told.append,
            2**30,
            max_waiting_bytes=waiting_bytes,
        )
        for at in range(0, len(frames), step):
            figures = enumerate(snrs[at : at + step])
            receiver.add(
                frames[at : at + step],
                [FrameFigure(n * message_bits, "snr", x) for n, x in figures],
            )
        receiver.finish()
        return told, receiver.good_frames, receiver.dropped_packets

    assert outcome(1)[0]
    assert outcome(1) == outcome(37) == outcome(len(frames))


@given(st.integers(0, 12_000), st.floats(0, 0.3), st.integers(0, 2**32))
def test_it_delivers_exactly_or_says_exactly_what_is_missing(length, loss, seed):
    data, dice = data_of(length), np.random.default_rng(seed)
    frames = frames_of(data)
    lost = dice.random(len(frames)) < loss
    frames[lost, dice.integers(K)] ^= 1
    order = dice.permutation([*range(len(frames)), *dice.integers(len(frames), size=20)])
    delivered, losses = receive(frames[order])

    missing, whole, packets = set(), True, -(-(length + 8) // 33)
    for group, first in enumerate(range(0, packets, 128)):
        size, gone = min(128, packets - first), lost[141 * group :][:141]
        if (~gone).sum() < size:
            whole = False
            missing |= {
                33 * (first + n) + i for n in np.flatnonzero(gone[:size]) for i in range(33)
            }
    assert delivered == ([data] if whole else [])
    if not whole and not lost.all():
        reported = {byte for start, end in losses[0].missing for byte in range(start, end)}
        assert reported == {byte for byte in missing if byte < length}


def chance_to_survive(sender, length, frame_loss):
    kept = (1 - frame_loss) ** sender.geometry.frames_per_packet
    full, rest = divmod(sender.geometry.data_packets(length), 128)
    whole, last = (binom.sf(k - 1, k + sender.repair_packets(k, length), kept) for k in (128, rest))
    return whole**full * last


@pytest.mark.parametrize("message_bits", [40, 100, 256, 771])
@pytest.mark.parametrize("length", [0, 1000, 5 * 10**6, 10**9])
def test_by_default_any_length_survives_a_twentieth_of_losses(message_bits, length):
    assert chance_to_survive(Packetiser(message_bits), length, 0.05) >= 0.999


def test_the_default_repair_is_really_sent():
    data, dice = data_of(200_000), np.random.default_rng(1)
    frames = frames_of(data, repair=None)
    assert len(frames) == Packetiser(K).frame_count(len(data)) < 1.2 * len(data) / 33
    assert receive(frames[dice.random(len(frames)) > 0.05]) == ([data], [])


@pytest.mark.parametrize(("message_bits", "length", "loss"), [(K, 10**6, 0.2), (100, 900, 0.03)])
def test_the_repair_needed_is_the_least_that_does(message_bits, length, loss):
    share = repair_needed(message_bits, length, loss)
    less, enough = (Packetiser(message_bits, one) for one in (share - 0.01, share))
    assert chance_to_survive(less, length, loss) < 0.999 <= chance_to_survive(enough, length, loss)
    assert repair_needed(message_bits, length, 0.5) is None


def test_joining_late_and_transfers_in_a_row():
    first, second = data_of(9000, 1), data_of(9000, 2)
    once = frames_of(first, 7)
    assert receive(np.concatenate([once[200:], once[:200], frames_of(second, 8)])) == (
        [first, second],
        [],
    )
    delivered, losses = receive(np.concatenate([once[141:], frames_of(second, 9)]))
    assert delivered == [second]
    assert [(loss.transfer, loss.missing) for loss in losses] == [(7, ((0, 128 * 33),)), (8, ())]


def test_packets_of_two_transfers_under_one_number_deliver_nothing():
    first, second = (frames_of(data_of(1000, seed), repair=0) for seed in (1, 2))
    delivered, losses = receive(np.concatenate([first[:10], second[10:]]))
    assert delivered == []
    assert "final check" in losses[0].reason


FIELDS = st.tuples(
    st.sampled_from([0, 1, 25, 26, 5000, 2**24, 2**36, 2**40 - 1]),
    st.sampled_from([0, 1, 4000, 2**24 - 1]),
    st.sampled_from([0, 1, 2, 2**24 - 1]),
    st.sampled_from([0, 1, 2, 128, 255]),
    st.binary(min_size=33, max_size=33),
)


@given(st.lists(FIELDS, min_size=1, max_size=40))
def test_fuzz_packets_with_a_right_crc_and_any_header(fields):
    frames = Geometry(K).to_frames([Packet(*one).to_bytes() for one in fields])
    tracemalloc.start()
    delivered, _ = receive(np.concatenate([frames, frames_of(b"after", 77)]), max_bytes=2**40)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert delivered == [b"after"]
    assert peak < 2**24


def test_pdus_through_the_blocks():
    code, graph, store = wiretap.load("secret-64qam"), gr.top_block(), blocks.message_debug()
    sender, receiver = wiretap.pdu_sender(code), wiretap.pdu_receiver(code, max_bytes=50_000)
    graph.connect(
        sender, wiretap.encoder(code), wiretap.mapper(code), wiretap.decoder(code, 20), receiver
    )
    graph.msg_connect(receiver, "pdus", store, "store")
    sent = [b"", b"a", data_of(50_001), data_of(30_000), b"a"]
    for message in (pmt.from_long(7), *map(pdu, sent)):
        sender.to_basic_block()._post(pmt.intern("pdus"), message)
    graph.start()
    wait_for(lambda: store.num_messages() == 4)
    graph.stop()
    graph.wait()
    got = [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in stored_messages(store)]
    assert got == sent[:2] + sent[3:]
    assert "over the limit" in str(receiver.losses[0])


def test_only_whole_files_appear(tmp_path):
    (tmp_path / "sent").write_bytes(data_of(9000))
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    sender = wiretap.file_sender("8ask-awgn", tmp_path / "sent")
    graph.connect(sender, sink)
    graph.run()
    whole = np.reshape(sink.data(), (-1, K))
    (tmp_path / "out").mkdir()
    graph, receiver = gr.top_block(), wiretap.file_receiver("8ask-awgn", tmp_path / "out/file")
    stream = [frames_of(data_of(9000, 3))[50:], whole, frames_of(b"second", 99)]
    graph.connect(source_of(np.concatenate(stream)), receiver)
    graph.run()
    files = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert files == {"file": data_of(9000), "file.2": b"second"}
    assert ((0, 50 * 33),) in [loss.missing for loss in receiver.losses]


def test_blocks_made_inline_live_as_long_as_their_flowgraph(tmp_path):
    graph = gr.top_block()
    graph.connect(
        wiretap.file_sender("8ask-awgn", ROOT / "LICENSE"),
        wiretap.file_receiver("8ask-awgn", tmp_path / "got"),
    )
    gc.collect()
    graph.run()
    assert (tmp_path / "got").read_bytes() == (ROOT / "LICENSE").read_bytes()
    held = len(lifetime._connected)
    del graph
    wiretap.pdu_sender("8ask-awgn")
    gc.collect()
    assert len(lifetime._connected) <= held - 2


def test_a_folder_that_vanishes_ends_the_flowgraph(tmp_path):
    (tmp_path / "gone").mkdir()
    graph, receiver = gr.top_block(), wiretap.file_receiver("8ask-awgn", tmp_path / "gone/file")
    (tmp_path / "gone").rmdir()
    graph.connect(source_of(frames_of(b"lost")), receiver)
    graph.run()
    assert "cannot write" in str(receiver.error)
