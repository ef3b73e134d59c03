# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures that depend on a seed alone. As a script, prints tests/fixtures/seeded-*.json."""

import dataclasses
import hashlib
import json
import tempfile

from helpers import run_json

from gnuradio import wiretap


def simulated(*arguments):
    found = run_json("simulate", "--frames", 40, "--seed", 5, *arguments)
    return [found[who]["bit_errors"] for who in ("bob", "eve")]


def leakage(name, snr_db, channel):
    return dataclasses.astuple(wiretap.load(name).leakage(snr_db, channel, frames=20, seed=3))


def designed(*arguments, **keywords):
    code = wiretap.design(*arguments, **keywords, quick=True, seed=2)
    roles = hashlib.sha256("".join(code.roles).encode()).digest()
    return [code.message_bits, code.random_bits, code.design["snr_eve"], *roles[:4]]


def swept(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        found = run_json("sweep", "--max-frames", 60, "--seed", 4, "--output", folder, *arguments)
    return [point["bit_errors"] for point in found["points"]]


def attacked(name, snr_db):
    return [score.wins for score in wiretap.attack(name, snr_db, trials=12, seed=6).scores]


CASES = {
    "simulate awgn": lambda: simulated("--snr-bob", 12),
    "simulate fading": lambda: simulated("--code", "64qam-rayleigh", "--snr-bob", 20),
    "simulate slow fading": lambda: simulated("--code", "8ask-rayleigh", "--coherence", 100),
    "leakage awgn": lambda: leakage("8ask-awgn", 9.5, "awgn"),
    "leakage fading": lambda: leakage("64qam-rayleigh", 18, "rayleigh"),
    "rates": lambda: dataclasses.astuple(wiretap.secrecy_rate("8ask", 20, 15, True, "rayleigh")),
    "design gap": lambda: designed("4ask", 128, 9, 30),
    "design length": lambda: designed("16qam", 64, 20, snr_eve=8, channel="rayleigh", shaped=False),
    "simulate long list": lambda: simulated(
        "--code", "8ask-awgn", "--snr-bob", 12, "--list-size", 64
    ),
    "simulate secret": lambda: simulated("--code", "secret-16qam", "--snr-bob", 7),
    "sweep rician": lambda: swept("--snr-bob", "12:14", "--channel", "rician"),
    "attack": lambda: attacked("secret-64qam", 12),
}

if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(case())}" for name, case in CASES.items())
    print("{\n" + ",\n".join(lines) + "\n}")
