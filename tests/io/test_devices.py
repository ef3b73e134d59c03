# SPDX-License-Identifier: GPL-3.0-or-later
"""The real gr-soapy, libuhd and gr-uhd, on tests/mock_radio. No other device is ever sought."""

import importlib.util
import os
import re
import shutil
import time
import warnings
from pathlib import Path
from signal import SIGCONT, SIGKILL, SIGSTOP

import numpy as np
import pytest
from beams import listen
from helpers import wait_for
from namespaced import DRIVER, Namespace, is_running, isolation
from scipy import signal

from gnuradio import wiretap
from gnuradio.wiretap._io.radio.flush import Backlog

STACKS = {"soapy": "soapy:driver=wiretap_mock", "uhd": "uhd:type=soapy,driver=wiretap_mock"}
HACKRF = "queue=2097152,chunk=131072,drops=1"
TOUCHY = "early_stop_hangs=1,amplifier=14,filter=200e3"
FREQUENCY = 915e6
CONTENT = np.random.default_rng(1).bytes(3000)

both_stacks = pytest.mark.parametrize("stack", STACKS)


def skip_loudly(reason):
    warnings.warn(f"THE REAL DRIVERS ARE NOT TESTED: {reason}", stacklevel=1)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def namespace(tmp_path_factory):
    if not (words := isolation()):
        skip_loudly("this machine allows no network namespace (unshare -n, or -rn)")
    if not DRIVER.exists():
        skip_loudly("the mock radio was not built; it needs libsoapysdr-dev and uhd-soapysdr")
    made = Namespace(words, tmp_path_factory.mktemp("namespace"))
    yield made
    made.close()


class Radio:
    """One process on one mock radio, and what that radio saw."""

    def __init__(self, folder, name, habits):
        self._log, self._tape = folder / f"{name}.log", folder / f"{name}.tape"
        self.output = folder / f"{name}.received"
        self.arguments = f"air={folder / 'air'},log={self._log},tape={self._tape},{habits}"

    def log(self):
        return self._log.read_text().splitlines() if self._log.exists() else []

    def reaches(self, step):
        wait_for(lambda: step in self.log() or self.process.ended())
        assert step in self.log(), self.process.finish().err
        return self

    def tuned(self, channel=0):
        """The frequency, the oscillator's, the gain, the antenna and the clock."""
        words = [line for line in self.log() if line.startswith(f"tuned {channel}")][-1].split()
        return (*map(float, words[2:5]), *words[5:])

    def tape(self, channel=0):
        """What left the antenna."""
        path = Path(f"{self._tape}{channel}")
        return np.fromfile(path, np.complex64) if path.exists() else np.zeros(0, np.complex64)


class Bench:
    def __init__(self, namespace, folder):
        self.namespace, self.folder, self._count = namespace, folder, 0
        self.fresh = False
        (folder / "sent").write_bytes(CONTENT)

    def radio(self, habits):
        self._count += 1
        return Radio(self.folder, self._count, habits)

    def _start(self, radio, words, flags):
        flags = ["--frequency", FREQUENCY, *flags.split(), "--json"]
        radio.process = self.namespace.start(
            shutil.which("gr_wiretap"), *words, *flags, fresh=self.fresh
        )
        return radio

    def send(self, stack, habits="", flags=""):
        radio = self.radio(habits)
        words = ["send", self.folder / "sent", "--to", f"{STACKS[stack]},{radio.arguments}"]
        return self._start(radio, words, f"--gain 0 {flags}")

    def receive(self, stack, habits="", flags="--gain 20"):
        radio = self.radio(habits)
        words = ["receive", "--from", f"{STACKS[stack]},{radio.arguments}"]
        return self._start(radio, [*words, "--output", radio.output], f"--timeout 0 {flags}")

    def measure(self, stack, role, habits, flags):
        radio = self.radio(habits)
        words = ["measure", role, f"{STACKS[stack]},{radio.arguments}"]
        if role == "--from":
            words += ["--output", radio.output, "--timeout", 0, "--gain", 20]
        return self._start(radio, words, flags)

    def key(self, stack, role, flags):
        radio, password = self.radio(""), self.folder / "password"
        password.write_text("word\n")
        words = ["key", role, f"{STACKS[stack]},{radio.arguments}", "--output", radio.output]
        return self._start(radio, [*words, "--password-file", password], flags)


