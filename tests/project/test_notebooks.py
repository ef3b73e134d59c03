# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the notebooks in a kernel, and holds their results to what their text says."""

import ast
import json
import sys

import pytest
from helpers import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.py"))
LIBRARIES = {"gnuradio", "matplotlib", "numpy", "scipy", *sys.stdlib_module_names}

# Each line is asserted in the kernel, after the last cell.
CLAIMS = {
    "1_why_it_works": """
        best_guess(2, 14) > 0.999 and best_guess(16, 30) > 0.999 and best_guess(16, 14) < 0.55
        random_rate < information(snr_eve) < random_rate + message_rate < information(snr_bob)
        lower[blind] > 0.5
        max(code.design["gap"].values()) < 4
        wrong_pixels[0] == wrong_pixels[2] == 0 and abs(wrong_pixels[1] - 0.5) < 0.03
        secret.secrecy_bits(8) > 40 and secret.secrecy_bits(10) < 1
    """,
    "2_polarisation_and_shaping": """
        abs(np.mean(polarised(0.3, 16) < 0.5) - 0.7) < 0.01
        bob[roles == "A"].mean() < 0.05 and eve[roles == "A"].mean() > 0.7
        [leak.upper > 0.9 for leak in leaks.values()] == [False, True, True, True]
        [share > 0.4 for share in wrong.values()] == [True, True, True, False]
        [count > 25 for count in picked.values()] == [False, True, False, True]
        wrong["both"] == 0 and leaks["message moved"].lower < 0.3
        abs(leaks["no random bits"].estimate - leaks["as designed"].estimate) < 0.02
        deaf[roles == "D"].mean() < 0.3 and deaf[roles != "D"].mean() > 0.95
        1 < code.shaping_bits / (code.block_length * (3 - entropy)) < 1.3
        all(np.diff(np.transpose(list(rates.values()))).ravel() < 1e-6)
        all(0.2 < uniform.design["gap"][by] - gap[by] < 0.6 for by in gap)
    """,
    "3_design_a_code": """
        code.design["verified"] and loaded == code and edited.design["unchecked"]
        0 < fer[at] < 1.5 * target_fer and code.crc.bits <= 12
        code.secrecy_bits(snr_eve, "linear") >= target_bits > 2 * code.secrecy_bits(5, "linear")
        code.random_bits > carried
        rates == sorted(rates) and rates[-1] < limit
        refusal.startswith("theory forbids")
    """,
    "4_be_eve": """
        right_as_bob.mean() < 0.6 < right_by_freezing.mean()
        unknown / paper.block_length < carried and paper.message_bits - WORD == 376
        all(score.beats_chance for score in against_paper.best if score.snr_db >= 10)
        not any(score.beats_chance for score in against_secret.scores if score.snr_db < 12)
        against_secret.best[-1].advantage > 0.9 and not against_secret.faults
        against_secret.best[0].bound < 1e-14 and against_secret.best[1].bound < 0.1
        right_on_replay.all() and right_on_fresh.mean() < 0.7
    """,
    "5_your_own_channel": """
        rate.bob > gaussian_rate.bob + 0.2 and rate.eve > gaussian_rate.eve + 0.2
        leaks["made for impulses"].estimate < 0.22 and leaks["made for Gaussian noise"].lower > 0.4
    """,
}

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_every_notebook_has_claims_and_is_in_the_manual():
    assert [path.stem for path in NOTEBOOKS] == list(CLAIMS)
    manual = (ROOT / "docs/notebooks.md").read_text()
    assert all(path.name in manual for path in NOTEBOOKS)


@each_notebook
def test_a_notebook_uses_only_public_names_and_what_pip_brings(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
        elif isinstance(node, (ast.Import, ast.ImportFrom)):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                assert name.split(".")[0] in LIBRARIES
                assert name == "gnuradio.wiretap" or not name.startswith("gnuradio")


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """This very Python, whatever kernels the user has, over sockets in a private folder."""
    from jupyter_client import AsyncKernelManager

    folder = tmp_path / "kernels/python3"
    folder.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "Python 3", "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(spec))
    for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.chdir(tmp_path)  # a socket's whole path could be too long
    return AsyncKernelManager(kernel_name="python3", transport="ipc", ip="kernel")


@pytest.mark.long
@each_notebook
def test_a_notebook_runs_and_shows_what_it_says(path, kernel):
    jupytext = pytest.importorskip("jupytext")
    import nbclient
    import nbformat

    notebook = jupytext.read(path)
    claims = (f"assert {line.strip()}" for line in CLAIMS[path.stem].strip().splitlines())
    notebook.cells.append(nbformat.v4.new_code_cell("\n".join(claims)))
    nbclient.NotebookClient(notebook, km=kernel).execute(cleanup_kc=True)

    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        kinds = [kind for output in cell.outputs for kind in output.get("data", ())]
        assert kinds.count("image/png") == cell.source.count("plt.show()")
        assert ("text/html" in kinds) == cell.source.splitlines()[-1].isidentifier()
        assert not [output.text for output in cell.outputs if output.get("name") == "stderr"]
