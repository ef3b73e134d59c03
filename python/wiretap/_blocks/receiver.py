# SPDX-License-Identifier: GPL-3.0-or-later
"""All of Bob as one block."""

from __future__ import annotations

import time
from typing import Any

import pmt
from numpy.typing import ArrayLike

from gnuradio import gr

from .._codes.catalogue import CodeLike, as_code
from .._reception.diagnosis.finding import Diagnosis
from .._support import files
from .._transport.receiving import MAX_OPEN_TRANSFERS, MAX_WAITING_BYTES
from .lifetime import KeptWhileConnected, Station
from .link import DEFAULT_LIST_BUDGET, decoder
from .receive_chain import ReceiveChain
from .receivers import DEFAULT_IDLE_SECONDS, DEFAULT_MAX_PDU_BYTES, TransferSink, pdu_receiver

STATUS_SECONDS = 0.05  # at least, from one status message to the next
DIAGNOSIS_SECONDS = 2.0  # likewise
ALL_IS_WELL = "all is well"


class _Reporter(KeptWhileConnected, gr.basic_block):
    """Publishes the status and the diagnosis after news, to whoever is connected."""

    def __init__(self, chain: ReceiveChain, senders: int) -> None:
        super().__init__("wiretap_reporter", None, None)
        self._chain, self._senders, self._senders_done = chain, senders, 0
        self._status_at = self._diagnosis_at = 0.0
        self._told: str | None = None
        self.message_port_register_in(pmt.intern("news"))
        self.message_port_register_out(pmt.intern("status"))
        self.message_port_register_out(pmt.intern("diagnosis"))
        self.set_msg_handler(pmt.intern("news"), self._report)
        self.set_msg_handler(pmt.intern("system"), self._sender_done)

    def start(self) -> bool:
        self._senders_done = 0
        self._diagnosis_at = time.monotonic() + DIAGNOSIS_SECONDS
        return True

    def _is_heard(self, port: str) -> bool:
        return not pmt.is_null(self.message_subscribers(pmt.intern(port)))

    def _sender_done(self, message: Any) -> None:
        """GNU Radio would end this block with its first sender, before the last frames count."""
        self._senders_done += 1
        if self._senders_done >= self._senders:
            if (last := self.delete_head_nowait(pmt.intern("news"))) is not None:
                self._report(last)
            self._report_diagnosis()
            self.system_handler(message)

    def _report(self, first: Any) -> None:
        time.sleep(max(self._status_at - time.monotonic(), 0))
        port = pmt.intern("news")  # a backlog needs only one status
        for news in [first, *(self.delete_head_nowait(port) for _ in range(self.nmsgs(port)))]:
            if self._chain.recent and pmt.is_dict(news):
                sample, snr_db = (
                    pmt.to_double(pmt.dict_ref(news, pmt.intern(key), pmt.PMT_NIL))
                    for key in ("latest_sample", "latest_snr_db")
                )
                self._chain.recent.add(sample, snr_db)
        if self._is_heard("status"):
            self.message_port_pub(pmt.intern("status"), pmt.to_pmt(self._chain.status()))
        if time.monotonic() >= self._diagnosis_at:
            self._report_diagnosis()
        self._status_at = time.monotonic() + STATUS_SECONDS

    def _report_diagnosis(self) -> None:
        if not self._is_heard("diagnosis"):
            return
        found = None if self._chain.is_well() else self._chain.diagnose()
        cause = str(found.cause) if found else ALL_IS_WELL
        if cause != self._told:
            self._told, text = cause, list(str(found or ALL_IS_WELL).encode())
            pdu = pmt.cons(pmt.to_pmt({"cause": cause}), pmt.init_u8vector(len(text), text))
            self.message_port_pub(pmt.intern("diagnosis"), pdu)
        self._diagnosis_at = time.monotonic() + DIAGNOSIS_SECONDS


