# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user asks of a radio."""

from .._support import checks
from .._support.options import hertz

DEFAULT_RATE = 1e6

Number = float | str  # or text with a unit, such as "2.45G" or "20 dB"


def _name(option: str, value: object) -> str | None:
    if not isinstance(value, str | None):
        raise ValueError(f"{option} must be a name, not {checks.shown(value)}")
    return value


class Tuning:
    """The radio options of a call, checked. None stands for one that was not given."""

    def __init__(
        self,
        frequency: Number | None = None,
        rate: Number | None = None,
        gain: Number | None = None,
        antenna: str | None = None,
        channel: int = 0,
        lo_offset: Number | None = None,
        clock_source: str | None = None,
    ) -> None:
        self.frequency = None if frequency is None else hertz("`frequency`", frequency, 0)
        self.given_rate = None if rate is None else hertz("`rate`", rate, 1)
        self.gain = None if gain is None else checks.snr(gain, "`gain`", 1e9)
        self.antenna = _name("`antenna`", antenna)
        self.channel = checks.integer("`channel`", channel, 0, 63)
        self.lo_offset = None if lo_offset is None else hertz("`lo_offset`", lo_offset, -1e12)
        self.clock_source = _name("`clock_source`", clock_source)

    @property
    def rate(self) -> float:
        return self.given_rate or DEFAULT_RATE

    def unused(self, place: str, *used: str) -> list[str]:
        """A warning for each option that was given but is not `used`. The rate always is."""
        defaults = vars(Tuning())
        return [
            f"`{name}` has no effect on {place}"
            for name, value in vars(self).items()
            if name not in ("given_rate", *used) and value != defaults[name]
        ]


def checked_timeout(timeout: float | None, default: float) -> float:
    """The seconds to wait for the other end, where 0 stands for no limit."""
    return default if timeout is None else checks.real("`timeout`", timeout, 0, 1e6)
