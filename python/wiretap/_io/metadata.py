# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known about a stream of samples."""

from dataclasses import dataclass

from .sample_types import SampleType


@dataclass(frozen=True)
class Metadata:
    sample_type: SampleType | None = None
    sample_rate: float | None = None
    sps: int | None = None
    fingerprint: str | None = None  # of the code
    frequency: float | None = None  # of the band's centre
    symbol_rate: float | None = None  # unlike `sps`, it stays true when the samples are resampled
