# SPDX-License-Identifier: GPL-3.0-or-later
"""The sigmf package judges what we read and what we write."""

import json
import tarfile
import warnings
import zipfile

import numpy as np
import pytest
from helpers import run_json
from recordings import PARTS, SIGNAL, read, stored

from gnuradio.wiretap._io.endpoints.recording import files_behind

sigmf = pytest.importorskip("sigmf", reason="./dev test installs the sigmf package")

KINDS = {"i8": "i1", "u8": "u1"} | {
    f"{kind}{8 * size}_{ending}": f"{order}{kind}{size}"
    for kind, size in [("f", 4), ("f", 8), ("i", 2), ("i", 4), ("u", 2), ("u", 4)]
    for ending, order in [("le", "<"), ("be", ">")]
}


def record(base, data=None, datatype="cf32_le", captures=({},), **settings):
    settings = {"datatype": datatype, "sample_rate": 2.4e6, "version": "1.2.0"} | settings
    path = base.parent / settings.get("dataset", f"{base.name}.sigmf-data")
    path.write_bytes(stored(PARTS, "<f4") if data is None else data)

    def core(fields):
        return {f"core:{key}": value for key, value in fields.items()}

    captures = [core({"sample_start": 0, "frequency": 915e6} | one) for one in captures]
    meta = base.parent / f"{base.name}.sigmf-meta"
    meta.write_text(json.dumps({"global": core(settings), "captures": captures, "annotations": []}))
    return meta


@pytest.mark.parametrize("name", KINDS)
def test_every_datatype_complex_and_as_two_real_channels(tmp_path, name):
    meta = record(tmp_path / "c", stored(PARTS, KINDS[name]), f"c{name}")
    assert np.array_equal(read(meta).samples, sigmf.fromfile(meta).read_samples())
    assert np.array_equal(read(meta).samples, SIGNAL)
    meta = record(tmp_path / "r", stored(PARTS, KINDS[name]), f"r{name}", num_channels=2)
    assert np.array_equal(read(meta).samples, sigmf.fromfile(meta).read_samples() @ [1, 1j])


def test_several_channels(tmp_path):
    meta = record(tmp_path / "a", stored(PARTS, "<i2"), "ci16_le", num_channels=3)
    for channel, expected in enumerate(sigmf.fromfile(meta).read_samples().T):
        assert np.array_equal(read(meta, channel=channel).samples, expected)
    assert read(meta).warnings == ["of 3 channels, number 0 is read; `channel` chooses"]
    with pytest.raises(ValueError, match="channels 0 to 2"):
        read(meta, channel=3)


@pytest.mark.parametrize("name", ["a.1", "a.1.sigmf-meta", "a.1.sigmf-data", "my data.bin"])
def test_a_dataset_by_any_name(tmp_path, name):
    data = b"HEAD!" + stored(PARTS, "<f4") + b"sixteen trailing"
    meta = record(
        tmp_path / "a.1",
        data,
        "cf32_le",
        [{"header_bytes": 5}],
        dataset="my data.bin",
        trailing_bytes=16,
    )
    (tmp_path / "my data.sigmf-meta").write_bytes(meta.read_bytes())
    found = read(tmp_path / name)
    assert np.array_equal(found.samples, sigmf.fromfile(meta).read_samples())
    assert (found.rate, found.frequency, found.warnings) == (2.4e6, 915e6, [])
    assert files_behind(str(tmp_path / name))[0] == tmp_path / "my data.bin"


def test_headers_between_captures(tmp_path):
    data = stored(PARTS, "<i2")
    data = b"abc" + data[:400] + b"defgh" + data[400:8000] + b"i" + data[8000:] + b"tail"
    captures = [(0, 3), (100, 5), (150, 0), (2000, 1)]
    for offset in (0, 10**6):
        described = [{"sample_start": at + offset, "header_bytes": size} for at, size in captures]
        meta = record(tmp_path / "a", data, "ci16_le", described, trailing_bytes=4, offset=offset)
        assert np.array_equal(read(meta).samples, SIGNAL)


