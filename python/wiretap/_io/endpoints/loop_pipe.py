# SPDX-License-Identifier: GPL-3.0-or-later
"""Pipes and FIFOs in a closed loop, where an end must never wait on them for good."""

import contextlib
import errno
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from ..._support import files
from ..metadata import Metadata
from ..readers import raw
from ..streams import WAIT_SECONDS, file_writer
from . import pipe
from .endpoint import Connection, Sink, Source

# Bob reads on until Alice has closed the pipe, so that no program between them finds it broken.
LINGER_SECONDS = 5.0


def matches(name: str) -> bool:
    return pipe.matches(name) or files.as_path(name).is_fifo()


def _once_it_has_a_reader(path: Path, patience: float) -> int:
    began = time.monotonic()
    while not 0 < patience < time.monotonic() - began:
        try:
            return os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
        time.sleep(WAIT_SECONDS)
    raise OSError(f"nothing has opened {path} to read the samples for {patience:g} s")


@contextlib.contextmanager
def sink(to: Connection) -> Iterator[Sink]:
    with contextlib.ExitStack() as stack:
        if pipe.matches(to.name):
            pipe.refuse_terminal()
            descriptor = sys.stdout.fileno()
            stack.callback(os.set_blocking, descriptor, os.get_blocking(descriptor))
            os.set_blocking(descriptor, False)
        else:
            descriptor = _once_it_has_a_reader(files.as_path(to.name), to.patience)
            stack.callback(os.close, descriptor)
        yield Sink(file_writer(descriptor), warnings=to.tuning.unused("a pipe"))


@contextlib.contextmanager
def source(to: Connection) -> Iterator[Source]:
    is_named, path = not pipe.matches(to.name), files.as_path(to.name)
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK) if is_named else 0
    with open(descriptor, "rb", closefd=is_named) as file:
        name, named = (to.name, raw.named(path)) if is_named else ("standard input", Metadata())
        endpoint = pipe.source_of(file, to, name, named)
        endpoint.linger = LINGER_SECONDS
        yield endpoint
