# SPDX-License-Identifier: GPL-3.0-or-later
import fcntl
import os
import signal
import subprocess

import pytest
from hypothesis import HealthCheck, settings

from gnuradio import wiretap

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Hundreds of tests start the command, and compiling it anew would be a quarter of each start.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, on cores that other tests need

# A script's background job ignores SIGINT, and so would every command that a test interrupts.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=150, derandomize=True, **_COMMON)
settings.register_profile("long", max_examples=5000, **_COMMON)
settings.load_profile(os.environ.get("WIRETAP_FUZZ", "quick"))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, since the tests of radios and sockets mostly wait."""
    return len(os.sched_getaffinity(0)) + 1


@pytest.fixture(params=wiretap.vector_paths())
def vector_path(request):
    before = wiretap.vector_path()
    wiretap.set_vector_path(request.param)
    yield request.param
    wiretap.set_vector_path(before)


@pytest.fixture(scope="session")
def compiled_apps(tmp_path_factory, pytestconfig):
    """The folder of their scripts. One grcc serves all workers, as it is slow to start."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if hasattr(pytestconfig, "workerinput") else base
    with (shared / "apps.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "compiled").exists():
            folder, apps = tmp_path_factory.mktemp("apps"), pytestconfig.rootpath.glob("apps/*.grc")
            subprocess.run(["grcc", "-o", folder, *sorted(apps)], check=True, capture_output=True)
            folder.rename(shared / "compiled")
    return shared / "compiled"
