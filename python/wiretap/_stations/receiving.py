# SPDX-License-Identifier: GPL-3.0-or-later
"""What `receive` does: from a source of samples to a file, and the figures of the attempt."""

import math
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from gnuradio import gr

from .._blocks.exposure import ARTIFICIAL_NOISE, PowerProbe, as_eavesdropper, no_figure
from .._blocks.link import DEFAULT_LIST_BUDGET, decoder
from .._blocks.modem import (
    DEFAULT_SPS,
    GainMeter,
    Reception,
    checked_sps,
    frame_symbols,
    synchroniser,
)
from .._blocks.receivers import file_receiver
from .._codec.fields import list_for
from .._codes.code import Code
from .._io.endpoints import device, kind_of
from .._io.endpoints.endpoint import Connection, Source
from .._io.metadata import Metadata
from .._io.pump import feed
from .._io.sample_types import SampleType
from .._io.tuning import Tuning
from .._radio.acquisition import Acquisition
from .._radio.diagnosis import Failure, Observer, diagnose, draw
from .._radio.front_end import FrontEnd
from .._radio.symbol_rate import LEAST_SPS
from .._reception.eve_snr import Waveform, waveform_of
from .._reception.noise_floor import BANDS, Reading
from .._reception.surplus import surplus
from .._support.progress import progress_bar
from .._transport.losses import Loss
from .._waveforms.burst import burst_of
from .noise_reference import read_recorded_reference

MOST_SPS = 1000
LIVE_PATIENCE = 30  # seconds


@dataclass(frozen=True)
class Request:
    """None stands for what the user did not say."""

    code: Code
    source: str
    output: Path
    tuning: Tuning = field(default_factory=Tuning)
    sample_type: SampleType | None = None
    sps: int | None = None
    symbol_rate: float | None = None
    noise_reference: str | None = None
    list_size: int | None = None
    list_budget: float = DEFAULT_LIST_BUDGET
    threads: int = 1
    timeout: float | None = None
    debug: Path | None = None


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any]  # as in the JSON
    endpoint: Source
    symbol_rate: float | None
    other_losses: list[Loss]
    evidence: str | None  # for the cause, if no file came


class _FirstFile(file_receiver):
    """Drops all bits after its file. Eve's figure needs the flowgraph to run on."""

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        count = len(inputs[0]) if self.files else super().work(inputs, outputs)
        return len(inputs[0]) if self.files else count


def _listen(
    graph: gr.top_block,
    endpoint: Source,
    first: PowerProbe,
    modem: synchroniser,
    sink: file_receiver,
    patience: float,
) -> bool:
    """Returns whether it was cut short, which only ends the listening: Eve wants the report."""
    heard, heard_at = 0, time.monotonic()
    with progress_bar("receiving", None, "frames") as bar:

        def listening() -> bool:
            nonlocal heard, heard_at
            status = modem.status()
            if status.frames > heard:
                heard, heard_at = status.frames, time.monotonic()
                bar.set_postfix_str(f"SNR {status.snr_db:.1f} dB", refresh=False)
            bar.update(heard - bar.n)
            timed_out = patience and time.monotonic() - heard_at > patience
            return not (sink.error or timed_out)

        try:
            feed(graph, endpoint, first, listening, lambda: bool(sink.files))
        except KeyboardInterrupt:
            return True
        except OSError:
            if not sink.files:
                raise
            return True
    return False