@pytest.fixture
def bench(namespace, tmp_path):
    yield Bench(namespace, tmp_path)
    for large in (*tmp_path.glob("*.tape?"), *tmp_path.glob("air")):
        large.unlink()


def delivered(bob):
    figures = bob.process.figures()
    assert bob.output.read_bytes() == CONTENT
    return figures


def on_the_air(tape, rate):
    """The seconds from the first sample to the last, and the middle of their spectrum in Hz."""
    loud = np.flatnonzero(abs(tape) > 0.02)
    frequencies, power = signal.welch(tape[loud[0] : loud[-1]], rate, return_onesided=False)
    return (loud[-1] - loud[0]) / rate, np.average(frequencies, weights=power)


def all_left_once(alice, sent, channel=0):
    tape = alice.tape(channel)
    assert on_the_air(tape, sent["sample_rate"])[0] == pytest.approx(sent["seconds"], abs=5e-5)
    # Random data never repeats, though sync words do.
    sums = np.cumsum(tape[: np.flatnonzero(tape)[-1]].view(np.uint64))
    checksums = sums[400:] - sums[:-400]
    assert len(np.unique(checksums)) == len(checksums)


@both_stacks
def test_a_file_goes_from_one_process_to_another(bench, stack):
    bench.fresh = True
    flags = "--channel 1 --lo-offset 3M --clock-source external --rate 500k"
    bob = bench.receive(stack, f"overflow_at=57344,{TOUCHY}", f"{flags} --gain 16 --antenna RX2")
    bob.reaches("listening")
    alice = bench.send(stack, f"locks_after=0.3,{TOUCHY}", f"{flags} --gain 1.5")
    got, sent = delivered(bob), alice.process.figures()
    assert alice.tuned(1) == (FREQUENCY, FREQUENCY + 3e6, 1.5, "TX/RX", "external")
    assert bob.tuned(1) == (FREQUENCY, FREQUENCY + 3e6, 16, "RX2", "external")
    assert (got["overflows"], got["clipped_samples"]) == (1, 0)
    assert got["warnings"] == sent["warnings"] == []
    all_left_once(alice, sent, channel=1)
    assert not alice.tape(0).any()
    assert "dropped" in got["as_eve"]["reason"]
    assert got["snr_db"] > 28  # with the amplifiers on, and the filters open
    # A trial start hangs an RTL-SDR, and switches a HackRF's amplifier off.
    for log, first_sample in ((alice.log(), "sending"), (bob.log(), "listening")):
        assert sum(line.startswith("tuned 1") for line in log[: log.index(first_sample)]) == 1


@both_stacks
def test_bob_and_eve_measure_a_plan_whose_end_they_cannot_hear(bench, stack):
    bob, eve = (bench.measure(stack, "--from", f"noise_db={db}", "") for db in (-30, -18))
    for listener in (bob, eve):
        listener.reaches("listening")
    alice = bench.measure(stack, "--to", "", "--gain 0 --power 0:-10:-2 -60 -70 --frames 24")
    assert alice.process.figures()["frames"] == 8 * 24
    bobs, eves = (listener.process.figures()["steps"] for listener in (bob, eve))
    for steps in (bobs, eves):
        assert [step["frames"] for step in steps] == [24] * 8
        assert [step["missed"] for step in steps[:4] + steps[6:]] == [0, 0, 0, 0, 24, 24]
    for his, hers in zip(bobs[:4], eves[:4], strict=True):
        assert his["snr_db"] - hers["snr_db"] == pytest.approx(12, abs=0.3)
    least, most = wiretap.measure(compare=[bob.output, eve.output]).as_dict()["window_db"]
    assert -10 < least < most < 0


def test_the_live_meter_shows_the_last_second_and_ctrl_c_keeps_the_result(bench):
    bob = bench.measure("uhd", "--from", "noise_db=-32", "--rate 250k").reaches("listening")
    alice = bench.measure("uhd", "--to", "", "--rate 250k --gain 0 --power -3 --repeat 0")
    line = re.compile(r"power -3 dB: SNR ([\d.]+) dB, 0 of [1-9]\d+ frames lost")
    wait_for(lambda: line.search(bob.process.errors()) or bob.process.ended())
    for end in (alice, bob):
        end.process.interrupt()
    (step,) = bob.process.figures()["steps"]
    assert (step["power_db"], step["frames"] >= 10) == (-3, True)
    assert float(line.search(bob.process.err)[1]) == pytest.approx(step["snr_db"], abs=0.3)
    assert (bob.output / "measure.csv").exists()
    assert "interrupted" in alice.process.finish(1).err


