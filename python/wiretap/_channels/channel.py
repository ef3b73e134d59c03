# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel as a value: y = h x + noise, where the receiver knows h."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._support import checks
from .._support.batches import seed_or_fresh
from .._support.checks import Floats, Samples

MAX_ANTENNAS = 8
KINDS: dict[str, type[Channel]] = {}
CUSTOM_PREFIX = "custom:"  # of the kind of a CustomChannel, which so is never taken for one of ours

_RAYLEIGH_POWERS = np.array([_native.Fading.rayleigh_power(k) for k in range(_native.Fading.nodes)])
# Means are by the trapezoid rule in log |h|², which resolves the deep fades.
_NODES = _RAYLEIGH_POWERS[8::2]
_WEIGHTS = _NODES * np.exp(-_NODES) / (_NODES * np.exp(-_NODES)).sum()


@dataclass(frozen=True, repr=False)
class Channel:
    """A kind of channel, y = h·x + noise, with its parameters: `Channel("rayleigh", coherence=16)`.

    It is an immutable value, whose arguments are also its attributes. Wherever a channel is wanted,
    the name of a kind stands for that kind with its defaults. The attribute `fades` says whether h
    varies.

    The receiver knows h. Under fading, an SNR is the mean. With several antennas it is that of all
    Alice's power through one path of unit gain, and Eve's may be infinite.

    Args:
        kind: "awgn", "rayleigh", "rician" or "linear". The last is the family of all echoes and
            antennas, and serves only for a bound on δ. "rician" also takes the keyword `k_factor`:
            the power of the fixed path over that of the rest, as a ratio, by default 10.
        coherence: The symbols for which a fade lasts.
        antennas: How many Alice has, from 1 to 8. Several need the kind "rayleigh".
        signal_share: With several antennas, the share of her power that she beams at Bob, above 0
            and below 1. The rest is artificial noise, which he does not hear. With None, the
            designer chooses one, and a code brings its own.
        eve_antennas: How many Eve has, from 1 to 64. Several need the kind "rayleigh".

    Raises:
        ValueError: If the kind is unknown, or a parameter is out of range or not one of that
            kind's.
    """

    kind: str = "awgn"
    coherence: int = field(default=1, metadata={"help": "symbols for which a fade lasts"})
    antennas: int = field(default=1, metadata={"help": "Alice's, up to 8; under Rayleigh fading"})
    signal_share: float | None = field(
        default=None, metadata={"help": "of her power; the rest is artificial noise"}
    )
    eve_antennas: int = field(default=1, metadata={"help": "which Eve combines as well as can be"})

    title: ClassVar[str]
    fades: ClassVar[bool] = True
    _takes_antennas: ClassVar[bool] = False
    _is_family: ClassVar[bool] = False  # a family of channels has a bound, but no one law

    def __init_subclass__(cls, kind: str | None, title: str) -> None:
        dataclass(frozen=True, repr=False)(cls).title = title
        if kind:
            KINDS[kind] = cls

    def __new__(cls, kind: str = "awgn", *_coherence: Any, **parameters: Any) -> Channel:
        chosen = KINDS[checks.choice("channel", kind, KINDS)]
        for name in parameters.keys() - {item.name for item in fields(chosen)}:
            raise ValueError(f"a channel of the kind {kind} has no {name}")
        if not issubclass(chosen, cls):  # dataclasses.replace, with another kind
            return Channel(kind, **parameters)
        return super().__new__(chosen)

    def __post_init__(self) -> None:
        self._set("kind", self.kind.strip().lower())
        self._set("coherence", checks.integer("coherence", self.coherence, 1, 2**30))
        self._set("antennas", checks.integer("antennas", self.antennas, 1, MAX_ANTENNAS))
        self._set("eve_antennas", checks.integer("eve_antennas", self.eve_antennas, 1, 64))
        if has_antennas(self) and not self._takes_antennas:
            raise ValueError(
                f"several antennas need the kind rayleigh, not {self.kind}; "
                "the bound for linear covers any number of Eve's"
            )
        if self.antennas == 1 and self.signal_share not in (None, 1):
            raise ValueError("a signal_share needs at least two antennas")
        beams = self.antennas > 1 and self.signal_share is not None
        self._set("signal_share", checked_share(self.signal_share) if beams else None)

    def _set(self, name: str, checked: object) -> None:
        object.__setattr__(self, name, checked)

    def __repr__(self) -> str:
        given = "".join(f", {name}={value!r}" for name, value in parameters_of(self).items())
        return f"Channel({self.kind!r}{given})"

    def __str__(self) -> str:
        given = (
            f"{name.replace('_', ' ')} {v:g}" for name, v in list(channel_record(self).items())[1:]
        )
        return f"{self.kind} ({', '.join(given)})".removesuffix(" ()")

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Channel, self.kind, **parameters_of(self)), ()

    def draw_gains(self, frames: int, block_length: int, seed: int | None = None) -> Samples:
        """Draws the gains h of some frames. Each frame starts with a new fade.

        Args:
            frames: How many frames.
            block_length: N, the symbols in each.
            seed: From 0 to 2⁶⁴ − 1, to make the draws repeatable. With None they are fresh.

        Returns:
            complex64 of shape (frames, N); all ones without fading. With several antennas they are
            the gains of the whole beam, as Bob's decoder takes them.

        Raises:
            ValueError: If an argument is out of range, or several antennas have no `signal_share`.
        """
        sizes = {"frames": frames, "block_length": block_length}
        ones = np.ones([checks.integer(*size, 0, 2**31) for size in sizes.items()], np.complex64)
        seed = seed_or_fresh(checks.seed(seed))
        gains = _native.pass_through(ones, 0, True, law_of(self), seed)[1]
        return ones if gains is None else gains

    def average(self, function: Callable[[float], ArrayLike]) -> Any:
        """Averages a function over the fades, by quadrature.

        Args:
            function: Takes one power gain |h|², as a ratio, and gives a number or an array.

        Returns:
            The mean of what `function` gives, in the same shape.

        Raises:
            ValueError: If several antennas have no `signal_share`.
        """
        if not gaussian_channel(self, "an average over fades").fades:
            return function(1.0)
        powers = _quantiles(self)
        return _WEIGHTS @ np.array(list(map(function, _NODES if powers is None else powers[8::2])))

    def _quantile(self, _surprisal: Floats) -> Floats | None:
        """The |h|² that is exceeded with probability exp(-surprisal); None for Rayleigh's.

        Where it cannot be exact, it must be too high, or infinite.
        """
        return None

    @property
    def _line_of_sight(self) -> float:
        """The share of the power in a path that does not fade."""
        return 0.0


