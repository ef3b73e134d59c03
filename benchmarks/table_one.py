# SPDX-License-Identifier: GPL-3.0-or-later
"""What each open point of the paper's method does to the first row of its Table I, one at a time.

The gap is the paper's: the SNR at which Bob's BER is 1e-5, less that at which Eve's leakage is 0.2.
All variants of a code open the same number of positions, and meet the same noise.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gnuradio import wiretap
from gnuradio.wiretap._channels.awgn import AWGN
from gnuradio.wiretap._codec.fields import codec_of, modulation_of
from gnuradio.wiretap._codec.frames import (
    prior_power_db,
    random_frames,
    transmit,
    with_measured_scale,
)
from gnuradio.wiretap._design import construction
from gnuradio.wiretap._design.paper import DESIGN_GAPS
from gnuradio.wiretap._secrecy.bit_channels import IdealLink, LevelStandIns, bit_channels
from gnuradio.wiretap._simulate.trials import MAX_DRAWS, ErrorCount
from gnuradio.wiretap._support.batches import derive_seed
from gnuradio.wiretap._support.roots import crossing

N, K, SNR_BOB, BER, LEAKAGE = 1024, 400, 13, 1e-5, 0.2
BATCH = 128
DB_PER_DECADE = 0.25  # a first guess at the slope of Bob's waterfall


@dataclass(frozen=True)
class Bob:
    """The code and its decoder."""

    list_size: int = 16
    exact: bool = False
    crc_bits: int = 8
    crc_picks: bool = True  # or else the likeliest path is taken
    ranked_on: type[IdealLink] = IdealLink


@dataclass(frozen=True)
class Eve:
    """The leakage estimate."""

    method: str = "density-evolution"
    link: type[IdealLink] = IdealLink
    measured_power: bool = True
    counts_crc: bool = True


VARIANTS = {
    "as we run it": (Bob(), Eve()),
    "list of 8": (Bob(list_size=8), Eve()),
    "list of 32": (Bob(list_size=32), Eve()),
    "CRC of 16 bits": (Bob(crc_bits=16), Eve()),
    "CRC picks no path": (Bob(crc_picks=False), Eve()),
    "exact check-node rule": (Bob(exact=True), Eve()),
    "ranked on stand-ins": (Bob(ranked_on=LevelStandIns), Eve()),
    "leakage by upgrading": (Bob(), Eve("upgrading")),
    "leakage by upgrading, on stand-ins": (Bob(), Eve("upgrading", LevelStandIns)),
    "leakage by Gaussian approximation": (Bob(), Eve("gaussian")),
    "leakage at the target's power": (Bob(), Eve(measured_power=False)),
    "leakage without the CRC's positions": (Bob(), Eve(counts_crc=False)),
}


def rebuilt(code: wiretap.Code, bob: Bob) -> wiretap.Code:
    snr = code.design["ranked_at_snr"]
    bobs, eves = (
        bob.ranked_on(modulation_of(code), N, code.nu, at)
        for at in (snr, snr - DESIGN_GAPS["8ask", "awgn"])
    )
    roles = construction.assign_roles(
        construction.shaping_positions(bobs, code.shaping_bits, "degrading"),
        construction.best_first(bit_channels(bobs, "degrading").entropy),
        bit_channels(eves, "degrading").entropy,
        K + bob.crc_bits,
        code.random_bits + code.crc.bits - bob.crc_bits,
    )
    crc = construction.standard_crc(bob.crc_bits)
    return with_measured_scale(construction.assemble(bobs, roles, crc, code.encoder))


def decoded(code: wiretap.Code, bob: Bob, y: Any, snr_db: float, sent: Any) -> Any:
    if not bob.exact:
        return code.decode(y, snr_db, list_size=bob.list_size)[0][:, :K]
    # The exact list is too slow for every frame, so one that a single path gets right is let off.
    bits, passed = code.decode(y, snr_db, list_size=1)
    hard = ~passed | (bits != sent).any(axis=1)
    if hard.any():
        bits[hard] = code.decode(y[hard], snr_db, list_size=bob.list_size, exact=True)[0]
    return bits


def count_at(code: wiretap.Code, bob: Bob, snr_db: float, errors: int) -> Any:
    no_crc = replace(code, message_bits=K + code.crc.bits, crc=construction.standard_crc(0))
    decoder, count = code if bob.crc_picks else no_crc, ErrorCount(K)
    while count.frame_errors < errors:
        sent, labels = random_frames(code, BATCH, derive_seed("table", count.frames))
        symbols = codec_of(code).symbols(labels)
        for _ in range(MAX_DRAWS):
            y = transmit(code, symbols, snr_db, AWGN, derive_seed("noise", count.frames))[0]
            count._add_frames(sent, np.ascontiguousarray(decoded(decoder, bob, y, snr_db, sent)))
    return count


def bob_snr(code: wiretap.Code, bob: Bob, errors: int) -> tuple[float, str]:
    """By secant steps down the waterfall, until one lands within a factor of 2 of the target."""
    snr, slope = SNR_BOB - 0.3, DB_PER_DECADE
    count = count_at(code, bob, snr, errors)
    while True:
        step = slope * math.log10(count.ber / BER)
        before, snr = count, snr + step
        count = count_at(code, bob, snr, errors)
        if abs(fall := math.log10(before.ber / count.ber)) > 0.4:
            slope = step / fall
        if BER / 2 < count.ber < 2 * BER:
            break
    found, low, high = (
        snr + slope * math.log10(ber / BER) for ber in (count.ber, *count.ber_interval)
    )
    counted = f"{count.frame_errors} of {count.frames} frames lost at {snr:.2f} dB"
    return found, f"{low:.3f} to {high:.3f}; {counted}; {slope:.2f} dB per decade"


def eve_snr(code: wiretap.Code, eve: Eve, start: float) -> float:
    secret = np.flatnonzero(np.array(list("".join(code.roles))) == "A")
    secret = secret if eve.counts_crc else secret[:K]
    offset = prior_power_db(code) if eve.measured_power else 0

    def excess(snr_db: float) -> float:
        link = eve.link(modulation_of(code), N, code.nu, snr_db + offset)
        return float((1 - bit_channels(link, eve.method).entropy[secret]).sum() / K - LEAKAGE)

    return crossing(excess, start, tolerance=5e-3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shaping", choices=("uniform", "shaped"))
    parser.add_argument("--errors", type=int, default=100, help="frame errors at each SNR")
    options = parser.parse_args()
    shaped = options.shaping == "shaped"
    designed = wiretap.design("8ask", N, SNR_BOB, K, shaped=shaped, procedure="paper", quick=True)
    print(f"R = {designed.random_bits}, D = {designed.shaping_bits}, ν = {designed.nu}")
    measured: dict[Bob, tuple[float, str]] = {}
    gaps = []
    for name, (bob, eve) in VARIANTS.items():
        code = rebuilt(designed, bob)
        if bob not in measured:
            measured[bob] = bob_snr(code, bob, options.errors)
        (his, evidence), hers = measured[bob], eve_snr(code, eve, designed.design["snr_eve"])
        gaps.append(his - hers)
        print(
            f"{name:36} gap {gaps[-1]:.3f} ({gaps[-1] - gaps[0]:+.3f})  "
            f"Eve {hers:.3f}  Bob {his:.3f} ({evidence})",
            flush=True,
        )


if __name__ == "__main__":
    main()
