# SPDX-License-Identifier: GPL-3.0-or-later
"""What `key` returns, as do `send_file` with `connect` and `receive_file` with `listen`."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from .._agreement.round import Round
from .._support import files
from .._support.options import as_flags


@dataclass(frozen=True)
class AgreementResult:
    """One end's account of a key agreement, or of a file that went under its key.

    Attributes:
        code: The code's name.
        complete: Whether the run succeeded. For Alice, that means that Bob has stored it all.
        reason: Why it failed, or None.
        bytes: The length of the key or the file, or None until Bob is told.
        done_bytes: How many of those have been agreed on or moved.
        secrecy_bits: -log2 δ for the whole run, if Eve has no more than Alice assumes.
        frames: The frames of all rounds.
        received: Those that Bob reported.
        snr_bob_db: Bob's SNR in the last round, or None if he heard nothing.
        faults: A radio's counts, as in `SendResult` and `ReceiveResult`.
        warnings: Each warning, which names an option in backticks.
        snr_eve: For Alice, the most that Eve is assumed to have at full power, in dB.
        shortfall_db: For Alice, by how much Bob's SNR falls short, if she gave up for that reason.
        rounds: For Alice, every round that she sent, in order. Each has `frames`, `received`,
            `power_db`, `snr_bob_db`, `snr_eve_db`, `entropy_bits` and `key_bits`.
        key: The key's bytes, in the result that `key` returns. Neither `repr` nor `as_dict` has it.
    """

    code: str
    complete: bool
    reason: str | None
    bytes: int | None
    done_bytes: int
    secrecy_bits: float
    frames: int
    received: int
    snr_bob_db: float | None
    faults: Mapping[str, int | None]
    warnings: tuple[str, ...]
    snr_eve: float | None = None
    shortfall_db: float | None = None
    rounds: tuple[Round, ...] | None = None
    key: Any = field(default=None, repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        """The figures as the command prints them with `--json`."""
        figures = asdict(self) | dict(self.faults)
        figures["reason"] = self.reason and as_flags(self.reason)
        figures["warnings"] = [as_flags(warning) for warning in self.warnings]
        del figures["faults"], figures["key"]
        if self.rounds is None:
            del figures["snr_eve"], figures["shortfall_db"], figures["rounds"]
        return json.loads(files.json_text(figures))
