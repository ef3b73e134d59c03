# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds flowgraphs with the Companion's own classes."""

import itertools
import subprocess
import sys

from helpers import ROOT, small_code

from gnuradio import gr
from gnuradio.grc.core.platform import Platform

RUNNER = [sys.executable, ROOT / "tests/support/run_generated.py"]
PRESETS = dict.fromkeys(  # these warn of a paper code, or refuse it
    ("wiretap_transmitter", "wiretap_key_transmitter", "wiretap_key_receiver"), "secret-64qam"
)


def new_platform():
    made = Platform(
        name="tests", prefs=gr.prefs(), version=gr.version(), version_parts=("3", "10", "5")
    )
    made.build_library()
    return made


def add(graph, key, name, **values):
    block = graph.new_block(key)
    for parameter, value in (values | {"id": name}).items():
        block.params[parameter].set_value(str(value))
    return block


def drop(graph, key, **values):
    """Adds a block under the name that the Companion's canvas would give it."""
    taken = {block.name for block in graph.blocks}
    names = (f"{key}_{number}" for number in itertools.count())
    return add(graph, key, next(name for name in names if name not in taken), **values)


def new_graph(platform, name):
    graph = platform.make_flow_graph()
    graph.import_data(
        {
            "options": {"parameters": {"id": name, "generate_options": "qt_gui"}, "states": {}},
            "blocks": [],
            "connections": [],
            "metadata": {"file_format": 1},
        }
    )
    return graph


def wire_up(graph, block):
    """Zeros into every stream input, and every output into a sink."""
    for number, port in enumerate(block.active_sinks + block.active_sources):
        name = f"end_{number}"
        if port.domain == "message":
            end = add(
                graph, "blocks_message_strobe" if port.is_sink else "blocks_message_debug", name
            )
        else:
            end = add(
                graph,
                "blocks_null_source" if port.is_sink else "blocks_null_sink",
                name,
                type=port.dtype,
                vlen=port.vlen,
            )
        end.rewrite()
        graph.connect(
            *(
                (end.sources[0], port)
                if port.is_sink
                else (port, end.sinks[1 if port.domain == "message" else 0])
            )
        )


def variants(name, description, folder):
    """The defaults, and then each other option by itself."""
    files = {
        "wiretap_file_sender": {"path": ROOT / "LICENSE"},
        "wiretap_file_receiver": {"path": folder / "received"},
        "wiretap_key_transmitter": {"snr_eve": 15, "password": "'word'"},
        "wiretap_key_receiver": {"password_file": ROOT / ".clang-format"},
    }.get(name, {})
    yield files
    for parameter in description["parameters"]:
        others = [
            option for option in parameter.get("options", []) if option != parameter["default"]
        ]
        others += {"seed": [5], "dc_db": [-20], "echo_db": [-15], "text": ['it\'s "${1}" \\']}.get(
            parameter["id"], []
        )
        for option in others:
            needs = {"code": "'secret-16qam'"} if option == "linear" else {}
            yield files | needs | {parameter["id"]: option}
    if name == "wiretap_code":
        small_code().save(folder / "it's a code.json")
        yield {"path": folder / "it's a code.json"}


def run_every_option(platform, descriptions, tmp_path):
    """Generates a script for each option of each block, and runs them all."""
    scripts = []
    for name, description in descriptions.items():
        for values in variants(name, description, tmp_path):
            graph = new_graph(platform, f"{name}_{len(scripts)}")
            drop(graph, "variable_wiretap_code", preset=PRESETS.get(name, "8ask-awgn"))
            block = add(graph, description["id"], "tested", **values)
            graph.rewrite()
            wire_up(graph, block)
            user = add(
                graph,
                "wiretap_mapper",
                "user",
                **({"code": "tested"} if name == "wiretap_code" else {}),
            )
            graph.rewrite()
            ends = (
                add(graph, "blocks_vector_source_x", "labels", type="byte", repeat=False),
                add(graph, "blocks_null_sink", "symbols"),
            )
            graph.rewrite()
            graph.connect(ends[0].sources[0], user.sinks[0])
            graph.connect(user.sources[0], ends[1].sinks[0])
            graph.rewrite()
            graph.validate()
            assert graph.is_valid(), (name, values, graph.get_error_messages())
            generator = platform.Generator(graph, str(tmp_path))
            generator.write()
            scripts.append(generator.file_path)
    done = subprocess.run(
        [*RUNNER, *scripts], capture_output=True, text=True, timeout=280, check=False
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert "Traceback" not in done.stderr
    assert done.stdout.count(" ran\n") == len(scripts) > 2 * len(descriptions)
