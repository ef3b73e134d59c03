# SPDX-License-Identifier: GPL-3.0-or-later
"""The parent's hold on a radio's process. A driver that hangs or crashes becomes an OSError."""

import contextlib
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from ..._blocks.running import STOP_SECONDS
from ..streams import file_reader, file_writer, widen_pipe
from .messages import Job, Report, StillTime
from .settings import Settings

# If a block throws, GNU Radio only logs this, and leaves the flowgraph hanging.
_BLOCK_FAILURE = re.compile(r"(?s)ERROR thread\[.*?>\]: (.*)")


class RadioProcess:
    """Opens a radio in a process of its own. Once `close` has returned, the device is free."""

    def __init__(self, job: Job, open_seconds: float) -> None:
        self.report = Report(f"cannot open {job.name}", open_seconds)
        self.gaps: list[int] = []
        self._sending, self._reports, self._silence = job.sending, 0, StillTime()
        self._starting = self._ended = False
        self._channel, channel = multiprocessing.Pipe()
        self._channel.send(job)
        reading, writing = os.pipe()
        widen_pipe(writing)
        os.set_blocking(writing, False)
        ours, theirs = (writing, reading) if job.sending else (reading, writing)
        self._samples = os.fdopen(ours, "wb" if job.sending else "rb", buffering=0)
        with channel, os.fdopen(theirs):
            numbers = os.getpid(), channel.fileno(), theirs
            script = Path(__file__).with_name("__main__.py")
            self._process = subprocess.Popen(
                [sys.executable, script, *map(str, (*numbers, *sys.path))],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                pass_fds=numbers[1:],
                env=os.environ | {"GR_CONF_LOG_LOG_FILE": "stdout", "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # so that Ctrl-C reaches only the parent
            )
        assert self._process.stdout
        self._log = self._process.stdout
        os.set_blocking(self._log.fileno(), False)

    def wait_until_tuned(self) -> Settings:
        self._wait_until(lambda: self.report.settings)
        assert self.report.settings
        return self.report.settings

    def start(self) -> None:
        self._starting = True
        self._tell("start")
        self._wait_until(lambda: self.report.streaming)

    def read(self) -> bytes | None:
        """Starts the stream if need be. Each gap is in `gaps` before its samples are returned."""
        if not self.report.streaming:
            self.start()
        data = file_reader(self._samples)()
        if data == b"":
            self._wait_until(lambda: self._ended)
        self._check()
        return data

    def write(self, data: memoryview) -> int:
        self._check()
        try:
            return file_writer(self._samples.fileno())(data)
        except BrokenPipeError:
            self._wait_until(lambda: self._ended)  # which raises the child's own error
            raise

    def finish(self) -> None:
        """Ends the stream in good order, and waits until the device has closed."""
        if not self.report.streaming:
            if self._starting and not self.report.error:
                raise KeyboardInterrupt  # nothing else cuts `start` short, and there is no result
            return
        if self._sending:
            self._samples.close()
        else:
            self._tell("stop")
        self._wait_until(lambda: self._ended)

    def close(self) -> None:
        """The child gets a moment to switch the radio off, and is then killed."""
        self._channel.close()
        self._samples.close()
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(STOP_SECONDS)
        finally:
            self._kill()
            self._log.close()

    def _kill(self) -> None:
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()

    def _tell(self, command: str) -> None:
        with contextlib.suppress(ConnectionError):  # the next check says why the child is gone
            self._channel.send(command)

    def _wait_until(self, condition: Callable[[], object]) -> None:
        while not condition():
            time.sleep(0.02)
            self._check()

    def _check(self) -> None:
        """Takes in the child's reports and its log, and raises if it has failed."""
        self._ended = self._process.poll() is not None
        with contextlib.suppress(EOFError, ConnectionError):
            while self._channel.poll():
                self.report, self._reports = self._channel.recv(), self._reports + 1
                self.gaps += self.report.gaps
        cause = self._pass_on_log() or self._unreported_failure()
        if cause and not self.report.error:
            self._kill()
            self.report.error = self.report.failed(cause)
        if self.report.error:
            raise self.report.error

    def _pass_on_log(self) -> str | None:
        """Copies GNU Radio's log to standard error. Returns what a block threw, if one did."""
        text = (self._log.read() or b"").decode(errors="replace")
        if found := _BLOCK_FAILURE.search(text):
            return found[1]
        sys.stderr.write(text)
        return None

    def _unreported_failure(self) -> str | None:
        if self._ended:
            status = self._process.returncode
            how = signal.strsignal(-status) if status < 0 else f"status {status}"
            return None if self.report.done else f"the driver crashed ({how})"
        if self._silence.update(self._reports) > self.report.allowance:
            return f"the driver did not answer in {self.report.allowance:g} s"
        return None