@both_stacks
def test_all_has_left_a_queue_that_closing_drops(bench, stack):
    habits = [HACKRF, "queue=600000,drops=1,latency=0.4,status=0", "queue=4096,drops=1,latency=0"]
    senders = [bench.send(stack, one) for one in habits]
    for alice in senders:
        all_left_once(alice, alice.process.figures())


def test_a_usrp_is_closed_only_after_it_acknowledges_the_burst(bench):
    alice = bench.send("uhd", "underflow_at=20000")
    assert alice.process.figures()["underflows"] >= 1
    assert alice.log()[-2:] == ["acknowledged", "close"]


@pytest.mark.parametrize("depth", [4096, 2**17, 2**21, 2**23])
@pytest.mark.parametrize("rate", [2e5, 1e6, 2e7])
@pytest.mark.parametrize("signal_samples", [1000, 3_000_000])
def test_the_backlog_finds_the_depth_of_any_queue(depth, rate, signal_samples):
    """Against a queue that only starts to play once it is full, fed at 200 MS/s."""
    backlog, time, started = Backlog(rate), 5.0, None
    while backlog.taken < signal_samples or not backlog.has_pushed_out(signal_samples):
        time += 4096 / 2e8
        if backlog.taken + 4096 > depth:
            started = started or time
            time = max(time, started + (backlog.taken + 4096 - depth) / rate)
        backlog.add(4096, time)
    played = (time - started) * rate
    assert signal_samples <= played <= signal_samples + 0.2 * depth + 0.45 * rate + 2**18


REFUSALS = [
    ("", "--frequency 2.45", 2, r"--frequency must be from \d\d.* MHz to 6.* GHz .* not 2.45 Hz"),
    ("nco=0", "--frequency 7G", 2, "--frequency must be from"),
    ("", "--gain 300", 2, "--gain must be from 0 dB to 70 dB on this device, not 300 dB"),
    ("max_gain=47", "--gain -10", 2, "--gain must be from 0 dB to 47 dB"),
    ("", "--rate 50M", 2, "--rate must be from 100 kHz to 20 MHz"),
    ("true_rate=600000", "", 2, "cannot hold a signal 675 kHz wide"),
    ("nco=0,frequency_step=2e6", "", 2, "tuned to 916 MHz"),
    ("", "--antenna RX2", 2, "--antenna cannot be 'RX2': this device has only TX/RX"),
    ("", "--channel 2", 2, "--channel must be from 0 to 1"),
    ("tx_channels=0", "", 2, "this device cannot transmit"),
    ("", "--clock-source gpsdo", 2, "has only internal, external"),
    ("stuck_gain=30", "", 1, "changed the gain from 0 to 30, so nothing was sent"),
    ("locks_after=1e9", "--clock-source external", 1, "does not lock to the external clock"),
    ("locks_after=1e9,text_sensors=1,tells_clock=0", "--clock-source external", 1, "ref_locked"),
    ("sensor=clock_locked", "", 1, "oscillator does not lock .clock_locked"),
    ("lo_locks=0", "", 1, "lo_locked is false"),
    ("fail=open", "", 1, "cannot open .* fails at open"),
    ("fail=setup", "", 1, "cannot set up a stream .* fails at setup"),
]


@both_stacks
def test_what_the_device_cannot_do_is_refused_before_the_first_sample(bench, stack):
    senders = [bench.send(stack, habits, flags) for habits, flags, _, _ in REFUSALS]
    for alice, (_, _, status, reason) in zip(senders, REFUSALS, strict=True):
        assert re.search(f"gr_wiretap: .*{reason}", alice.process.finish(status).err)
        assert not [line for line in alice.log() if line.startswith("tuned")]


@both_stacks
def test_a_receiver_checks_its_settings_too(bench, stack):
    cases = [
        ("", "--gain 71", 2, "from 0 dB to 70 dB"),
        ("", "--antenna A", 2, "has only TX/RX, RX2"),
        ("fail=setup", "", 1, "fails at setup"),
    ]
    receivers = [bench.receive(stack, habits, flags) for habits, flags, _, _ in cases]
    for bob, (_, _, status, reason) in zip(receivers, cases, strict=True):
        assert reason in bob.process.finish(status).err


