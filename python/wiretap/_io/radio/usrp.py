# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP, through gr-uhd."""

import contextlib
import importlib
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from .driver import Radio, Range, Sensors, no_such_channel


def _ranges(reported: Any) -> list[Range]:
    """The one range that spans UHD's list, since UHD rounds any value between its ends."""
    try:
        return [Range(reported.start(), reported.stop(), reported.step())]
    except (RuntimeError, ValueError):  # it is empty, or out of order
        return []


def _truth(read: Callable[[], Any]) -> str:
    """Reads a sensor as a number or a truth value, since Python is not shown its text."""
    value = read()
    with contextlib.suppress(RuntimeError, ValueError):
        return str(value.to_real())
    return str(value.to_bool())


class Usrp(Radio):
    port = 0
    has_messages = True
    offsets_by_default = True

    def __init__(self, arguments: str, sending: bool, channel: int, _lo_offset: float) -> None:
        super().__init__(sending)
        self._uhd = importlib.import_module("gnuradio.uhd")
        # Channel 0 tells how many there are. UHD keeps the device open for a second block.
        self.block = self._open(arguments, 0)
        boards = range(self.block.get_num_mboards())
        counts = [len(self.block.get_subdev_spec(board).split()) for board in boards]
        if channel >= sum(counts):
            raise no_such_channel(channel, sum(counts), sending)
        self._board = [board for board in boards for _ in range(counts[board])][channel]
        if channel:
            self.block = self._open(arguments, channel)
        # UHD's bridge to SoapySDR passes on only what the driver behind it reports.
        self._bridged = bool(re.search(r"(^|,)\s*(type\s*=\s*soapy|driver\s*=)", arguments))
        is_simulated = re.search(r"(^|,)\s*type\s*=\s*sim\b", arguments)  # and reports nothing
        self.reports_faults = not (self._bridged or is_simulated)
        self.model = " ".join(re.findall(r"driver\s*=\s*(\w+)", arguments))

    def _open(self, arguments: str, channel: int) -> Any:
        stream = self._uhd.stream_args(cpu_format="fc32", args="", channels=[channel])
        if self.sending:
            return self._uhd.usrp_sink(arguments, stream, "")
        return self._uhd.usrp_source(arguments, stream)

    def clock_sources(self) -> list[str]:
        return self.block.get_clock_sources(self._board)

    def set_clock_source(self, name: str | None) -> str:
        if name:
            self.block.set_clock_source(name, self._board)
        return self.block.get_clock_source(self._board)

    def antennas(self) -> list[str]:
        return self.block.get_antennas(0)

    def set_antenna(self, name: str) -> str:
        self.block.set_antenna(name, 0)
        return self.block.get_antenna(0)

    def rates(self, wanted: float) -> list[Range]:
        self.set_rate(wanted)  # a B200 chooses its clock by the rate, and its rates by the clock
        return _ranges(self.block.get_samp_rates())

    def set_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return self.block.get_samp_rate()

    def frequencies(self) -> list[Range]:
        try:
            return _ranges(self.block.get_freq_range(0))
        except (RuntimeError, ValueError):  # UHD needs a range of bandwidths to work it out
            return []

    def set_frequency(self, frequency: float, lo_offset: float) -> float:
        request = self._uhd.tune_request(frequency, lo_offset)
        result = self.block.set_center_freq(request, 0)
        if self._bridged:
            # It reports a shift as done even without an NCO. A manual one is held to the range.
            request.dsp_freq_policy, request.dsp_freq = (
                request.POLICY_MANUAL,
                result.target_dsp_freq,
            )
            self.block.set_center_freq(request, 0)
        return self.block.get_center_freq(0)

    def filters(self) -> list[Range]:
        return _ranges(self.block.get_bandwidth_range(0))

    def set_filter(self, width: float) -> float:
        # A USRP opens with its widest filter, and its DSP does the rest.
        if self._bridged or self.block.get_bandwidth(0) < width:
            self.block.set_bandwidth(width, 0)
        return self.block.get_bandwidth(0)

    def gains(self) -> Range:
        return _ranges(self.block.get_gain_range(0))[0]

    def set_gain(self, gain: float | None) -> float:
        if gain is not None:
            self.block.set_gain(gain, 0)
        return self.block.get_gain(0)

    def sensors(self) -> Sensors:
        block, board = self.block, self._board
        readers = {
            name: partial(block.get_mboard_sensor, name, board)
            for name in block.get_mboard_sensor_names(board)
        } | {name: partial(block.get_sensor, name, 0) for name in block.get_sensor_names(0)}
        return {name: partial(_truth, read) for name, read in readers.items()}
