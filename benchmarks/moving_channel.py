# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that survive Rayleigh fading in the modem, and with the true gains.

./dev python benchmarks/moving_channel.py
"""

import sys
from pathlib import Path

import numpy as np
from scipy import stats

from gnuradio import wiretap

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
from helpers import messages, through, with_noise

CODE = wiretap.load("secret-64qam")
SYMBOL_RATE, SNR_DB, FRAMES = 500e3, 30, 200
SEEDS = range(60_000, 60_010)


def right_frames(hertz: float, seed: int) -> tuple[int, int]:
    """In the modem, and in the decoder alone when it is given the same fades."""
    sent = messages(CODE, FRAMES, seed).astype(np.uint8)
    symbols = CODE.encode(sent, seed=seed).reshape(FRAMES, -1)
    samples = through(symbols.ravel(), wiretap.framer(CODE, 2, 0))[0]
    fading = {"doppler": hertz / SYMBOL_RATE, "seed": seed}
    chain = wiretap.air(CODE, SNR_DB, **fading), wiretap.synchroniser(CODE), wiretap.decoder(CODE)
    heard = through(samples, *chain)[0].astype(np.uint8).reshape(-1, CODE.message_bits)

    fades = through(np.ones_like(samples), wiretap.air(CODE, 200, **fading))[0]
    # The pulse delays a frame by 10 symbols; 64 are its sync word, and a pilot follows every 16th.
    gains = fades[2 * (1152 * np.arange(FRAMES)[:, None] + 74 + np.arange(1024) * 17 // 16)]
    ideal = CODE.decode(with_noise(CODE, symbols * gains, SNR_DB, seed), SNR_DB, gain=gains)[0]
    return len(set(map(bytes, heard)) & set(map(bytes, sent))), int((ideal == sent).all(1).sum())


def main() -> None:
    total = FRAMES * len(SEEDS)
    for hertz in 11, 111, 267, 1000:
        counts = np.array([right_frames(hertz, seed) for seed in SEEDS])
        modem, ideal = counts.sum(axis=0)
        low, high = stats.t.interval(
            0.95, len(SEEDS) - 1, counts[:, 0].mean(), stats.sem(counts[:, 0])
        )
        print(
            f"{hertz} Hz: {modem} of {total}, or {low:.1f} to {high:.1f} of {FRAMES}; "
            f"the worst run has {counts[:, 0].min()}; with the true gains {ideal}"
        )


if __name__ == "__main__":
    main()
