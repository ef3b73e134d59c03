# SPDX-License-Identifier: GPL-3.0-or-later
"""The bounds on δ: each a module with `holds_on` and `secrecy_bits`. See docs/security.md."""

import functools

from ..._channels.channel import Channel, is_custom
from ..._channels.sinr import as_eve_has_it, cancels_the_noise
from . import fading, flat, linear, outage
from .ensemble import Ensemble

_BOUNDS = (flat, linear, fading, outage)
_NEGLIGIBLE_BITS = 0.01


def bounded_channel(channel: Channel) -> Channel:
    if is_custom(channel):
        raise ValueError(
            f"there is no bound on δ for an Eve on the CustomChannel {str(channel)!r}: δ rests on "
            "outputs far too rare to simulate, and the proofs need Gaussian noise. Take an "
            "`eve_channel` such as linear, or a paper code and its leakage"
        )
    return channel


@functools.lru_cache(maxsize=4096)
def tightest_bound(code: Ensemble, snr_db: float, channel: Channel) -> float:
    """Gives -log2 δ for one frame, by the best of the bounds that hold on the channel."""
    if cancels_the_noise(bounded_channel(channel)):
        return 0.0
    snr_db, channel = as_eve_has_it(snr_db, channel, code.modulation.dimensions)
    found = [one.secrecy_bits(code, snr_db, channel) for one in _BOUNDS if one.holds_on(channel)]
    if not found:
        raise ValueError(f"a secret code has no bound on δ for {channel.title}")
    return float(max(found)) if max(found) > _NEGLIGIBLE_BITS else 0.0
