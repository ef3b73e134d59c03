# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes and reads a recording of the receiver's own noise."""

import math
from collections.abc import Callable

import numpy as np

from gnuradio import gr

from .._codes.catalogue import CodeLike, as_code
from .._io.endpoints import device, kind_of, recording
from .._io.endpoints.endpoint import Connection
from .._io.metadata import Metadata
from .._io.pump import feed
from .._io.sample_types import CF32
from .._io.tuning import Tuning
from .._reception.eve_meter import PowerProbe
from .._reception.eve_snr import MIN_REFERENCE_SAMPLES, Waveform, check_reference, waveform_of
from .._reception.noise_floor import Reading
from .._support import files
from .._support.options import hertz
from .._waveforms.burst import DEFAULT_SPS, checked_sps

USUAL_SAMPLES = 2**20


def record_noise(
    source: str,
    output: files.PathLike,
    code: CodeLike = "secret-64qam",
    *,
    symbol_rate: float | str | None = None,
    sps: int | None = None,
    frequency: float | str | None = None,
    rate: float | str | None = None,
    gain: float | str | None = None,
    antenna: str | None = None,
    channel: int = 0,
    lo_offset: float | str | None = None,
    clock_source: str | None = None,
    on_warning: Callable[[str], object] = lambda _warning: None,
) -> int:
    """Records a radio's noise reference, as `gr_wiretap receive --record-noise` does.

    Terminate the radio's input, and give the options that `receive_file` will get. The radio is
    then tuned, filtered and left to settle in the same way. It records about a second.

    Args:
        source: "uhd[:ARGUMENTS]" or "soapy:ARGUMENTS".
        output: NAME.sigmf-data or NAME.cf32, which is written only if it can serve as a reference.
        code: A `Code`, a preset's name or a code file's path.
        symbol_rate: The sender's rate over its `sps`, if the sample rate here is another.
        sps: The sender's samples per symbol, from 2 to 16. None is 2.
        frequency: The carrier in Hz, as a number or as text such as "2.45G". It must be given.
        rate: Samples per second, likewise. None is a million.
        gain: The radio's gain in dB. It must be given.
        antenna: The radio's port, such as "RX2".
        channel: The radio's channel.
        lo_offset: How far the oscillator lies from the signal, in Hz, as for `receive_file`.
        clock_source: The radio's reference, such as "external" or "gpsdo".
        on_warning: Gets each warning.

    Returns:
        How many samples were recorded.

    Raises:
        ValueError: If an option is out of range, or the samples are not steady noise.
        OSError: If the radio fails, or the recording cannot be written.
    """
    loaded, name = as_code(code), str(files.as_path(output))
    tuning = Tuning(frequency, rate, gain, antenna, channel, lo_offset, clock_source)
    if kind_of(str(source)) is not device or tuning.gain is None:
        raise ValueError("recording noise needs a radio as `source`, and its `gain`")
    if not recording.is_recording(name):
        raise ValueError(f"noise is recorded as NAME.sigmf-data or NAME.cf32, not as {name!r}")
    files.check_writable(files.as_path(name))
    baud = tuning.rate / checked_sps(DEFAULT_SPS if sps is None else sps)
    baud = baud if symbol_rate is None else hertz("`symbol_rate`", symbol_rate, tuning.rate / 1000)
    with device.source(Connection(source, tuning, Metadata(), symbol_rate=baud)) as radio:
        true_rate = radio.metadata.sample_rate or tuning.rate
        waveform, data = waveform_of(loaded, true_rate / baud), bytearray()
        frame = waveform.samples_per_symbol * waveform.frame_symbols
        count = round(max(min(true_rate, USUAL_SAMPLES), 4 * frame, MIN_REFERENCE_SAMPLES))
        while len(data) < count * CF32.size:
            if (piece := radio.read()) == b"":
                raise OSError(f"the device stalled after {len(data) // CF32.size} samples")
            data += piece or b""
    for warning in radio.warnings:
        on_warning(warning)
    turns = np.exp(2j * np.pi * radio.shift * np.arange(count))
    noise = (np.frombuffer(data, np.complex64, count) * turns).astype(np.complex64)
    probe = PowerProbe(waveform)
    probe.add(noise)
    check_reference(probe.reading(), waveform)
    with recording.sink(Connection(name, Tuning(frequency), radio.metadata)) as sink:
        sink.write(memoryview(noise.tobytes()))
    return count


def read_recorded_reference(name: str, like: Metadata, waveform: Waveform) -> Reading:
    """`like` has the signal's sample rate, and the format that the user gave."""
    from gnuradio import blocks  # slow to import, and `receive` seldom comes here

    data = recording.files_behind(name)[0]
    if kind_of(name) is not recording or (data.exists() and not data.is_file()):
        raise ValueError(f"`noise_reference` must be a recording, not {name!r}")
    probe, graph = PowerProbe(waveform), gr.top_block("wiretap reference")
    graph.connect(probe, blocks.null_sink(gr.sizeof_gr_complex))
    try:
        with recording.source(Connection(name, Tuning(), Metadata(like.sample_type))) as source:
            rates = source.metadata.sample_rate, like.sample_rate
            if rates[0] and rates[1] and not math.isclose(rates[0], rates[1], rel_tol=1e-3):
                raise ValueError(f"its sample rate is {rates[0]:g}, and the signal's {rates[1]:g}")
            feed(graph, source, probe)
    except ValueError as error:
        raise ValueError(f"`noise_reference`: {str(error).replace('`source`', 'it')}") from None
    check_reference(probe.reading(), waveform)
    return probe.reading()
