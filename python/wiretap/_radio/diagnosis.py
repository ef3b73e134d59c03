"""Why a file did not arrive."""

from __future__ import annotations

from collections.abc import Sequence

from .._code import Code
from .._theory import snr_for_information
from .._transport.receiving import Loss
from .modem import Reception

MARGIN_DB = 2.5  # that a code of a thousand symbols needs beyond the SNR at which its rate fits


def _snr_needed(code: Code) -> float:
    if code.design.get("snr_bob") is not None and code.design.get("channel") != "rayleigh":
        return float(code.design["snr_bob"])
    rate = (code._count("A") + code.random_bits) / code.block_length
    return snr_for_information(code._modulation, code.nu, rate) + MARGIN_DB


def diagnose(
    code: Code, reception: Reception, good_frames: int, losses: Sequence[Loss], made_for: str | None
) -> tuple[str, str]:
    """The cause in a few fixed words, and the evidence. `made_for` is a recording's fingerprint."""
    needed = _snr_needed(code)
    snrs = f"the SNR is {reception.snr_db:.1f} dB, and this code needs about {needed:.1f} dB"
    weak = reception.snr_db < needed - 0.25
    if good_frames:
        missing = str(losses[0]) if losses else "no transfer was complete"
        if weak:
            return "SNR too low", f"{snrs}; {missing}"
        return "frames missing", f"{missing}; a larger --repair or --repeat at the sender helps"
    if made_for not in (None, code._fingerprint):
        return "another code", "the recording's metadata names a different code"
    if reception.unconfirmed > reception.frames:
        return "another code", f"{reception.unconfirmed} sync words came with pilots of another N"
    if not reception.frames:
        return "no signal", "no sync word was found; check --sps, the rate and the frequency"
    if weak:
        return "SNR too low", snrs
    return "another code", f"none of {reception.frames} frames decoded, although {snrs}"