def test_transmitting_needs_a_frequency_and_a_gain(bench):
    for given in (["--gain", "0"], ["--frequency", "915M"]):
        radio = bench.radio("")
        words = ["send", "/dev/null", "--to", f"{STACKS['soapy']},{radio.arguments}", *given]
        process = bench.namespace.start(shutil.which("gr_wiretap"), *words)
        assert "--frequency and --gain" in process.finish(2).err
        assert not radio.log()


def test_nothing_hangs(bench):
    """All at once, since they mostly wait."""
    stalled = "the device stalled: it took"
    cases = [
        ("stall_after=0,queue=2097152", "--timeout 1", stalled),  # which swallows the whole file
        ("stall_after=20000,errors=1", "--timeout 0.3", rf"{stalled}|failed: .*send\(\) = -2"),
        ("stall_after=20000,hang=stall", "--timeout 1", stalled),
        ("stall_after=20000", "--repeat 0", stalled),
        ("fail=activate", "--timeout 1", stalled),
        ("hang=setup", "", "cannot set up a stream"),
        ("open_seconds=10.5,fail=setup", "--timeout 1", "fails at setup"),  # it does open
        ("hang=close", "--timeout 1", "does not close"),
        ("stall_after=20000,crash=stall", "", "the driver crashed"),
        ("stall_after=20000,fail=stall", "", "fails at stall"),
    ]
    senders = [
        (bench.send(stack, f"{habits},air=", flags), reason)
        for stack in STACKS
        for habits, flags, reason in cases
    ]
    cases = [
        ("stall_after=150000", "--timeout 0", "device stalled"),
        ("stall_after=150000,hang=stall", "--timeout 3", "device stalled"),
    ]
    receivers = [(bench.receive(stack, *case[:2]), case[2]) for stack in STACKS for case in cases]
    for alice, reason in senders:
        assert re.search(reason, alice.process.finish(1).err), alice.arguments
        assert len(alice.process.err) < 2000
    for bob, cause in receivers:
        assert bob.process.figures(1)["cause"] == cause, bob.arguments


@both_stacks
def test_a_dead_or_deaf_receiver_is_named(bench, stack):
    dead = bench.receive(stack, "stall_after=0", "--timeout 0")
    deaf = bench.receive(stack, "noise_db=-80", "--timeout 2")
    assert dead.process.figures(1)["cause"] == "no samples"
    assert deaf.process.figures(1)["cause"] == "level too low"
    assert "without --gain, the device is at its lowest" in deaf.process.err


def test_ctrl_c_always_ends_it(bench):
    cases = [("hang=open", "open"), ("hang=setup", "setup"), ("stall_after=0,hang=stall", "stall")]
    radios = [
        (start(stack, habits, "--timeout 1000"), step)
        for stack in STACKS
        for start in (bench.send, bench.receive)
        for habits, step in cases
    ]
    for radio, step in radios:
        radio.reaches(step).process.interrupt()
    for radio, step in radios:
        err = radio.process.finish(1).err
        assert "interrupted" in err or (step == "stall" and radio.process.out), radio.arguments


SCRIPT = """
import os, sys
from gnuradio import wiretap
from gnuradio.wiretap._io.endpoints import device

usual = device.OPEN_SECONDS
for to in sys.argv[2:]:
    device.OPEN_SECONDS = 1 if "hang=open" in to else usual
    try:
        print(wiretap.send_file(sys.argv[1], to, frequency="915M", gain=0).bytes)
    except (OSError, ValueError) as error:
        print(type(error).__name__, error)
    try:
        print("a process is left:", os.waitpid(-1, os.WNOHANG))
    except ChildProcessError:
        pass
sys.exit(0)
"""


def test_a_script_outlives_its_radios_failures(bench):
    outcomes = {
        "hang=open": "OSError cannot open .*: the driver did not answer in 1 s",
        "crash=open": "OSError cannot open .*: the driver crashed .*",
        "fail=setup": "OSError cannot set up a stream .*: the mock radio fails at setup",
        "tx_channels=0": "ValueError this device cannot transmit",
        "": str(len(CONTENT)),
    }
    (script := bench.folder / "script.py").write_text(SCRIPT)
    names = [f"{STACKS['soapy']},{bench.radio(habits).arguments}" for habits in outcomes]
    process = bench.namespace.start(script, bench.folder / "sent", *names, fresh=True)
    assert re.fullmatch("\n".join(outcomes.values()), process.finish().out.strip())


