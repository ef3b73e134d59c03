# SPDX-License-Identifier: GPL-3.0-or-later
"""What the beam transmitter's samples give Bob, an Eve who oversamples, and one with a delay.

All is for secret-64qam on two antennas. The gains are seeded; the artificial noise never is.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray
from scipy import signal, stats

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import _native
from gnuradio.wiretap._blocks.link import description
from gnuradio.wiretap._channels.linear import LINEAR
from gnuradio.wiretap._secrecy.promise import delta_promise, steady_limit

Array = NDArray[Any]
Random = np.random.Generator

CODE = wiretap.load("secret-64qam")
LIMIT = 10 ** (steady_limit(delta_promise(CODE), CODE, LINEAR) / 10)
LEAD, REACH, TAIL, FRAME = 32, 10, 54, 1152  # in symbols, as in docs/formats.md
SOUNDING, SOUNDING_GUARD = 41 * 64, 138
FITTED = 30  # frames


def rayleigh(random: Random, *shape: int) -> Array:
    return np.asarray(random.normal(size=(*shape, 2)) @ [1, 1j] / math.sqrt(2))


def frames(random: Random, count: int) -> Array:
    return CODE.encode(random.integers(0, 2, (count, CODE.message_bits)))


def measure(heard: Array, sps: int, *path: Any) -> Any:
    """Bob's message, or None if he missed the sounding."""
    graph, store = gr.top_block(), blocks.message_debug()
    bob = wiretap.receiver(CODE, sps)
    source = blocks.vector_source_c(np.concatenate([heard, np.zeros(500 * sps)]))
    graph.connect(source, *path, bob)
    graph.msg_connect(bob, "gains", store, "store")
    graph.run()
    return store.get_message(0) if store.num_messages() else None


def burst(symbols: Array, sps: int, share: float, answer: Callable[[Array], Any]) -> Array | None:
    """What each antenna sends, once `answer` has turned the sounding into Bob's message."""
    graph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    alice = _native.beamformer(description(CODE), sps, 2, share, 3600, False)
    graph.connect(blocks.vector_source_c(symbols.ravel()), alice)
    for antenna, sink in enumerate(sinks):
        graph.connect((alice, antenna), sink)
    graph.start()
    length = (SOUNDING + SOUNDING_GUARD) * sps
    while min(len(sink.data()) for sink in sinks) < length:
        time.sleep(0.002)
    message = answer(np.array([sink.data()[:length] for sink in sinks]))
    if message is None:
        graph.stop()
    else:
        alice.to_basic_block()._post(pmt.intern("gains"), message)
    graph.wait()
    start = max(tag.offset for tag in sinks[0].tags() if str(tag.key) == "tx_sob")
    return None if message is None else np.array([sink.data()[start:] for sink in sinks])


def leak(random: Random, snr_db: float, share: float) -> tuple[float, float] | None:
    """The noise at Bob where there are no pulses: over all that is sent, and over his own."""
    bob = rayleigh(random, 2)
    bob /= np.linalg.norm(bob)
    own_noise = 0.0

    def answer(sounding: Array) -> Any:
        nonlocal own_noise
        power = np.sum(np.abs(sounding) ** 2) / (2 * SOUNDING)
        own_noise = 2 * power / 10 ** (snr_db / 10)
        oscillators = wiretap.air(
            CODE,
            200,
            delay=random.uniform(0, 300),
            frequency_offset=random.uniform(-0.05, 0.05),
            clock_ppm=random.choice([-50, 50]),
            linewidth=1e-5,
            seed=int(random.integers(2**32)),
        )
        noise = math.sqrt(own_noise) * rayleigh(random, sounding.shape[1])
        return measure(bob @ sounding + noise, 2, oscillators)

    if (sent := burst(frames(random, 1), 2, share, answer)) is None:
        return None
    noise = np.concatenate([sent[:, : 2 * LEAD], sent[:, -2 * TAIL :]], axis=1)
    at_bob = np.mean(np.abs(bob @ noise) ** 2)
    return at_bob / (2 * np.mean(np.abs(noise) ** 2)), at_bob / own_noise


def print_leaks(random: Random, share: float, trials: int) -> None:
    print(f"The noise that reaches Bob, in {trials} soundings at each SNR (of all Alice's power)")
    for snr_db in 15, 20, 25, 30:
        found = np.array([one for _ in range(trials) if (one := leak(random, snr_db, share))])
        mean, error = found.mean(axis=0), stats.sem(found)
        print(
            f"  {snr_db} dB: {10 * math.log10(mean[0]):.1f} dB of it; it adds {100 * mean[1]:.2f} "
            f"± {200 * error[1]:.2f} % to his own noise, at most {100 * found[:, 1].max():.1f} %; "
            f"{trials - len(found)} missed"
        )


