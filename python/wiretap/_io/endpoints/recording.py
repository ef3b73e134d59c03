# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of samples. SigMF and bare cf32 are written; `readers` has all that is read."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from ..._support import files
from .. import readers, sigmf
from ..readers import raw
from ..readers.merge_metadata import merge_metadata
from ..streams import linger_for, write_tail
from .endpoint import Connection, Sink, Source, recorded_source

NAMES = (
    "NAME.sigmf-data, NAME.cf32, - for a pipe, zmq[:PORT], zmq-pub[:PORT], uhd[:ARGUMENTS] or "
    "soapy:ARGUMENTS"
)
SOURCES = (
    "a recording (SigMF, WAV, GNU Radio's, or bare samples), - for a pipe, zmq[:PORT], "
    "uhd[:ARGUMENTS] or soapy:ARGUMENTS"
)
BARE_ENDINGS = (".cf32", ".cfile", ".fc32")


def matches(_name: str) -> bool:
    return True


def _written_files(name: str) -> list[Path]:
    path = Path(name)
    return list(sigmf.pair_of(path)) if path.suffix.lower() in sigmf.ENDINGS else [path]


def files_behind(name: str) -> list[Path]:
    """The files of a recording, with the samples first. For other endpoints, none exists."""
    found = readers.files_behind(Path(name))
    return list(dict.fromkeys(found + (_written_files(name) if is_recording(name) else [])))


def is_recording(name: str) -> bool:
    """Whether a recording of that name can be written."""
    return Path(name).suffix.lower() in (*sigmf.ENDINGS, *BARE_ENDINGS)


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Sink]:
    """The recording appears only if the block ends without an exception."""
    if not is_recording(to.name):
        raise ValueError(f"`to` must be {NAMES}, not {to.name!r}")
    unused = to.tuning.unused
    with files.writing_together(_written_files(to.name)) as (file, *described):
        warnings = unused("a recording", "frequency") if described else unused("bare samples")
        yield Sink(file.write, warnings=warnings, times_out=False)
        if to.metadata.sps:  # plain noise has no last burst to push out
            write_tail(file.write, to.metadata.sps)
        for description in described:
            sigmf.write(description, to.metadata, to.tuning.frequency)


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Source]:
    path = files.as_path(to.name)
    data = readers.files_behind(path)[0]
    if data == path and not path.exists() and not path.suffix:
        raise ValueError(f"`source` must be {SOURCES}; there is no file {to.name!r}")
    with contextlib.ExitStack() as stack:
        opener = readers.Opener(stack, to.tuning.channel, to.patience)
        recording = opener.open(path)
        with readers.naming(path):
            metadata = merge_metadata(recording, to.given, raw.named(data), opener.channel)
        made_at = f" made at {metadata.frequency:.12g} Hz" if metadata.frequency else ""
        recording.warnings += opener.warnings + to.tuning.unused(f"a recording{made_at}", "channel")
        yield recorded_source(recording, metadata, linger_for(data))
