# SPDX-License-Identifier: GPL-3.0-or-later
"""What a diagnosis is made of."""

from dataclasses import dataclass
from enum import Enum


class _Word(str, Enum):
    """Equals its text, and prints as that."""

    def __str__(self) -> str:
        return str(self.value)


class Cause(_Word):
    """Why nothing arrives. Each member equals its text. See docs/troubleshooting.md#causes."""

    NO_SAMPLES = "no samples"
    DEVICE_STALLED = "device stalled"
    LEVEL_TOO_LOW = "level too low"
    NO_SIGNAL = "no signal"
    MISTUNED = "mistuned"
    WRONG_SAMPLE_RATE = "wrong sample rate"
    WRONG_FORMAT = "wrong format"
    SNR_TOO_LOW = "SNR too low"
    DISTORTED = "distorted"
    ANOTHER_CODE = "another code"
    MEASUREMENT = "a measurement"
    FRAMES_MISSING = "frames missing"
    INTERRUPTED = "interrupted"
    UNCLEAR = "unclear"


class Fault(_Word):
    """What spoils frames. Each member equals its text. See docs/troubleshooting.md#distortions."""

    CLIPPING = "clipping"
    COMPRESSION = "compression"
    DATA_ERROR = "data worse than pilots"
    IQ_IMBALANCE = "IQ imbalance"
    TONES = "tones"
    ECHOES = "echoes"
    NEIGHBOUR = "next channel"
    NOISE_BURSTS = "noise bursts"
    LEVEL_STEPS = "level steps"
    FADING = "fading"
    INTERFERER = "interferer"
    DROPOUTS = "dropouts"
    UNEXPLAINED = "unexplained error"
    SHORT_LIST = "list cut short"


@dataclass(frozen=True)
class Finding:
    """One fault that was measured.

    Attributes:
        fault: Its kind, which equals a short text such as "clipping" or "echoes".
        text: What was measured, and then what to change.
        error: The power that the fault adds to a symbol of unit power, or None if that is unknown.
    """

    fault: Fault
    text: str
    error: float | None = None


@dataclass(frozen=True)
class Diagnosis:
    """Why nothing arrives. `str()` gives the cause and the evidence as one line.

    Attributes:
        cause: A few fixed words, such as "SNR too low". See docs/troubleshooting.md#causes.
        evidence: What was measured, and what to change. Options stand in backticks.
        findings: The faults that the evidence names, as `Finding`s, the worst first.
    """

    cause: Cause
    evidence: str
    findings: tuple[Finding, ...] = ()

    def __str__(self) -> str:
        return f"{self.cause}: {self.evidence}"