ChannelLike = Channel | str


def checked_share(value: object) -> float:
    share = checks.real("signal_share", value, -math.inf, math.inf)
    if not 0 < share < 1:
        raise ValueError(f"signal_share must lie between 0 and 1, not {checks.shown(value)}")
    return share


def has_antennas(channel: Channel) -> bool:
    """Tells whether Alice or Eve has several antennas, so that Eve's law is not Bob's."""
    return max(channel.antennas, channel.eve_antennas) > 1


def fade_fills_frame(channel: Channel, block_length: int) -> bool:
    return channel.fades and channel.coherence >= block_length


def share_of(channel: Channel) -> float:
    if channel.antennas > 1 and channel.signal_share is None:
        raise ValueError(f"with {channel.antennas} antennas, give the channel a signal_share")
    return channel.signal_share or 1.0


def with_recorded_share(channel: Channel, record: Mapping[str, Any]) -> Channel:
    """Fills in the signal share from a code's design, where the channel leaves it open."""
    if channel.antennas == 1 or channel.signal_share is not None:
        return channel
    return replace(channel, signal_share=record.get("signal_share"))


def as_channel(channel: object, **parameters: object) -> Channel:
    """Makes a Channel of a name or a Channel. Parameters that are not None replace its own."""
    given: dict[str, Any] = {name: value for name, value in parameters.items() if value is not None}
    if isinstance(channel, Channel):
        for name in given if is_custom(channel) else ():
            raise ValueError(f"a CustomChannel has no {name}")
        return replace(channel, **given) if given else channel
    return Channel(checks.choice("channel", channel, KINDS), **given)