@pytest.mark.parametrize("ending", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_the_packages_archives(tmp_path, ending):
    sigmf.fromfile(record(tmp_path / "a")).tofile(tmp_path / f"b{ending}")
    for name in ("b", f"b{ending}"):
        found = read(tmp_path / name)
        assert (np.array_equal(found.samples, SIGNAL), found.rate) == (True, 2.4e6)
    whole = (tmp_path / f"b{ending}").read_bytes()
    (tmp_path / f"cut{ending}").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(ValueError, match=r"cut\.sigmf.*archive"):
        read(tmp_path / f"cut{ending}")


def test_channel_picks_from_an_archive_and_a_collection(tmp_path):
    metas = [record(tmp_path / "a"), record(tmp_path / "b", stored(-PARTS, "<f4"), dataset="b.iq")]
    with tarfile.open(tmp_path / "both.sigmf", "w") as archive:
        for name in ("b.iq", "a.sigmf-data", "a.sigmf-meta", "b.sigmf-meta"):
            archive.add(tmp_path / name, f"folder/{name}")
    collection = sigmf.SigMFCollection([meta.name for meta in metas], base_path=tmp_path)
    collection.tofile(tmp_path / "all")
    for name in ("both.sigmf", "all.sigmf-collection"):
        assert np.array_equal(read(tmp_path / name).samples, SIGNAL)
        assert np.array_equal(read(tmp_path / name, channel=1).samples, -SIGNAL)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"datatype": "rf32_le"}, "one real channel"),
        ({"metadata_only": True}, "no samples"),
        ({"trailing_bytes": 10**9}, "more than the data"),
        ({"num_channels": 0}, "core:num_channels"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, settings, cause):
    with pytest.raises(ValueError, match=rf"a\.sigmf-meta: .*{cause}"):
        read(record(tmp_path / "a", **settings))


def test_what_send_writes(tmp_path):
    (tmp_path / "note").write_text("Dig at the X.\n" * 30)
    flags = [
        "--rate",
        "2M",
        "--frequency",
        "915M",
        "--gain",
        "3",
        "--timeout",
        "4",
        "--repair",
        "0",
    ]
    sent = run_json("send", "note", "--to", "tx.sigmf-data", *flags, cwd=tmp_path)
    assert [warning.split()[0] for warning in sent["warnings"]] == ["--gain", "--timeout"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        recording = sigmf.fromfile(tmp_path / "tx")
        recording.validate()
    assert recording.get_global_field("core:sample_rate") == 2e6
    assert recording.get_captures()[0]["core:frequency"] == 915e6
    samples = recording.read_samples()
    assert np.array_equal(samples, read(tmp_path / "tx").samples)

    # As rtl_sdr would leave it, at its worst: all but one sample of a buffer is dropped.
    data = np.rint(samples.view(np.float32) * 127 + 127.5).astype("u1").tobytes()
    (tmp_path / "capture.bin").write_bytes(data[: -(2**18 - 2)])
    flags = ["--output", "got", "--frequency", "915M"]
    got = run_json("receive", "--from", "capture.bin", *flags, cwd=tmp_path)
    assert (tmp_path / "got").read_text() == (tmp_path / "note").read_text()
    assert ["cu8" in got["warnings"][0], "--frequency" in got["warnings"][1]] == [True, True]


def test_a_rate_in_a_capture_and_a_required_extension(tmp_path):
    listed = [{"name": name, "optional": name == "b"} for name in ("odd", "b", "sdrangel")]
    meta = record(tmp_path / "a", extensions=listed)
    content = json.loads(meta.read_text())
    content["captures"][0]["sdrangel:sample_rate"] = 5e6
    meta.write_text(json.dumps(content))
    found = read(meta)
    assert (found.rate, [one.split(": ")[1] for one in found.warnings]) == (5e6, ["'odd'"])


def test_an_archived_collection_keeps_its_order(tmp_path):
    record(tmp_path / "west")
    record(tmp_path / "east", stored(-PARTS, "<f4"))
    streams = {"core:streams": [{"name": "west"}, {"name": "east"}]}
    (tmp_path / "site.sigmf-collection").write_text(json.dumps({"collection": streams}))
    with tarfile.open(tmp_path / "all.sigmf", "w") as archive:
        archive.add(tmp_path, "site")
    assert np.array_equal(read(tmp_path / "all.sigmf").samples, SIGNAL)


@pytest.mark.parametrize("kind", [tarfile.GNUTYPE_LONGNAME, tarfile.XHDTYPE])
def test_a_huge_tar_header_is_not_read(tmp_path, kind):
    header = tarfile.TarInfo("a")
    header.type, header.size = kind, 5 * 10**8
    (tmp_path / "a.sigmf").write_bytes(header.tobuf() + bytes(2048))
    with pytest.raises(ValueError, match="claims 500000000 bytes"):
        read(tmp_path / "a.sigmf")


def test_a_zip_that_would_fill_the_memory_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.sigmf-meta", bytes(17 * 2**20))
    with pytest.raises(ValueError, match="packed too tightly"):
        read(tmp_path / "a.sigmf.zip")


def test_endless_captures_are_refused(tmp_path):
    content = {"global": {"core:datatype": "cf32_le"}, "captures": [0] * 200_000}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(content))
    with pytest.raises(ValueError, match="more than 131072 captures"):
        read(tmp_path / "a.sigmf-meta")


def test_a_huge_number_is_refused(tmp_path):
    meta = record(tmp_path / "a", offset=12345)
    meta.write_text(meta.read_text().replace("12345", "9" * 100_000))
    with pytest.raises(ValueError, match="a number of more than 300 digits"):
        read(meta)
