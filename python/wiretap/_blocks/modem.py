# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's C++ blocks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .. import _native
from .._codes.catalogue import CodeLike, as_code
from .._reception.diagnosis import explainer
from .._reception.status import Reception, reception_from
from .._support import checks
from .._waveforms.burst import checked_sps
from .link import description


class framer(_native.framer):
    """Turns frames of symbols into samples, with a sync word, pilots and root-raised-cosine pulses.

    Ports:
        - Stream in: N complex symbols a frame. A tag "end_of_burst" ends the burst after its frame,
          and so does the end of the stream. A tag "power_db", of at most 0, sets the power from
          its frame on.
        - Stream out: complex samples, none of which exceeds 0.9. A burst's first is tagged
          "tx_sob", and its last "tx_eob".

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: Samples per symbol, a whole number from 2 to 16; the same at both ends.
        burst_frames: The most frames in a burst; 0 for no limit.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(self, code: CodeLike, sps: int = 2, burst_frames: int = 1) -> None:
        frames = checks.integer("burst_frames", burst_frames, 0, 2**30)
        super().__init__(description(code), checked_sps(sps), frames)

    def frame_symbols(self) -> int:
        """The symbols in a frame, with the sync word and the pilots."""
        return super().frame_symbols()


class synchroniser(_native.synchroniser):
    """Finds a framer's frames among samples, and corrects their timing, carrier, gain and echoes.

    The carrier's offset must be within 6 % of the symbol rate.

    Ports:
        - Stream in: complex samples.
        - Message in "poll": any message asks for the status.
        - Stream out: N complex symbols a frame, at unit gain, for a `decoder`. The first is tagged
          "snr_db", "frequency_offset" and "rx_sample", the index of the sample where its sync word
          starts; also "channel_taps" and "tones" if the frame had echoes or tones, and
          "symbol_gains" if the channel moved within it.
        - Message out "status": the fields of `status()`, after frames, while none come, and at the
          end.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: Samples per symbol, a whole number from 2 to 16; the same at both ends.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(self, code: CodeLike, sps: int = 2) -> None:
        code, sps = as_code(code), checked_sps(sps)
        super().__init__(description(code), sps, None, explainer(code, sps, search=False))

    def status(self) -> Reception:
        """What the block has seen since its start, or since `reset`."""
        return reception_from(self._status())

    def reset(self) -> None:
        """Starts the status afresh."""
        super().reset()


def _rows(name: str, rows: Iterable[Sequence[float]], *fields: str) -> list[list[float]]:
    try:
        named = [list(zip(fields, row, strict=True)) for row in rows]
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of ({', '.join(fields)}), not {rows!r}") from None
    return [[checks.real(f"{key} in {name}", x, -1e15, 1e15) for key, x in row] for row in named]


class air(_native.air):
    """Simulates two radios and the path between them. By default it adds only noise.

    Ports:
        - Stream in: complex samples, from a `framer` or a `transmitter`.
        - Message in "snr_db": a new SNR, in dB.
        - Stream out: complex samples. As on a real path, no tags pass.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        snr_db: The SNR of a symbol after the matched filter, in dB, for all paths together.
        sps: Samples per symbol, a whole number from 2 to 16; the same at both ends.
        gain_db: The path's gain, within ±150 dB. It scales the noise too.
        phase: The carrier's phase at the start, in radians.
        delay: How late the signal arrives, from 0 to 10⁶ symbols.
        frequency_offset: The carrier's offset as a fraction of the symbol rate, within ±0.5.
        clock_ppm: How much faster the sender's sample clock is, within ±10,000 ppm.
        linewidth: Of the phase noise, as a fraction of the symbol rate, from 0 to 0.01.
        dc_db: The power of a constant offset at the receiver, in dB over the signal.
        echo_db: The power of one late echo, from −200 to −0.1 dB over the direct path.
        echo_delay: That echo's delay, from 0 to 100 symbols.
        echo_phase: That echo's phase, in radians.
        dropout_interval: The mean time between the receiver's overflows, in symbols; 0 for none.
        dropout_length: The mean number of symbols that an overflow loses.
        seed: From 0 to 2⁶⁴ − 1, to make the draws repeatable. With None they are fresh.
        tones: Steady interferers at the receiver, each as (power_db, frequency): in dB over the
            signal, and as a fraction of the symbol rate.
        carrier_leak_db: The power of the sender's bare carrier, in dB over the signal. Unlike DC,
            it moves with the frequency offset.
        echoes: Further paths, each as (power_db, delay, phase) against the direct path, in dB,
            symbols and radians. The delay is within ±100, so an echo may come early.
        iq_gain_db: The gain of the receiver's Q branch over its I branch, within ±20 dB.
        iq_phase: How far the Q branch leans towards the I branch, within ±1 radian.
        backoff_db: How far above the signal's mean power the sender's amplifier saturates (Rapp, p
            = 2), from −20 to 100 dB. What it takes off that power lowers the SNR. None is a linear
            amplifier.
        doppler: The largest Doppler shift of Rayleigh fading with Jakes's spectrum, as a fraction
            of the symbol rate, from 0 to 0.01. All paths fade together, and `snr_db` is their mean.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        snr_db: float,
        sps: int = 2,
        *,
        gain_db: float = 0.0,
        phase: float = 0.0,
        delay: float = 0.0,
        frequency_offset: float = 0.0,
        clock_ppm: float = 0.0,
        linewidth: float = 0.0,
        dc_db: float | None = None,
        echo_db: float | None = None,
        echo_delay: float = 1.0,
        echo_phase: float = 0.0,
        dropout_interval: float = 0.0,
        dropout_length: float = 100.0,
        seed: int | None = None,
        tones: Iterable[Sequence[float]] = (),
        carrier_leak_db: float | None = None,
        echoes: Iterable[Sequence[float]] = (),
        iq_gain_db: float = 0.0,
        iq_phase: float = 0.0,
        backoff_db: float | None = None,
        doppler: float = 0.0,
    ) -> None:
        def number(name: str, value: object) -> float:
            return checks.real(name, value, -1e15, 1e15)  # the C++ knows each range

        faults = _native.AirFaults(
            number("gain_db", gain_db),
            number("phase", phase),
            number("delay", delay),
            number("frequency_offset", frequency_offset),
            number("clock_ppm", clock_ppm),
            number("linewidth", linewidth),
            None if dc_db is None else number("dc_db", dc_db),
            None if echo_db is None else number("echo_db", echo_db),
            number("echo_delay", echo_delay),
            number("echo_phase", echo_phase),
            number("dropout_interval", dropout_interval),
            number("dropout_length", dropout_length),
            [_native.AirTone(*row) for row in _rows("tones", tones, "power_db", "frequency")],
            None if carrier_leak_db is None else number("carrier_leak_db", carrier_leak_db),
            [
                _native.AirEcho(*row)
                for row in _rows("echoes", echoes, "power_db", "delay", "phase")
            ],
            number("iq_gain_db", iq_gain_db),
            number("iq_phase", iq_phase),
            None if backoff_db is None else number("backoff_db", backoff_db),
            number("doppler", doppler),
        )
        super().__init__(
            description(code), checks.snr(snr_db), checked_sps(sps), faults, checks.seed(seed)
        )

    def set_snr_db(self, snr_db: float) -> None:
        """Changes the SNR, also while the flowgraph runs.

        Args:
            snr_db: The new SNR, in dB.

        Raises:
            ValueError: If the SNR is not a number from −200 to 200.
        """
        super().set_snr_db(checks.snr(snr_db))

    def snr_db(self) -> float:
        """The present SNR, in dB."""
        return super().snr_db()
