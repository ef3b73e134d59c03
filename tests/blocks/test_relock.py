# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks across lock() and unlock(), and across a stop and a new start."""

import gc
import pickle
import threading
import weakref

import numpy as np
import pytest
from helpers import messages, small_code, source_of, tag, tagged, through, wait_for, with_noise

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap._blocks.link import simulation_encoder

CODE = small_code("16qam", 64)
K, N = CODE.message_bits, CODE.block_length
GATES = []  # GNU Radio does not keep a Python block alive


class Gate(gr.sync_block):
    """Lets `allowed` more items through, so that a test chooses the point of a relock."""

    def __init__(self, kind=np.complex64):
        super().__init__("gate", [kind], [kind])
        self.allowed, self._opened = 0, threading.Event()
        GATES.append(self)

    def work(self, inputs, outputs):
        self._opened.wait(0.005)
        self._opened.clear()
        count = min(self.allowed, len(outputs[0]))
        outputs[0][:count] = inputs[0][:count]
        self.allowed -= count
        return count

    def let_through(self, count):
        self.allowed = int(count)
        wait_for(lambda: self.allowed == 0, step=self._opened.set)


def interrupt(graph, how, rewire=lambda: None):
    if how == "lock":
        graph.lock()
        rewire()
        graph.unlock()
    else:
        graph.stop()
        graph.wait()
        rewire()
        graph.start()


@pytest.fixture
def graph():
    made = gr.top_block()
    yield made
    made.stop()
    made.wait()


def endless(values):
    """Whole copies of the values, so it resumes with a frame."""
    source = source_of(values)
    source.set_repeat(True)
    source.set_output_multiple(np.size(values))
    return source


def warnings_in(capfd):
    return [line for line in "".join(capfd.readouterr()).splitlines() if ":warning:" in line]


@pytest.mark.parametrize("how", ["lock", "restart"])
@pytest.mark.parametrize("place", range(7))
def test_a_radio_link_carries_on_from_any_point(graph, capfd, how, place):
    random, bits = np.random.default_rng(place), messages(CODE, 4)
    chain = [
        endless(bits),
        simulation_encoder(CODE, 1),
        wiretap.mapper(CODE),
        wiretap.framer(CODE, 2, 3),
        wiretap.air(CODE, 30, seed=1),
        wiretap.synchroniser(CODE),
        wiretap.decoder(CODE),
    ]
    per_frame = [K, 2 * N, N, 500, 500, N, K][place]
    is_complex = 2 <= place <= 5
    gate, sink = Gate(np.complex64 if is_complex else np.uint8), blocks.vector_sink_b()
    chain.insert(place + 1, gate)
    graph.connect(*chain, sink)
    graph.start()

    def swap_sink():
        nonlocal sink
        graph.disconnect(chain[-1], sink)
        sink = blocks.vector_sink_b()
        graph.connect(chain[-1], sink)

    for _ in range(2):
        gate.let_through(random.integers(3 * per_frame, 9 * per_frame))
        interrupt(graph, how, swap_sink)
    gate.let_through(30 * per_frame)
    wait_for(lambda: len(sink.data()) >= 8 * K)
    assert sink.data()[: 8 * K] == 2 * bits.ravel().tolist()
    assert not warnings_in(capfd)


@pytest.mark.parametrize("how", ["lock", "restart"])
@pytest.mark.parametrize("gated", ["symbols", "samples"])
def test_the_framer_starts_clean_and_tags_its_bursts(graph, how, gated):
    random, x = np.random.default_rng(1), CODE.encode(messages(CODE, 6), seed=1)
    expected, expected_tags = through(x, wiretap.framer(CODE, 2, 2))
    framer, gate, sink = wiretap.framer(CODE, 2, 2), Gate(), blocks.vector_sink_c()
    graph.connect(endless(x), *((gate, framer) if gated == "symbols" else (framer, gate)), sink)
    whole = x.size if gated == "symbols" else len(expected)
    graph.start()
    for _ in range(3):
        gate.let_through(random.integers(1, whole))
        interrupt(graph, how)
    sink.reset()
    gate.let_through(whole)
    wait_for(lambda: len(sink.data()) == len(expected))
    assert (np.array(sink.data(), np.complex64) == expected).all()
    assert [(one.offset, str(one.key), True) for one in sink.tags()] == expected_tags


