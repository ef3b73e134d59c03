# SPDX-License-Identifier: GPL-3.0-or-later
"""Any radio that SoapySDR drives, through gr-soapy."""

import importlib
import re
from functools import partial
from typing import Any

from . import soapy_sensors
from .driver import Radio, Range, Sensors, no_such_channel


def _range(reported: Any) -> Range:
    return Range(reported.minimum(), reported.maximum(), reported.step())


class Soapy(Radio):
    """gr-soapy opens channels from 0 up. Those below ours are tuned alike, at their least gain."""

    def __init__(self, arguments: str, sending: bool, channel: int, lo_offset: float) -> None:
        super().__init__(sending)
        self.port, self._arguments = channel, arguments
        try:
            self._open(arguments, lo_offset)
        except ValueError as error:
            if found := re.search(r"Only\s+(\d+) channels", str(error)):
                raise no_such_channel(channel, int(found[1]), sending) from None
            if "tune argument" not in str(error):
                raise
            self._open(arguments, 0)

    def _open(self, arguments: str, lo_offset: float) -> None:
        """Makes the block, which is the only chance to ask the driver for an LO offset."""
        soapy = importlib.import_module("gnuradio.soapy")
        make = soapy.sink if self.sending else soapy.source
        tune = f"OFFSET={lo_offset:.0f}" if lo_offset else ""
        self.block = make(arguments, "fc32", self.port + 1, "", "", [tune], [""])
        self._own_offset = lo_offset
        self.model = soapy_sensors.model(arguments)
        self.block.set_log_level("error")  # it warns of each failed read or write, without a pause

    def clock_sources(self) -> list[str]:
        return self.block.list_clock_sources()

    def set_clock_source(self, name: str | None) -> str:
        if name:
            self.block.set_clock_source(name)
        return self.block.get_clock_source()

    def antennas(self) -> list[str]:
        return self.block.list_antennas(self.port)

    def set_antenna(self, name: str) -> str:
        self.block.set_antenna(self.port, name)
        return self.block.get_antenna(self.port)

    def rates(self, _wanted: float) -> list[Range]:
        return [_range(one) for one in self.block.get_sample_rate_range(self.port)]

    def set_rate(self, rate: float) -> float:
        for channel in range(self.port + 1):
            self.block.set_sample_rate(channel, rate)
        return self.block.get_sample_rate(self.port)

    def frequencies(self) -> list[Range]:
        return [_range(one) for one in self.block.get_frequency_range(self.port)]

    def set_frequency(self, frequency: float, lo_offset: float) -> float:
        for channel in range(self.port + 1):
            if not self._own_offset:
                self.block.set_frequency(channel, frequency + lo_offset)
                continue
            oscillator, *others = self.block.list_frequencies(channel)
            if self._own_offset == lo_offset:
                self.block.set_frequency(channel, frequency)
                moved = self.block.get_frequency(channel, oscillator) - frequency
                if moved / lo_offset > 0.5:  # LimeSuite offers OFFSET, and ignores it
                    continue
            # The driver's own way failed, and only tuning the parts avoids it.
            self.block.set_frequency(channel, oscillator, frequency + lo_offset)
            if "BB" in others:
                self.block.set_frequency(channel, "BB", 0)
        return self.block.get_frequency(self.port)

    def filters(self) -> list[Range]:
        return [_range(one) for one in self.block.get_bandwidth_range(self.port)]

    def set_filter(self, width: float) -> float:
        for channel in range(self.port + 1):
            self.block.set_bandwidth(channel, width)
        return self.block.get_bandwidth(self.port)

    def gains(self) -> Range:
        return _range(self.block.get_gain_range(self.port))

    def set_gain(self, gain: float | None) -> float:
        if gain is not None:
            for channel in range(self.port):
                self.block.set_gain(channel, self.block.get_gain_range(channel).minimum())
            if not self.sending and self.block.has_gain_mode(self.port):
                self.block.set_gain_mode(self.port, False)
            self.block.set_gain(self.port, gain)
        return self.block.get_gain(self.port)

    def sensors(self) -> Sensors:
        read = partial(soapy_sensors.read, self._arguments, self.block.get_clock_source())
        channel = soapy_sensors.TRANSMIT if self.sending else soapy_sensors.RECEIVE, self.port
        return {name: partial(read, name) for name in self.block.list_sensors()} | {
            name: partial(read, name, channel) for name in self.block.list_sensors(self.port)
        }
