# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole receiver as one block."""

from __future__ import annotations

import time
from dataclasses import asdict
from typing import Any

import pmt
from numpy.typing import ArrayLike

from gnuradio import gr

from .._codec.fields import list_for
from .._codes.catalogue import CodeLike, as_code
from .._codes.code import Code
from .._reception.eve_snr import waveform_of
from .._reception.surplus import surplus
from .._support import checks, files
from .._support.checks import Bits
from .._transport.receiving import MAX_OPEN_TRANSFERS, MAX_WAITING_BYTES
from .exposure import PowerProbe, RecentFrames, as_eavesdropper, read_reference
from .lifetime import KeptWhileConnected, connect_own_ports
from .link import DEFAULT_LIST_BUDGET, decoder
from .modem import GainMeter, checked_sps, frame_symbols, synchroniser
from .notices import denial_text
from .receivers import DEFAULT_IDLE_SECONDS, DEFAULT_MAX_PDU_BYTES, pdu_receiver

STATUS_SECONDS = 0.05  # at least, from one status message to the next


class _AnnouncingReceiver(pdu_receiver):
    """Says on the port "changed" when its counts have, or the decoder's."""

    def __init__(self, code: Code, max_bytes: int, **limits: Any) -> None:
        super().__init__(code, max_bytes, **limits)
        self.message_port_register_out(pmt.intern("changed"))

    def _changed(self) -> None:
        self.message_port_pub(pmt.intern("changed"), pmt.PMT_T)

    def _take(self, bits: Bits, start: int) -> None:
        super()._take(bits, start)
        if self.get_tags_in_window(0, start, len(bits), pmt.intern("list_denied")):
            self._changed()


class _Status(KeptWhileConnected, gr.basic_block):
    """Publishes the whole status after news from the synchroniser or the PDU receiver."""

    SENDERS = 2

    def __init__(
        self,
        code: Code,
        sps: int,
        window: int,
        noise_reference: files.PathLike | ArrayLike | None,
        bits: decoder,
        pdus: pdu_receiver,
    ) -> None:
        super().__init__("wiretap_status", None, None)
        self._code, self._bits, self._pdus = code, bits, pdus
        self.synchroniser, self.meter = synchroniser(code, sps), GainMeter(code, sps)
        self._waveform = waveform_of(code, checked_sps(sps), frame_symbols(code))
        self.probe = PowerProbe(self._waveform, checks.integer("window", window, 0, 10**9))
        self._reference = None
        if noise_reference is not None:
            self._reference = read_reference(noise_reference, self._waveform)
        self._recent = RecentFrames() if window else None
        self._good_before = self._denied_before = self._senders_done = 0
        self._next_at = 0.0
        self.message_port_register_in(pmt.intern("news"))
        self.message_port_register_out(pmt.intern("status"))
        self.set_msg_handler(pmt.intern("news"), self._publish)
        self.set_msg_handler(pmt.intern("system"), self._sender_done)

    def start(self) -> bool:
        self._senders_done = 0
        return True

    def _sender_done(self, message: Any) -> None:
        """GNU Radio would end this block with its first sender, before the last frames count."""
        self._senders_done += 1
        if self._senders_done >= self.SENDERS:
            if (last := self.delete_head_nowait(pmt.intern("news"))) is not None:
                self._publish(last)
            self.system_handler(message)

    def _publish(self, first: Any) -> None:
        time.sleep(max(self._next_at - time.monotonic(), 0))
        port = pmt.intern("news")  # a backlog needs only one status
        for news in [first, *(self.delete_head_nowait(port) for _ in range(self.nmsgs(port)))]:
            if self._recent and pmt.is_dict(news):
                sample, snr_db = (
                    pmt.to_double(pmt.dict_ref(news, pmt.intern(key), pmt.PMT_NIL))
                    for key in ("latest_sample", "latest_snr_db")
                )
                self._recent.add(sample, snr_db)
        self.message_port_pub(pmt.intern("status"), pmt.to_pmt(self.status()))
        self._next_at = time.monotonic() + STATUS_SECONDS

    def status(self) -> dict[str, Any]:
        # Against the stream, so that each reading covers every frame that the one before counted.
        transfers = self._pdus.status()
        denied = self._bits.denied_frames() - self._denied_before
        reception = self.synchroniser.status()
        reading = self.probe.reading()
        good = transfers["good_frames"] - self._good_before
        recent = self._recent.within(reading, reception) if self._recent else reception
        soundings = self.meter.soundings()
        return (
            asdict(reception)
            | transfers
            | {"good_frames": good, "denied_frames": denied}
            | ({"denied_advice": denial_text(denied, "a larger list_budget")} if denied else {})
            | surplus(self._code, reception.snr_db, good)
            | as_eavesdropper(
                self._code, self._waveform, reading, recent, self._reference, soundings=soundings
            )
        )

    def reset(self) -> None:
        self.probe.reset()
        self.synchroniser.reset()
        self._good_before = self._pdus.status()["good_frames"]
        self._denied_before = self._bits.denied_frames()