def test_a_driver_that_hangs_dies_with_its_caller(bench):
    alice = bench.send("soapy", "hang=open").reaches("open")
    (child,) = alice.process.children()
    os.kill(alice.process.pid, SIGKILL)
    wait_for(lambda: not is_running(child))


@pytest.mark.parametrize(("stack", "rate"), [("soapy", 2083333), ("uhd", 923077)])
def test_a_rate_that_the_device_changes_is_resampled_to(bench, stack, rate):
    bob = bench.receive(stack, "true_rate=1024000").reaches("listening")
    alice = bench.send(stack, f"true_rate={rate}")
    got, sent = delivered(bob), alice.process.figures()
    assert got["snr_db"] > 28
    assert got["corrected"]["sample_rate"] == 1024000
    assert (sent["sample_rate"], sent["symbol_rate"]) == (rate, 5e5)
    assert sent["warnings"] == [f"the device changed the sample rate from 1000000 to {rate}"]
    all_left_once(alice, sent)


@pytest.mark.parametrize(("stack", "rate"), [("soapy", 208333), ("uhd", 92308)])
def test_a_receiver_that_changes_the_rate_still_gets_the_file(bench, stack, rate):
    bob = bench.receive(stack, f"true_rate={rate}", "--gain 20 --rate 100k").reaches("listening")
    alice = bench.send(stack, f"true_rate={rate}", "--rate 100k")
    corrected = delivered(bob)["corrected"]
    assert (corrected["sample_rate"], corrected["symbol_rate"]) == pytest.approx((rate, 5e4))
    alice.process.figures()


@both_stacks
def test_what_a_radio_cannot_tune_is_shifted_in_software(bench, stack):
    bob = bench.receive(stack, "nco=0", "--gain 20 --sps 4 --lo-offset -200k").reaches("listening")
    alice = bench.send(stack, "nco=0", "--sps 4 --lo-offset 250k")
    got = delivered(bob)
    assert abs(got["frequency_offset"]) < 1e-4
    assert (alice.tuned()[1], bob.tuned()[1]) == (FREQUENCY + 250e3, FREQUENCY - 200e3)

    cases = [
        ("nco=0", "", False),
        ("nco=0,frequency_step=100e3", "--frequency 915.03M", False),
        ("nco=0", "--lo-offset 1M", True),
        ("nco_reach=50e3", "--lo-offset -1M", True),
    ]
    senders = [bench.send(stack, f"{habits},air=", flags) for habits, flags, _ in cases]
    for alice, (_, flags, warns) in zip(senders, cases, strict=True):
        assert ("has no room" in str(alice.process.figures()["warnings"])) == warns
        middle = alice.tuned()[0] + on_the_air(alice.tape(), 1e6)[1]
        assert middle == pytest.approx(FREQUENCY + 30e3 * ("915.03M" in flags), abs=8e3)


@both_stacks
def test_what_a_driver_does_not_report_is_unknown(bench, stack):
    habits = "status=0,overflow_at=8192,sensors=0"
    bob = bench.receive(stack, habits, "--gain 20 --clock-source external").reaches("listening")
    alice = bench.send(stack, "status=0,loses_lock=1", "--clock-source external")
    got, sent = delivered(bob), alice.process.figures()
    assert got["overflows"] is sent["underflows"] is None
    assert got["warnings"] == ["the device cannot tell whether it is locked to the external clock"]
    assert "lost its lock" in alice.process.err


@both_stacks
def test_a_slow_opening_does_not_count_against_the_timeout(bench, stack):
    habits = "open_seconds=1,start_seconds=1,noise_db=-80"
    assert (
        bench.receive(stack, habits, "--timeout 0.5").process.figures(1)["cause"] == "level too low"
    )


def test_a_limes_offset_and_lock_are_not_taken_on_trust(bench):
    flags = "--sps 4 --lo-offset 250k --clock-source external"
    alice = bench.send("soapy", "ignores_offset=1,sensor=clock_locked", flags)
    assert "cannot tell whether it is locked" in str(alice.process.figures()["warnings"])
    frequency, oscillator, *_ = alice.tuned()
    assert oscillator == FREQUENCY + 250e3
    assert frequency + on_the_air(alice.tape(), 1e6)[1] == pytest.approx(FREQUENCY, abs=8e3)


