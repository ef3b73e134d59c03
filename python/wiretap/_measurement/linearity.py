# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a listener's SNR follows Alice's power dB for dB, and if not, the likely cause."""

import numpy as np

from .._support.checks import Floats
from .tally import Tally

TOLERANCE_DB = 0.3  # of one step's SNR, beyond three standard errors
LOWEST_CEILING_DB = 39.0  # the modem's own error limits the SNR, to about 42 dB
STEADY_SPREAD_DB = 0.75

CLIPPING = "this listener's samples are clipped, so lower its gain"
COMPRESSION = (
    "it flattens at the strong steps, as when an amplifier compresses, so lower Alice's gain or "
    "the listener's"
)
AUTOMATIC_GAIN = "the noise rises as the signal falls, as with automatic gain, so fix the gain"
DRIFT = "the path or a gain drifts or fades, so keep everything still and let the radios warm up"


def _cause(powers: Floats, offsets: Floats, slack: Floats, noise: Floats, is_steady: bool) -> str:
    """Takes rising powers, and each one's SNR less the power. `noise` is NaN where unknown."""
    if noise[0] - noise[-1] > 1.5:
        return AUTOMATIC_GAIN
    only_falls = np.all(offsets - slack <= np.minimum.accumulate(offsets + slack))
    middle = np.interp((powers[0] + powers[-1]) / 2, powers, offsets)
    bends = middle - offsets[-1] > 2 * (offsets[0] - middle)  # a drift would fall evenly
    distorts = noise[-1] - noise[0] > 0.5
    return COMPRESSION if only_falls and (distorts or (bends and is_steady)) else DRIFT


def nonlinearity(tally: Tally) -> str | None:
    """Gives a sentence if the SNR does not follow the power."""
    # Where most frames are missed, the lucky ones would bias the SNR.
    rows = sorted(
        (s.power_db, s.snr_db, s.snr_error_db or 0, s.snr_spread_db or 0, index)
        for index, s in enumerate(tally.steps)
        if s.power_db is not None and s.snr_db is not None and s.snr_db < LOWEST_CEILING_DB
        if s.snr_db > 3 or 2 * s.found.frames >= s.sent
    )
    if not rows:
        return None
    powers, snrs, errors, spreads, _ = np.array(rows, float).T
    levels = np.array([tally.steps[row[-1]].level_db for row in rows], float)
    offsets, slack = snrs - powers, TOLERANCE_DB + 3 * errors
    own_error = -10 * np.log10(1 - 10 ** ((snrs - LOWEST_CEILING_DB) / 10))
    spread = float(np.median(spreads))
    is_steady = spread <= STEADY_SPREAD_DB
    if np.max(offsets - slack) > np.min(offsets + slack + own_error):
        finding = f"it strays by {np.ptp(offsets):.1f} dB"
        cause = _cause(powers, offsets, slack, levels - snrs - own_error, is_steady)
    elif not is_steady:
        finding, cause = f"it scatters by {spread:.1f} dB within a step", DRIFT
    else:
        return None
    cause = CLIPPING if tally.is_clipped else cause
    return f"The SNR does not follow the power dB for dB: {finding}. The likely cause: {cause}."
