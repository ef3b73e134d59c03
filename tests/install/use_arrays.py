# SPDX-License-Identifier: GPL-3.0-or-later
"""Uses an installation that has no GNU Radio. check_installs.sh runs it, in an empty folder."""

import importlib.util
import json
import subprocess

import numpy as np

from gnuradio import wiretap


def command(line, status=0):
    done = subprocess.run(
        ["gr_wiretap", *line.split()], capture_output=True, text=True, check=False
    )
    assert done.returncode == status, (line, done.stdout, done.stderr)
    assert "Traceback" not in done.stderr, (line, done.stderr)
    return done


def refusal(statement):
    try:
        exec(statement, {"wiretap": wiretap})
    except ImportError as error:
        return str(error)
    raise AssertionError(f"{statement} worked")


assert importlib.util.find_spec("gnuradio.gr") is None
assert np.__version__.startswith("2")

designed = wiretap.design("4ask", 64, snr_bob=12, snr_eve=2, quick=True)
for code in (designed, wiretap.load("secret-64qam")):
    bits = np.random.default_rng(0).integers(0, 2, (4, code.message_bits))
    decoded, ok = code.decode(code.encode(bits, seed=1), snr_db=30)
    assert ok.all()
    assert (decoded == bits).all()
assert code.secrecy_bits(snr_db=8) > 40
assert designed.leakage(-10, frames=20).upper < designed.leakage(20, frames=20).lower
assert 0 < wiretap.secrecy_rate("8ask", 13, 10).rate < 0.5

command("design 4ask 64 --snr-bob 12 --snr-eve 2 --quick --output code.json")
command("inspect code.json")
command("rates --snr-bob 13 --snr-eve 10")
command("sweep --code code.json --snr-bob 12 --snr-eve 2 --max-frames 50 --leakage-frames 20")
assert wiretap.sweep("code.json", snr_bob=12, max_frames=50).points[0].frames == 50
assert wiretap.budget(frequency="2.45G", symbol_rate="500k", bob_distance=2).eve_distance_m > 2
command("reproduce secrecy-rate --quick")
command("bench --seconds 0.1")
report = json.loads(command("doctor --json").stdout)
assert {found["subject"]: found["state"] for found in report["findings"]}["blocks"] == "note"

exec("from gnuradio.wiretap import *", {})
refusals = [refusal("wiretap.encoder"), refusal("from gnuradio.wiretap import displays")]
for line in ("simulate", "demo", "send code.json --to air.cf32", "receive --from air.cf32"):
    refusals.append(command(line, status=1).stderr)
    assert "--help" in command(f"{line.split()[0]} --help").stdout
for text in refusals:
    assert "GNU Radio" in text, text
    assert "--system-site-packages" in text, text
