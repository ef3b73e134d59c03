# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a Python block for as long as a flowgraph holds it, and no longer.

GNU Radio does not own a Python block's object, and crashes if that dies while connected. Nor does
it say when it lets go, so this module looks when a block is made, and at a garbage collection.
"""

import contextlib
import gc
import sys
import threading
import weakref
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gnuradio import gr

from .. import _native


class _Orphan(NamedTuple):
    """The C++ half of a hierarchical block whose Python half is gone."""

    block: Any
    own_holders: int
    edges: list[tuple[Any, str, Any, str]]


_connected: set[Any] = set()
_orphans: list[_Orphan] = []
_releasing = threading.Lock()


def _is_held(block: Any) -> bool:
    """Tells whether C++ holds the block, or a `connect` under way has a third reference to it."""
    return sys.getrefcount(block.gateway) > 2 or bool(_native.holders(block.gateway))


def _release_unused() -> None:
    if not _releasing.acquire(blocking=False):
        return
    try:
        _take_orphans_apart()
        for block in list(_connected):
            if not _is_held(block):
                _connected.discard(block)
    finally:
        _releasing.release()


def _take_orphans_apart() -> None:
    for index in reversed(range(len(_orphans))):
        block, own_holders, edges = _orphans[index]
        if _native.holders(block) <= own_holders:
            del _orphans[index]
            for edge in edges:
                # For an input port, GNU Radio removes the edge, and then fails to unsubscribe.
                with contextlib.suppress(RuntimeError):
                    block.primitive_msg_disconnect(*edge)
            block.disconnect_all()


def _on_collection(_phase: str, _info: dict[str, int]) -> None:
    # A display's widget must not be freed on one of the scheduler's threads.
    if (_connected or _orphans) and threading.get_ident() == threading.main_thread().ident:
        _release_unused()


gc.callbacks.append(_on_collection)


class KeptWhileConnected:
    """A first base for a Python block, which lets it be made inside a call to `connect`."""

    def __new__(cls, *_arguments: Any, **_keywords: Any) -> Any:
        _release_unused()
        return super().__new__(cls)

    def to_basic_block(self) -> Any:
        """Keeps the block alive. A flowgraph calls this when it connects the block."""
        holder = vars(self)["gateway"].to_basic_block()
        _connected.add(self)
        return holder

    def set_msg_handler(self, port: Any, method: Callable[[Any], None]) -> None:
        """Names the handler to C++. GNU Radio's own version would also store it, in a cycle."""
        vars(self)["gateway"].set_msg_handler_pybind(port, method.__name__)


def weakly(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps a block's method, so that a part of the block can call it without keeping it alive."""
    owner, name = weakref.ref(method.__self__), method.__name__  # type: ignore[attr-defined]

    def call(*arguments: Any) -> Any:
        return getattr(owner(), name)(*arguments)

    return call


class Station(gr.hier_block2):
    """The base of every hierarchical block. GNU Radio's own crashes if it has a message port."""

    def __init__(self, name: str, inputs: gr.io_signature, outputs: gr.io_signature) -> None:
        self._impl = _native.station(name, inputs, outputs)

    def _add_ports(self, inputs: Mapping[str, Any], outputs: Mapping[str, Any]) -> None:
        """Adds message ports, and connects them to the inner blocks' ports of the same names.

        Such an edge makes the C++ block hold itself, so it is undone when nothing else does.
        """
        for port in inputs:
            self.message_port_register_hier_in(port)
        for port in outputs:
            self.message_port_register_hier_out(port)
        block = self.to_basic_block()
        edges = [(block, port, inner.to_basic_block(), port) for port, inner in inputs.items()]
        edges += [(inner.to_basic_block(), port, block, port) for port, inner in outputs.items()]
        for edge in edges:
            block.primitive_msg_connect(*edge)
        orphan = _Orphan(block, _native.holders(block), edges)
        weakref.finalize(self, _adopt, [orphan]).atexit = False


def _adopt(orphans: list[_Orphan]) -> None:
    _orphans.append(orphans.pop())  # the finaliser's arguments would outlive the release
    _release_unused()
