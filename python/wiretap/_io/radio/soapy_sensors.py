# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a device's sensors and its model through SoapySDR's C interface.

gr-soapy 3.10.5's `read_sensor` gives Python nothing, or false, whatever the sensor says, and
its `get_hardware_key` is not bound.
"""

import contextlib
import ctypes
import importlib
from collections.abc import Iterator
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from typing import Any

TRANSMIT, RECEIVE = 0, 1


def _call(name: str, result: Any, *arguments: Any) -> Any:
    # Looked up through gr-soapy's extension, a name is found in the SoapySDR that it is linked to.
    extension: Any = importlib.import_module("gnuradio.soapy.soapy_python").__file__
    function = ctypes.CDLL(extension)[f"SoapySDR{name}"]
    function.restype = result
    return function(*arguments)


def _text(name: str, *arguments: Any) -> str:
    pointer = _call(name, c_void_p, *arguments)
    if not pointer:
        return ""
    text = ctypes.string_at(pointer).decode(errors="replace")
    _call("_free", None, c_void_p(pointer))
    return text


@contextlib.contextmanager
def _opened(arguments: str) -> Iterator[c_void_p]:
    """SoapySDR hands out an open device again. It is null if its driver cannot list it."""
    device = c_void_p(_call("Device_makeStrArgs", c_void_p, c_char_p(arguments.encode())))
    try:
        yield device
    finally:
        if device:
            _call("Device_unmake", c_int, device)


def model(arguments: str) -> str:
    with _opened(arguments) as device:
        return _text("Device_getHardwareKey", device) if device else ""


def read(arguments: str, clock: str, name: str, channel: tuple[int, int] | None = None) -> str:
    """Reads a sensor of the open device with these arguments and clock source, or returns "".

    `channel` is a direction and an index, or None for the board.
    """
    with _opened(arguments) as device:
        if not device or _text("Device_getClockSource", device) != clock:
            return ""
        if channel is None:
            return _text("Device_readSensor", device, name.encode())
        direction, index = c_int(channel[0]), c_size_t(channel[1])
        return _text("Device_readChannelSensor", device, direction, index, name.encode())
