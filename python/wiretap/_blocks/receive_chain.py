# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks from samples to decoded frames, and what they know together."""

import math
from dataclasses import asdict, replace
from typing import Any

from numpy.typing import ArrayLike

from .. import _native
from .._codec.fields import list_for
from .._codes.code import Code
from .._reception import eve_meter
from .._reception.diagnosis import diagnose, explainer
from .._reception.diagnosis.evidence import Evidence
from .._reception.diagnosis.failure import Failure, SourceFacts
from .._reception.diagnosis.finding import Diagnosis
from .._reception.eve_snr import waveform_of
from .._reception.noise_floor import BANDS, ROLL_OFF_BANDS, Reading, lowest_floor
from .._reception.search.band import BandSearch
from .._reception.status import Reception, reception_from
from .._reception.surplus import surplus
from .._support import checks, files
from .._waveforms.burst import LEAST_SPS, MOST_SPS
from .link import decoder, description
from .notices import denial_text
from .receivers import TransferSink

LATEST_FRAMES = 16  # all is not well while half of these fail


class ReceiveChain:
    """A power probe, a synchroniser and a decoder, for `blocks` to be connected in this order.

    `transfers` is the block that follows them, if it takes packets.
    """

    def __init__(
        self,
        code: Code,
        sps: float,
        search: bool,
        bits: decoder,
        list_size: int | None,
        transfers: TransferSink | None,
        window: int,
        noise_reference: files.PathLike | ArrayLike | Reading | None,
    ) -> None:
        self.code, self.sps = code, checks.real("sps", sps, LEAST_SPS, MOST_SPS)
        self.source = SourceFacts()
        self._search, self.list_size = search, list_for(code, list_size)
        self._waveform = waveform_of(code, self.sps)
        self._window = checks.integer("window", window, 0, 10**9)
        self.probe = eve_meter.PowerProbe(self._waveform, self._window)
        self._band_search = BandSearch(code.block_length, self.sps) if search else None
        self.synchroniser = _native.synchroniser(
            description(code),
            self.sps,
            self._band_search,
            explainer(code, self.sps, search),
        )
        self.synchroniser._serve(bits, self._window)
        self.decoder, self._transfers = bits, transfers
        if transfers:
            transfers._expect_list(code, self.list_size)
        self._reference = None
        if noise_reference is not None:
            self._reference = eve_meter.read_reference(noise_reference, self._waveform)
        self.recent = eve_meter.RecentFrames() if window else None
        self._good_before = self._denied_before = 0

    @property
    def blocks(self) -> tuple[Any, ...]:
        return self.probe, self.synchroniser, self.decoder

    def keep_quiet(self) -> None:
        """For a caller who asks for the diagnosis in the end, and wants no warnings before it."""
        self.synchroniser._explain_nothing()
        for block in self.blocks:
            block.set_log_level("error")

    def listen_afresh(self, deaf_symbols: int) -> int:
        """Makes all later frames independent of the samples so far, and gives their "epoch"."""
        if self._band_search:
            self._band_search.forget()
        return int(self.synchroniser._listen_afresh(deaf_symbols))

    def reception(self) -> Reception:
        return reception_from(self.synchroniser._status())

    def reading(self) -> Reading:
        """The power meter's, with the ADC's step if only the source still knows that."""
        reading = self.probe.reading()
        return replace(reading, step=max(reading.step, self.source.step))

    def good_frames(self) -> int:
        """The frames that held an intact packet, or without packets, that passed their CRC."""
        if self._transfers is None:
            return int(self.synchroniser._verdicts().passes)
        return self._transfers.status()["good_frames"] - self._good_before

    def denied_frames(self) -> int:
        return self.decoder.denied_frames() - self._denied_before

    def surplus(self) -> dict[str, float | None]:
        """It is unknown until a frame has decoded."""
        verdicts = self.synchroniser._verdicts()
        all_decode = not verdicts.failures or 0 < self._window <= verdicts.passes_in_a_row
        weak_snr_db = self.synchroniser._weak_snr_db() if self.good_frames() else math.nan
        return surplus(self.code, weak_snr_db, all_decode and self.is_well())

    def reference_density(self) -> float | None:
        """The lower limit of the noise reference's density in the inner part of the band."""
        if self._reference is None:
            return None
        return lowest_floor(self._reference, self._waveform.outer_bands, ROLL_OFF_BANDS)

    def no_figure(self, reason: str) -> dict[str, Any]:
        return eve_meter.no_figure(self.code, reason, self._reference is not None)

    def as_eve(self, reception: Reception) -> dict[str, Any]:
        """The floor is taken beside the signal. If that has moved, its worst place decides."""
        history, reading = self.synchroniser._history(), self.reading()
        if self.synchroniser._soundings():
            return self.no_figure(eve_meter.ARTIFICIAL_NOISE)
        if self.recent:
            reception = self.recent.within(reading, reception)
        residual = abs(reception.frequency_offset - history.place.offset)
        figures = [
            eve_meter.as_eavesdropper(
                self.code,
                self._waveform,
                replace(reading, centre=round(place * BANDS)),
                replace(reception, frequency_offset=abs(place) * self.sps + residual),
                self._reference,
                self.source.clipped_samples,
                self.synchroniser._verdicts().copies,
            )
            for place in history.places or [0]
        ]
        return max(
            figures,
            key=lambda one: math.inf if one["snr_upper_db"] is None else one["snr_upper_db"],
        )

    def status(self) -> dict[str, Any]:
        # Against the stream, so that each reading covers every frame that the one before counted.
        transfers = self._transfers.status() if self._transfers else {}
        good, denied, reception = self.good_frames(), self.denied_frames(), self.reception()
        return (
            asdict(reception)
            | transfers
            | {"good_frames": good, "denied_frames": denied}
            | ({"denied_advice": denial_text(denied, "a larger list_budget")} if denied else {})
            | ({"snr_db": reception.recent_snr_db} if self._window else {})
            | self.surplus()
            | self.as_eve(reception)
        )

    def evidence(self) -> Evidence:
        return Evidence(self.synchroniser._evidence(), self.code.block_length, self.sps)

    def is_well(self) -> bool:
        failures = (self.synchroniser._verdicts().latest_failures % 2**LATEST_FRAMES).bit_count()
        has_losses = self._transfers and self._transfers._latest_losses()
        return bool(self.good_frames()) and 2 * failures < LATEST_FRAMES and not has_losses

    def diagnose(self) -> Diagnosis:
        failure = Failure(
            self.reception(),
            self.evidence(),
            self._search,
            self.probe.reading(),
            self.good_frames(),
            self._transfers._latest_losses() if self._transfers else (),
            self.list_size,
            self.denied_frames(),
            self.source,
        )
        return diagnose(self.code, failure)

    def reset(self) -> None:
        self.probe.reset()
        self.synchroniser.reset()
        self._denied_before = self.decoder.denied_frames()
        if self._transfers:
            self._good_before = self._transfers.status()["good_frames"]
            self._transfers._forget_losses()
