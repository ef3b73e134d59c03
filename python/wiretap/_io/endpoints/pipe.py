# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and output."""

import contextlib
import sys
from collections.abc import Iterator
from typing import IO

from .. import readers
from ..metadata import Metadata
from ..readers.merge_metadata import merge_metadata
from ..readers.stream import Stream
from ..sample_types import CF32
from ..streams import file_reader, file_writer, linger_for, widen_pipe, write_tail
from .endpoint import Connection, Sink, Source, recorded_source


def matches(name: str) -> bool:
    return name == "-"


def refuse_terminal() -> None:
    if sys.stdout.isatty():
        raise ValueError("`to` - writes samples, so send them into a pipe or a file")


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Sink]:
    refuse_terminal()
    widen_pipe(sys.stdout.fileno())
    write = file_writer(sys.stdout.fileno())
    yield Sink(write, warnings=to.tuning.unused("a pipe"), times_out=False)
    with contextlib.suppress(BrokenPipeError):  # the reader need not wait for silence
        write_tail(write, to.metadata.sps)


def source_of(file: IO[bytes], to: Connection, name: str, named: Metadata) -> Source:
    """`named` is what the pipe's name says of its samples."""
    with readers.naming(name):
        recording = readers.read_stream(Stream(file_reader(file), to.patience))
        metadata = merge_metadata(recording, to.given, named, to.tuning.channel, CF32)
    recording.warnings += to.tuning.unused("a pipe", "channel")
    return recorded_source(recording, metadata, linger_for(file.fileno()))


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Source]:
    with open(0, "rb", closefd=False) as file:
        yield source_of(file, to, "standard input", Metadata())
