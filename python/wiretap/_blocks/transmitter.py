# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole transmitter as one block."""

from __future__ import annotations

import math
import warnings
from typing import Any

from gnuradio import gr

from .._codes.catalogue import CodeLike, as_code
from .._secrecy.promise import promise_of
from .._support import checks
from .frame_streams import FrameSource
from .lifetime import Station
from .link import PAPER_CODE_WARNING, encoder, mapper
from .modem import framer
from .senders import DEFAULT_MAX_QUEUE_BYTES, pdu_sender


def _checked_source(source: Any, message_bits: int) -> Any:
    if not hasattr(source, "to_basic_block"):
        raise ValueError(f"source must be a block, not {checks.shown(source)}")
    if isinstance(source, FrameSource) and source._message_bits != message_bits:
        raise ValueError(
            f"source gives frames of {source._message_bits} bits, and the code takes {message_bits}"
        )
    return source


class transmitter(Station):
    """All of Alice in one block: a `pdu_sender`, an `encoder`, a `mapper` and a `framer`.

    A paper code gets a warning, since it does not protect real data.

    Ports:
        - Message in "pdus": PDUs of bytes, or strings, which go as UTF-8. Metadata is not sent.
        - Stream out: complex samples for a radio, in bursts tagged "tx_sob" and "tx_eob".
        - Message out "dropped": the queue's counts when a PDU is dropped, at most four times a
          second.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        sps: Samples per symbol, a whole number from 2 to 16; the same at both ends.
        repair: Repair frames for each frame of data, from 0 to 1. None adds what it takes to
            survive the loss of 5 % of the frames, 999 times in 1000.
        bursts: Send each PDU as a burst of its own. If False, a burst goes on while PDUs wait.
        max_queue_bytes: The most that may wait to be sent. A PDU that does not fit is dropped.
        power_db: The power at the start, in dB against full power, and at most 0.
        source: A `file_sender`, or any block that gives K bits a frame, one per byte. It takes the
            place of the `pdu_sender`, with its message ports and its three arguments. A tag
            "power_db" on a frame's first bit sets the power from exactly that frame on, and a tag
            "end_of_burst" ends the burst after its frame.

    Raises:
        ValueError: If the code cannot be loaded, or an argument is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        sps: int = 2,
        repair: float | None = None,
        bursts: bool = True,
        *,
        max_queue_bytes: int = DEFAULT_MAX_QUEUE_BYTES,
        power_db: float = 0,
        source: Any = None,
    ) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("wiretap_transmitter", gr.io_signature(0, 0, 0), samples)
        code = as_code(code)
        if not promise_of(code).covers_any_message:
            warnings.warn(PAPER_CODE_WARNING, stacklevel=2)
        self._framer = framer(code, sps, 0)
        self.set_power_db(power_db)
        if source is None:
            source = pdu_sender(code, repair, bursts, max_queue_bytes=max_queue_bytes)
            self._add_ports(inputs={"pdus": source}, outputs={"dropped": source})
        self._sender = _checked_source(source, code.message_bits)
        self.connect(source, encoder(code), mapper(code), self._framer, self)

    def status(self) -> dict[str, int]:
        """What became of the PDUs.

        Returns:
            Counts since the block was made: the PDUs "accepted", "queued" now, "dropped", and
            "ignored" as neither bytes nor text; and "queued_bytes" and "dropped_bytes". With a
            `source` that takes no PDUs, it is empty.
        """
        return self._sender.status() if isinstance(self._sender, pdu_sender) else {}

    def set_power_db(self, power_db: float) -> None:
        """Sets the power from the next frame on, for its sync word and pilots too.

        Any thread may call it. Samples that already wait in the flowgraph's buffers do not change.

        Args:
            power_db: In dB against full power, and at most 0. With `-math.inf`, frames are silent.

        Raises:
            ValueError: If it is above 0, or no number.
        """
        self._framer._set_power_db(checks.real("power_db", power_db, -math.inf, 0))

    def power_db(self) -> float:
        """The power in dB against full power, as `set_power_db` or a tag last set it."""
        return float(self._framer._power_db())
