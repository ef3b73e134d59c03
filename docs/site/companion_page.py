# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference of the Companion's blocks, from grc/*.block.yml."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import markup
import yaml


def _help(block: dict[str, Any]) -> tuple[list[str], dict[str, str]]:
    """The general paragraphs, and those that start with a field's label."""
    general, by_label = [], {}
    labels = {field["label"] for field in block.get("parameters", [])}
    for paragraph in block["documentation"].replace("\\\n", "").split("\n\n"):
        label, _, text = paragraph.partition(":\n")
        if label in labels:
            by_label[label] = markup.plain(text)
        else:
            general.append(markup.plain(paragraph))
    return general, by_label


def _field(field: dict[str, Any], text: str) -> list[str]:
    options = [str(option) for option in field.get("options", [])]
    shown = dict(zip(options, field.get("option_labels", options), strict=True))
    default = str(field.get("default", options[0] if options else ""))
    if options:
        text += f"<br>One of: {', '.join(map(markup.code, shown.values()))}."
    name = f"{markup.plain(field['label'])}<br>`{field['id']}`"
    return [name, _setting(field["dtype"]), markup.code(shown.get(default, default)), text]


def _setting(value: object) -> str:
    """A value that may be a template, which the block's fields fill in."""
    return markup.code(re.sub(r"^\$\{\s*(.*?)\s*\}$", r"\1", str(value)))


def _port(port: dict[str, Any], direction: str) -> list[str]:
    notes = ["optional"] if port.get("optional") is True else []
    if isinstance(port.get("optional"), str):
        notes.append(f"optional if {_setting(port['optional'])}")
    for key, words in ("vlen", "vectors of"), ("multiplicity", "as many as"), ("hide", "hidden if"):
        if key in port:
            notes.append(f"{words} {_setting(port[key])}")
    carries = "messages" if port.get("domain") == "message" else _setting(port["dtype"])
    return [
        markup.code(port.get("label", port.get("id", direction))),
        direction,
        carries,
        "; ".join(notes),
    ]


def _entry(block: dict[str, Any]) -> Iterator[str]:
    general, by_label = _help(block)
    yield f"### {block['label']} {{#{block['id']}}}"
    yield from general
    ports = [_port(port, way) for way in ("in", "out") for port in block.get(f"{way}puts", [])]
    yield markup.table(["port", "direction", "carries", "notes"], ports)
    fields = [_field(each, by_label.get(each["label"], "")) for each in block.get("parameters", [])]
    yield markup.table(["field", "type", "default", "meaning"], fields)
    yield f"In a flowgraph's file, this block is `{block['id']}`."


def page(folder: Path) -> str:
    blocks = [yaml.safe_load(path.read_text()) for path in sorted(folder.glob("*.block.yml"))]
    parts = [
        "# Blocks in the Companion",
        "Each block's ports and fields, with the help from its *Documentation* tab. They are under "
        "*Wiretap* in the tree of blocks. [Blocks](blocks.md) says how they fit together.",
    ]
    for category in sorted({block["category"] for block in blocks}):
        parts.append(f"## {category.rpartition('/')[2]}")
        parts += [part for each in blocks if each["category"] == category for part in _entry(each)]
    return markup.page(parts)