@pytest.mark.parametrize("how", ["lock", "restart"])
@pytest.mark.parametrize("align", [False, True])
def test_the_inputs_of_the_sinks_stay_paired(graph, capfd, how, align):
    random, law = np.random.default_rng(2), wiretap.Channel("rayleigh", coherence=16)
    source = blocks.vector_source_b(messages(CODE, 501).ravel()[:-7].tolist(), True)
    encoder, gate, decoder = simulation_encoder(CODE, 1), Gate(), wiretap.decoder(CODE, 70)
    channel = wiretap.channel_splitter(CODE, 70, 10, law, seed=1)
    errors, leakage = wiretap.ber_sink(CODE, align), wiretap.leakage_sink(CODE, 10, law)
    graph.connect(source, encoder, wiretap.mapper(CODE), gate, channel, decoder, (errors, 1))
    graph.connect(source, errors)
    graph.connect(encoder, leakage)
    for port, to in ((1, (leakage, 1)), (2, (decoder, 1)), (3, (leakage, 2))):
        graph.connect((channel, port), to)
    graph.start()
    frames = 0
    for _ in range(5):
        count = random.integers(5 * N, 20 * N)
        gate.let_through(count)
        frames += count // N
        wait_for(lambda frames=frames: errors.errors().frames == leakage.leakage().frames == frames)
        interrupt(graph, how)
    assert errors.errors().bit_errors == 0
    assert not warnings_in(capfd)


@pytest.mark.parametrize("how", ["lock", "restart"])
def test_the_decoder_finds_its_place_in_a_stream_that_resumes_inside_a_frame(graph, capfd, how):
    random, code = np.random.default_rng(3), wiretap.load("8ask-awgn")
    bits = messages(code, 7)
    y = with_noise(code, code.encode(bits, seed=1), 15).ravel()
    source, gate, sink = blocks.vector_source_c(y.tolist(), True), Gate(), blocks.vector_sink_b()
    graph.connect(source, gate, wiretap.decoder(code, 15), sink)
    graph.start()
    for _ in range(3):
        gate.let_through(40 * 1024)
        wait_for(lambda: len(sink.data()) >= 39 * 400)
        last = np.reshape(sink.data()[: 39 * 400], (39, 400))[-10:]
        assert all((bits == frame).all(axis=1).any() for frame in last)
        cut = np.roll(y, random.integers(1, 1024)).tolist()
        graph.stop()
        graph.wait()
        source.set_data(cut)
        graph.start()
        interrupt(graph, how)
        sink.reset()
    assert len(warnings_in(capfd)) == 1


@pytest.mark.parametrize("seed", range(3))
def test_frame_start_tags_put_a_foreign_stream_in_step(seed):
    random, bits = np.random.default_rng(seed), messages(CODE, 4)
    labels = through(bits, wiretap._blocks.link.simulation_encoder(CODE, 1))[0].reshape(4, -1)
    x = CODE.encode(bits, seed=1)

    def cut(frames):
        """With the end of a frame before the first, and the start of one before the third."""
        size = frames.shape[1]
        one, other = random.integers(1, size, 2)
        parts = frames[3, -one:], frames[:2].ravel(), frames[0, :other], frames[2:].ravel()
        starts = one + size * np.arange(4) + [0, 0, other, other]
        return np.concatenate(parts), [tag(int(at), "frame_start", True) for at in starts]

    for frames, make in (
        (bits, lambda code: wiretap._blocks.link.simulation_encoder(code, 1)),
        (labels, wiretap.mapper),
        (x, wiretap.framer),
        (x, lambda code: wiretap.decoder(code, 30)),
    ):
        items, tags = cut(frames)
        out = through(items, make(CODE), tags=tags)[0]
        assert out.tolist() == through(frames, make(CODE))[0].tolist()
    for align in (False, True):
        graph, sink = gr.top_block(), wiretap.ber_sink(CODE, align)
        source = source_of(*cut(bits))
        graph.connect(source, sink)
        graph.connect(source, (sink, 1))
        graph.run()
        assert (sink.errors().frames, sink.errors().bit_errors) == (4, 0)


