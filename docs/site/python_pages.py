# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference of the Python names, from their docstrings."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import griffe
import markup
import public_api

from gnuradio import wiretap
from gnuradio.wiretap import displays

_WIDTH = 80
_NOTATION = (
    "A frame has K message bits, N symbols, and n amplitudes: N for ASK and 2N for QAM. "
    "An amplitude has q bits, and so one of Q = 2<sup>q</sup> labels."
)


def _type(annotation: Any) -> str:
    if annotation is inspect.Signature.empty:
        return ""
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    return re.sub(r"\b(\w+\.)+", "", text)


def _call(name: str, signature: inspect.Signature) -> str:
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    line = f"{name}{inspect.Signature(bare)}"
    lines = [""]
    for argument in line.split(", "):
        if len(lines[-1] + argument) > _WIDTH:
            lines.append("    ")
        lines[-1] += f"{argument}, "
    return "\n".join(each.rstrip() for each in lines).removesuffix(",")


def _section(section: Any, signature: inspect.Signature) -> str:
    kind, entries = section.kind.value, section.value
    if kind == "text":
        return str(entries)
    if kind in ("parameters", "attributes"):
        types = {name: _type(each.annotation) for name, each in signature.parameters.items()}
        rows = [
            (f"`{each.name}`", markup.code(types.get(each.name.lstrip("*"), "")), each.description)
            for each in entries
        ]
        return markup.table(
            ["argument" if kind == "parameters" else "attribute", "type", "meaning"], rows
        )
    if kind in ("returns", "yields"):
        given = markup.code(_type(signature.return_annotation))
        return f"**{kind.title()}** {given}{':' if given else ''} {entries[0].description}"
    if kind in ("raises", "warns"):
        lines = (f"**{kind.title()}** `{each.annotation}`: {each.description}" for each in entries)
        return "\n\n".join(lines)
    if kind == "admonition":  # any other heading, such as a block's ports
        return f"**{section.title}**\n\n{entries.description}"
    if kind == "examples":
        parts = (
            text if form.value == "text" else markup.fenced(text, "pycon") for form, text in entries
        )
        return "\n\n".join(parts)
    raise ValueError(f"the reference cannot show a docstring's section of {kind}")


def _entry(name: str, thing: Any, prefix: str = "", level: int = 2) -> Iterator[str]:
    signature = public_api.signature(thing)
    yield f"{'#' * level} `{name}` {{#{name.replace('__', '')}}}"
    text = inspect.getdoc(thing) or ""
    if level == 2 and name not in wiretap.__all__ + displays.__all__:
        yield "*This type comes only as a result: the module has no name for it.*"
    # A class of results, or a Code, comes from a function, and its fields are its attributes.
    is_record = public_api.fields(thing) and "Args:" not in text
    if not is_record and not isinstance(thing, property):
        yield markup.fenced(_call(prefix + name.removesuffix(".__call__"), signature), "python")
    options = {"returns_multiple_items": False, "returns_named_value": False, "warnings": False}
    # Without this, the words before a colon would be taken for a type.
    text = re.sub(r"^((?:Returns|Yields):\n +)", r"\1_: ", text, flags=re.MULTILINE)
    for section in griffe.parse_google(griffe.Docstring(text), **options):
        yield _section(section, signature)
    for member_name, member in public_api.members(thing).items():
        yield from _entry(f"{name}.{member_name}", member, level=level + 1)


def _page(title: str, introduction: str, prefix: str, things: dict[str, Any]) -> str:
    names = sorted(things, key=str.lower)
    summaries = [
        (f"[`{name}`](#{name})", (inspect.getdoc(things[name]) or "").split("\n\n")[0])
        for name in names
    ]
    parts = [f"# {title}", introduction, _NOTATION, markup.table(["name", "summary"], summaries)]
    return markup.page([*parts, *(x for name in names for x in _entry(name, things[name], prefix))])


def pages() -> dict[str, str]:
    everything = public_api.exported(wiretap) | public_api.result_types(wiretap)
    blocks = {name: each for name, each in everything.items() if "._blocks." in each.__module__}
    return {
        "reference-python.md": _page(
            "Functions and classes",
            f"All that `from gnuradio import wiretap` offers on arrays, in version "
            f"{wiretap.__version__} (`wiretap.__version__`). [Python](python.md) has examples.",
            "wiretap.",
            {name: each for name, each in everything.items() if name not in blocks},
        ),
        "reference-blocks.md": _page(
            "Blocks in Python",
            "The GNU Radio blocks of `from gnuradio import wiretap`. [Blocks](blocks.md) says how "
            "they fit together.",
            "wiretap.",
            blocks,
        ),
        "reference-displays.md": _page(
            "Displays in Python",
            f"`from gnuradio.wiretap import displays`. {inspect.getdoc(displays)}",
            "displays.",
            public_api.exported(displays) | public_api.result_types(displays),
        ),
    }
