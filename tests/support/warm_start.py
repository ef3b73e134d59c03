# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts the command by forking a process that has imported the large libraries.

Those take most of the time of the hundreds of short commands that the tests run. The child goes
through the real launcher, has pipes of its own, and ends as any interpreter does.
"""

import concurrent.futures
import contextlib
import functools
import gc
import importlib
import json
import os
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

# Not GNU Radio: importing it starts threads, which a child would wait for at its exit.
PRELOADED = (
    "scipy.interpolate",
    "scipy.optimize",
    "scipy.special",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "PIL.PngImagePlugin",
    "numpy.typing",
    "tqdm",
    "zmq",
)
_busy = threading.Lock()


def _environment():
    return {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}


_AT_IMPORT = _environment()


@functools.cache
def _server():
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        process = subprocess.Popen(
            [sys.executable, __file__, str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=[theirs.fileno()],
        )
    return ours, process


def _read_all(descriptor, text):
    with (
        os.fdopen(descriptor, errors="backslashreplace")
        if text
        else os.fdopen(descriptor, "rb") as pipe
    ):
        return pipe.read()


def _write_all(descriptor, data):
    with contextlib.suppress(BrokenPipeError), os.fdopen(descriptor, "wb") as pipe:
        pipe.write(data.encode() if isinstance(data, str) else data)


def _forked(command, timeout, cwd, text, data):
    link, _ = _server()
    readers, writers = zip(os.pipe(), os.pipe(), strict=True)
    request = [shutil.which(command[0]), command[1:], str(Path(cwd).absolute())]
    source, feed = os.pipe()
    socket.send_fds(link, [json.dumps(request).encode()], [source, *writers])
    for theirs in (source, *writers):
        os.close(theirs)
    child = int(link.recv(32))
    with concurrent.futures.ThreadPoolExecutor() as pool:
        pool.submit(_write_all, feed, data)
        outputs = pool.map(_read_all, readers, [text] * 2)
        ending = pool.submit(link.recv, 32)
        if concurrent.futures.wait([ending], timeout).not_done:
            os.kill(child, signal.SIGKILL)
            raise subprocess.TimeoutExpired(command, timeout)
        return subprocess.CompletedProcess(command, int(ending.result()), *outputs)


def run(command, timeout, cwd=".", text=True, **options):
    """As subprocess.run with captured output, which it falls back on for anything unusual."""
    usual = options.keys() <= {"input"} and _environment() == _AT_IMPORT
    if not (usual and _busy.acquire(blocking=False)):
        return subprocess.run(
            command,
            capture_output=True,
            check=False,
            timeout=timeout,
            cwd=cwd,
            text=text,
            **options,
        )
    try:
        return _forked(command, timeout, cwd, text, options.get("input", b""))
    finally:
        _busy.release()


def _serve(link):
    """Returns only in a child, with its request."""
    for name in PRELOADED:
        importlib.import_module(name)
    gc.freeze()
    while True:
        request, pipes, _, _ = socket.recv_fds(link, 2**20, 3)
        if not request:
            sys.exit()
        child = os.fork()
        for number, descriptor in enumerate(pipes):
            if not child:
                os.dup2(descriptor, number)
            os.close(descriptor)
        if not child:
            link.close()
            return json.loads(request)
        link.send(b"%d" % child)
        link.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    launcher, arguments, folder = _serve(socket.socket(fileno=int(sys.argv[1])))
    os.chdir(folder)
    sys.argv = [launcher, *arguments]
    runpy.run_path(launcher, run_name="__main__")
