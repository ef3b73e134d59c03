# SPDX-License-Identifier: GPL-3.0-or-later
"""Which workers of a Dask cluster a sweep uses, and which it refuses."""

import contextlib
import os
import subprocess
import sys

import distributed
import pytest

from gnuradio import wiretap
from gnuradio.wiretap._simulate.sweep import workers

# On a busy machine the scheduler answers late, and Dask logs warnings about its own pace.
PATIENT_COMMAND = """
import logging, sys
from gnuradio.wiretap import _cli
from gnuradio.wiretap._simulate.sweep import workers
workers.CONNECT_SECONDS = 120
logging.disable(logging.WARNING)
sys.exit(_cli.main())
"""


@contextlib.contextmanager
def cluster_of(count):
    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    places |= {"worker_dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with (
        distributed.LocalCluster(
            n_workers=count, threads_per_worker=1, processes=False, **places
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield cluster.scheduler_address, client


@contextlib.contextmanager
def worker_with(module, address, folder):
    """`module` is the whole source of its gr-wiretap, or None."""
    (folder / "gnuradio").mkdir(parents=True)
    (folder / "gnuradio/__init__.py").touch()
    if module is not None:
        (folder / "gnuradio/wiretap.py").write_text(module)
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    path = {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    with subprocess.Popen(command, cwd=folder, env=os.environ | path) as process:
        try:
            yield
        finally:
            process.kill()


def test_every_worker_is_used_though_dask_lists_only_five(monkeypatch):
    with cluster_of(7) as (address, client):
        five = {"workers": dict(list(client.scheduler_info()["workers"].items())[:5])}
        monkeypatch.setattr(distributed.Client, "scheduler_info", lambda _: five)
        with workers.cluster(address) as pool:
            assert pool.window() == 2 * 7
            assert pool.submit(pow, 2, 5).result(60) == 32


def test_workers_with_other_versions_are_named_in_one_line(tmp_path):
    same_number = f"__version__ = {wiretap.__version__!r}"
    with (
        cluster_of(1) as (address, client),
        worker_with(None, address, tmp_path / "none"),
        worker_with(same_number, address, tmp_path / "earlier"),
    ):
        client.wait_for_workers(3, timeout=120)
        command = [sys.executable, "-c", PATIENT_COMMAND, "sweep", "--scheduler", address]
        command += ["--output", tmp_path / "out"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=280, check=False)
    line, *others = done.stderr.splitlines()
    assert (done.returncode, others) == (1, []), done.stderr
    assert f"this is gr-wiretap {wiretap.__version__} (sources " in line
    assert f"has gr-wiretap {wiretap.__version__} (other sources)" in line
    assert "has no gr-wiretap" in line
    assert not (tmp_path / "out").exists()


def test_a_worker_that_joins_late_is_checked_too(tmp_path):
    with (
        cluster_of(0) as (address, _),
        workers.cluster(address) as pool,
        worker_with("__version__ = '0.9'", address, tmp_path),
        pytest.raises(OSError, match=f"{wiretap.__version__} .* has gr-wiretap 0.9 "),
    ):
        pool.submit(pow, 2, 5).result(120)
