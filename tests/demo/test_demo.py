# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, run
from matplotlib import image

NO_DISPLAY = {
    key: value
    for key, value in os.environ.items()
    if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"
}


@pytest.mark.long
def test_the_controls_of_the_real_window():
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1280x720x24 -nolisten tcp",
        sys.executable,
        ROOT / "tests/support/work_the_demo.py",
    ]
    done = subprocess.run(
        command, env=NO_DISPLAY, capture_output=True, text=True, timeout=280, check=False
    )
    assert (done.returncode, done.stdout) == (0, "closed\n"), done.stderr
    assert "Traceback" not in done.stderr


def test_without_a_display_it_says_so():
    assert "--snapshot" in run("demo", status=1, env=NO_DISPLAY).stderr


@pytest.mark.parametrize(
    ("flags", "viewers"),
    [(["--protection", "ordinary"], 3), (["--protection", "secret"], 2), (["--antennas", 2], 2)],
)
def test_a_snapshot_shows_who_has_the_picture(tmp_path, flags, viewers):
    image.imsave(tmp_path / "green.png", np.broadcast_to([0, 1.0, 0], (30, 40, 3)))
    run(
        "demo",
        "--snapshot",
        "view.png",
        "--image",
        "green.png",
        *flags,
        cwd=tmp_path,
        env=NO_DISPLAY,
    )
    view = image.imread(tmp_path / "view.png")[:, :, :3]
    assert view.shape == (720, 1280, 3)
    green = (view[50:250] == (0, 1, 0)).all(axis=2)
    assert [green[:, left : left + 200].mean() > 0.9 for left in (335, 670, 1005)] == [
        n < viewers for n in range(3)
    ]
