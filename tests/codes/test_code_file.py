# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os

import pytest
from helpers import small_code

from gnuradio import wiretap
from gnuradio.wiretap._codec.code_file import code_to_json
from gnuradio.wiretap._codec.fields import with_hash
from gnuradio.wiretap._support import files


@pytest.fixture
def content():
    return code_to_json(with_hash(small_code(), 1.01))


def load(tmp_path, data):
    path = tmp_path / "my code.JSON"
    path.write_bytes(data if isinstance(data, bytes) else json.dumps(data).encode())
    return wiretap.load(path)


def test_a_saved_code_is_the_same(tmp_path):
    code = wiretap.load("secret-64qam")
    code.save(tmp_path / "code.json")
    again = wiretap.load(str(tmp_path / "code.json"))
    assert again == code
    assert again.design == code.design


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_as_an_editor_saves_it(tmp_path, content, encoding):
    text = json.dumps(content, indent=4).replace("\n", "\r\n")
    assert load(tmp_path, text.encode(encoding)) == load(tmp_path, content)


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_in_another_letter_case(tmp_path, content, case):
    assert load(tmp_path, case(json.dumps(content)).encode()) == load(tmp_path, content)


def test_the_encoder_may_be_left_out(tmp_path, content):
    del content["encoder"]
    encoder = load(tmp_path, content).encoder
    assert (encoder.rule, encoder.list_size, encoder.pick) == ("argmax", 16, "energy")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "format"),
        ({"version": 2}, "version 2"),
        ({"hsah": {}}, "unknown key 'hsah' .did you mean hash"),
        ({"modulation": "8psk"}, "modulation"),
        ({"block_length": 48}, "power of two"),
        ({"block_length": 128}, "128"),
        ({"message_bits": 47}, "60 A positions"),
        ({"message_bits": True}, "whole number"),
        ({"crc": {"bits": 12, "poly": "0x1ffff"}}, "poly"),
        ({"crc": {"bits": 12}}, "poly"),
        ({"nu": -1}, "nu"),
        ({"scale": 0}, "scale"),
        ({"encoder": {"list_size": 64}}, "list_size"),
        ({"roles": ["X" * 64] * 3}, "roles"),
        ({"frozen": ["0" * 64] * 2}, "frozen"),
        ({"hash": {"toeplitz": "01", "offset": "0" * 48, "energy_cap": 1}}, "toeplitz"),
        ({"hash": None}, "hash"),
        ({"design": {"snr_bob": "high"}}, "snr_bob"),
    ],
)
def test_a_malformed_file_names_its_cause(tmp_path, content, change, cause):
    with pytest.raises(ValueError, match=f"my code.JSON: .*{cause}"):
        load(tmp_path, content | change)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"nu": NaN}', "NaN"),
        (b'{"nu": 1, "nu": 2}', "twice"),
        (b'{"a": "\xe9"}', "UTF-8"),
        (b"[" * 10**6, "nested"),
        (b" " * (2**24 + 1), "16 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_code_file(tmp_path, data, cause):
    with pytest.raises(ValueError, match=cause):
        load(tmp_path, data)


@pytest.mark.parametrize("name", ["8-ASK-AWGN", "8ASK_awgn", "8pam-awgn"])
def test_a_preset_in_any_spelling(name):
    assert wiretap.load(name) == wiretap.load("8ask-awgn")


def test_a_mistyped_preset_suggests_the_nearest():
    with pytest.raises(ValueError, match="did you mean secret-64qam"):
        wiretap.load("secert-64qam")


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch, failure):
    def fail(_descriptor):
        raise failure

    (tmp_path / "code.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        small_code().save(tmp_path / "code.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("code.json", "old")]


def test_text_in_a_csv_stays_text(tmp_path):
    files.write_csv(tmp_path / "t.csv", [{"code": "=cmd()", "snr": -3.0}, {"code": 'a,"b"'}])
    assert (tmp_path / "t.csv").read_text() == 'code,snr\n\'=cmd(),-3.0\n"a,""b""",\n'


def test_frozen_digits_outside_f_make_no_other_code(tmp_path, content):
    frozen = [
        "".join(bit if role == "F" else "1" for bit, role in zip(*rows, strict=True))
        for rows in zip(content["frozen"], content["roles"], strict=True)
    ]
    assert load(tmp_path, content | {"frozen": frozen}) == load(tmp_path, content)


@pytest.mark.parametrize(
    ("umask", "before", "after"),
    [(0o022, None, 0o644), (0o007, None, 0o660), (0o022, 0o640, 0o640)],
)
def test_a_file_is_private_until_it_is_whole(tmp_path, umask, before, after):
    if before:
        (tmp_path / "plain").touch()
        (tmp_path / "plain").chmod(before)
    usual = os.umask(umask)
    try:
        with files.writing(tmp_path / "plain") as file:
            file.write(b"Dig at the X.")
            assert [part.stat().st_mode & 0o777 for part in tmp_path.glob(".*")] == [0o600]
    finally:
        os.umask(usual)
    assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [after]