class receiver(gr.hier_block2):
    """All of Bob in one block: a `synchroniser`, a `decoder` and a `pdu_receiver`.

    It also says what an Eve with the same samples could learn. Connect the radio directly, with its
    automatic gain off.

    Ports:
        - Stream in: complex samples, with the carrier within 6 % of the symbol rate.
        - Messages out "pdus" and "lost": those of `pdu_receiver`.
        - Message out "status": what `status()` gives, at most 20 times a second.
        - Message out "gains": the answer to each sounding of a `beam_transmitter`. After a
          sounding, there is no figure for Eve.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: Samples per symbol, a whole number from 2 to 16; the same at both ends.
        list_size: The most paths that the decoder keeps, from 1 to 1024. None is 16, or the code's
            own list if that is longer than 32.
        threads: How many frames are decoded at once, from 1 to 256.
        max_bytes: The longest PDU that is accepted.
        noise_reference: Complex samples of shape (samples,), or the path of a cf32 file, taken at
            the same gain and rate with the input terminated. Without one, Eve's figure is
            conditional on the floor being noise.
        window: Eve's figure covers the time of the last `window` to 2·`window` frames. With 0, it
            covers all since the start, or since `reset`.
        list_budget: The paths that a good frame earns for lists above 32, up to 10⁹; `math.inf`
            sets no limit. See docs/live.md#the-budget-for-long-lists.
        idle_seconds: A transfer that gets no frame for this long is reported as lost; 0 for never.
            Later frames may still complete it.
        max_transfers: The most unfinished transfers, from 1 to 65,536. Beyond that, the one that
            was silent longest is dropped.
        max_waiting_bytes: The memory for packets that wait for others. Beyond that, the oldest are
            dropped.

    Raises:
        ValueError: If the code cannot be loaded, the noise reference cannot be read or used, or an
            argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        sps: int = 2,
        list_size: int | None = None,
        threads: int = 1,
        max_bytes: int = DEFAULT_MAX_PDU_BYTES,
        *,
        noise_reference: files.PathLike | ArrayLike | None = None,
        window: int = 0,
        list_budget: float = DEFAULT_LIST_BUDGET,
        idle_seconds: float = DEFAULT_IDLE_SECONDS,
        max_transfers: int = MAX_OPEN_TRANSFERS,
        max_waiting_bytes: int = MAX_WAITING_BYTES,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_receiver", samples, gr.io_signature(0, 0, 0))
        code = as_code(code)
        self._pdus = pdus = _AnnouncingReceiver(
            code,
            max_bytes,
            idle_seconds=idle_seconds,
            max_transfers=max_transfers,
            max_waiting_bytes=max_waiting_bytes,
        )
        pdus._expect_list(code, list_for(code, list_size))
        bits = decoder(code, None, list_size, threads=threads, list_budget=list_budget)
        self._status = status = _Status(code, sps, window, noise_reference, bits, pdus)
        self.connect(self, status.meter, status.probe, status.synchroniser, bits, pdus)
        self.msg_connect(status.probe, "changed", status.synchroniser, "poll")
        self.msg_connect(status.synchroniser, "status", status, "news")
        self.msg_connect(pdus, "changed", status, "news")
        outputs = {"pdus": pdus, "lost": pdus, "status": status, "gains": status.meter}
        for port in outputs:
            self.message_port_register_hier_out(port)
        connect_own_ports(self, inputs={}, outputs=outputs)

    def status(self) -> dict[str, Any]:
        """The state of the link, and the figure for an Eve with these samples.

        Returns:
            The fields of `Reception`, and the counts of `pdu_receiver.status`. "denied_frames" did
            not get a long list; if there are any, "denied_advice" has the cure. "surplus_db" is the
            SNR that Bob has beyond his need, and "turn_down_db" what Alice can drop. Eve's figure
            is "secrecy_bits" or "leakage_estimate", at "snr_upper_db"; or None, with a "reason".
            See docs/radio.md#eves-snr-from-samples.
        """
        return self._status.status()

    def reset(self) -> None:
        """Starts the signal's figures afresh, as after moving the antenna or changing the gain."""
        self._status.reset()