def test_what_does_not_suit_a_device_is_warned_of(bench):
    cases = [
        ("soapy", "model=HackRF", "", "2 times the --rate and the --sps"),
        ("soapy", "model=HackRF", "--rate 2M", "^$"),
        ("soapy", "model=B210", "--rate 8M --channel 1", "master_clock_rate=16000000"),
        *((one, "widest_filter=2e6", "--lo-offset 1M", "needs 2.675 MHz") for one in STACKS),
    ]
    radios = [
        bench.receive(stack, f"{habits},fail=setup", f"--gain 20 {flags}")
        for stack, habits, flags, _ in cases
    ]
    for bob, (*_, warning) in zip(radios, cases, strict=True):
        lines = bob.process.finish(1).err.splitlines()
        assert re.search(warning, "".join(one for one in lines if "warning" in one)), lines


@pytest.mark.parametrize(("stack", "habits"), [("soapy", "nco=0"), ("uhd", "nco=1")])
def test_a_recorded_noise_reference_gives_eve_her_figure(bench, stack, habits):
    """Her SNR per symbol follows from the power on the air and the mock's noise."""
    habits += ",settling=30000,noise_db=-20,path00=0.5"
    flags, noise = "--gain 20 --sps 4 --lo-offset 200k", bench.folder / "noise.sigmf-data"
    quiet = bench.radio(f"{habits},seed=2")
    words = ["receive", "--from", f"{STACKS[stack]},{quiet.arguments}", "--output", noise]
    recorded = bench._start(quiet, words, f"{flags} --record-noise").process.figures()
    assert recorded["samples"] == len(np.fromfile(noise, np.complex64)) == 10**6

    eve = bench.receive(stack, habits, f"{flags} --noise-reference {noise}").reaches("listening")
    alice = bench.send(stack, "", "--sps 4 --repeat 3")
    alice.process.finish()
    eve.reaches("heard a burst").process.interrupt()
    figure = eve.process.figures(1)["as_eve"]
    tape = alice.tape()
    snr_db = 10 * np.log10(4 * 0.25 * np.mean(abs(tape[tape != 0]) ** 2) / 0.01)
    assert eve.tuned() == quiet.tuned()
    assert not figure["conditional"]
    assert snr_db < figure["snr_upper_db"] < snr_db + 1.5


def test_a_noise_reference_needs_a_radio_and_its_gain(bench):
    for source, gain in (("zmq", 20), ("soapy:driver=wiretap_mock", None)):
        flags = ["--record-noise", "--output", bench.folder / "noise.cf32"]
        flags += ["--gain", gain] if gain else []
        command = shutil.which("gr_wiretap"), "receive", "--from", source, *flags
        assert "needs a radio" in bench.namespace.start(*command).finish(2).err


def test_the_air_waits_for_a_sender_or_a_receiver_that_is_held_up(bench):
    bob = bench.receive("soapy").reaches("listening")
    (reader,) = bob.process.children()
    os.kill(reader, SIGSTOP)
    alice = bench.send("soapy", "queue=8192,latency=0", "--repair 0").reaches("sending")
    (writer,) = alice.process.children()
    os.kill(writer, SIGSTOP)
    os.kill(reader, SIGCONT)
    time.sleep(0.3)  # far longer than her queue lasts
    os.kill(writer, SIGCONT)
    delivered(bob)
    alice.process.finish()


def test_the_flowgraphs_leave_the_automatic_gain_alone(compiled_apps):
    """An X310, N310 or X410 throws even when it is asked to switch it off."""
    for name in ("usrp_receive", "usrp_beam_receive"):
        assert "set_rx_agc" not in (compiled_apps / f"{name}.py").read_text()


def test_two_antennas_add_up_on_the_air(bench):
    """Alice's second channel reaches Bob's first by a path of its own, and Eve's by none."""
    bob = bench.receive("soapy", "path01=0.5,phase01=2").reaches("listening")
    eve = bench.receive("soapy").reaches("listening")
    bench.send("soapy", "", "--channel 1").process.finish()
    delivered(bob)
    eve.reaches("heard a burst").process.interrupt()
    assert eve.process.figures(1)["frames"] == 0


