# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a link over the air: Alice's steps of power, a listener's counts, or a comparison."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from .._blocks.link import DEFAULT_LIST_BUDGET
from .._blocks.measuring import ScoringSink, measure_transmitter
from .._codes.catalogue import CodeLike, as_code
from .._codes.intended_use import scale_warnings
from .._codes.names import name_of
from .._io.tuning import Tuning
from .._measurement import comparison
from .._measurement.comparison import Comparison
from .._measurement.result import MeasureResult, save
from .._reception.scoring.scorer import LiveReading
from .._reception.status import Reception
from .._support import checks, files
from .._support.options import Snrs, as_flags
from .._waveforms.measurement import DEFAULT_FRAMES, DEFAULT_POWERS
from .listening import Listener
from .speaking import Speaker

FOREIGN_SYMBOLS = 2**22  # of frames without a header, after which a live listener gives up


@dataclass(frozen=True)
class SentMeasurement:
    """What Alice has sent of a measurement.

    Attributes:
        code: The code's name.
        power_db: The steps, in dB against full power.
        frames: The test frames that were sent, in all steps and passes.
        planned_frames: The test frames that were to be sent, or None if the plan repeats for ever.
        seconds: How long they take on the air, with the headers and the silences.
        sample_rate: Samples per second, as the radio took it.
        symbol_rate: Symbols per second.
        faults: A radio's counts of faults, as in `SendResult`.
        warnings: Each warning, which names an option in backticks.
    """

    code: str
    power_db: tuple[float, ...]
    frames: int
    planned_frames: int | None
    seconds: float
    sample_rate: float
    symbol_rate: float
    faults: Mapping[str, int | None]
    warnings: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        """The figures as the command prints them in JSON."""
        figures = asdict(self) | {**self.faults, "warnings": list(map(as_flags, self.warnings))}
        del figures["faults"]
        return json.loads(files.json_text(figures))


def _send(
    speaker: Speaker, alice: measure_transmitter, name: str, on_progress: Callable[[Any], object]
) -> SentMeasurement:
    plan, layout = alice._plan, alice._plan.layout
    speaker.warn(scale_warnings(plan.code, name))

    def so_far() -> SentMeasurement:
        return SentMeasurement(
            name,
            plan.powers,
            int(layout.tests_before(alice._source.slots).sum()),
            layout.frames * layout.steps * layout.passes or None,
            speaker.seconds(alice._source.slots),
            speaker.sample_rate,
            speaker.symbol_rate,
            dict(speaker.sink.faults),
            tuple(speaker.warnings),
        )

    with speaker.opened(layout.step_slots * layout.steps, layout.passes):
        speaker.speak(alice, lambda: on_progress(so_far()))
    return so_far()


def _listen(
    listener: Listener,
    name: str,
    on_progress: Callable[[LiveReading], object],
    on_warning: Callable[[str], object],
    **decoding: Any,
) -> MeasureResult:
    sink = ScoringSink(listener.code)

    def keep_going(reception: Reception) -> bool:
        on_progress(sink.live())
        if not listener.source.live or sink.follower.header:
            return True
        sink.check_code()
        return reception.frames * listener.code.block_length < FOREIGN_SYMBOLS

    with listener.opened(sink, on_warning, **decoding):
        sink.follow(listener.chain)
        listener.listen(keep_going, lambda: listener.source.live and sink.plan_is_over())
    source = listener.source
    ended = not (listener.interrupted or source.stall)
    if source.stall:
        source.warnings.append(f"the device stalled: {source.stall}")
    result = sink.result(name, ended, dict(source.faults), source.warnings)
    for warning in source.new_warnings():
        on_warning(warning)
    return result


