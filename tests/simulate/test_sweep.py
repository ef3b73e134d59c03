# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import math
import signal
import subprocess
import sys

import distributed
import numpy as np
import pytest
from helpers import FIXTURES, run, run_json, small_code, wait_for

from gnuradio import wiretap

SWEEP = "sweep --snr-bob 12:13:0.5 --snr-eve 9,10 --frame-errors 60 --max-frames 40000"


def arguments(folder, *more):
    return [*SWEEP.split(), "--leakage-frames=50", "--output", str(folder), *map(str, more)]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    return folder, run_json(*arguments(folder, "--seed", 7, "--workers", 1))


def test_points_stop_on_errors_or_frames(alone):
    folder, found = alone
    easy, _, hard, weak, strong = found["points"]
    assert 60 <= easy["frame_errors"] < easy["frames"] < 1000
    assert (hard["frames"], hard["frame_errors"] < 60) == (40000, True)
    assert easy["ber_low"] < easy["ber"] < easy["ber_high"]
    assert weak["leakage_estimate"] < strong["leakage_estimate"]
    assert strong["equivocation_lower"] == 1 - strong["leakage_upper"]
    with (folder / "sweep.csv").open() as file:
        assert [float(row["ber"]) for row in csv.DictReader(file)] == [
            p["ber"] for p in found["points"]
        ]
    assert (folder / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_the_call_gives_the_commands_json_and_leaves_no_trace(tmp_path, monkeypatch, capfd):
    flags = "--snr-bob", "11:12", "--snr-eve", 9, "--max-frames", 100, "--seed", 3
    printed = run_json("sweep", *flags, "--leakage-frames", 20, "--output", tmp_path / "command")
    monkeypatch.chdir(tmp_path)
    result = wiretap.sweep(
        "8ask-awgn",
        snr_bob=np.arange(11, 13),
        snr_eve=9,
        max_frames=100,
        leakage_frames="20",
        seed=3,
    )
    assert result.as_dict() == printed
    assert [path.name for path in tmp_path.iterdir()] == ["command"]
    assert capfd.readouterr() == ("", "")


def test_the_call_resumes_the_commands_folder(alone):
    limits = {"frame_errors": 60, "max_frames": 40000, "leakage_frames": 50}
    result = wiretap.sweep(["8ask-awgn"], "12:13:0.5", [9, "10dB"], alone[0], **limits)
    assert result.as_dict() == alone[1]


def test_codes_of_one_size_stay_apart():
    codes = [small_code(), small_code(crc_bits=4), FIXTURES / "v1-code.json"]
    points = wiretap.sweep(codes, snr_bob=[-10, 40], max_frames=20, seed=1).points
    assert len({point.code for point in points}) == 3
    assert [point.frame_errors for point in points] == [20, 0] * 3


def test_an_eve_without_noise_is_a_number_in_python_and_text_in_json():
    result = wiretap.sweep({"beam": "secret-64qam-2tx"}, snr_eve=math.inf, max_frames=2)
    (point,) = result.points
    assert (point.code, point.snr_db, point.leakage_estimate) == ("beam", math.inf, None)
    assert result.as_dict()["points"][0]["snr_db"] == "inf"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"codes": []}, "at least one code"),
        ({"codes": 5}, "file name"),
        ({"codes": ["8ask-awgn", "8ask-rayleigh"]}, "give `channel`"),
        ({"snr_bob": math.inf}, "`snr_bob` must be from"),
        ({"snr_bob": "0:100:1e-320"}, "more than 10000"),
        ({"snr_bob": []}, "number of points"),
        ({"max_frames": "many"}, "`max_frames` must be a whole number"),
        ({"workers": 0}, "`workers`"),
    ],
)
def test_the_call_names_a_bad_argument(options, cause):
    with pytest.raises(ValueError, match=cause):
        wiretap.sweep(**options)


def frames_saved(folder):
    path = folder / "sweep.json"
    return (
        sum(point["frames"] for point in json.loads(path.read_text())["points"])
        if path.exists()
        else 0
    )


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGKILL])
def test_it_resumes_to_the_same_counts_on_more_workers(alone, tmp_path, interrupt):
    with subprocess.Popen(
        ["gr_wiretap", *arguments(tmp_path, "--seed", 7, "--workers", 3)]
    ) as sweep:
        wait_for(lambda: frames_saved(tmp_path) > 500)
        sweep.send_signal(interrupt)
    assert 500 < frames_saved(tmp_path) < frames_saved(alone[0])
    assert run_json(*arguments(tmp_path)) == alone[1]


def test_a_finished_sweep_is_read_back_as_an_editor_saved_it(alone, tmp_path):
    content = json.loads((alone[0] / "sweep.json").read_text())
    content["points"][3]["state"]["secrecy"]["estimate"] = (
        0.125  # which only reading can bring back
    )
    (tmp_path / "sweep.json").write_text(
        json.dumps(content, indent=3).upper().replace("TRUE", "true").replace("NULL", "null"),
        "utf-16",
        newline="\r\n",
    )
    found = run_json(*arguments(tmp_path))
    assert found["points"][:3] == alone[1]["points"][:3]
    assert found["points"][3]["leakage_estimate"] == 0.125


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("--seed 8", "seed"),
        ("--code 16ask-awgn", "another code"),
        ("--list-size 8", "list_size"),
        ("--eve-channel rayleigh", "Eve's channel"),
    ],
)
def test_it_refuses_to_mix(alone, change, cause):
    before = (alone[0] / "sweep.json").read_bytes()
    assert cause in run(*arguments(alone[0], *change.split()), status=2).stderr
    assert (alone[0] / "sweep.json").read_bytes() == before


def test_a_sweep_of_format_version_1_still_resumes(tmp_path):
    (tmp_path / "sweep.json").write_bytes((FIXTURES / "v1-sweep.json").read_bytes())
    stored = json.loads((FIXTURES / "v1-sweep.json").read_text())["points"]
    found = run_json(
        "sweep",
        "--code",
        FIXTURES / "v1-code.json",
        "--snr-bob",
        9,
        "--snr-eve",
        0,
        "--max-frames",
        500,
        "--output",
        tmp_path,
    )
    assert [point["bit_errors"] for point in found["points"]] == [
        point["bit_errors"] for point in stored
    ]


def test_on_a_dask_cluster_that_loses_a_worker(alone, tmp_path):
    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1"]
        command += [
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "s.json",
        ]
        return subprocess.Popen([*command, *options], cwd=tmp_path, stderr=subprocess.DEVNULL)

    scheduler = start("scheduler", "--port", "0")
    processes = [scheduler, *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2))]
    try:
        with distributed.Client(scheduler_file=str(tmp_path / "s.json"), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            command = [
                "gr_wiretap",
                *arguments(
                    tmp_path, "--seed", 7, "--json", "--scheduler", client.scheduler.address
                ),
            ]
            processes.append(subprocess.Popen(command, stdout=subprocess.PIPE))
            wait_for(lambda: frames_saved(tmp_path) > 500)
            processes[1].kill()
            assert frames_saved(tmp_path) < frames_saved(alone[0])
            assert json.loads(processes[-1].communicate(timeout=120)[0]) == alone[1]
            assert len(client.nthreads()) == 1
    finally:
        for process in processes:
            process.kill()
            process.wait()