def beam_and_null(random: Random, sps: int, share: float, count: int) -> tuple[Array, Array]:
    """The symbols, and the samples along the beam and beside it: Bob hears only antenna 0."""
    symbols = frames(random, count)
    sent = burst(symbols, sps, share, lambda sounding: measure(sounding[0], sps))
    assert sent is not None
    return symbols, sent


def best_linear_sinr(heard: Array, symbols: Array, sps: int) -> float:
    """Of a filter over ±6 symbols at four times the sample rate, fitted to the first frames and
    judged on the rest."""
    fine, step = signal.resample(heard, 4 * len(heard)), 4 * sps
    data = np.arange(CODE.block_length)
    places = LEAD + REACH + FRAME * np.arange(len(symbols))[:, None] + 64 + data + data // 16
    firsts = step * (places - 6)
    rows = fine[firsts[:FITTED].reshape(-1, 1) + np.arange(12 * step + 1)]
    gram, overlap = rows.conj().T @ rows, rows.conj().T @ symbols[:FITTED].ravel()
    taps = np.linalg.lstsq(gram, overlap, rcond=1e-9)[0]
    estimate = signal.oaconvolve(fine, taps[::-1], "valid")[firsts[FITTED:]].ravel()
    wanted = symbols[FITTED:].ravel().astype(complex)
    explained = abs(np.vdot(wanted, estimate)) ** 2 / np.vdot(wanted, wanted).real
    return float(explained / (np.vdot(estimate, estimate).real - explained))


def print_oversampling(random: Random, share: float, count: int) -> None:
    judged = count * CODE.block_length
    print(f"A noiseless Eve at four times the sample rate, judged on {judged} symbols")
    for sps in 2, 4:
        symbols, sent = beam_and_null(random, sps, share, FITTED + count)
        outage = wiretap.beam_transmitter(CODE, sps, 2, share).status()["outage"]
        # Where the figure says that she just reaches the code's limit, and a little to either side.
        for excess_db in -3, 0, 3:
            gain = math.sqrt((1 / outage - 1) * 10 ** (excess_db / 10))
            sinr = best_linear_sinr(gain * sent[0] + sent[1], symbols, sps)
            error_db = 2 * 10 / math.log(10) * math.sqrt((1 + 2 / sinr) / judged)
            print(
                f"  {sps} samples per symbol: the figure allows "
                f"{10 * math.log10(LIMIT) + excess_db:.2f} dB, and she gets "
                f"{10 * math.log10(sinr):.2f} ± {error_db:.2f} dB"
            )


def print_delays(random: Random, share: float, count: int, draws: int) -> None:
    """Her energy is the integral over the band of the signal's density over the noise's."""
    _, sent = beam_and_null(random, 2, share, count)
    frequencies, densities = signal.welch(
        sent, 2, nperseg=128, detrend=False, return_onesided=False
    )
    grid = np.linspace(-0.7, 0.7, 1024)
    ratio = np.interp(grid, frequencies, densities[0] / densities[1], period=2)
    weights = (ratio * (grid[1] - grid[0])).astype(np.float32)
    status = wiretap.beam_transmitter(CODE, 2, 2, share).status()
    print(
        f"A noiseless Eve whose paths differ in delay, in {draws} rooms. The transmitter says "
        f"{100 * status['outage']:.2f} %, and with a delay "
        f"{100 * status['outage_with_delay']:.2f} %"
    )
    for delay in 0, 0.01, 0.1, 0.3, 1, 3:
        late, lost = np.exp(-2j * np.pi * grid * delay).astype(np.complex64), 0
        for _ in range(draws // 500):
            bob, eve = rayleigh(random, 2, 2, 500, 1).astype(np.complex64)
            beam = eve[0] * bob[0].conj() + eve[1] * bob[1].conj() * late
            null = eve[0] * bob[1] - eve[1] * bob[0] * late
            lost += int(np.sum(np.abs(beam / null) ** 2 @ weights > LIMIT))
        low, high = stats.binomtest(lost, draws).proportion_ci()
        print(
            f"  {delay:g} symbols: {lost} outages, {100 * lost / draws:.2f} % "
            f"({100 * low:.2f} to {100 * high:.2f} %)"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--signal-share", type=float, default=0.1)
    parser.add_argument("--soundings", type=int, default=50, help="at each SNR")
    parser.add_argument("--frames", type=int, default=200)
    parser.add_argument("--rooms", type=int, default=40, help="thousands, at each delay")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.warn)
    random = np.random.default_rng(options.seed)
    print_leaks(random, options.signal_share, options.soundings)
    print_oversampling(random, options.signal_share, options.frames)
    print_delays(random, options.signal_share, options.frames, 1000 * options.rooms)


if __name__ == "__main__":
    main()
