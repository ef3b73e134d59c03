# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and output."""

import contextlib
import os
import select
import sys
from collections.abc import Iterator

from .. import readers
from ..metadata import Metadata
from ..readers.settle import settle
from ..readers.stream import Stream
from ..sample_types import CF32
from ..streams import WAIT_SECONDS, ByteSink, file_reader, linger_for, write_tail
from .endpoint import Connection, Endpoint, recorded_source


def matches(name: str) -> bool:
    return name == "-"


def _write(data: bytes) -> int:
    """Writes no more than a pipe that is ready takes at once."""
    done = 0
    while done < len(data) and select.select([], [sys.stdout], [], WAIT_SECONDS)[1]:
        done += os.write(sys.stdout.fileno(), data[done : done + select.PIPE_BUF])
    return done


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Endpoint]:
    if sys.stdout.isatty():
        raise ValueError("--to - writes samples, so send them into a pipe or a file")
    yield Endpoint(ByteSink(_write), warnings=to.unused("a pipe"), times_out=False)
    with contextlib.suppress(BrokenPipeError):  # the reader need not wait for silence
        write_tail(_write, to.metadata.sps)


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Endpoint]:
    with open(0, "rb", closefd=False) as file:
        with readers.naming("standard input"):
            recording = readers.read_stream(Stream(file_reader(file), to.patience))
            metadata = settle(recording, to.flags, Metadata(), to.tuning.channel, CF32)
        recording.warnings += to.unused("a pipe", "channel")
        yield recorded_source(to.graph, recording, metadata, linger_for(file.fileno()))
