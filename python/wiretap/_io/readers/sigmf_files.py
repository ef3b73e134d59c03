# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a SigMF recording's samples are: beside its metadata, or with it in an archive."""

import contextlib
import itertools
import lzma
import math
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from ..._support import checks, files
from .. import sigmf
from ..streams import PIECE_BYTES
from .stream import MAX_EMPTY_PARTS, Pieces, Recording, Stream

DATA, META = sigmf.ENDINGS
COLLECTION = ".sigmf-collection"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
MAX_TAR_HEADER_BYTES = 2**14
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)

Members = dict[str, tuple[int, Callable[[], Any]]]  # each one's size, and how to open it


def _beside(path: Path, ending: str) -> Path:
    lower, upper = (Path(f"{path}{spelling}") for spelling in (ending, ending.upper()))
    return upper if upper.is_file() and not lower.is_file() else lower


def data_file(meta: Path, description: sigmf.Description) -> Path:
    if description.dataset:
        return meta.parent / description.dataset
    usual, bare = sigmf.pair_of(meta)[0], meta.with_suffix("")
    return bare if bare.suffix and bare.is_file() and not usual.exists() else usual


def locate(path: Path) -> Path | None:
    """The metadata, archive or collection that a name stands for, if it stands for one."""
    if path.suffix.lower() in sigmf.ENDINGS:
        return sigmf.pair_of(path)[1]
    if path.name.lower().endswith((*ARCHIVES, COLLECTION)) and path.is_file():
        return path
    base = path.with_suffix("") if path.suffix.lower() == ARCHIVES[0] else path
    for ending in (META,) if path.is_file() else (META, *ARCHIVES, COLLECTION):
        if _beside(base, ending).is_file():
            return _beside(base, ending)
    if path.is_file() and (meta := _beside(path.with_suffix(""), META)).is_file():
        with contextlib.suppress(ValueError):
            if sigmf.read(meta).dataset == path.name:
                return meta
    return None


def _stream_names(content: Any) -> list[str]:
    with contextlib.suppress(LookupError, TypeError):
        streams = content["collection"]["core:streams"]
        names = [one["name"] if isinstance(one, dict) else one[0] for one in streams]
        if names and all(isinstance(name, str) for name in names):
            return names
    raise ValueError('its "collection" lacks named "core:streams"')


def collected(path: Path) -> list[Path]:
    """The metadata files of a collection."""
    with files.reading_json(path) as content:
        return [_beside(path.parent / name, META) for name in _stream_names(content)]


def _samples(stream: Stream, description: sigmf.Description, size: float) -> Pieces:
    left = size - description.trailing_bytes
    for before, length in description.headers:
        yield from stream.pieces(min(before, left))
        yield from stream.skipping(length)
        left -= before + length
    yield from stream.pieces(left)


def read(stream: Stream, description: sigmf.Description, size: float = math.inf) -> Recording:
    if description.trailing_bytes + sum(length for _, length in description.headers) > size:
        raise ValueError(f"its header and trailing bytes are more than the data's {size} bytes")
    pieces = _samples(stream, description, size)
    return Recording(description.metadata, pieces, description.warnings, description.gaps)


class _TarMember(tarfile.TarInfo):
    """Refuses a huge name or attribute, which `tarfile` would read into memory."""

    def _proc_member(self, archive: tarfile.TarFile) -> Any:  # its hook for subclasses
        if self.size < 0 or (self.type in b"LKxXg" and self.size > MAX_TAR_HEADER_BYTES):
            raise ValueError(f"a tar header is damaged: it claims {self.size} bytes")
        return super()._proc_member(archive)  # type: ignore[misc]


def _members(file: IO[bytes], stack: contextlib.ExitStack) -> Members:
    is_zip = file.read(2) == b"PK" and zipfile.is_zipfile(file)
    file.seek(0)
    if is_zip:
        zipped = stack.enter_context(zipfile.ZipFile(file))
        for one in zipped.infolist():
            # Deflate packs by 1032 at most. `zipfile` unpacks other methods' blocks all at once.
            if one.file_size > max(1100 * one.compress_size, files.MAX_JSON_BYTES):
                raise ValueError(f"{checks.shown(one.filename)} is packed too tightly; unpack it")
        return {
            one.filename: (one.file_size, partial(zipped.open, one)) for one in zipped.infolist()
        }
    tar = stack.enter_context(tarfile.open(fileobj=file, tarinfo=_TarMember))  # noqa: SIM115
    found = list(itertools.islice(tar, MAX_EMPTY_PARTS + 1))
    if len(found) > MAX_EMPTY_PARTS:
        raise ValueError(f"the archive has more than {MAX_EMPTY_PARTS} members; unpack it")
    return {one.name: (one.size, partial(tar.extractfile, one)) for one in found if one.isfile()}


def _json(members: Members, name: str) -> Any:
    size, opener = members[name]
    return files.parse_json(opener().read(min(size, files.MAX_JSON_BYTES + 1)))


def _metas(members: Members) -> list[str]:
    """The recordings: those of a collection in its order, and then the others by name."""
    # macOS adds a ._NAME to an archive for each file.
    names = sorted(name for name in members if not posixpath.basename(name).startswith("._"))
    metas = [name for name in names if name.lower().endswith(META)]
    if not metas:
        raise ValueError(f"the archive has no {META} file")
    collection = next((name for name in names if name.lower().endswith(COLLECTION)), None)
    listed = []
    for stream in dict.fromkeys(_stream_names(_json(members, collection)) if collection else ()):
        ending = f"/{posixpath.normpath(stream)}{META}".lower()
        if not (found := [name for name in metas if f"/{name}".lower().endswith(ending)]):
            raise ValueError(
                f"the archive lacks {checks.shown(stream)}, which its collection lists"
            )
        listed.append(found[0])
    return list(dict.fromkeys(listed + metas))


def _member(members: Members, meta: str) -> Recording:
    description = sigmf.parse(_json(members, meta))
    wanted = [meta[: -len(META)] + DATA]
    if description.dataset:
        wanted.append(posixpath.join(posixpath.dirname(meta), description.dataset))
    by_case = {name.lower(): name for name in members}
    found = [by_case[name.lower()] for name in wanted if name.lower() in by_case]
    if not found:
        raise ValueError(f"the archive lacks {checks.shown(posixpath.basename(wanted[-1]))}")
    size, opener = members[found[0]]
    data = opener()

    def next_piece() -> bytes:
        try:
            return data.read(PIECE_BYTES)
        except _DAMAGE as error:
            raise OSError(f"the archive is damaged: {error}") from None

    return read(Stream(next_piece), description, size)


@contextlib.contextmanager
def archived(file: IO[bytes], choose: Callable[[int], int]) -> Iterator[Recording]:
    """Nothing is unpacked to the disk. `choose` takes the number of recordings, and picks one."""
    with contextlib.ExitStack() as stack:
        try:
            members = _members(file, stack)
            metas = _metas(members)
            recording = _member(members, metas[choose(len(metas))])
        except (*_DAMAGE, RuntimeError) as error:  # zipfile's for a password or a rare method
            cause = str(error).splitlines()[0].rstrip(":")
            raise ValueError(f"it is no whole tar or zip archive: {cause}") from None
        yield recording
