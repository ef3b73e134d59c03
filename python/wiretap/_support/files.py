# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading JSON as editors save it, and writing files whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import errno
import io
import itertools
import json
import math
import os
import re
import secrets
import shutil
import signal
import stat
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, Union

from . import checks

PathLike = Union[str, "os.PathLike[str]"]

PICTURE_FORMATS = ("png", "pdf", "svg")
MAX_JSON_BYTES = 16 * 2**20
MAX_JSON_DEPTH = 32
MAX_JSON_DIGITS = 300  # so that every whole number fits a float


def as_path(path: object) -> Path:
    if not isinstance(path, (str, os.PathLike)) or not os.fspath(path):
        raise ValueError(f"expected a file name, not {checks.shown(path)}")
    return Path(os.path.expanduser(path))  # noqa: PTH111  # Path's own raises for "~draft"


def is_standard_output(name: PathLike | None) -> bool:
    return name in ("-", "/dev/stdout")


def output_path(name: PathLike) -> Path:
    """The path to write to, where "-" stands for standard output."""
    return as_path(f"/dev/fd/{sys.stdout.fileno()}" if is_standard_output(name) else name)


def input_path(name: PathLike) -> Path:
    """The path to read from, where "-" stands for standard input."""
    return as_path("/dev/stdin" if name == "-" else name)


def error_text(error: OSError) -> str:
    return f"{error.strerror or error}" + (f": {error.filename}" if error.filename else "")


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    for source, output in itertools.product(inputs, outputs):
        if source.is_file() and output.exists() and output.samefile(source):
            raise ValueError(f"{output} is also the input, which would be lost")


def open_input(path: PathLike) -> IO[bytes]:
    try:
        return as_path(path).open("rb")
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {checks.shown(key)} appears twice")
        found[key] = value
    return found


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a JSON number")


def _whole_number(text: str) -> int:
    if len(text) > MAX_JSON_DIGITS:
        raise ValueError(f"it has a number of more than {MAX_JSON_DIGITS} digits")
    return int(text)


