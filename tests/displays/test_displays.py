# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys

from helpers import ROOT

CHECKS = [
    "text_stays_plain",
    "history_is_bounded",
    "guesses_ignore_the_checks",
    "figures_are_neither_rounded_away_nor_too_good",
    "reports_outlive_wrong_messages",
    "a_lost_frame_moves_nothing",
    "all_carry_on",
    "all_are_freed",
]


def passed(command, **options):
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=280, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout.split()


def test_the_displays_in_live_flowgraphs():
    printed = passed([sys.executable, ROOT / "tests/support/work_the_displays.py", *CHECKS])
    assert [word for word in printed if word in CHECKS] == CHECKS


def test_the_chat_by_typing_into_its_real_window(tmp_path, compiled_apps):
    chat = compiled_apps / "chat.py"
    assert "uhd" not in chat.read_text()
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24 -nolisten tcp"]
    printed = passed(
        [*screen, sys.executable, ROOT / "tests/support/work_the_chat.py", chat],
        env=os.environ | {"QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(tmp_path)},
    )
    assert printed[-1] == "closed"
