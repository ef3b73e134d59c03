# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading what recorders write, with one file for each format.

A format that shows in a stream's first bytes is a module with `matches(start)` and `read(stream)`,
named in `_HEADED`. Those also come through a pipe.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ..._support import files
from .. import sigmf
from ..metadata import Metadata
from ..streams import file_reader
from . import gnuradio_meta, sdriq, sigmf_files, wav
from .stream import Recording, Stream

START_BYTES = 32  # enough to tell the formats apart
GUESS_BYTES = 2**19
_HEADED = (wav, gnuradio_meta, sdriq)
_PACKED = re.compile(
    rb"(?s)\x1f\x8b\x08[\0-\x1f].{4}[\0\2\4][\0-\x0d\xff]|\xfd7zXZ\0|PK\x03\x04.\0|.{257}ustar"
    rb"|BZh[1-9]1AY&SY|\x28\xb5\x2f\xfd|7z\xbc\xaf\x27\x1c"
)
_CONTAINERS = {
    "Wave64": rb"riff\x2e\x91\xcf\x11",
    "FLAC": rb"fLaC[\0\x80]",
    "AU": rb"\.snd\0|dns\..\0\0\0",
    "AIFF": rb"FORM.{4}AIF[FC]",
    "CAF": rb"caff\0\x01",
    "WavPack": rb"wvpk.{5}\x04",
    "Ogg": rb"OggS\0",
}


def read_stream(stream: Stream) -> Recording:
    """Reads the header that the first bytes show. Bare samples get empty metadata."""
    start = stream.peek(START_BYTES)
    for reader in _HEADED:
        if reader.matches(start):
            return reader.read(stream)
    for name, magic in _CONTAINERS.items():
        if re.match(magic, start, re.DOTALL):
            raise ValueError(f"its format is {name}; convert it to WAV, as by: sox FILE new.wav")
    if _PACKED.match(stream.at_hand(512)):
        raise ValueError("it is compressed or an archive: unpack it, or give it as a NAME.sigmf")
    return Recording(Metadata(), stream.pieces(), start=stream.at_hand(GUESS_BYTES))


def _detached(path: Path) -> tuple[Path, Path | None]:
    """The data, and GNU Radio's header file if it has one."""
    is_header = path.suffix.lower() == ".hdr"
    header = path if is_header else Path(f"{path}.hdr")
    if header.is_file():
        with files.open_input(header) as file:
            if gnuradio_meta.matches(file.read(START_BYTES)):
                return (path.with_suffix("") if is_header else path), header
    return path, None


def files_behind(path: Path) -> list[Path]:
    """The file with the samples, and then those that describe it."""
    described = sigmf_files.locate(path)
    if described is None:
        return [one for one in _detached(path) if one]
    with contextlib.suppress(ValueError):  # which reading it will raise again
        if described.suffix.lower() == sigmf_files.COLLECTION:
            metas = sigmf_files.collected(described)
            return [*(one for meta in metas for one in files_behind(meta)), described]
        if described.suffix.lower() == sigmf_files.META:
            return [sigmf_files.data_file(described, sigmf.read(described)), described]
    is_pair = described.suffix.lower() == sigmf_files.META
    return list(sigmf.pair_of(described)) if is_pair else [described]


@contextlib.contextmanager
def naming(name: object) -> Iterator[None]:
    """Puts the name in front of any ValueError that is raised inside."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


class Opener:
    """Opens a recording, whose files stay open as long as `stack` does.

    `channel` picks among the recordings of an archive or a collection, and is then 0.
    """

    def __init__(self, stack: contextlib.ExitStack, channel: int, patience: float) -> None:
        self.channel, self._stack, self._patience = channel, stack, patience
        self.warnings: list[str] = []

    def _stream(self, path: Path) -> Stream:
        file = self._stack.enter_context(files.open_input(path))
        return Stream(file_reader(file), self._patience)

    def _choose(self, count: int) -> int:
        if count == 1:
            return 0
        if self.channel >= count:
            raise ValueError(f"it has {count} recordings, so there is no `channel` {self.channel}")
        index, self.channel = self.channel, 0
        self.warnings.append(f"of {count} recordings, number {index} is read; `channel` chooses")
        return index

    def _sigmf(self, path: Path) -> Recording:
        if path.suffix.lower() == sigmf_files.COLLECTION:
            metas = sigmf_files.collected(path)
            with naming(path):
                path = metas[self._choose(len(metas))]
        if path.suffix.lower() != sigmf_files.META:
            file = self._stack.enter_context(files.open_input(path))
            with naming(path):
                return self._stack.enter_context(sigmf_files.archived(file, self._choose))
        description = sigmf.read(path)
        data = sigmf_files.data_file(path, description)
        stream, size = self._stream(data), data.stat().st_size if data.is_file() else math.inf
        with naming(path):
            return sigmf_files.read(stream, description, size)

    def open(self, path: Path) -> Recording:
        if described := sigmf_files.locate(path):
            return self._sigmf(described)
        data, header = _detached(path)
        stream, headers = self._stream(data), self._stream(header) if header else None
        with naming(path):
            if headers and not gnuradio_meta.matches(stream.peek(START_BYTES)):
                return gnuradio_meta.read(stream, headers)
            return read_stream(stream)
