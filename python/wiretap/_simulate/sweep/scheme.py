# SPDX-License-Identifier: GPL-3.0-or-later
"""Anybody's scheme in a sweep: checked, and sent through the same channels as our codes."""

import inspect
import threading
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._channels.channel import Channel, law_of
from ..._channels.custom import CustomChannel, outputs_of
from ..._support import checks
from ..._support.batches import derive_seed, random_bits
from ..._support.checks import Bits
from ..trials import ErrorCount

ATTRIBUTES = ("name", "block_length", "message_bits", "encode", "decode")
SYMBOLS_AT_ONCE = 2**16


class SchemeLike(Protocol):
    name: str
    block_length: int
    message_bits: int

    def encode(self, bits: Any, /) -> Any: ...
    def decode(self, y: Any, snr_db: float, /) -> Any: ...


def is_meant_as_scheme(given: object) -> bool:
    return not isinstance(given, (str, bytes)) and any(hasattr(given, a) for a in ATTRIBUTES[1:])


class Scheme:
    """Stands between a sweep and a user's object, and checks all that this returns."""

    def __init__(self, own: Any) -> None:
        if missing := [name for name in ATTRIBUTES if not hasattr(own, name)]:
            raise ValueError(
                f"a scheme needs {', '.join(ATTRIBUTES)}, but this {type(own).__name__} lacks "
                + ", ".join(missing)
            )
        if not (isinstance(own.name, str) and own.name.strip()):
            raise ValueError(f"a scheme's name must be text, not {checks.shown(own.name)}")
        self.own, self.name = own, own.name
        self.block_length, self.message_bits = (
            checks.integer(self._its(size), getattr(own, size), 1, 2**24)
            for size in ("block_length", "message_bits")
        )
        for method in ("encode", "decode"):
            if not callable(getattr(own, method)):
                raise ValueError(f"{self._its(method)} must be a function")
        self._turn = threading.Lock()  # a user's object need not be safe for threads
        frames = max(SYMBOLS_AT_ONCE // max(self.block_length, self.message_bits), 8)
        x = self._encoded(random_bits(frames, self.message_bits, 0))
        self.dimensions = 2 if np.iscomplexobj(x) else 1
        self._powers = np.mean(np.abs(x) ** 2, axis=1)
        self._uses_q = bool(x.imag.any())

    def _its(self, part: str) -> str:
        return f"the {part} of the scheme {self.name!r}"

    def _checked(self, method: str, given: Any, shape: tuple[int, int]) -> NDArray[Any]:
        start = f"{self._its(method)} gave"
        try:
            values = np.asarray(given)
        except ValueError:
            raise ValueError(f"{start} rows of unequal length") from None
        if values.dtype.kind not in "biufc":
            raise ValueError(f"{start} {checks.shown(given)}, where numbers are due")
        if values.shape != shape:
            raise ValueError(f"{start} the shape {values.shape}, where {shape} is due")
        if not np.isfinite(values).all():
            raise ValueError(f"{start} NaN or infinity")
        return values

    def _encoded(self, bits: Bits) -> NDArray[Any]:
        x = self._checked("encode", self.own.encode(bits.copy()), (len(bits), self.block_length))
        return np.array(x, complex if np.iscomplexobj(x) else float, order="C")

    def _decoded(self, y: NDArray[Any], snr_db: float, gain: Any) -> Bits:
        given = self.own.decode(y, snr_db, **({} if gain is None else {"gain": gain}))
        given = given[0] if isinstance(given, tuple) and len(given) == 2 else given
        bits = self._checked("decode", given, (len(y), self.message_bits))
        if not ((bits == 0) | (bits == 1)).all():
            raise ValueError(f"{self._its('decode')} gave values other than 0 and 1")
        return np.ascontiguousarray(bits == 1, np.uint8)

    def _heard(self, x: Any, snr_db: float, channel: Channel, seed: int) -> tuple[Any, Any]:
        qam = self.dimensions == 2
        if np.iscomplexobj(x) != qam:
            raise ValueError(f"{self._its('encode')} gave now real and now complex numbers")
        if isinstance(channel, CustomChannel):
            y = outputs_of(channel, x.view(float), snr_db, seed)
            if qam and np.iscomplexobj(y):
                raise ValueError(f"a complex scheme needs real outputs of the channel {channel}")
            return (np.ascontiguousarray(y, float).view(complex) if qam else y), None
        y, gain = _native.pass_through(x.astype(np.complex64), snr_db, qam, law_of(channel), seed)
        return (y if qam or channel.fades else y.real.copy()), gain

    def check_channel(self, channel: Channel) -> None:
        """Refuses fading for a decoder that cannot be told the gains."""
        if channel.fades:
            try:
                inspect.signature(self.own.decode).bind(None, 0, gain=None)
            except TypeError:
                raise ValueError(
                    f"under fading, {self._its('decode')} must take (y, snr_db, gain)"
                ) from None

    def count_errors(self, snr_db: float, channel: Channel, frames: int, seed: int) -> Any:
        count = ErrorCount(self.message_bits)
        size = max(SYMBOLS_AT_ONCE // self.block_length, 1)
        for start in range(0, frames, size):
            own_seed = derive_seed(seed, start)
            bits = random_bits(min(size, frames - start), self.message_bits, own_seed)
            with self._turn:
                noise_seed = derive_seed(own_seed, "noise")
                y, gain = self._heard(self._encoded(bits), snr_db, channel, noise_seed)
                count._add_frames(bits, self._decoded(y, snr_db, gain))
        return count

    def warnings(self, name: str) -> list[str]:
        """Says what would make the scheme's SNRs false."""
        power, found = self._powers.mean(), []
        if abs(power - 1) > 0.01 + 5 * self._powers.std() / len(self._powers) ** 0.5:
            found.append(f"{name} has a mean power of {power:.3g}, not 1, so its SNRs are false")
        if self.dimensions == 2 and not self._uses_q:
            found.append(
                f"{name} gives complex numbers with no imaginary part, so its SNR is counted as "
                "for QAM; return real ones for ASK"
            )
        return found
