# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a transfer waits until it is whole: in memory, or in a file without its name."""

import shutil
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Protocol

from .._support.files import PendingFile, lack_of_room


class Store(Protocol):
    """Where one transfer's bytes wait until all are there."""

    def write(self, offset: int, data: bytes) -> None: ...
    def read(self, offset: int, size: int) -> bytes:
        """Gives back what one `write` stored, which was at most `size` bytes."""

    def refusal(self, length: int, /) -> str | None:
        """Says why so many bytes cannot be stored, if they cannot."""

    def pieces(self) -> Iterator[bytes]: ...
    def deliver(self) -> None: ...
    def hide(self) -> None:
        """Keeps the bytes, but leaves nothing to be seen if the program ends here."""

    def discard(self) -> None: ...


class MemoryStore:
    """A store in memory. It grows with what arrives, not with the length that a packet claims."""

    def __init__(self, deliver: Callable[[bytes], None]) -> None:
        self._deliver = deliver
        self._parts: dict[int, bytes] = {}

    def write(self, offset: int, data: bytes) -> None:
        self._parts[offset] = data

    def read(self, offset: int, size: int) -> bytes:
        return self._parts[offset][:size]

    def refusal(self, _length: int) -> str | None:
        return None

    def pieces(self) -> Iterator[bytes]:
        return (self._parts[offset] for offset in sorted(self._parts))

    def deliver(self) -> None:
        self._deliver(b"".join(self.pieces()))

    def hide(self) -> None:
        pass

    def discard(self) -> None:
        self._parts.clear()


class FileStore:
    def __init__(self, path: Path, deliver: Callable[[PendingFile], None]) -> None:
        self._path, self._deliver, self._is_hidden = path, deliver, False
        self._pending = self._new_file()
        self._discard = weakref.finalize(self, self._pending.discard)

    def _new_file(self) -> PendingFile:
        try:
            return PendingFile(self._path)
        except ValueError as error:  # the place was writable when listening began
            raise OSError(str(error)) from None

    def write(self, offset: int, data: bytes) -> None:
        if data:
            self._pending.file.seek(offset)
            self._pending.file.write(data)

    def read(self, offset: int, size: int) -> bytes:
        self._pending.file.seek(offset)
        return self._pending.file.read(size)

    def refusal(self, length: int) -> str | None:
        return lack_of_room(self._path, length)

    def pieces(self) -> Iterator[bytes]:
        self._pending.file.seek(0)
        return iter(lambda: self._pending.file.read(2**16), b"")

    def deliver(self) -> None:
        if not self._is_hidden:
            self._deliver(self._pending)
            return
        copy = self._new_file()  # a file that has lost its name cannot get another
        try:
            self._pending.file.seek(0)
            shutil.copyfileobj(self._pending.file, copy.file)
            self._deliver(copy)
        finally:
            copy.discard()

    def hide(self) -> None:
        self._is_hidden = self._pending.unlink()

    def discard(self) -> None:
        self._discard()