class receiver(Station):
    """All of Bob in one block: a `synchroniser`, a `decoder` and a `pdu_receiver`.

    It also says what an Eve with the same samples could learn. Connect the radio directly, with its
    automatic gain off.

    Ports:
        - Stream in: complex samples.
        - Messages out "pdus" and "lost": those of `pdu_receiver`.
        - Message out "status": what `status()` gives, at most 20 times a second.
        - Message out "gains": the answer to each sounding of a `beam_transmitter`. After a
          sounding, there is no figure for Eve.
        - Message out "diagnosis": a PDU with the text of `diagnosis()`, or "all is well", whenever
          the "cause" in its metadata changes. It is looked at every two seconds.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: The sample rate over the sender's symbol rate, from 1.35 to 1000. It need not be whole.
        list_size: The most paths that the decoder keeps, from 1 to 1024. None is 16, or the code's
            own list if that is longer than 32.
        threads: How many frames are decoded at once, from 1 to 256.
        max_bytes: The longest PDU that is accepted.
        noise_reference: Complex samples of shape (samples,), or the path of a cf32 file, taken at
            the same gain and rate with the input terminated. Without one, Eve's figure is
            conditional on the floor being noise.
        window: The SNRs, the surplus and Eve's figure cover the last `window` to 2·`window` frames.
            With 0, they cover all since the start, or since `reset`.
        list_budget: The paths that a good frame earns for lists above 32, up to 10⁹; `math.inf`
            sets no limit. See docs/live.md#the-budget-for-long-lists.
        idle_seconds: A transfer that gets no frame for this long is reported as lost; 0 for never.
            Later frames may still complete it.
        max_transfers: The most unfinished transfers, from 1 to 65,536. Beyond that, one that has
            stalled is dropped, or else the one with the fewest packets.
        max_waiting_bytes: The memory for packets that wait for others. Beyond that, the oldest are
            dropped.
        search: Find the signal anywhere in the band, with I and Q either way round, and at a symbol
            rate that is up to 1 % off. If False, the carrier must be within 6 % of the symbol rate.
        sink: A block that takes the decoder's bits in place of the `pdu_receiver`, such as a
            `file_receiver`. The ports "pdus" and "lost" are there only if it has them.

    Raises:
        ValueError: If the code cannot be loaded, the noise reference cannot be read or used, or an
            argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        sps: float = 2,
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
        search: bool = False,
        sink: Any = None,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_receiver", samples, gr.io_signature(0, 0, 0))
        code = as_code(code)
        if sink is None:
            sink = pdu_receiver(
                code,
                max_bytes,
                idle_seconds=idle_seconds,
                max_transfers=max_transfers,
                max_waiting_bytes=max_waiting_bytes,
            )
        transfers = sink if isinstance(sink, TransferSink) else None
        bits = decoder(code, None, list_size, threads=threads, list_budget=list_budget)
        self._chain = chain = ReceiveChain(
            code, sps, bool(search), bits, list_size, transfers, window, noise_reference
        )
        self.connect(self, *chain.blocks, sink)
        self._connect_messages(transfers)

    def _connect_messages(self, transfers: TransferSink | None) -> None:
        chain = self._chain
        reporter = _Reporter(chain, senders=2 if transfers else 1)
        self.msg_connect(chain.probe, "changed", chain.synchroniser, "poll")
        self.msg_connect(chain.synchroniser, "status", reporter, "news")
        outputs: dict[str, Any] = {"pdus": transfers} if isinstance(transfers, pdu_receiver) else {}
        if transfers:
            self.msg_connect(transfers, "changed", reporter, "news")
            outputs["lost"] = transfers
        outputs |= {"status": reporter, "gains": chain.synchroniser, "diagnosis": reporter}
        self._add_ports(inputs={}, outputs=outputs)

    def status(self) -> dict[str, Any]:
        """The state of the link, and the figure for an Eve with these samples.

        Returns:
            The fields of `Reception`, and the counts of `pdu_receiver.status`. "denied_frames" did
            not get a long list; if there are any, "denied_advice" has the cure. "surplus_db" is the
            SNR that Bob's weakest frames have beyond his need, and "turn_down_db" what Alice can
            drop, which is nothing while frames fail. Eve's figure
            is "secrecy_bits" or "leakage_estimate", at "snr_upper_db"; or None, with a "reason".
            See docs/radio.md#eves-snr-from-samples.
        """
        return self._chain.status()

    def diagnosis(self) -> Diagnosis | None:
        """Says why nothing arrives, as the command `receive` would. It may take a second.

        Returns:
            The cause, by the samples since the start or since `reset`. It is None while all is
            well: frames decode, and no transfer was lost since the last one was delivered.
        """
        return None if self._chain.is_well() else self._chain.diagnose()

    def reset(self) -> None:
        """Starts the signal's figures afresh, as after moving the antenna or changing the gain."""
        self._chain.reset()
