# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks each setting against what the device can do, makes it, and reads it back.

Drivers take almost any value in silence, and then do something else.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..tuning import Tuning
from .driver import Radio, Range, no_such_channel

PRECISION = 1e-6  # of the sample rate: a smaller change of rate or frequency is none
GAIN_ROUNDING_DB = 0.5
GAIN_EXCESS_DB = 3.0  # over what was asked, beyond which nothing is sent
LOCK_SECONDS = 3.0
REFERENCE_SENSORS = ("ref_locked",)
OSCILLATOR_SENSORS = ("lo_locked", "clock_locked")  # LimeSuite's is true on any reference
HACKRF_LEAST_RATE = 2e6
B210_TWO_CHANNEL_RATES = 7.68e6, 15.36e6  # between which its automatic clock fails


@dataclass(frozen=True)
class Settings:
    """What the device took. `offset` is where the signal lies in its band, in Hz."""

    rate: float
    offset: float
    locks: tuple[str, ...]  # the sensors that must stay true
    warnings: list[str]


def hertz(value: float) -> str:
    for prefix, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if abs(value) >= size:
            return f"{value / size:.9g} {prefix}Hz"
    return f"{value:.9g} Hz"


def _decibels(value: float) -> str:
    return f"{value:g} dB"


def _covers(ranges: list[Range], value: float) -> bool:
    return not ranges or any(low <= value <= high for low, high, _ in ranges)


def _check_range(
    option: str, value: float, ranges: list[Range], show: Callable[[float], str]
) -> None:
    if not _covers(ranges, value):
        allowed = " or ".join(
            show(low) if low == high else f"from {show(low)} to {show(high)}"
            for low, high, _ in ranges
        )
        raise ValueError(f"{option} must be {allowed} on this device, not {show(value)}")


def _choose(option: str, name: str, offered: list[str], choose: Callable[[str], str]) -> None:
    if name not in offered:
        choices = f"has only {', '.join(offered)}" if offered else "offers no choice"
        raise ValueError(f"{option} cannot be {name!r}: this device {choices}")
    if (chosen := choose(name)) not in (name, ""):
        raise OSError(f"the device did not take {option} {name}, and reports {chosen}")


def _rate_warnings(radio: Radio, rate: float) -> Iterator[str]:
    """Warns of rates that a driver offers, though they do not suit its device."""
    if "hackrf" in radio.model.lower() and rate < HACKRF_LEAST_RATE:
        factor = math.ceil(HACKRF_LEAST_RATE / rate)
        yield (
            f"a HackRF needs a `rate` of {hertz(HACKRF_LEAST_RATE)} or more to filter its band; "
            f"{factor} times the `rate` and the `sps` give the same signal"
        )
    low, high = B210_TWO_CHANNEL_RATES
    if "b210" in radio.model.lower() and radio.port and low < rate <= high:
        yield (
            f"with two channels open, a B210 cannot choose its own clock for {hertz(rate)}; "
            f"its arguments need master_clock_rate={2 * rate:.0f}"
        )


def _set_rate(radio: Radio, bandwidth: float, tuning: Tuning, warnings: list[str]) -> float:
    rates = radio.rates(tuning.rate)
    if rates and not any(one.high for one in rates):  # UHD's bridge makes up a missing channel
        raise no_such_channel(tuning.channel, tuning.channel, radio.sending)
    _check_range("`rate`", tuning.rate, rates, hertz)
    warnings += _rate_warnings(radio, tuning.rate)
    rate = radio.set_rate(tuning.rate)
    if abs(rate - tuning.rate) <= PRECISION * tuning.rate:
        return tuning.rate
    change = f"the device changed the sample rate from {tuning.rate:.9g} to {rate:.9g}"
    if not rate >= bandwidth:
        raise ValueError(
            f"{change}, which cannot hold a signal {hertz(bandwidth)} wide; choose another `rate`"
        )
    warnings.append(change)
    return rate


def _set_frequency(
    radio: Radio,
    frequency: float,
    bandwidth: float,
    tuning: Tuning,
    rate: float,
    warnings: list[str],
) -> tuple[float, float]:
    """Returns the oscillator's offset, and the offset that the device leaves to us."""
    ranges = radio.frequencies()
    _check_range("`frequency`", frequency, ranges, hertz)
    room, precision = max(rate - bandwidth, 0) / 2, PRECISION * rate

    def tune(lo_offset: float) -> tuple[float, float]:
        return lo_offset, frequency - radio.set_frequency(frequency, lo_offset)

    if tuning.lo_offset is None:
        # A whole sample rate away, the oscillator's leak lies outside the band. That needs an NCO.
        lo_offset, offset = tune(rate) if radio.offsets_by_default else (0, math.inf)
        if abs(offset) > 1e-3 * rate:
            lo_offset, offset = tune(0)
    else:
        _check_range("`frequency` plus `lo_offset`", frequency + tuning.lo_offset, ranges, hertz)
        lo_offset, offset = tune(tuning.lo_offset)
        if abs(offset) > room + precision and tuning.lo_offset:
            smaller = math.copysign(round(0.75 * room), tuning.lo_offset)  # clear of the filter
            lo_offset, offset = tune(smaller)
            warnings.append(
                f"the device cannot undo an `lo_offset` of {hertz(tuning.lo_offset)}, and its band "
                f"has no room for that, so it is {hertz(smaller)}; raise `rate` and `sps` for more"
            )
    if not abs(offset) <= room + precision:
        raise ValueError(
            f"the device tuned to {hertz(frequency - offset)} for `frequency` {hertz(frequency)}, "
            "which leaves the signal outside its band"
        )
    return lo_offset, offset if abs(offset) > precision else 0