def measure(
    *,
    to: files.PathLike | None = None,
    source: files.PathLike | None = None,
    compare: Iterable[files.PathLike] | None = None,
    code: CodeLike = "secret-64qam",
    power: Snrs | None = None,
    frames: int | None = None,
    repeat: int | None = None,
    output: files.PathLike | None = None,
    figure: str = "png",
    format: str | None = None,
    symbol_rate: float | str | None = None,
    noise_reference: files.PathLike | None = None,
    list_size: int | None = None,
    list_budget: float = DEFAULT_LIST_BUDGET,
    threads: int = 1,
    sps: int | None = None,
    timeout: float | None = None,
    frequency: float | str | None = None,
    rate: float | str | None = None,
    gain: float | str | None = None,
    antenna: str | None = None,
    channel: int = 0,
    lo_offset: float | str | None = None,
    clock_source: str | None = None,
    on_progress: Callable[[Any], object] = lambda _so_far: None,
    on_warning: Callable[[str], object] = lambda _warning: None,
) -> SentMeasurement | MeasureResult | Comparison:
    """Measures a link over the air, as `gr_wiretap measure` does. It prints nothing.

    Give one of `to`, `source` and `compare`. A listener needs only the code, and Ctrl-C gives it
    the result so far.

    Args:
        to: Where Alice sends her public test frames, as for `send_file`.
        source: Where a listener hears them, as for `receive_file`.
        compare: The folders that listeners wrote: Bob's, and then each Eve's.
        code: A `Code`, a preset's name or a code file's path.
        power: Alice's steps, in dB against the power of `send_file`, from −100 to 0: a number,
            several, or text with values and ranges. None is "0:-20:-1".
        frames: Alice's test frames in each step. None is 200.
        repeat: Alice's passes; 0 for ever. None is 1.
        output: The folder for the JSON, the CSV and the figure. With None, nothing is written.
        figure: The figure's format: "png", "pdf" or "svg".
        format: As for `receive_file`.
        symbol_rate: As for `receive_file`.
        noise_reference: As for `receive_file`. Without one, the noise is that of Alice's silences.
        list_size: As for `receive_file`.
        list_budget: As for `receive_file`.
        threads: As for `receive_file`.
        sps: As for `send_file` and `receive_file`.
        timeout: Likewise.
        frequency: Likewise.
        rate: Likewise.
        gain: Likewise. It stays fixed, and Alice backs off digitally.
        antenna: Likewise.
        channel: Likewise.
        lo_offset: Likewise.
        clock_source: Likewise.
        on_progress: Gets Alice's `SentMeasurement` so far, or a listener's `LiveReading`, about
            ten times a second.
        on_warning: Gets each warning about the options or the radio as soon as it is known.

    Returns:
        A `SentMeasurement` for Alice, a `Comparison`, or a listener's `MeasureResult`. If that
        listener heard no test frames, its `heard` is False, and nothing is written.

    Raises:
        ValueError: If an option is out of range or belongs to another role, the measurement is of
            another code, or the folders are of different plans.
        OSError: If reading or writing fails on the way, or a radio fails.
    """
    if [to, source, compare].count(None) != 2:
        raise ValueError("give one of `to`, `source` and `compare`")
    alices: dict[str, object] = {"power": power, "frames": frames, "repeat": repeat}
    listeners: dict[str, object] = {
        "format": format,
        "symbol_rate": symbol_rate,
        "list_size": list_size,
    }
    listeners |= {"noise_reference": noise_reference}
    foreign = (alices if to is None else {"output": output}) | (listeners if source is None else {})
    for option, value in foreign.items():
        if value is not None:
            role = "`to`" if option in alices else "a listener"
            raise ValueError(f"`{option}` is for {role}, and has no meaning here")
    figure = checks.choice("`figure`", figure, files.PICTURE_FORMATS)
    if compare is not None:
        return comparison.compare(checks.one_or_several(compare), output, figure)

    loaded, name = as_code(code), name_of(code)
    tuning = Tuning(frequency, rate, gain, antenna, channel, lo_offset, clock_source)
    if to is not None:
        speaker = Speaker(loaded, to, tuning, sps, timeout, on_warning)
        alice = measure_transmitter(
            loaded,
            speaker.sps,
            DEFAULT_POWERS if power is None else power,
            DEFAULT_FRAMES if frames is None else frames,
            1 if repeat is None else repeat,
        )
        return _send(speaker, alice, name, on_progress)

    assert source is not None
    listener = Listener(loaded, source, tuning, format, sps, symbol_rate, noise_reference, timeout)
    if output is not None:
        files.check_folder(output)
    decoding = {"list_size": list_size, "list_budget": list_budget, "threads": threads}
    result = _listen(listener, name, on_progress, on_warning, **decoding)
    if output is not None and result.heard:
        save(result, output, figure)
    return result
