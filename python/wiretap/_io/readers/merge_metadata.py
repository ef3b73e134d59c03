# SPDX-License-Identifier: GPL-3.0-or-later
"""What to believe of a recording: its header, then the user's options, then its name."""

import math
from dataclasses import replace

from ..metadata import Metadata
from ..sample_types import SampleType
from . import raw
from .stream import Recording


def _sample_type(
    recording: Recording,
    given: SampleType | None,
    named: SampleType | None,
    usual: SampleType | None,
) -> SampleType:
    if own := recording.metadata.sample_type:
        if given and given.name != own.name:
            recording.warnings.append(f"`format` has no effect: the recording says {own.name}")
        return own
    if told := given or named:
        return told
    guessed = raw.guess(recording.start) or usual
    if guessed is None:
        raise ValueError(
            "neither its name nor its bytes show the type of its samples; give `format`: "
            "cf32 (float), ci16 (short), ci8 (hackrf) or cu8 (rtl_sdr)"
        )
    if guessed != usual:
        recording.warnings.append(
            f"the samples look like {guessed.name}, and are read so; `format` sets their type"
        )
    return guessed


def _rate(recording: Recording, given: float | None, named: float | None) -> float | None:
    own = recording.metadata.sample_rate
    if given and own and not math.isclose(given, own):
        recording.warnings.append(f"`rate` has no effect: the recording says {own:.9g}")
    elif given and named and not own and not math.isclose(given, named):
        recording.warnings.append(f"`rate` is used, but the recording's name says {named:.9g}")
    return own or given or named


def _with_channel(recording: Recording, sample_type: SampleType, channel: int) -> SampleType:
    count = sample_type.channels
    if count == 1:
        if channel:
            recording.warnings.append("`channel` has no effect: there is only one")
        return sample_type
    if channel >= count:
        raise ValueError(f"it has channels 0 to {count - 1}, so there is no `channel` {channel}")
    if not channel:
        recording.warnings.append(f"of {count} channels, number 0 is read; `channel` chooses")
    return replace(sample_type, channel=channel)


def merge_metadata(
    recording: Recording,
    given: Metadata,
    named: Metadata,
    channel: int,
    usual: SampleType | None = None,
) -> Metadata:
    """Merges the three, and warns of conflicts. `usual` is the type if nothing shows another."""
    sample_type = _sample_type(recording, given.sample_type, named.sample_type, usual)
    return replace(
        recording.metadata,
        sample_type=_with_channel(recording, sample_type, channel),
        sample_rate=_rate(recording, given.sample_rate, named.sample_rate),
        frequency=recording.metadata.frequency or named.frequency,
    )