def _rates(request: Request, endpoint: Source) -> tuple[float, float | None]:
    """The samples per symbol, and the sample rate if it is known."""
    metadata, tuning, symbol_rate = endpoint.metadata, request.tuning, request.symbol_rate
    sample_rate = metadata.sample_rate or tuning.given_rate
    if symbol_rate is None:
        sps = checked_sps((metadata.sps or DEFAULT_SPS) if request.sps is None else request.sps)
        if metadata.sps not in (None, sps):
            endpoint.warnings.append(f"the recording was made with --sps {metadata.sps}")
        if kind_of(request.source) is device:  # which may have rounded its rate
            symbol_rate = tuning.rate / sps
        elif request.sps is None and not tuning.given_rate:  # it may have been resampled
            symbol_rate = metadata.symbol_rate
        if not (symbol_rate and sample_rate):
            return sps, sample_rate
    elif request.sps is not None:
        endpoint.warnings.append("--sps has no effect with --symbol-rate")
    if sample_rate is None:
        sample_rate = tuning.rate
        endpoint.warnings.append(f"the sample rate is taken to be {sample_rate:.0f}; give --rate")
    ratio = sample_rate / symbol_rate
    if not LEAST_SPS <= ratio <= MOST_SPS:
        raise ValueError(
            f"a sample rate of {sample_rate:.10g} and a symbol rate of {symbol_rate:.10g} make "
            f"{ratio:.4g} samples per symbol; the signal needs 1.35, and the most is {MOST_SPS}"
        )
    return round(ratio) if math.isclose(ratio, round(ratio), rel_tol=1e-6) else ratio, sample_rate


def _corrections(
    acquisition: Acquisition, reception: Reception, sample_rate: float | None
) -> dict[str, Any]:
    """The front end's last setting. Hertz are None where the sample rate is unknown."""
    setting = acquisition.setting
    symbol_rate = sample_rate and sample_rate / setting.sps
    offset = reception.frequency_offset if reception.frames else None
    return {
        "samples_per_symbol": setting.sps,
        "resampled": setting.sps != acquisition.output_sps,
        "sample_rate": sample_rate,
        "symbol_rate": symbol_rate,
        "symbol_rate_error_ppm": 1e6 * (acquisition.given_sps / setting.sps - 1),
        "frequency_offset_hz": None if offset is None else symbol_rate and offset * symbol_rate,
        "retuned": bool(setting.frequency),
        "swapped_iq": setting.mirrored,
        "moves": acquisition.moves,
    }


def _other_rate(given: float, found: float, sample_rate: float | None) -> str:
    cure = f"--rate with the sample rate, and --symbol-rate with that over {found:.5g}"
    if sample_rate:
        cure = f"--symbol-rate {float(f'{sample_rate / found:.5g}'):.10g}"
    return f"the signal has {found:.5g} samples per symbol, and not {given:.5g}; give {cure}"


def _cause(
    code: Code,
    failure: Failure,
    endpoint: Source,
    acquisition: Acquisition,
    sample_rate: float | None,
) -> tuple[str, str]:
    """A stall or another rate explains all else, and so spares the diagnosis."""
    if endpoint.stall:
        return "device stalled", endpoint.stall
    if not failure.good_frames and (other := acquisition.other_sps()):
        return "wrong sample rate", _other_rate(acquisition.given_sps, other, sample_rate)
    return diagnose(code, failure)


def _as_eve(
    code: Code,
    waveform: Waveform,
    reading: Reading,
    reception: Reception,
    reference: Reading | None,
    clipped: int,
    acquisition: Acquisition,
) -> dict[str, Any]:
    """The floor is taken beside the signal. If that has moved, the worst of its places decides."""
    figures, residual = [], abs(reception.frequency_offset - acquisition.setting.offset)
    for frequency in acquisition.frequencies or {acquisition.setting.frequency}:
        offset = abs(frequency) * waveform.samples_per_symbol + residual
        beside = replace(reading, centre=round(frequency * BANDS))
        heard = replace(reception, frequency_offset=offset)
        figures.append(as_eavesdropper(code, waveform, beside, heard, reference, clipped))
    return max(
        figures, key=lambda eve: math.inf if eve["snr_upper_db"] is None else eve["snr_upper_db"]
    )


