# SPDX-License-Identifier: GPL-3.0-or-later
"""`send_file`, as a script calls it."""

import dataclasses
import inspect
import re

import pytest
from helpers import run, run_json

from gnuradio import wiretap

TEXT = "Dig at the X."


@pytest.fixture
def note(tmp_path):
    (tmp_path / "note").write_text(TEXT)
    return tmp_path / "note"


def test_the_result_is_the_commands_json(note, capfd):
    recording, warnings, progress = note.with_name("a.sigmf-data"), [], []
    sent = wiretap.send_file(
        note,
        recording,
        rate="2M",
        sps=4,
        repeat=3,
        lo_offset=1e5,
        snr_eve="12 dB",
        on_warning=warnings.append,
        on_progress=progress.append,
    )
    assert capfd.readouterr() == ("", "")
    assert run("receive", "--from", recording, "--output", "-").stdout == TEXT
    flags = "--rate 2M --sps 4 --repeat 3 --lo-offset 100k --snr-eve 12"
    assert sent.as_dict() == run_json("send", note, "--to", recording, *flags.split())
    assert tuple(warnings) == sent.warnings
    assert warnings[1] == "`lo_offset` has no effect on a recording"
    assert progress[-1].frames == sent.frames == sent.planned_frames
    with pytest.raises(dataclasses.FrozenInstanceError):
        sent.frames = 0


def test_every_flag_is_a_keyword():
    flags = set(re.findall(r"^  --([a-z-]+)", run("send", "--help").stdout, re.MULTILINE))
    keywords = set(inspect.signature(wiretap.send_file).parameters)
    wanted = {flag.replace("-", "_") for flag in flags - {"json"}}
    assert keywords - {"path", "password", "on_progress", "on_warning"} == wanted  # never a flag


@pytest.mark.filterwarnings("error")
def test_a_paper_code_promises_nothing(note):
    sent = wiretap.send_file(note, note.with_name("a.cf32"), wiretap.load("8ask-awgn"))
    assert sent.secrecy_bits is sent.total_secrecy_bits is None
    assert "promises nothing" in sent.warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequency": "high"}, "`frequency` must be like 2.45G"),
        ({"antenna": 2}, "`antenna` must be a name"),
        ({"timeout": -1}, "`timeout` must be from 0"),
        ({"repeat": 0}, "`repeat` 0 never ends"),
        ({"to": "a.txt"}, "`to` must be NAME.sigmf-data"),
        ({"to": None}, "expected a file name"),
    ],
)
def test_a_bad_option_is_named(note, options, cause):
    with pytest.raises(ValueError, match=cause):
        wiretap.send_file(note, **{"to": note.with_name("a.cf32")} | options)


def test_an_interruption_is_raised_and_leaves_no_recording(note):
    def interrupt(_so_far):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wiretap.send_file(note, note.with_name("a.sigmf-data"), repeat=10**4, on_progress=interrupt)
    assert list(note.parent.iterdir()) == [note]
