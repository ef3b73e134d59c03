# SPDX-License-Identifier: GPL-3.0-or-later
"""What we ask of one channel of a radio, whichever library drives it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple


class Range(NamedTuple):
    low: float
    high: float
    step: float = 0


Sensors = dict[str, Callable[[], str]]  # by name; an empty text means that it cannot be read


class Radio(ABC):
    """One channel of an open radio.

    Each `set_` returns what the device then reports. An empty list means that it does not say.
    """

    block: Any
    port: int  # all channels below it stream too
    model: str  # as the driver names it
    has_messages = False  # on the port "async_msgs"
    reports_faults = False  # whether a count of 0 overflows or underflows can be believed
    offsets_by_default = False

    def __init__(self, sending: bool) -> None:
        self.sending = sending

    @abstractmethod
    def clock_sources(self) -> list[str]: ...

    @abstractmethod
    def set_clock_source(self, name: str | None) -> str:
        """Sets it, unless None is given."""

    @abstractmethod
    def antennas(self) -> list[str]: ...

    @abstractmethod
    def set_antenna(self, name: str) -> str: ...

    @abstractmethod
    def rates(self, wanted: float) -> list[Range]: ...

    @abstractmethod
    def set_rate(self, rate: float) -> float: ...

    @abstractmethod
    def frequencies(self) -> list[Range]: ...

    @abstractmethod
    def set_frequency(self, frequency: float, lo_offset: float) -> float:
        """Returns the centre of the band, which a radio without an NCO leaves at the offset."""

    @abstractmethod
    def filters(self) -> list[Range]:
        """The widths that the analogue filter can have, from edge to edge."""

    @abstractmethod
    def set_filter(self, width: float) -> float: ...

    @abstractmethod
    def gains(self) -> Range: ...

    @abstractmethod
    def set_gain(self, gain: float | None) -> float:
        """Sets it, unless None is given."""

    @abstractmethod
    def sensors(self) -> Sensors:
        """The sensors of the board and of the channel, by name."""


def no_such_channel(channel: int, count: int, sending: bool) -> ValueError:
    job = "transmit" if sending else "receive"
    if not count:
        return ValueError(f"this device cannot {job}")
    allowed = "0" if count == 1 else f"from 0 to {count - 1}"
    return ValueError(f"`channel` must be {allowed} to {job} on this device, not {channel}")
