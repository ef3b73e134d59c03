# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from several runs, among strangers, and on disks that cannot take them."""

import errno
import os
import random
import resource
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from helpers import source_of
from live import frames_of

from gnuradio import gr, wiretap
from gnuradio.wiretap._stations.receiving import _FirstFile
from gnuradio.wiretap._transport.file_receiving import FirstFileReassembler
from gnuradio.wiretap._transport.stores import MemoryStore

CODE = wiretap.load("secret-64qam")
DATA, TWIN = (random.Random(seed).randbytes(30_000) for seed in (1, 2))
REAL, SMALL = frames_of(CODE, DATA), frames_of(CODE, b"small", 10**6, repair=None)


def saved(folder, *frames, block=wiretap.file_receiver):
    graph, sink = gr.top_block(), block(CODE, folder / "out")
    graph.connect(source_of(np.concatenate(frames)), sink)
    graph.run()
    assert sorted(folder.iterdir()) == sink.files
    return [path.read_bytes() for path in sink.files], list(sink.losses)


def without(frames, start, end):
    return np.delete(frames, slice(start, end), axis=0)


@pytest.mark.parametrize("block", [wiretap.file_receiver, _FirstFile])
def test_two_runs_combine_across_another_file_of_their_length(tmp_path, block):
    first, twin = without(REAL, 10, 200), without(frames_of(CODE, TWIN, 10**5), 5, 60)
    second = without(frames_of(CODE, DATA, 2 * 10**5, repair=0.1), 230, 350)
    files, losses = saved(tmp_path, first, twin, second, block=block)
    assert (files, [loss.transfer for loss in losses]) == ([DATA], [10**5])


def test_three_runs_combine(tmp_path):
    runs = [frames_of(CODE, DATA, run * 10**5)[run::3] for run in range(3)]
    assert saved(tmp_path, *runs) == ([DATA], [])


def test_a_file_of_the_same_length_spoils_nothing_and_a_second_copy_is_saved(tmp_path):
    copies = (frames_of(CODE, TWIN, number) for number in (2, 3))
    assert saved(tmp_path, REAL[50:], *copies, REAL[:50]) == ([TWIN, TWIN, DATA], [])


@pytest.mark.parametrize("cut", [1, 100])
def test_a_file_that_cuts_in_is_passed_over(tmp_path, cut):
    files, (loss,) = saved(tmp_path, REAL[:cut], SMALL, REAL[cut:], block=_FirstFile)
    assert (files, "came during another" in str(loss)) == ([DATA], True)


def test_a_stranger_does_not_stand_in_for_a_file_that_fails(tmp_path):
    assert saved(tmp_path, REAL[:100], SMALL, REAL[100:-1], block=_FirstFile)[0] == []


def test_a_recording_that_ends_after_a_dead_transfer_gives_the_next(tmp_path):
    assert saved(tmp_path, REAL[:100], SMALL, block=_FirstFile)[0] == [b"small"]


def test_many_strangers_do_not_push_out_a_growing_transfer(tmp_path):
    strangers = [frames_of(CODE, TWIN[n:][:300], 10**5 * n)[:1] for n in range(1, 100)]
    assert saved(tmp_path, REAL[:100], *strangers, REAL[100:])[0] == [DATA]


@pytest.mark.parametrize(("before", "at_once"), [(0, [b"small"]), (100, [])])
def test_a_file_waits_only_until_an_earlier_transfer_stalls(before, at_once):
    got = []
    receiver = FirstFileReassembler(CODE.message_bits, lambda: MemoryStore(got.append), id, 2**20)
    receiver.add(np.concatenate([REAL[:before], SMALL]))
    receiver.report_idle(5)
    assert got == at_once
    receiver.now += 5
    receiver.report_idle(5)
    assert got == [b"small"]


@pytest.fixture
def note(tmp_path):
    (tmp_path / "note").write_text("Dig at the X.")
    return tmp_path / "note"


def test_a_signal_replaces_both_files_of_a_recording(note, monkeypatch):
    data, meta, replace = (
        note.with_suffix(".sigmf-data"),
        note.with_suffix(".sigmf-meta"),
        Path.replace,
    )
    data.write_text("old")
    meta.write_text("old")
    monkeypatch.setattr(
        Path, "replace", lambda *names: (replace(*names), signal.raise_signal(signal.SIGINT))
    )
    with pytest.raises(KeyboardInterrupt):
        wiretap.send_file(note, data)
    assert b"old" not in (data.read_bytes(), meta.read_bytes())


def test_what_cannot_fit_is_refused(note, tmp_path_factory, monkeypatch):
    usage = shutil.disk_usage(note)._replace(free=9999)
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: usage)
    with pytest.raises(ValueError, match=r"note\.cf32: it needs .* has 9,999 free"):
        wiretap.send_file(note, note.with_suffix(".cf32"))
    files, (loss,) = saved(tmp_path_factory.mktemp("bob"), REAL)
    assert (files, "out: it needs 30,000 bytes" in str(loss)) == ([], True)


def test_a_failed_write_names_the_users_file(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(OSError, match=r"code\.json"):
            CODE.save(tmp_path / "code.json")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with pytest.raises(OSError, match="/dev/full"):
        CODE.save("/dev/full")


def test_a_read_only_disk_names_the_users_file(tmp_path, monkeypatch):
    def refuse(path, *_how):
        raise OSError(errno.EROFS, "Read-only file system", path)

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(ValueError, match=r"code\.json: Read-only"):
        CODE.save(tmp_path / "code.json")
