# SPDX-License-Identifier: GPL-3.0-or-later
"""Alice with several antennas and artificial noise. See docs/antennas.md."""

from __future__ import annotations

import re
import warnings
from typing import Any

import numpy as np
import pmt
from numpy.typing import ArrayLike

from gnuradio import gr

from .. import _native
from .._channels.channel import MAX_ANTENNAS, Channel, checked_share
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._secrecy import still_room
from .._secrecy.promise import KEEPS_STILL, delta_promise, delta_text, promise_of
from .._support import checks
from .._waveforms.burst import checked_sps
from .lifetime import KeptWhileConnected, Station
from .link import PAPER_CODE_WARNING, description, encoder, mapper
from .senders import DEFAULT_MAX_QUEUE_BYTES, pdu_sender

_COUNTS = "soundings", "beams", "frames", "refused_gains", "has_gains", "problem"
_RADIO_FAULT = re.compile(r"underflow|seq_error|time_error")
_ASSUMPTIONS = "; ".join(
    (
        *still_room.ASSUMPTIONS,
        "the figures are for an Eve with one antenna, and outage_with_delay lets her paths differ "
        "in delay",
        "the radio sends these samples as they are: no clipping, compression or underflow",
    )
)


def _outages(code: Code, antennas: int, energy_over_density: float) -> tuple[float, float]:
    """Gives the flat and the delayed outage, from the signal and noise that are really sent."""
    share = energy_over_density / (energy_over_density + antennas - 1)
    channel = Channel("rayleigh", antennas=antennas, signal_share=share)
    return still_room.still_room_outage(code, channel), still_room.outage_with_delay(code, channel)


class _Report(KeptWhileConnected, gr.basic_block):
    """Adds the outage to the beamformer's counts, and withdraws it after a radio's fault."""

    def __init__(self, code: Code, antennas: int, beamformer: Any, sender: pdu_sender) -> None:
        super().__init__("wiretap_beam_report", None, None)
        self._beamformer, self._sender = beamformer, sender
        self._reason: str | None = "this is a paper code, which has no delta"
        self._outages = 1.0, 1.0
        self.warns_of_bursts = False
        if promise_of(code).covers_any_message:
            ratio = beamformer.symbol_energy() / beamformer.noise_density()
            self._reason, self._outages = None, _outages(code, antennas, ratio)
            flat, delayed = map(still_room.percent, self._outages)
            gr.logger("wiretap_beam_transmitter").info(
                f"{delta_text(delta_promise(code).bits)} per frame, except with an outage of "
                f"{flat} for each sounding, or {delayed} if Eve's paths differ in delay, "
                f"{KEEPS_STILL} ({still_room.NOTE}). It assumes: {_ASSUMPTIONS}"
            )
        self.message_port_register_out(pmt.intern("status"))
        for port, handler in ("changed", self._publish), ("async_msgs", self._hear_radio):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def _hear_radio(self, message: Any) -> None:
        if self.warns_of_bursts:  # only a radio sends these messages
            self.warns_of_bursts = False
            gr.logger(self.alias()).warn(
                "a radio's channels may start each burst at different times, which turns the beam "
                "away from Bob; set continuous=True, to send zeros between bursts"
            )
        fault = _RADIO_FAULT.search(pmt.write_string(message))
        if fault and not self._reason and self.status()["frames"]:
            self._reason = f"the radio reported a fault ({fault[0]}), so the noise was not constant"
            self.logger.warn(f"the outage no longer holds: {self._reason}")
            self._publish(message)

    def _publish(self, _message: Any) -> None:
        port = pmt.intern("changed")
        for _ in range(self.nmsgs(port)):  # a backlog needs only one status
            self.delete_head_nowait(port)
        self.message_port_pub(pmt.intern("status"), pmt.to_pmt(self.status()))

    def status(self) -> dict[str, Any]:
        counts = dict(zip(_COUNTS, self._beamformer._status(), strict=True))
        flat, delayed = self._outages
        total = min(counts["beams"] * delayed, 1.0)
        figures = {"outage": flat, "outage_with_delay": delayed, "total_outage": total}
        return (
            self._sender.status()
            | counts
            | (dict.fromkeys(figures) if self._reason else figures)
            | {
                "problem": counts["problem"] or None,
                "reason": self._reason,
                "note": still_room.NOTE,
                "assumptions": _ASSUMPTIONS,
            }
        )


