# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs the presets: ./dev python benchmarks/make_presets.py [--output DIR] [NAME...]

A released preset never changes, so the output goes to build/presets unless told otherwise. The
seeds are fixed, so each code comes out the same again, apart from a secret code's fresh hash.
The three secret presets for AWGN have more random bits than today's bound needs, so they do not.
Nor need any preset after a change to the adaptive decoder, which can move a count by a frame.
"""

from __future__ import annotations

import argparse
import math
import time
from pathlib import Path
from typing import Any

from gnuradio import wiretap

PAPER_CASES = [
    ("8ask", "awgn", 400, 13),
    ("16ask", "awgn", 600, 18),
    ("64qam", "awgn", 400, 13),
    ("8ask", "rayleigh", 400, 22),
    ("16ask", "rayleigh", 600, 32),
    ("64qam", "rayleigh", 400, 22),
]
SECRET_CASES = [
    ("secret-64qam", "64qam", 1024, 13, 8, "awgn"),
    ("secret-16qam", "16qam", 1024, 8, 2, "awgn"),
    ("secret-64qam-long", "64qam", 8192, 13, 8, "awgn"),
    ("secret-64qam-rayleigh", "64qam", 1024, 22, 12, "rayleigh"),
    ("key-256qam", "256qam", 4096, 18, 13, "linear"),
]


def requests() -> dict[str, dict[str, Any]]:
    """The arguments of wiretap.design, by preset."""
    found: dict[str, dict[str, Any]] = {}
    for modulation, channel, message_bits, snr_bob in PAPER_CASES:
        for suffix in ("", "-uniform"):
            found[f"{modulation}-{channel}{suffix}"] = {
                "modulation": modulation,
                "block_length": 1024,
                "snr_bob": snr_bob,
                "message_bits": message_bits,
                "channel": channel,
                "shaped": not suffix,
                # Under fading, a search by the estimate would move leakage to frozen positions.
                "metric": "estimate" if channel == "awgn" else "upper",
            }
    # A CRC of 8 bits would gain about 0.03 dB, but sends many more frames to the list decoder.
    found["8ask-awgn"]["crc_bits"] = 12
    # The best of four searches, which differed by 0.06 dB.
    found["8ask-rayleigh"]["seed"] = found["8ask-rayleigh-uniform"]["seed"] = 2
    for name, modulation, block_length, snr_bob, snr_eve, channel in SECRET_CASES:
        found[name] = {
            "modulation": modulation,
            "block_length": block_length,
            "snr_bob": snr_bob,
            "snr_eve": snr_eve,
            "channel": channel,
            "secrecy_bits": 40,
        }
    # Half the limit of 1e-3, so that any fresh run meets that. Shaping gains little here.
    found["secret-64qam-rayleigh"] |= {"fer": 5e-4, "crc_bits": 12, "shaped": False}
    found["secret-64qam-2tx"] = found["secret-64qam"] | {
        "channel": wiretap.Channel("rayleigh", antennas=2),
        "snr_eve": math.inf,
        "fer": 5e-4,
        "crc_bits": 12,
    }
    for name in ("8ask-awgn", "16ask-awgn", "64qam-awgn"):
        found[f"{name}-l1024"] = found[name] | {"list_size": 1024, "crc_bits": None}
    found["secret-64qam-l1024"] = found["secret-64qam"] | {"list_size": 1024, "channel": "linear"}
    return found


def main() -> None:
    known = requests()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--output", type=Path, default=Path("build/presets"))
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"no such preset: {', '.join(sorted(unknown))}")
    options.output.mkdir(parents=True, exist_ok=True)
    for name in options.names or known:
        started = time.process_time()
        code = wiretap.design(**known[name], progress=True)
        code.save(options.output / f"{name}.json")
        bob = code.design["bob"]
        print(
            f"{name}: K {code.message_bits}, R {code.random_bits}, nu {code.nu}, "
            f"CRC {code.crc.bits}, gap {code.design.get('gap')}, BER {bob['ber']:.2g} from "
            f"{bob['frame_errors']} of {bob['frames']} frames, "
            f"{time.process_time() - started:.0f} s of CPU time",
            flush=True,
        )


if __name__ == "__main__":
    main()
