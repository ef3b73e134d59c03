# SPDX-License-Identifier: GPL-3.0-or-later
"""The long-list presets, on noise that their design never met.

For each: Bob's error rates at the design SNR; the frames that the growing list and the full list
lose on the same noise, lower on the waterfall; and how often noise passes the CRC.
"""

import argparse

from gnuradio import wiretap
from gnuradio.wiretap._channels.awgn import AWGN
from gnuradio.wiretap._simulate.false_passes import false_passes
from gnuradio.wiretap._simulate.trials import count_errors, count_until, error_summary
from gnuradio.wiretap._support.batches import derive_seed, in_parallel

WATERFALL_DB = 0.45


def report(name: str, errors: int, frames: int, seed: int) -> None:
    code = wiretap.load(name)
    snr_db, rate = code.design["snr_bob"], "fer" if code.hash else "ber"
    bob = error_summary(count_until(code, snr_db, AWGN, errors, 10**8, derive_seed(name, seed)))
    low, high = bob[f"{rate}_interval"]
    print(
        f"{name}: {rate} {bob[rate]:.2g} [{low:.2g}, {high:.2g}], "
        f"{bob['frame_errors']} of {bob['frames']} frames"
    )
    lower = snr_db - WATERFALL_DB
    growing, full = in_parallel(
        lambda adaptive: count_errors(code, lower, AWGN, frames, seed, adaptive=adaptive),
        (True, False),
    )
    print(
        f"  of {frames} at {lower:g} dB: growing {growing.frame_errors}, full {full.frame_errors}"
    )
    noise = false_passes(code, snr_db, code.design["list_size"])
    print(f"  noise passes {noise['noise_passes']} of {noise['noise_frames']}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    known = [name for name in wiretap.presets() if name.endswith("-l1024")]
    parser.add_argument("codes", nargs="*", default=known)
    parser.add_argument("--errors", type=int, default=100, help="at the design SNR")
    parser.add_argument("--frames", type=int, default=3000, help="on the waterfall")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for name in options.codes:
        report(name, options.errors, options.frames, options.seed)


if __name__ == "__main__":
    main()
