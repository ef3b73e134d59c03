# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources and sinks of samples.

Each kind is a module with `matches(name)`, and the context managers `source` and `sink`, which take
a Connection and give a Source or a Sink. Those are streams of bytes, which `pump` joins to blocks.
"""

from typing import Any

from . import device, pipe, recording, zeromq

_KINDS = (pipe, device, zeromq, recording)  # the first that matches is taken


def kind_of(name: str) -> Any:
    return next(kind for kind in _KINDS if kind.matches(name))
