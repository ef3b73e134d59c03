# SPDX-License-Identifier: GPL-3.0-or-later
"""The layout that docs/architecture.md describes."""

import ast
import graphlib
import importlib.util
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

from gnuradio import wiretap

PACKAGE = ROOT / "python/wiretap"
ARRAY_HALF = [
    "_support",
    "_channels",
    "_codec",
    "_secrecy",
    "_codes",
    "_simulate",
    "_design",
    "_transport",
    "_agreement",
    "_models",
    "_measurement",
    "_paper",
]
LAYERS = [
    *ARRAY_HALF,
    "_waveforms",
    "_reception",
    "_blocks",
    "_io",
    "_stations",
    "displays",
    "_demo",
    "_installation",
    "_cli",
]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.glob("*/**/*.py"))
}


def imported_by(path):
    """Our own modules by their names inside the package, and others' with a dot in front."""
    package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                names = [name.removeprefix("wiretap.") for name in (f"{base}.{alias.name}", base)]
                yield from [name for name in names if name in MODULES][:1]
        elif isinstance(node, ast.ImportFrom):
            yield f".{node.module}"
        elif isinstance(node, ast.Import):
            yield from (f".{alias.name}" for alias in node.names)


def test_every_module_is_in_the_folder_of_a_subject():
    assert {name.split(".")[0] for name in MODULES} == set(LAYERS)
    loose = {path.stem for path in PACKAGE.glob("*.py")}
    assert loose == {"__init__", "_public", "_released", "_version"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    allowed = {"", *LAYERS[: LAYERS.index(layer) + 1]}
    for name, path in MODULES.items():
        if name.split(".")[0] == layer:
            found = set(imported_by(path))
            assert {other.split(".")[0] for other in found} <= allowed, name
            assert layer not in ARRAY_HALF or not found & {".gnuradio", ".pmt", ".zmq"}, name


def test_no_modules_import_each_other_in_a_circle():
    imports = {name: set(imported_by(path)) for name, path in MODULES.items()}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises on a cycle
    assert order.index("_codes.code") < order.index("_cli.design")


def test_the_tests_mirror_the_packages():
    folders = {path.parent.name for path in (ROOT / "tests").rglob("test_*.py")}
    assert folders == {layer.lstrip("_") for layer in LAYERS[1:]} | {"project"}


def test_no_other_module_uses_a_codes_private_members():
    private = {name for name in dir(wiretap.Code) if name[0] == "_" and name[1] != "_"}
    users = {
        name
        for name, path in MODULES.items()
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in private
    }
    assert users == {"_codec.fields"}


def test_every_source_file_names_the_licence():
    folders = "python", "lib", "include", "tests", "benchmarks", "cmake"
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    for path in (path for path in sources if path.suffix in (".py", ".cc", ".h", ".sh", ".cmake")):
        assert "SPDX-License-Identifier: GPL-3.0-or-later" in path.read_text()[:200], path


def test_loading_a_code_and_decoding_import_no_scipy():
    script = (
        "import sys; from gnuradio import wiretap; code = wiretap.load('secret-64qam'); "
        "code.decode(code.encode([0] * code.message_bits), 20); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "gnuradio.wiretap._secrecy.rates" in loaded
    assert "scipy" not in loaded


def imported_for(folder, *arguments):
    """The modules that the command has imported at its end, ours without the package's name."""
    command = [sys.executable, "-v", shutil.which("gr_wiretap"), *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    names = re.findall(r"^import '([\w.]+)'", done.stderr, re.MULTILINE)
    return {name.removeprefix("gnuradio.wiretap.") for name in names}


def test_the_help_imports_no_subject(tmp_path):
    loaded = imported_for(tmp_path, "--help")
    folders = {name.split(".")[0] for name in loaded - {"_io"}}  # that one is Python's own
    assert folders & {*LAYERS, "scipy"} == {"_support", "_cli"}


def test_sending_and_receiving_one_way_import_only_what_they_need(tmp_path):
    unused = {"_public", "_design", "_agreement.end", "_reception.diagnosis.causes"}
    unused |= {"gnuradio.blocks", "matplotlib", "scipy.optimize", "zmq"}
    sending = imported_for(tmp_path, "send", ROOT / "CITATION.cff", "--to", "sent.cf32")
    assert "_stations.sending" in sending
    assert not sending & {*unused, "scipy", "_stations.listening"}
    receiving = imported_for(tmp_path, "receive", "--from", "sent.cf32", "--output", "got")
    assert "_stations.receiving" in receiving
    assert not receiving & {*unused, "_stations.speaking"}


@pytest.mark.parametrize(
    "statement",
    [
        "from gnuradio import wiretap; print(*dir(wiretap))",
        "from gnuradio import wiretap; print(*wiretap.__all__)",
        "from gnuradio.wiretap import *; print(*globals())",
    ],
)
def test_every_public_name_shows_before_any_is_used(statement):
    shown = subprocess.check_output([sys.executable, "-c", statement], text=True).split()
    assert {*wiretap.__all__, "Code", "encoder"} <= set(shown)
