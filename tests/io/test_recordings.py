# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, GNU Radio's metadata files and bare samples, from files and through a pipe."""

import contextlib
import gzip
import io
import struct
import tarfile
import tracemalloc
import wave
import zlib

import numpy as np
import pmt
import pytest
from helpers import tag
from hypothesis import given
from hypothesis import strategies as st
from recordings import PARTS, SIGNAL, connection, read, read_piped, standard_input, stored
from scipy.io import wavfile

from gnuradio import blocks, gr
from gnuradio.wiretap._io import readers
from gnuradio.wiretap._io.endpoints import kind_of, pipe
from gnuradio.wiretap._io.pump import feed
from gnuradio.wiretap._io.readers import raw, serial_pmt
from gnuradio.wiretap._io.readers.stream import Stream

SHORTS = stored(PARTS, "<i2")
TRIPLES = np.frombuffer(stored(PARTS, "<i4"), "u1").reshape(-1, 4)[:, 1:].tobytes()
GUID_END = bytes.fromhex("00001000800000aa00389b71")


def assert_read(path, data=None, rate=2_048_000):
    """From the file, and through a pipe in pieces that split every header."""
    if data is not None:
        path.write_bytes(data)
    for found in (read(path), read_piped(path.read_bytes(), step=61)):
        assert np.array_equal(found.samples, SIGNAL)
        assert (found.rate, found.warnings) == (rate, [])


def chunk(name, content, length=None, order="<"):
    length = len(content) if length is None else length
    return name + struct.pack(order + "I", length) + content + b"\0" * (len(content) % 2)


def fmt(coding=1, bits=16, channels=2, extra=b"", order="<"):
    size = channels * bits // 8
    fields = struct.pack(
        order + "HHIIHH", coding, channels, 2_048_000, 2_048_000 * size, size, bits
    )
    return chunk(b"fmt ", fields + extra, order=order)


def riff(*chunks, magic=b"RIFF"):
    return magic + bytes(4) + b"WAVE" + b"".join(chunks)


def extensible(coding, bits):
    return fmt(0xFFFE, bits, extra=struct.pack("<HHII", 22, bits, 3, coding) + GUID_END)


@pytest.mark.parametrize("kind", ["u1", "<i2", "<i4", "<f4", "<f8"])
def test_wav_by_scipy(tmp_path, kind):
    parts = np.frombuffer(stored(PARTS, kind), kind).reshape(-1, 2)
    wavfile.write(tmp_path / "a.wav", 2_048_000, parts)
    assert_read(tmp_path / "a.wav")


def test_wav_of_24_bits_by_the_standard_library(tmp_path):
    with wave.open(str(tmp_path / "no ending"), "wb") as file:
        file.setparams((2, 3, 2_048_000, 0, "NONE", ""))
        file.writeframes(TRIPLES)
    assert_read(tmp_path / "no ending")


LIST = chunk(b"LIST", b"INFOmade by hand")
DS64 = chunk(b"ds64", struct.pack("<QQQI", 0, len(SHORTS), len(SIGNAL), 0))
WAVS = {
    "extensible": riff(extensible(1, 24), chunk(b"data", TRIPLES)),
    "extensible float": riff(extensible(3, 32), chunk(b"data", stored(PARTS, "<f4"))),
    "chunks around": riff(chunk(b"JUNK", b"odd"), fmt(), LIST, chunk(b"data", SHORTS), LIST),
    "no padding": riff(chunk(b"JUNK", b"odd")[:-1], fmt(), chunk(b"data", SHORTS)),
    "RF64": riff(DS64, fmt(), chunk(b"data", SHORTS, 2**32 - 1), LIST, magic=b"RF64"),
    "RF64, killed": riff(
        chunk(b"ds64", bytes(28)), fmt(), chunk(b"data", SHORTS, 2**32 - 1), magic=b"RF64"
    ),
    "RIFX": riff(fmt(order=">"), chunk(b"data", stored(PARTS, ">i2"), order=">"), magic=b"RIFX"),
    "RIFX by sox": riff(
        fmt(0xFFFE, extra=struct.pack(">HHIH", 22, 16, 3, 1) + bytes(2) + GUID_END, order=">"),
        chunk(b"data", stored(PARTS, ">i2"), order=">"),
        magic=b"RIFX",
    ),
    "many chunks": riff(
        fmt(),
        *(
            chunk(b"kiwi", bytes(10)) + chunk(b"data", SHORTS[at : at + 400])
            for at in range(0, len(SHORTS), 400)
        ),
    ),
    "cut in a sample": riff(fmt(), chunk(b"data", SHORTS + b"xy", 10**6)),
    **{
        f"length {length}": riff(fmt(), chunk(b"data", SHORTS, length))
        for length in (0, 36, 4096, 2**31 - 1, 2**32 - 1)
    },
}