def receive(request: Request, warn: Callable[[Source], None] = lambda _endpoint: None) -> Outcome:
    """`warn` is called once the source is open, and before the first sample."""
    code, list_size = request.code, list_for(request.code, request.list_size)
    sink = _FirstFile(code, request.output, count=1)
    sink._expect_list(code, list_size)
    bits = decoder(code, None, list_size, threads=request.threads, list_budget=request.list_budget)
    graph = gr.top_block("wiretap receive")
    connection = Connection(
        request.source, request.tuning, Metadata(request.sample_type), request.timeout or 0
    )
    by_sps = None if request.sps is None else request.tuning.rate / checked_sps(request.sps)
    connection = replace(connection, symbol_rate=request.symbol_rate or by_sps)
    with kind_of(request.source).source(connection) as endpoint:
        metadata = endpoint.metadata
        sps, sample_rate = _rates(request, endpoint)
        if request.sample_type and kind_of(request.source) is device:
            endpoint.warnings.append("--format has no effect on a radio")
        warn(endpoint)
        acquisition = Acquisition(burst_of(code), sps)
        front_end, modem = FrontEnd(acquisition), synchroniser(code, acquisition.output_sps)
        for block in (modem, bits):
            block.set_log_level("error")  # the diagnosis at the end knows more
        waveform, reference = waveform_of(code, sps, frame_symbols(code)), None
        if request.noise_reference:
            like = replace(metadata, sample_type=request.sample_type)
            reference = read_recorded_reference(request.noise_reference, like, waveform)
        probe, meter = PowerProbe(waveform), GainMeter(code, acquisition.output_sps)
        graph.connect(probe, front_end, meter, modem, bits, sink)
        observer = Observer(graph, code, acquisition.output_sps, front_end, modem, bits)
        patience = LIVE_PATIENCE * endpoint.live if request.timeout is None else request.timeout
        interrupted = _listen(graph, endpoint, probe, modem, sink, patience)
        if error := sink.error or front_end.error:
            raise error
        unread = bool(sink.files) and interrupted

    reception, good = modem.status(), sink._receiver.good_frames
    offset = acquisition.setting.offset + reception.frequency_offset
    reception = replace(reception, frequency_offset=offset)
    figures: dict[str, Any] = {"complete": bool(sink.files), "good_frames": good}
    figures |= {"list_size": list_size, "denied_frames": bits.denied_frames()}
    clipped = endpoint.faults.get("clipped_samples") or 0
    reading = probe.reading()
    reading = replace(reading, step=max(reading.step, endpoint.adc_step))
    eve = _as_eve(code, waveform, reading, reception, reference, clipped, acquisition)
    if meter.soundings():
        eve = no_figure(code, ARTIFICIAL_NOISE, reference is not None)
    elif unread:
        eve = no_figure(code, "the samples were not read to their end", reference is not None)
    figures |= asdict(reception) | surplus(code, reception.snr_db, good)
    del figures["level_db"], figures["problem"]
    figures |= {"snr_upper_db": eve["snr_upper_db"], "as_eve": eve}
    figures |= {"corrected": _corrections(acquisition, reception, sample_rate)}
    figures |= endpoint.faults | {"warnings": endpoint.warnings}
    losses, evidence = sorted(sink.losses, key=lambda loss: loss.length is None), None
    observed = observer.finish()
    if not sink.files:
        failure = Failure(
            reception,
            good,
            losses,
            metadata.fingerprint,
            clipped,
            interrupted,
            observed,
            reading,
            list_size,
            kind_of(request.source) is device,
            figures["denied_frames"],
        )
        cause, evidence = _cause(code, failure, endpoint, acquisition, sample_rate)
        figures |= {"cause": cause, "missing": losses[0].missing if losses else None}
        figures["evidence"] = evidence
    if request.debug:
        draw(request.debug, code, observed, figures.get("cause"), evidence)
    symbol_rate = sample_rate and sample_rate / acquisition.setting.sps
    return Outcome(figures, endpoint, symbol_rate, losses[not sink.files :], evidence)
