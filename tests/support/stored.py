# SPDX-License-Identifier: GPL-3.0-or-later
"""One file of each format. As a script, writes them as the installed release makes them."""

import json
import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from beams import Alice, listen, opened
from helpers import messages, run, source_of, with_noise

from gnuradio import gr, wiretap

TEXT = "Ten paces north of the oak.\n" * 2
SWEEP = "--snr-bob=9,10", "--snr-eve=-2", "--max-frames=300", "--channel=rician", "--k-factor=20"
GAINS = np.array([0.8 + 0.3j, -0.2 + 0.5j])


def _counted_errors(code):
    graph, sink, bits = gr.top_block(), wiretap.ber_sink(code), messages(code, 3)
    graph.connect(source_of(bits), sink)
    graph.connect(source_of(bits ^ (np.arange(bits.size).reshape(bits.shape) < 5)), (sink, 1))
    graph.run()
    return sink.errors()


def _receive(code, samples):
    """What a synchroniser reports of the samples, and the losses of a receiver that gets them."""
    graph, finder, bob = gr.top_block(), wiretap.synchroniser(code), wiretap.pdu_receiver(code)
    graph.connect(source_of(samples), finder, wiretap.decoder(code, 20), bob)
    graph.run()
    return finder.status(), list(bob.losses)


def results(code, samples):
    """A value of each type that the public calls take or return, and the calls themselves."""
    y = with_noise(code, code.encode(messages(code, 1), seed=1), 15)
    reception, losses = _receive(code, samples[: len(samples) // 2])
    calls = "attack construct design load mutual_information precode presets secrecy_rate"
    calls += " set_vector_path vector_path vector_paths"
    return {
        "code": code,
        "parts": (code.crc, code.encoder, code.hash),
        "channels": [
            *map(wiretap.Channel, ("awgn", "linear")),
            wiretap.Channel("rayleigh", 16, antennas=2, signal_share=0.2),
            wiretap.Channel("rician", k_factor=3),
        ],
        "candidates": code.candidates(y, 15, list_size=2),
        "bit channels": code.bit_channels(10),
        "leakage": wiretap.load("8ask-awgn").leakage(9, frames=10, seed=1),
        "rate": wiretap.secrecy_rate("2ask", 10, 7),
        "table": wiretap.RateTable("4ask", [10, 12], [2, 3]),
        "gaussian table": wiretap.RateTable("gaussian", [10, 12], [2, 3]),
        "attack": wiretap.attack(code, 20, attacks="decode", trials=5, seed=1),
        "errors": _counted_errors(code),
        "reception": reception,
        "losses": losses,
        "calls": {name: getattr(wiretap, name) for name in calls.split()},
    }


def _write_recording(prefix, work):
    (work / "text").write_text(TEXT)
    recording = Path(f"{prefix}.sigmf-data")
    run("send", work / "text", "--code", f"{prefix}-code.json", "--to", recording)
    samples = np.trim_zeros(np.fromfile(recording, np.complex64), "b")
    np.pad(samples, (0, 256)).tofile(recording)  # without most of the silence that follows
    return samples


def _write_sounding(prefix):
    """Stores what Bob hears of a sounding, as 8-bit I and Q, and his answer."""
    with Alice() as alice:
        alice.send(b"x")
        heard = GAINS @ alice.soundings()[0]
    stored = (heard.view(float) * 127 / abs(heard).max()).round().astype(np.int8)
    stored.tofile(f"{prefix}-sounding.ci8")
    answer = opened(listen(sounding_in(f"{prefix}-sounding.ci8"))[2][0])[1]
    Path(f"{prefix}-sounding.json").write_text(json.dumps(answer) + "\n")


def sounding_in(path):
    samples = np.fromfile(path, np.int8).astype(np.float32).view(np.complex64) / 256
    return np.pad(samples, 2000)


def write(prefix, work):
    code = wiretap.design("16qam", 128, 20, snr_eve=-2, secrecy_bits=20, quick=True, seed=1)
    code.save(f"{prefix}-code.json")
    shutil.copy(f"{prefix}-code.json", work / "code.json")
    run("sweep", "--code", "code.json", *SWEEP, "--seed", 1, "--output", ".", cwd=work)
    shutil.copy(work / "sweep.json", f"{prefix}-sweep.json")
    _write_sounding(prefix)
    samples = _write_recording(prefix, work)
    Path(f"{prefix}.pickle").write_bytes(pickle.dumps(results(code, samples)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write(Path(sys.argv[1]).resolve(), Path(folder))
