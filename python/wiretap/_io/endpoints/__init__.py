# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources and sinks of samples.

Each kind is a module with `matches(name)`, and the context managers `source` and `sink`, which take
a Connection and give a Source or a Sink. Those are streams of bytes, which `pump` joins to blocks.
"""

import os
import stat
from typing import Any

from . import device, loop_pipe, pipe, recording, zeromq

_KINDS = (pipe, device, zeromq, recording)  # the first that matches is taken
LOOP_NAMES = "- for a pipe, a FIFO, zmq[:PORT], uhd[:ARGUMENTS] or soapy:ARGUMENTS"


def kind_of(name: str) -> Any:
    return next(kind for kind in _KINDS if kind.matches(name))


def loop_kind_of(option: str, name: str, standard_stream: int) -> Any:
    """Gives the kind for a closed loop, whose samples must reach Bob while Alice waits."""
    kind = kind_of(name)
    if kind in (device, zeromq):
        return kind
    is_redirected = kind is pipe and stat.S_ISREG(os.fstat(standard_stream).st_mode)
    if is_redirected or not loop_pipe.matches(name):
        raise ValueError(
            f"{option} must be {LOOP_NAMES}, not a recording or another file: each round waits "
            "for Bob's answer to the last"
        )
    return loop_pipe