def test_a_receiver_with_a_window_still_gives_eves_figure(graph):
    code = wiretap.load("secret-64qam")
    x = code.encode(messages(code, 8), seed=1)
    samples = through(x, wiretap.framer(code, 2, 0), wiretap.air(code, 7, seed=1))[0]
    receiver = wiretap.receiver(code, window=64)
    graph.connect(endless(samples), receiver)
    graph.start()
    for _ in range(4):
        frames = receiver.status()["frames"]
        wait_for(lambda frames=frames: receiver.status()["frames"] > frames + 100)
        interrupt(graph, "lock")
    wait_for(lambda: receiver.status()["snr_upper_db"] is not None)
    # The window's start is in the synchroniser's count, and not that of the first run.
    probe = receiver._chain.probe
    assert probe.reading().first_sample <= probe.nitems_read(0) + 2**17


def run_aligned(sent, decoded, **options):
    """The copies come from the same source, after their originals."""
    graph, source, spoil = gr.top_block(), source_of(sent), blocks.xor_bb()
    sink = wiretap.ber_sink(CODE, align=True, **options)
    graph.connect(source, sink)
    late = blocks.skiphead(1, sent.size - decoded.size)
    graph.connect(source, late, spoil, (sink, 1))
    graph.connect(source_of(sent[-len(decoded) :] ^ decoded), (spoil, 1))
    graph.run()
    return sink


@pytest.mark.parametrize("port", [0, 1])
def test_the_frames_before_a_bad_byte_are_counted(capfd, port):
    streams = [messages(CODE, 20), messages(CODE, 20)]
    streams[port][13, 5] = 77
    sink = run_aligned(*streams)
    assert (sink.errors().frames, sink.errors().bit_errors) == (13, 0)
    assert "".join(capfd.readouterr()).count(f"input {port}, frame 13: ") == 1


def test_the_aligners_queue_has_a_bound(capfd):
    sent = messages(CODE, 300)
    sink = run_aligned(sent, sent[-1:], max_pending=100)
    assert (sink.dropped_frames(), sink.lost_frames(), sink.errors().frames) == (200, 299, 1)
    (warning,) = warnings_in(capfd)
    assert "max_pending" in warning
    with pytest.raises(ValueError, match="max_pending"):
        wiretap.ber_sink(CODE, True, 0)


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_what_the_blocks_return_can_be_pickled(protocol):
    sent = messages(CODE, 20)
    decoded = sent.copy()
    decoded[3, :2] ^= 1
    errors = run_aligned(sent, decoded).errors()
    copy = pickle.loads(pickle.dumps(errors, protocol))
    assert (copy.frames, copy.bit_errors, copy.ber_interval) == (20, 2, errors.ber_interval)
    assert copy == errors != wiretap.ber_sink(CODE).errors()
    for value in (wiretap.synchroniser(CODE).status(), wiretap.leakage_sink(CODE, 5).leakage()):
        assert repr(pickle.loads(pickle.dumps(value, protocol))) == repr(value)


def test_the_blocks_are_freed():
    def run():
        graph, source, encoder = gr.top_block(), source_of(messages(CODE, 3)), wiretap.encoder(CODE)
        channel = wiretap.channel_splitter(CODE, 40, 5)
        errors, leakage = wiretap.ber_sink(CODE), wiretap.leakage_sink(CODE, 5)
        radio = [wiretap.framer(CODE), wiretap.air(CODE, 40), wiretap.synchroniser(CODE)]
        chain = [encoder, wiretap.mapper(CODE), channel, *radio, wiretap.decoder(CODE, threads=2)]
        graph.connect(source, *chain, (errors, 1))
        graph.connect(source, errors)
        graph.connect(encoder, leakage)
        graph.connect((channel, 1), (leakage, 1))
        graph.run()
        return [(weakref.ref(one), one.symbol_name()) for one in (*chain, errors, leakage)]

    gc.collect()
    made = run()
    gc.collect()
    assert not any(reference() for reference, _ in made)
    # GNU Radio gives a name out again only when the C++ block that had it is gone.
    assert [name for _, name in run()] == [name for _, name in made]


def test_the_synchroniser_counts_samples_from_the_last_start():
    samples = through(CODE.encode(messages(CODE, 3), seed=1), wiretap.framer(CODE))[0]
    synchroniser = wiretap.synchroniser(CODE)
    first, again = (tagged(through(samples, synchroniser)[1], "rx_sample") for _ in range(2))
    assert len(first) == 3
    assert again == first