def _check_depth(text: str) -> None:
    depth = 0
    bare = re.sub(r'"[^"]*"', "", re.sub(r"\\.", "", text))
    for bracket in re.finditer(r"[][{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_JSON_DEPTH:
            raise ValueError(f"it is nested more than {MAX_JSON_DEPTH} deep")


def parse_json(data: bytes) -> Any:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(data) > MAX_JSON_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_JSON_BYTES // 2**20} MB")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise ValueError(f"byte {error.start} is not Unicode text; save it as UTF-8") from None
    _check_depth(text)
    try:
        return json.loads(
            text,
            object_pairs_hook=_unique_keys,
            parse_constant=_refuse_constant,
            parse_int=_whole_number,
        )
    except json.JSONDecodeError as error:
        raise ValueError(
            f"it is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        ) from None


@contextlib.contextmanager
def reading_json(path: PathLike) -> Iterator[Any]:
    """Gives a file's content, and puts its name on any ValueError raised while that is used."""
    with open_input(path) as file:
        data = file.read(MAX_JSON_BYTES + 1)
    try:
        yield parse_json(data)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


@contextlib.contextmanager
def _naming(path: PathLike) -> Iterator[None]:
    """The system's own error names a hidden file, or none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


class _NamingFile(io.FileIO):
    def __init__(self, descriptor: int, name: PathLike) -> None:
        super().__init__(descriptor, "r+")
        self._shown = name

    def write(self, data: Any) -> int:
        with _naming(self._shown):
            return super().write(data)


def scratch_file() -> IO[bytes]:
    """Opens a temporary file, whose errors name its folder."""
    with tempfile.TemporaryFile() as file:
        return io.BufferedRandom(_NamingFile(os.dup(file.fileno()), tempfile.gettempdir()))


def lack_of_room(path: Path, size: int) -> str | None:
    """Says why so many bytes do not fit, if they do not. A pipe's wait in a scratch file."""
    try:
        folder = tempfile.gettempdir() if path.exists() else path.resolve().parent
        disk = shutil.disk_usage(path if path.is_file() else folder)
    except OSError:  # which the writing will report
        return None
    if size <= disk.free or disk.total == 0:  # some file systems give no figures
        return None
    return f"cannot write {path}: it needs {size:,} bytes, and its disk has {disk.free:,} free"


def check_room(path: Path, size: int) -> None:
    if reason := lack_of_room(path, size):
        raise ValueError(reason)


def _mode_for(path: Path) -> int:
    """That of the file there, or else of a new one, as the umask and the folder's ACL make it."""
    if path.exists():
        return stat.S_IMODE(path.stat().st_mode)
    probe = path.with_name(f".wiretap-{secrets.token_hex(6)}.mode")
    try:
        probe.touch(exist_ok=False)
        return stat.S_IMODE(probe.stat().st_mode)
    finally:
        probe.unlink(missing_ok=True)


class PendingFile:
    """A file that appears under its name only once it is whole. Till then it is private."""

    def __init__(self, path: PathLike, stays_private: bool = False) -> None:
        self._stays_private = stays_private
        self._path = self._name = as_path(path)
        self._temporary: Path | None = None
        self.file: IO[bytes]
        try:
            if self._path.is_dir():
                raise ValueError(f"cannot write {path}: it is a folder")
            if self._path.parent == Path("/dev/fd") or (
                self._path.exists() and not self._path.is_file()
            ):
                # A pipe or a device must be written to, not replaced.
                self.file = scratch_file()
            else:
                self._path = self._path.resolve()
                self._temporary = self._path.with_name(f".wiretap-{secrets.token_hex(6)}.part")
                descriptor = os.open(self._temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600)
                self.file = io.BufferedRandom(_NamingFile(descriptor, path))
        except OSError as error:
            raise ValueError(f"cannot write {path}: {error.strerror}") from None

    def commit(self, path: Path | None = None) -> None:
        """Gives the file its name, or another in the same folder."""
        try:
            self._prepare(path)
            self._rename(path)
        finally:
            self.discard()

    def commit_durably(self) -> None:
        """Returns only once the file's name is on the disk too."""
        self.commit()
        if self._temporary is None:
            return
        # Some folders cannot be read, and some file systems sync none.
        with _naming(self._name), contextlib.suppress(PermissionError):
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            except OSError as error:
                if error.errno != errno.EINVAL:
                    raise
            finally:
                os.close(folder)

    def _prepare(self, path: Path | None = None) -> None:
        """Does all that may take long, or fail for want of room."""
        self.file.flush()
        with _naming(path or self._name):
            if self._temporary is None:
                self.file.seek(0)
                with self._path.open("ab") as device:
                    shutil.copyfileobj(self.file, device)
                return
            os.fsync(self.file.fileno())
            mode = 0o600 if self._stays_private else _mode_for(path or self._path)
            if mode != stat.S_IMODE(self._temporary.stat().st_mode):  # FAT has but one mode
                self._temporary.chmod(mode)

    def _rename(self, path: Path | None = None) -> None:
        if self._temporary is not None:
            with _naming(path or self._name):
                self._temporary.replace(path or self._path)

    def unlink(self) -> bool:
        """Leaves `file` open, but not in the folder. Returns whether that rules out `commit`."""
        if self._temporary is not None:
            self._temporary.unlink(missing_ok=True)
        return self._temporary is not None

    def discard(self) -> None:
        self.unlink()
        with contextlib.suppress(OSError):
            self.file.close()


def check_writable(path: PathLike) -> None:
    """Fails now, rather than after a long job."""
    PendingFile(path).discard()


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Puts off the signals that end a program. A mask would not do, as any thread may get them."""
    caught: list[int] = []
    handlers = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if (handler := signal.getsignal(number)) is not None:
                    handlers[number] = handler
                    signal.signal(number, lambda number, _frame: caught.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for late in caught:
            signal.raise_signal(late)


@contextlib.contextmanager
def writing_together(paths: Iterable[PathLike]) -> Iterator[list[IO[bytes]]]:
    """Writes files that belong together, so that all are replaced or none is."""
    pending: list[PendingFile] = []
    try:
        pending.extend(map(PendingFile, paths))
        yield [one.file for one in pending]
        for one in pending:
            one._prepare()
        with _uninterrupted():
            for one in pending:
                one._rename()
    finally:
        for one in pending:
            one.discard()


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[IO[bytes]]:
    pending = PendingFile(path)
    try:
        yield pending.file
        pending.commit()
    finally:
        pending.discard()


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _named(key, item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and value - value != 0 else value


def _named(key: object, value: Any) -> Any:
    """Eve's SNR may be infinite, which JSON has no number for."""
    if key not in ("snr_eve", "snr_db"):
        return _finite(value)
    if isinstance(value, (list, tuple)):
        return [_named(key, item) for item in value]
    return "inf" if value == math.inf else _finite(value)


def json_text(content: Any, indent: int | None = 2) -> str:
    """Strict JSON: an infinite SNR becomes "inf", and any other such number null."""
    return json.dumps(_finite(content), indent=indent) + "\n"


def write_json(path: PathLike, content: Any, indent: int | None = 2) -> None:
    with writing(path) as file:
        file.write(json_text(content, indent).encode())


def _cell(key: str, value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    formula = isinstance(value, str) and value.lstrip(" ")[:1] in tuple("=+-@\t\r")
    return f"'{value}" if formula else _named(key, value)


def write_csv(path: PathLike, rows: Sequence[Mapping[str, object]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: _cell(key, value) for key, value in row.items()} for row in rows)
    with writing(path) as file:
        file.write(text.getvalue().encode(errors="backslashreplace"))


def check_folder(path: PathLike) -> None:
    """Fails now if the folder cannot be made or written, and leaves nothing behind."""
    nearest = next(
        one for one in (as_path(path), *as_path(path).absolute().parents) if one.exists()
    )
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise ValueError(f"cannot write in the folder {path}")


def make_folder(path: PathLike) -> Path:
    try:
        as_path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cannot make the folder {path}: {error.strerror}") from None
    return as_path(path)