@pytest.mark.parametrize("name", WAVS)
def test_wav_in_other_shapes(tmp_path, name):
    assert_read(tmp_path / "a.WAV", WAVS[name])


@pytest.mark.parametrize(
    ("name", "auxi"),
    [
        ("SDRSharp_20240102_030405Z_433920000Hz_IQ.wav", b""),
        ("HDSDR_20240102_030405Z_433920kHz_RF.wav", b""),
        ("baseband_433920000Hz_03-04-05_02-01-2024.wav", b""),
        ("a.2024-01-02T03_04_05_000.wav", bytes(32) + struct.pack("<I", 433_920_000) + bytes(128)),
        ("a.wav", '<?xml?><Definition RadioCenterFreq="433920000"/>'.encode("utf-16-le")),
    ],
)
def test_the_frequency_of_a_wav(tmp_path, name, auxi):
    assert_read(tmp_path / name, riff(fmt(), chunk(b"auxi", auxi), chunk(b"data", SHORTS)))
    assert read(tmp_path / name).frequency == 433.92e6


@pytest.mark.parametrize(("bits", "kind"), [(16, "<i2"), (24, "<i4")])
def test_sdrangel(tmp_path, bits, kind):
    header = struct.pack("<IQQII", 2_048_000, 5_800_000_000, 1, bits, 0)
    data = (PARTS * 2 ** (bits - 1)).astype(kind).tobytes()
    assert_read(tmp_path / "a.sdriq", header + struct.pack("<I", zlib.crc32(header)) + data)
    assert read(tmp_path / "a.sdriq").frequency == 5.8e9


def meta_file(path, kind="<f4", segment=10**6, detached=False, tags=(), rate=2_048_000, close=True):
    types = {"<f4": "FLOAT", "<f8": "DOUBLE", "<i2": "SHORT", "<i4": "INT", "i1": "BYTE"}
    size = 2 * np.dtype(kind).itemsize
    extra = pmt.to_pmt({"note": "a bench", "rx_freq": 915e6})
    file_type = getattr(blocks, f"GR_FILE_{types[kind]}")
    sink = blocks.file_meta_sink(
        size, str(path), rate, 1, file_type, True, segment, extra, detached
    )
    sink.set_unbuffered(True)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b(list(stored(PARTS, kind)), False, size, list(tags)), sink)
    graph.run()
    if close:
        sink.close()
    return sink


@pytest.mark.parametrize("kind", ["<f4", "<f8", "<i2", "<i4", "i1"])
@pytest.mark.parametrize("segment", [10**6, 1000, 37])
def test_gnu_radios_metadata(tmp_path, kind, segment):
    tags = [
        tag(0, "rx_time", (5, 0.5)),
        tag(500, "burst", True),
        tag(777, "taps", np.ones(9, "f4")),
    ]
    tags[0].value = pmt.make_tuple(pmt.from_uint64(5), pmt.from_double(0.5))
    meta_file(tmp_path / "inline.cf32", kind, segment, tags=tags)
    assert_read(tmp_path / "inline.cf32")
    meta_file(tmp_path / "apart.dat", kind, segment, True, tags)
    for name in ("apart.dat", "apart.dat.hdr"):
        found = read(tmp_path / name)
        assert np.array_equal(found.samples, SIGNAL)
        assert (found.rate, found.frequency, found.warnings) == (2_048_000, 915e6, [])


@pytest.mark.parametrize("segment", [10**6, 700])
def test_a_meta_sink_that_is_never_closed(tmp_path, segment):
    sink = meta_file(tmp_path / "a", segment=segment, close=False)
    assert_read(tmp_path / "a")
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
def test_the_rate_in_a_meta_file(tmp_path, detached):
    meta_file(tmp_path / "a", detached=detached, rate=1)
    assert (read(tmp_path / "a").rate, read(tmp_path / "a", rate=5e5).rate) == (None, 5e5)
    tags = [tag(0, "rx_rate", 3e6), tag(900, "rx_rate", 4e6)]
    meta_file(tmp_path / "b", detached=detached, tags=tags)
    found = read(tmp_path / "b")
    assert (found.rate, len(found.warnings)) == (3e6, 1)
    assert "rate changes" in found.warnings[0]


def test_a_meta_file_of_vectors_has_channels(tmp_path):
    graph, sink = gr.top_block(), blocks.file_meta_sink(16, str(tmp_path / "a"))
    graph.connect(blocks.vector_source_c(np.c_[SIGNAL, -SIGNAL].ravel(), False, 2), sink)
    graph.run()
    sink.close()
    assert np.array_equal(read(tmp_path / "a", channel=1).samples, -SIGNAL)
    assert "vectors of 2" in read(tmp_path / "a").warnings[0]


