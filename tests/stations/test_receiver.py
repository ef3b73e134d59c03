# SPDX-License-Identifier: GPL-3.0-or-later
"""The `receiver` block's diagnosis and its sinks, and `receive_file` beside the command."""

import faults
import numpy as np
import pmt
import pytest
from faults import Scene
from helpers import messages, play, run_json, stored_messages, through
from live import listen, payloads

from gnuradio import blocks, gr, wiretap

CODE = wiretap.load("secret-64qam")
SIZE = 1700
DATA = np.random.default_rng(SIZE).bytes(SIZE)


@pytest.fixture
def scene():
    return Scene(CODE, SIZE, 2, 11)


def diagnosed(y, **options):
    bob = wiretap.receiver(CODE, **options)
    play(y, bob)
    return bob.diagnosis()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda s: s.noisy(s.x, -4),
        lambda s: 0.03 * s.noise(),
        lambda s: s.noisy(s.x, 5)[:30_000],
        lambda s: faults.resampled(s, 3, 2),
        faults.late_echo,
    ],
)
def test_the_block_says_what_the_call_says(scene, tmp_path, spoil):
    y = spoil(scene).astype(np.complex64)
    y.tofile(tmp_path / "in.cf32")
    got = wiretap.receive_file(tmp_path / "in.cf32", tmp_path / "out")
    assert not got.complete
    assert diagnosed(y, search=True) == got.diagnosis


def test_findings_are_typed(scene):
    found = diagnosed(faults.clipped(scene))
    assert (found.cause, found.findings[0].fault) == ("distorted", "clipping")
    assert str(found).startswith(f"distorted: {found.findings[0].text}")


@pytest.mark.parametrize(
    ("spoil", "cause", "words"),
    [
        (lambda s: s.noisy(s.x, 5).conj(), "mistuned", "I and Q swapped"),
        (lambda s: s.noisy(s.sent * s.tone(0, -0.3), 5), "mistuned", "-0.30 symbol rates"),
        (lambda s: faults.resampled(s, 2003, 2000), "wrong sample rate", "about 2.003 samples"),
    ],
)
def test_without_the_search_it_says_what_the_search_would_mend(scene, spoil, cause, words):
    found = diagnosed(spoil(scene))
    assert (found.cause, words in found.evidence) == (cause, True), found
    assert diagnosed(spoil(scene), search=True) is None


def test_a_rate_that_is_not_whole_needs_no_search(scene):
    assert diagnosed(faults.resampled(scene, 256, 125), sps=4.096) is None


def test_the_diagnosis_follows_a_link_that_fails_and_recovers(scene):
    bob = wiretap.receiver(CODE)
    assert bob.diagnosis().cause == "no signal"
    for size, margin_db, cause in (1700, 5, None), (1800, -5, "SNR too low"), (1900, 5, None):
        other = Scene(CODE, size, 2, size)
        play(other.noisy(other.x, margin_db) * 10 ** (margin_db / 20), bob)  # the noise stays
        assert (bob.diagnosis() and bob.diagnosis().cause) == cause
    bob.reset()
    play(0.03 * scene.noise(), bob)
    assert "no frame was found" in bob.diagnosis().evidence


@pytest.mark.parametrize(("margin_db", "cause"), [(5, "all is well"), (-5, "SNR too low")])
def test_the_port_tells_the_diagnosis(scene, margin_db, cause):
    graph, bob = gr.top_block(), wiretap.receiver(CODE)
    store = listen(graph, bob, "diagnosis")
    play(scene.noisy(scene.x, margin_db), bob, graph)
    assert payloads(store)[-1].decode().startswith(cause)
    assert pmt.to_python(pmt.car(stored_messages(store)[-1])) == {"cause": cause}


def test_frames_need_not_be_packets():
    bits, sink = messages(CODE, 5), blocks.vector_sink_b()
    bob = wiretap.receiver(CODE, search=True, sink=sink)
    play(through(CODE.encode(bits, seed=1), wiretap.framer(CODE, 2, 0))[0].conj(), bob)
    assert sink.data() == bits.ravel().tolist()
    assert (bob.status()["good_frames"], bob.diagnosis()) == (5, None)


def test_a_file_receiver_is_a_sink(scene, tmp_path):
    sink = wiretap.file_receiver(CODE, tmp_path / "got")
    play(scene.noisy(scene.x, 5), wiretap.receiver(CODE, sink=sink))
    assert (tmp_path / "got").read_bytes() == DATA


@pytest.mark.parametrize("sps", [1.2, 1001, "2", float("nan")])
def test_a_rate_out_of_range_is_refused(sps):
    with pytest.raises(ValueError, match="sps must be"):
        wiretap.receiver(CODE, sps)


@pytest.mark.parametrize("margin_db", [5, -5])
def test_the_result_is_the_commands_json(scene, tmp_path, margin_db):
    source, output = tmp_path / "in.cf32", tmp_path / "out"
    scene.noisy(scene.x, margin_db).astype(np.complex64).tofile(source)
    got = wiretap.receive_file(source, output, rate="1M", gain=3)
    assert got.warnings == ("`gain` has no effect on a recording",)
    words = "--from", source, "--output", output, "--rate", "1M", "--gain", 3
    assert got.as_dict() == run_json("receive", *words, status=int(margin_db < 0))
