# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the `python` and `sh` examples. Those fenced as `shell` need a radio, root or minutes."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

from gnuradio.wiretap import _cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL))


@pytest.mark.parametrize(
    ("page", "language"),
    [
        pytest.param(page, kind, id=f"{page.stem}-{kind}")
        for page in PAGES
        for kind in ("python", "sh")
        if examples(page, kind)
    ],
)
def test_the_examples_run(tmp_path, page, language):
    shutil.copy(ROOT / "README.md", tmp_path)
    runner = [sys.executable] if language == "python" else ["bash", "-eo", "pipefail"]
    script = examples(page, language).replace("./dev ", "")
    done = subprocess.run(
        [*runner, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr


def test_the_other_commands_at_least_parse():
    text = "\n".join(examples(page, "shell") for page in PAGES).replace("\\\n", "")
    commands = re.findall(r"^(?:\./dev )?gr_wiretap (.*)", text, re.MULTILINE)
    assert commands
    for command in commands:
        words = shlex.split(command.removesuffix("|"), comments=True)
        assert _cli._parser(words[:1]).parse_args(words).command == words[0]
