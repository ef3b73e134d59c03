# SPDX-License-Identifier: GPL-3.0-or-later
"""Processes that may open the mock radio, in a network namespace with no way out.

Importing GNU Radio takes longer than most tests, so a server does it once and forks for each.
Such a fork also forks its radio's process, which only a `fresh` one spawns as the product does.
"""

import atexit
import contextlib
import fcntl
import gc
import importlib
import itertools
import json
import os
import runpy
import select
import signal
import socket
import struct
import subprocess
import sys
from pathlib import Path

import simulated_usrp
from helpers import BUILT_TESTS, wait_for

DRIVER = BUILT_TESTS.parent / "mock_radio/libmock_radio.so"


def isolation():
    """The words that put a command in such a namespace, or None if this machine has none."""
    for words in (["unshare", "-n"], ["unshare", "-rn"]):
        try:
            if subprocess.run([*words, "true"], capture_output=True, check=False).returncode == 0:
                return words
        except FileNotFoundError:
            break
    return None


def _state_and_parent(pid):
    with contextlib.suppress(OSError):
        state, parent, *_ = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return state, int(parent)
    return None, None


def is_running(pid):
    return _state_and_parent(pid)[0] not in (None, "Z")


class Process:
    def __init__(self, pid, base):
        self.pid, self._base = pid, base

    def _text(self, ending):
        return Path(f"{self._base}.{ending}").read_text()

    def output(self):
        return self._text("out")

    def errors(self):
        return self._text("err")

    def ended(self):
        return Path(f"{self._base}.status").exists()

    def children(self):
        pids = (int(path.name) for path in Path("/proc").glob("[0-9]*"))
        return [pid for pid in pids if _state_and_parent(pid)[1] == self.pid]

    def interrupt(self):
        os.kill(self.pid, signal.SIGINT)

    def finish(self, status=0):
        wait_for(self.ended, 120)
        self.out, self.err = self._text("out"), self._text("err")
        assert int(self._text("status")) == status, (self._base, self.out, self.err)
        assert "Traceback" not in self.err
        return self

    def figures(self, status=0):
        return json.loads(self.finish(status).out)


class Namespace:
    def __init__(self, words, folder):
        self._folder, self._numbers = folder, itertools.count()
        self._server = subprocess.Popen(
            [*words, sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ
            | {
                "SOAPY_SDR_PLUGIN_PATH": str(DRIVER.parent),
                "XDG_CONFIG_HOME": str(folder),
                "PYTHONUNBUFFERED": "1",
            },
        )

    def start(self, script, *arguments, fresh=False):
        """A `fresh` one starts and ends as a user's does."""
        base = self._folder / str(next(self._numbers))
        print(
            json.dumps([str(base), fresh, *map(str, (script, *arguments))]), file=self._server.stdin
        )
        self._server.stdin.flush()
        return Process(int(self._server.stdout.readline()), base)

    def close(self):
        self._server.communicate(timeout=60)


def raise_loopback():
    """A new namespace's own is down, and two flowgraphs talk over it."""
    set_flags, up = 0x8914, 1
    with socket.socket() as handle:
        fcntl.ioctl(handle, set_flags, struct.pack("16sH22x", b"lo", up))


class ForkedRadio(subprocess.Popen):
    """Runs a radio's process in the fork that Popen makes, in place of a new interpreter."""

    def __init__(self, command, **options):
        def run():
            low, high = sorted(options["pass_fds"])
            for first, end in ((3, low), (low + 1, high), (high + 1, 1024)):
                os.closerange(first, end)
            child.main(*map(int, command[2:5]))
            os._exit(0)

        super().__init__(command, preexec_fn=run, restore_signals=False, **options)


def serve():
    """Returns in each child, with what it shall run."""
    children = {}
    while True:
        for pid, base in list(children.items()):
            ended, status = os.waitpid(pid, os.WNOHANG)
            if ended:
                Path(f"{base}.part").write_text(str(os.waitstatus_to_exitcode(status)))
                Path(f"{base}.part").rename(f"{base}.status")
                del children[pid]
        if not select.select([sys.stdin], [], [], 0.02)[0]:
            continue
        if not (line := sys.stdin.readline()):
            for pid in children:
                os.kill(pid, signal.SIGKILL)
            sys.exit()
        base, *command = json.loads(line)
        if pid := os.fork():
            children[pid] = base
            print(pid, flush=True)
            continue
        for descriptor, name in enumerate((os.devnull, f"{base}.out", f"{base}.err")):
            os.dup2(os.open(name, os.O_RDWR | os.O_CREAT), descriptor)
        return command


if __name__ == "__main__":
    # Some kernels give every namespace tunnel devices, which lead nowhere without a route.
    assert len(Path("/proc/net/route").read_text().splitlines()) <= 1, socket.if_nameindex()
    raise_loopback()
    for name in ("scipy.interpolate", "scipy.optimize", "gnuradio.soapy", "gnuradio.uhd"):
        importlib.import_module(name)
    from gnuradio.wiretap._cli import receive, send  # noqa: F401
    from gnuradio.wiretap._io.radio import child

    simulated_usrp.install()
    gc.freeze()
    subprocess.Popen = ForkedRadio

    fresh, *sys.argv = serve()
    if fresh:
        os.execv(sys.executable, [sys.executable, *sys.argv])
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as ending:
        # GNU Radio's own exit would wait for threads that a fork does not have.
        atexit._run_exitfuncs()
        sys.stderr.flush()
        os._exit(ending.code)