def test_endless_parts_without_samples_are_refused(tmp_path):
    graph, sink = gr.top_block(), blocks.file_meta_sink(8, str(tmp_path / "a"))
    graph.connect(blocks.vector_source_c([]), sink)
    graph.run()
    sink.close()
    for data in (5000 * (tmp_path / "a").read_bytes(), riff(fmt(), 5000 * chunk(b"data", b""))):
        with pytest.raises(ValueError, match="in a row without samples"):
            list(readers.read_stream(Stream(io.BytesIO(data).read)).pieces)


def test_every_kind_of_pmt_ends_where_gnu_radio_ends_it():
    values = [pmt.to_pmt(one) for one in (None, True, "é", 3, 2**40, 0.5, 1j, (1, "a"), [1, [2]])]
    values += [pmt.from_uint64(7), pmt.to_pmt(dict.fromkeys("abcdefgh" * 9, 1))]
    values += [pmt.cons(values[2], values[3]), pmt.list3(*values[:3])]
    kinds = ["u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "c32", "c64"]
    values += [getattr(pmt, f"make_{kind}vector")(5, 1) for kind in kinds]
    for value in values:
        data = pmt.serialize_str(value)
        assert serial_pmt.parse(data + b"more")[1] == len(data), value
        with pytest.raises(ValueError, match="cut short"):
            serial_pmt.parse(data[:-1])


@pytest.mark.parametrize(
    ("name", "flag", "kind", "rate", "frequency"),
    [
        ("a.cfile", None, "<f4", None, None),
        ("gqrx_20240102_030405_433920000_1800000_fc.raw", None, "<f4", 1.8e6, 433.92e6),
        ("g001_433.92M_250k.cs8", None, "i1", 250e3, 433.92e6),
        ("HackRF-20240102_030405-433_92MHz-2MSps-2MHz.complex16s", None, "i1", 2e6, 433.92e6),
        ("bench_2.4Msps.SC16", None, "<i2", 2.4e6, None),
        ("bench_4sps.fc64", None, "<f8", None, None),
        ("usrp_samples.dat", "short", "<i2", None, None),
        ("usrp_samples.dat", "float", "<f4", None, None),
        ("usrp_samples.dat", "double", "<f8", None, None),
        ("a.bin", "complex64", "<f4", None, None),
        ("a.bin", "complex128", "<f8", None, None),
        ("misnamed.cf32", "hackrf", "i1", None, None),
    ],
)
def test_bare_samples(tmp_path, name, flag, kind, rate, frequency):
    (tmp_path / name).write_bytes(stored(PARTS, kind))
    found = read(tmp_path / name, flag)
    assert np.array_equal(found.samples, SIGNAL)
    assert (found.rate, found.frequency, found.warnings) == (rate, frequency, [])
    assert not flag or np.array_equal(read_piped(stored(PARTS, kind), flag).samples, SIGNAL)


@pytest.mark.parametrize("level", [0.01, 0.03, 0.1, 0.3])
@pytest.mark.parametrize(
    ("name", "kind"),
    [("cu8", "u1"), ("ci8", "i1"), ("ci16", "<i2"), ("cf32", "<f4"), ("cf64", "<f8")],
)
def test_the_type_shows_in_the_bytes(name, kind, level):
    parts = np.clip(np.random.default_rng(3).normal(0, level, 8000), -0.99, 0.99).astype("f4")
    assert raw.guess(bytes(5000) + stored(parts.astype(float), kind)).name == name


def test_unsigned_silence_shows_its_type():
    assert raw.guess(b"\x80" * 4096).name == "cu8"


def test_a_guess_is_told_and_only_a_pipe_has_a_usual_type(tmp_path):
    (tmp_path / "capture.bin").write_bytes(stored(PARTS, "u1"))
    for found in (read(tmp_path / "capture.bin"), read_piped(stored(PARTS, "u1"))):
        assert np.array_equal(found.samples, SIGNAL + (1 + 1j) / 256)  # an ADC's zero is 127.5
        assert "look like cu8" in found.warnings[0]
    assert read_piped(stored(PARTS, "<f4")).warnings == read_piped(bytes(8000)).warnings == []


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"Dig at the X.\n" * 900, "give `format`"),
        (np.random.default_rng(0).bytes(9000), "give `format`"),
        (gzip.compress(SHORTS), "compressed"),
        (riff(fmt(channels=1), chunk(b"data", SHORTS)), "one channel"),
        (riff(fmt(coding=0x55), chunk(b"data", SHORTS)), "PCM or float"),
        (riff(chunk(b"data", SHORTS)), "format before"),
        (riff(fmt())[:30], "ends inside"),
        (riff(bytes(10**5)), "header is damaged"),
        (bytes.fromhex("726966662e91cf11a5d628db04c10000") + SHORTS, "Wave64.*sox"),
        (b"fLaC\0\0\0\x22" + SHORTS, "FLAC.*sox"),
        (b".snd\0\0\0\x18" + SHORTS, "AU.*sox"),
        (b"FORM\0\0\n\0AIFC" + SHORTS, "AIFF.*sox"),
        (b"caff\0\1\0\0" + SHORTS, "CAF.*sox"),
        (b"\x09\x07\x02\x00\x04strt" + SHORTS, "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, data, cause):
    (tmp_path / "a.dat").write_bytes(data)
    with pytest.raises(ValueError, match=rf"a\.dat: .*{cause}"):
        read(tmp_path / "a.dat")


def test_a_rate_is_used_or_warned_of(tmp_path):
    for name, rate, warned in [
        ("a.ci16", 1e6, 0),
        ("a_2Msps.ci16", 1e6, 1),
        ("a.wav", 2_048_000, 1),
    ]:
        (tmp_path / name).write_bytes(WAVS["RF64"] if name == "a.wav" else SHORTS)
        found = read(tmp_path / name, rate=1e6)
        assert (found.rate, ["`rate`" in one for one in found.warnings]) == (rate, [True] * warned)
    assert read_piped(SHORTS, "short", rate=3e6).rate == 3e6
    assert read(tmp_path / "a.wav", rate=2_048_000).warnings == []


def test_every_flag_without_an_effect_is_named(tmp_path):
    tuning = {"frequency": 1e9, "gain": 0.0, "antenna": "RX2", "channel": 1}
    tuning |= {"lo_offset": 0.0, "clock_source": "external"}
    flags = {f"`{name}`" for name in tuning}

    def named(warnings):
        return {warning.split(" has no effect")[0] for warning in warnings}

    (tmp_path / "a.wav").write_bytes(WAVS["RF64"])
    assert named(read(tmp_path / "a.wav", "cu8", **tuning).warnings) == flags | {"`format`"}
    assert named(read_piped(SHORTS, "short", **tuning).warnings) == flags
    socket = f"ipc://{tmp_path}/s"
    for name, side in [(tmp_path / "b.cf32", "sink"), (socket, "sink"), (socket, "source")]:
        with getattr(kind_of(str(name)), side)(connection(name, **tuning)) as endpoint:
            assert named(endpoint.warnings) == flags


def test_a_silent_pipe_opens_when_patience_ends():
    with standard_input(), pipe.source(connection("-", patience=0.1)) as endpoint:
        assert endpoint.metadata.sample_type.name == "cf32"


@pytest.mark.parametrize("name", ["a.cf32", "a.wav", "a.meta", "a.sigmf.gz"])
def test_memory_is_flat(tmp_path, name):
    path, size = tmp_path / name, 2**26
    if name == "a.sigmf.gz":
        members = {
            "a.sigmf-data": bytes(size),
            "a.sigmf-meta": b'{"global":{"core:datatype":"cf32"}}',
        }
        with tarfile.open(path, "w:gz", compresslevel=1) as archive:
            for member, data in members.items():
                info = tarfile.TarInfo(member)
                info.size = len(data)
                archive.addfile(info, io.BytesIO(data))
    elif name == "a.meta":
        graph, sink = gr.top_block(), blocks.file_meta_sink(8, str(path), max_segment_size=50_000)
        graph.connect(blocks.null_source(8), blocks.head(8, size // 8), sink)
        graph.run()
        sink.close()
    else:
        with path.open("wb") as file:
            header = riff(fmt(3, 32), chunk(b"data", b"")) if name == "a.wav" else b""
            file.truncate(file.write(header) + size)
    graph, sink = gr.top_block(), blocks.null_sink(8)
    tracemalloc.start()
    with kind_of(name).source(connection(path)) as source:
        feed(graph, source, sink)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    path.unlink()
    assert (sink.nitems_read(0), peak < size / 8) == (size // 8, True)


@pytest.fixture(scope="module")
def starts(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "a"
    meta_file(path, segment=5)
    return [data[:600] for data in (path.read_bytes(), WAVS["RF64"], WAVS["extensible"])]


@given(st.integers(0, 2), st.dictionaries(st.integers(4, 400), st.integers(0, 255)))
def test_fuzz_headers(starts, which, changes):
    data = bytes(changes.get(index, byte) for index, byte in enumerate(starts[which]))
    file = io.BytesIO(data)
    with contextlib.suppress(ValueError):
        recording = readers.read_stream(Stream(lambda: file.read(50)))
        assert sum(map(len, recording.pieces)) <= len(data)