def test_uhds_own_simulated_usrp_sends_and_receives(bench):
    """This is libuhd's code for an E320, with no bridge. A file is its air."""
    if not importlib.util.find_spec("usrp_mpm"):
        skip_loudly("UHD's simulated USRP needs python3-uhd")
    config, air = bench.folder / "usrp.ini", bench.folder / "air"
    hardware = "[hardware]\npreset=E320\nserial_num=1\n"

    def figures(section, *words):
        config.write_text(hardware + section)
        words = *words, f"uhd:type=sim,config={config}", "--frequency", FREQUENCY, "--gain", 0
        return bench.namespace.start(shutil.which("gr_wiretap"), *words, "--json").figures()

    sink = f"[sample.sink]\nclass=FileSink\nwrite_file={air}"
    sent = figures(sink, "send", bench.folder / "sent", "--to")
    np.trim_zeros(np.fromfile(air, np.int32), "b").tofile(air)  # so that it soon comes round again
    source = f"[sample.source]\nclass=FileSource\nread_file={air}\nrepeat=True"
    got = figures(source, "receive", "--timeout", 0, "--output", bench.folder / "got", "--from")
    assert (bench.folder / "got").read_bytes() == CONTENT
    assert sent["underflows"] is got["overflows"] is None


def test_the_usrp_flowgraphs_talk_to_each_other(bench, compiled_apps):
    def start(name, *flags):
        radio = bench.radio("fail=agc")
        device = f"type=soapy,driver=wiretap_mock,{radio.arguments}"
        radio.process = bench.namespace.start(
            compiled_apps / f"{name}.py", "--device", device, *flags, fresh=True
        )
        return radio

    bob = start("usrp_receive").reaches("listening")
    alice, mistuned = start("usrp_transmit"), start("usrp_transmit", "--frequency", "2.45")
    message = b"Dig at the X".hex(" ")
    wait_for(lambda: bob.process.output().count(message) >= 3 or bob.process.ended())
    for radio in (alice, bob):
        radio.process.interrupt()
        radio.process.finish()
        assert radio.tuned()[:2] == (2.45e9, 2.451e9)
    assert "frequency must be from" in mistuned.process.finish(1).err
    assert not len(mistuned.tape())


def test_the_beam_flowgraphs_reach_bob_on_two_channels_and_not_eve(bench, compiled_apps):
    names = "usrp_beam_receive", "usrp_beam_transmit"

    def start(name, habits, *flags):
        radio = bench.radio(habits)
        device = f"type=soapy,driver=wiretap_mock,{radio.arguments}"
        radio.process = bench.namespace.start(
            compiled_apps / f"{name}.py",
            "--device",
            device,
            "--samp-rate",
            "200k",
            *flags,
            fresh=True,
        )
        return radio

    bob = start(names[0], "path00=0.8,phase00=1,path01=0.6,phase01=-2,noise_db=-50")
    alice = start(names[1], "queue=65536", "--age", "30")
    message = b"Dig at the X".hex(" ")
    wait_for(lambda: bob.process.output().count(message) >= 3 or alice.process.ended())
    for radio in (alice, bob):
        radio.process.interrupt()
        radio.process.finish()
    assert "model figure, not measured" in alice.process.out + alice.process.err

    length = min(len(alice.tape(0)), len(alice.tape(1)))
    sent = np.array([alice.tape(0)[:length], alice.tape(1)[:length]])
    sent = sent[:, sent.any(axis=0)]
    assert np.abs(sent).max() < 0.9
    assert listen(np.exp([1j, -2j]) * [0.8, 0.6] @ sent)[1]
    eve, overheard, _ = listen([0.9, 1.1j] @ sent)  # with no noise at all
    assert not overheard
    assert "artificial noise" in eve.status()["reason"]


@both_stacks
def test_two_processes_agree_on_a_key(bench, stack):
    port = 52100 + list(STACKS).index(stack)  # the namespace is this module's own
    alice = bench.key(stack, "--to", f"--gain 0 --connect {port} --snr-eve 20 --bytes 5000")
    bob = bench.key(stack, "--from", f"--gain 20 --listen {port}")
    sent, got = alice.process.figures(), bob.process.figures()
    key = alice.output.read_bytes()
    assert (key, len(key)) == (bob.output.read_bytes(), 5000)
    assert sent["received"] == got["received"] > 0
    assert sent["rounds"][-1]["power_db"] < 0