def all_parameters() -> dict[str, Any]:
    """Gives the dataclass field of each parameter that any kind of channel has."""
    return {item.name: item for kind in KINDS.values() for item in fields(kind)[1:]}


def parameters_of(channel: Channel) -> dict[str, Any]:
    """Gives those of a channel's parameters that differ from their defaults."""
    values = ((item, getattr(channel, item.name)) for item in fields(channel)[1:])
    return {item.name: value for item, value in values if value != item.default}


def channel_record(channel: Channel) -> dict[str, Any]:
    """Gives a channel as JSON holds it: the kind under "channel", beside its parameters."""
    own = {
        item.name: getattr(channel, item.name) for item in fields(channel)[len(fields(Channel)) :]
    }
    return {"channel": channel.kind} | parameters_of(channel) | own


def is_undefined(record: Mapping[str, Any]) -> bool:
    """Tells whether a record names a kind of channel whose class this program lacks."""
    kind = record.get("channel")
    is_name = isinstance(kind, str) and kind.isprintable() and 0 < len(kind.strip()) <= 100
    return is_name and str(kind).strip().lower() not in KINDS


def made_for_fading(record: Mapping[str, Any]) -> bool:
    """Tells whether a design's SNRs are means over fades, as an undefined kind's may be."""
    return is_undefined(record) or recorded_channel(record).fades


def channel_keys(record: Mapping[str, Any]) -> list[str]:
    """Lists the keys that may describe a design's channel. The designer writes them first."""
    first = itertools.takewhile(lambda key: key != "snr_bob", record)
    is_designed = is_undefined(record) and "snr_bob" in record
    return ["channel", *all_parameters(), *(first if is_designed else ())]


def recorded_channel(record: Mapping[str, Any]) -> Channel:
    if is_undefined(record):
        raise ValueError(
            f"the channel {record['channel']!r} is not defined here; give it as `channel` in "
            f"Python, or take one of {', '.join(KINDS)}"
        )
    kind = KINDS[checks.choice("channel", record.get("channel", "awgn"), KINDS)]
    given = {item.name: record.get(item.name) for item in fields(kind)[1:]}
    return as_channel(record.get("channel", "awgn"), **given)


@functools.lru_cache(maxsize=64)
def _quantiles(channel: Channel) -> Floats | None:
    return channel._quantile(_RAYLEIGH_POWERS)


def law_of(channel: Channel) -> Any:
    """Gives the channel's law of fading in the form that the C++ takes."""
    powers = _quantiles(gaussian_channel(channel, "a block or a gain"))
    listed = [] if powers is None else list(powers)
    return _native.Fading(channel.fades, channel.coherence, listed, channel._line_of_sight)


def power_quantiles(channel: Channel, surprisal: Floats) -> Floats:
    """Gives the |h|² that a fade exceeds with a probability of at most exp(-surprisal)."""
    powers = channel._quantile(surprisal)
    return surprisal if powers is None else powers


def is_custom(channel: Channel) -> bool:
    return channel.kind.startswith(CUSTOM_PREFIX)


def gaussian_channel(channel: Channel, figure: str) -> Channel:
    """Refuses a CustomChannel, for what needs gains and Gaussian noise."""
    if is_custom(channel):
        raise ValueError(
            f"{figure} needs Gaussian noise, so not the CustomChannel {str(channel)!r}"
        )
    return channel


def single_channel(channel: Channel, figure: str) -> Channel:
    """Refuses a family of channels, for a figure that would hold for only one of them."""
    if channel._is_family:
        raise ValueError(
            f"{channel.kind} is a family of channels, which has a bound on δ but no one {figure}; "
            "take awgn, or a secret- code"
        )
    return channel


def single_antenna(channel: Channel, figure: str) -> Channel:
    """Refuses several antennas, for a figure that takes Bob's and Eve's gains to be alike."""
    if has_antennas(channel):
        raise ValueError(
            f"{figure} is for one antenna at each end; for more, design with secrecy_bits"
        )
    return channel