class beam_transmitter(Station):
    """All of Alice with several antennas: a beam at Bob, and artificial noise elsewhere.

    While a PDU waits, it sounds the antennas until Bob's `receiver` answers with his gains. That
    way back must be authentic: whoever can forge the gains gets the beam. A paper code gets a
    warning, since it does not protect real data.

    Ports:
        - Message in "pdus": PDUs of bytes, or strings, which go as UTF-8. Metadata is not sent.
        - Message in "gains": the answers from the receiver's port of that name.
        - Message in "async_msgs": from a USRP sink, so that an underflow withdraws the outage.
        - Streams out: complex samples, one stream for each antenna.
        - Message out "dropped": the queue's counts when a PDU is dropped, at most four times a
          second.
        - Message out "status": what `status()` gives.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: Samples per symbol, a whole number from 2 to 16; the same at both ends.
        antennas: How many Alice has, from 2 to 8.
        signal_share: The signal's share of the power, above 0 and at most 0.5.
        max_age: For how many seconds after their sounding gains may be used, from 0.001 to 3600.
        repair: Repair frames for each frame of data, from 0 to 1. None adds what it takes to
            survive the loss of 5 % of the frames, 999 times in 1000.
        continuous: Fill the time between bursts with zeros. A radio needs this, since bursts carry
            no start time that would keep its channels in step.
        max_queue_bytes: The most that may wait to be sent. A PDU that does not fit is dropped.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        sps: int = 2,
        antennas: int = 2,
        signal_share: float = 0.1,
        *,
        max_age: float = 2.0,
        repair: float | None = None,
        continuous: bool = False,
        max_queue_bytes: int = DEFAULT_MAX_QUEUE_BYTES,
    ) -> None:
        code, antennas = as_code(code), checks.integer("antennas", antennas, 2, MAX_ANTENNAS)
        self._beamformer = beamformer = _native.beamformer(
            description(code),
            checked_sps(sps),
            antennas,
            checked_share(signal_share),
            checks.real("max_age", max_age, 0.001, 3600),
            bool(continuous),
        )
        samples = gr.io_signature(antennas, antennas, gr.sizeof_gr_complex)
        super().__init__("wiretap_beam_transmitter", gr.io_signature(0, 0, 0), samples)
        if not promise_of(code).covers_any_message:
            warnings.warn(PAPER_CODE_WARNING, stacklevel=2)
        self._sender = sender = pdu_sender(code, repair, max_queue_bytes=max_queue_bytes)
        self._report = report = _Report(code, antennas, beamformer, sender)
        report.warns_of_bursts = not continuous
        self.connect(sender, encoder(code), mapper(code), beamformer)
        for antenna in range(antennas):
            self.connect((beamformer, antenna), (self, antenna))
        self.msg_connect(beamformer, "changed", report, "changed")
        inputs = {"pdus": sender, "gains": beamformer, "async_msgs": report}
        outputs = {"dropped": sender, "status": report}
        self._add_ports(inputs, outputs)

    def set_gains(self, gains: ArrayLike, sounding: int) -> None:
        """Answers a sounding, as the port "gains" does.

        Args:
            gains: Bob's complex gain from each antenna, of shape (antennas,).
            sounding: The number of the sounding that they were measured on.

        Raises:
            ValueError: If the gains have another shape, or are all zero or not finite; or if the
                sounding is unknown, already answered, or older than `max_age`.
        """
        values = np.asarray(gains)
        if values.ndim != 1 or values.dtype.kind not in "uifc":
            raise ValueError(
                f"gains must be one number for each antenna, not {checks.shown(gains)}"
            )
        with np.errstate(over="ignore"):
            listed = values.astype(np.complex64).tolist()
        self._beamformer.set_gains(listed, checks.integer("sounding", sounding, 0, 2**64 - 1))

    def status(self) -> dict[str, Any]:
        """The counts so far, and the outage: a model's figure, for an Eve who keeps still.

        Returns:
            The counts of `pdu_sender.status`; "soundings", "frames", "refused_gains" and
            "has_gains"; "beams", the soundings that data went by; and any "problem" with the gains.
            "outage" and "outage_with_delay" are probabilities for one sounding, and "total_outage"
            adds the second up over the beams. All three are None if there is a "reason". "note" and
            "assumptions" say what they rest on.
        """
        return self._report.status()
