# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of an installation, and their cures. tests/install has the installations themselves."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, run, run_json

from gnuradio import wiretap
from gnuradio.wiretap._support import loading

PACKAGE = Path(wiretap.__file__).parent


def test_it_runs_with_an_empty_environment(tmp_path):
    done = subprocess.run(
        [shutil.which("gr_wiretap"), "simulate", "--frames", "2"],
        env={},
        cwd=tmp_path,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr


def test_doctor_finds_a_checkout_healthy():
    found = run_json("doctor")
    details = {finding["subject"]: finding["detail"] for finding in found["findings"]}
    assert found["healthy"]
    assert details["vector path"].startswith(wiretap.vector_path())


def test_doctor_finds_the_usrp_images_or_names_their_downloader(tmp_path):
    def finding():
        found = run_json("doctor", env=os.environ | {"UHD_IMAGES_DIR": str(tmp_path)})
        return str([one for one in found["findings"] if one["subject"] == "USRP images"])

    assert any(text in finding() for text in ("uhd_images_downloader", "share/uhd"))
    (tmp_path / "usrp_b210_fpga.bin").touch()
    assert str(tmp_path) in finding()


def test_doctors_cure_shows_the_module_to_the_companion(tmp_path):
    bare = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    assert "doctor --environment" in run("doctor", env=bare, status=1).stdout
    cured = 'eval "$(gr_wiretap doctor --environment)" && gr_wiretap doctor'
    subprocess.run(["sh", "-c", cured], env=bare, check=True)


def test_doctor_names_a_forced_path_that_is_missing():
    assert (
        "unset GR_WIRETAP"
        in run("doctor", env=os.environ | {"GR_WIRETAP_VECTOR_PATH": "mmx"}, status=1).stdout
    )


def import_error(tmp_path, change):
    copy = tmp_path / "gnuradio/wiretap"
    shutil.copytree(PACKAGE, copy)
    change(next(copy.glob("_native.*")))
    command = [sys.executable, "-c", "from gnuradio import wiretap"]
    done = subprocess.run(
        command, env={"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True, check=False
    )
    return done.stderr.splitlines()[-1]


def test_another_pybind11_gets_its_cure(tmp_path):
    def change(native):  # the name under which pybind11 finds GNU Radio's classes
        native.write_bytes(
            native.read_bytes().replace(b"__pybind11_internals_v", b"__pybind11_internals_x")
        )

    assert "pybind11-dev" in import_error(tmp_path, change)


def test_another_python_gets_its_cure(tmp_path):
    hint = import_error(
        tmp_path, lambda native: native.rename(native.with_name("_native.cpython-27.so"))
    )
    assert "cpython-27" in hint
    assert "/usr/bin/python3" in hint


def test_numpy_2_gets_its_cure(monkeypatch):
    monkeypatch.setattr("numpy.__version__", "2.1.0")
    with pytest.raises(ImportError, match="pip uninstall numpy"), loading.explained():
        loading.check_numpy("2.1.0", (2, 10))


def without(module, statement):
    command = [sys.executable, "-c", f"import sys; sys.modules['{module}'] = None; {statement}"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_doctor_gives_its_whole_report_without_the_companion():
    done = without(
        "gnuradio.grc", "from gnuradio.wiretap._cli import main; main(['doctor', '--json'])"
    )
    found = {finding["subject"]: finding for finding in json.loads(done.stdout)["findings"]}
    assert found["Companion"]["state"] == "note"
    assert (
        found["blocks"]["state"] == found["codec"]["state"] == found["matplotlib"]["state"] == "ok"
    )
    assert Path(found["examples"]["detail"]) == ROOT / "apps"


def test_a_python_that_lost_gnu_radio_gets_its_cure():
    done = without("gnuradio.gr", "from gnuradio import wiretap")
    assert "cannot import GNU Radio" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize("block", ["pdu_sender", "pdu_receiver"])
def test_only_the_transport_needs_zfec(block):
    done = without("zfec", f"from gnuradio.wiretap import *; print('in'); {block}('secret-64qam')")
    assert done.stdout == "in\n"
    assert "install python3-zfec" in done.stderr.splitlines()[-1]


def test_the_cures_fit_conda(tmp_path, monkeypatch):
    (tmp_path / "conda-meta").mkdir()
    monkeypatch.setattr("sys.base_prefix", str(tmp_path))
    monkeypatch.setattr("numpy.__version__", "2.1.0")
    assert "conda's pybind11" in loading.cure(ImportError('unknown base type "gr::block"'))
    assert loading.cure(ModuleNotFoundError(name="zmq")) == "conda install -c conda-forge pyzmq"
    assert loading.install_cure("nacl") == "conda install -c conda-forge pynacl"
    assert loading.cure(ImportError("numpy is broken")) is None


@pytest.mark.parametrize(
    ("setting", "cure"),
    [
        ({"CXX": "/no/compiler"}, "apt-get install g++"),
        ({"CXXFLAGS": "-DPYBIND11_INTERNALS_VERSION=99"}, "apt-get install pybind11-dev"),
    ],
)
def test_the_build_stops_with_a_cure(tmp_path, setting, cure):
    command = ["cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja"]
    done = subprocess.run(
        command, env=os.environ | setting, capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    assert cure in " ".join(done.stderr.split())