def _set_filter(radio: Radio, wanted: float, needed: float, warnings: list[str]) -> None:
    """Takes the narrowest analogue filter that is as wide as `wanted`, or else the widest."""
    if not (widths := [one for one in radio.filters() if one.high > 0]):
        return
    fitting = [max(low, wanted) for low, high, _ in widths if high >= wanted]
    width = radio.set_filter(min(fitting, default=max(one.high for one in widths)))
    if 0 < width < needed:
        warnings.append(
            f"the device's analogue filter is {hertz(width)} wide, and the signal needs "
            f"{hertz(needed)}; lower `lo_offset` or `rate`"
        )


def _set_gain(radio: Radio, wanted: float | None, warnings: list[str]) -> None:
    gains = radio.gains()
    if wanted is None:
        if radio.set_gain(None) <= gains.low < gains.high:
            warnings.append(
                f"without `gain`, the device is at its lowest: {_decibels(gains.low)}, "
                f"of up to {_decibels(gains.high)}"
            )
        return
    _check_range("`gain`", wanted, [gains], _decibels)
    gain = radio.set_gain(wanted)
    change = f"the device changed the gain from {wanted:g} to {gain:g}"
    if radio.sending and gain > wanted + max(gains.step, GAIN_EXCESS_DB):
        raise OSError(f"{change}, so nothing was sent")
    if abs(gain - wanted) > GAIN_ROUNDING_DB:
        warnings.append(change)


def unlocked(radio: Radio, locks: tuple[str, ...]) -> list[str]:
    """The sensors among `locks` that say false, in any of the ways that drivers spell it."""
    sensors = radio.sensors()
    return [name for name in locks if sensors[name]().lower() in ("false", "0", "0.0", "unlocked")]


def _wait_for_locks(radio: Radio, asked: str | None, warnings: list[str]) -> tuple[str, ...]:
    clock, sensors = asked or radio.set_clock_source(None), radio.sensors()
    locks = tuple(name for name in OSCILLATOR_SENSORS if name in sensors)
    # On its own clock, a B200 says that the reference is unlocked.
    if clock and not clock.lower().startswith("int"):
        references = tuple(name for name in REFERENCE_SENSORS if sensors.get(name, str)())
        if not references and len(radio.clock_sources()) > 1:
            warnings.append(f"the device cannot tell whether it is locked to the {clock} clock")
        locks = references + locks
    deadline = time.monotonic() + LOCK_SECONDS
    while waiting := unlocked(radio, locks):
        if time.monotonic() < deadline:
            time.sleep(0.05)
        elif waiting[0] in REFERENCE_SENSORS:
            raise OSError(
                f"the device does not lock to the {clock} clock ({waiting[0]} is false); "
                "check the reference's cable, frequency and level"
            )
        else:
            raise OSError(f"the device's oscillator does not lock ({waiting[0]} is false)")
    return locks


def apply(radio: Radio, bandwidth: float, tuning: Tuning) -> Settings:
    """Makes all settings. Their order matters, since each may change the range of the next."""
    assert tuning.frequency is not None
    warnings: list[str] = []
    if tuning.clock_source:
        _choose(
            "`clock_source`", tuning.clock_source, radio.clock_sources(), radio.set_clock_source
        )
    if tuning.antenna:
        _choose("`antenna`", tuning.antenna, radio.antennas(), radio.set_antenna)
    rate = _set_rate(radio, bandwidth, tuning, warnings)
    lo_offset, offset = _set_frequency(radio, tuning.frequency, bandwidth, tuning, rate, warnings)
    # The filter lies round the oscillator. It passes the whole sampled band, to show a flat floor.
    _set_filter(radio, rate + 2 * abs(lo_offset + offset), bandwidth + 2 * abs(lo_offset), warnings)
    _set_gain(radio, tuning.gain, warnings)
    return Settings(rate, offset, _wait_for_locks(radio, tuning.clock_source, warnings), warnings)
