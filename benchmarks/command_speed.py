# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole commands, in CPU time, beside those of another checkout.

./dev python benchmarks/command_speed.py OTHER_CHECKOUT [JOB ...]

Both get the same file and the same recording, in turns, on the AVX2 path.
"""

import argparse
import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from turns import in_turns, serve_if_asked

from gnuradio import blocks, gr, wiretap

CODE, FILE_BYTES, SNR_DB = "secret-64qam", 2_000_000, 15
SHARED = ["--code", CODE, "--sps", "2"]


def cpu_seconds(arguments: list[str]) -> float:
    """The command's output goes into a pipe, whose reader is not counted."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with subprocess.Popen(
        ["gr_wiretap", *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, bufsize=0
    ) as command:
        assert command.stdout
        while command.stdout.read(2**20):
            pass
    assert command.returncode == 0, arguments
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def record(file: Path, recording: Path) -> None:
    graph, clean = gr.top_block(), recording.with_name("clean.cf32")
    wiretap.send_file(file, clean, CODE, repair=0.1)
    graph.connect(
        blocks.file_source(gr.sizeof_gr_complex, str(clean)),
        wiretap.air(CODE, SNR_DB, frequency_offset=0.01, clock_ppm=10, seed=1),
        blocks.file_sink(gr.sizeof_gr_complex, str(recording)),
    )
    graph.run()
    clean.unlink()


def main() -> None:
    serve_if_asked(cpu_seconds)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="a checkout to compare with")
    parser.add_argument("jobs", nargs="*", default=["receive", "send", "inspect", "help"])
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    with (
        in_turns(__file__, given.other, given.rounds) as compare,
        tempfile.TemporaryDirectory() as folder,
    ):
        file, recording = Path(folder, "file"), Path(folder, "heard.cf32")
        file.write_bytes(np.random.default_rng(1).bytes(FILE_BYTES))
        jobs = {
            "receive": ["receive", "--from", str(recording), "--output", f"{file}.out", *SHARED],
            # Both must send as many frames, and releases differ in their default repair.
            "send": ["send", str(file), "--to", "-", "--repair", "0.1", *SHARED],
            "inspect": ["inspect", "8ask-awgn"],
            "help": ["--help"],
        }
        if "receive" in given.jobs:
            record(file, recording)
            print(f"the recording has {recording.stat().st_size / 16e6:.1f} M symbols")
        for name in given.jobs:
            ours, theirs, ratio = compare(jobs[name], jobs[name])
            print(f"{name}: {1 / ratio:.2f} times as fast, {ours:.2f} s against {theirs:.2f} s")


if __name__ == "__main__":
    main()
