# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference of the Python names, from their docstrings."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import griffe
import markup
import public_api

from gnuradio import wiretap
from gnuradio.wiretap import displays

_WIDTH = 80
_EXPORTED = {*wiretap.__all__, *displays.__all__}
_NOTATION = (
    "A frame has K message bits, N symbols, and n amplitudes: N for ASK and 2N for QAM. "
    "An amplitude has q bits, and so one of Q = 2<sup>q</sup> labels. "
    "Among the types, `Bits`, `Samples` and `Floats` are NumPy arrays of uint8, complex64 and "
    "float64, and a name that ends in `Like` also takes what stands for such a thing."
)


def _types(thing: Any) -> dict[str, str]:
    """By name, and under "return". From the source, since Python would spell out each alias."""
    if inspect.isclass(thing) and not public_api.fields(thing):
        thing = thing.__init__
    types: dict[str, ast.expr | None] = {}
    for source in getattr(thing, "__mro__", [getattr(thing, "fget", thing)])[::-1]:
        if not public_api.is_ours(source):
            continue
        node = ast.parse(textwrap.dedent(inspect.getsource(source))).body[0]
        if isinstance(node, ast.FunctionDef):
            arguments = [*node.args.args, *node.args.kwonlyargs]
            types |= {each.arg: each.annotation for each in arguments} | {"return": node.returns}
        elif isinstance(node, ast.ClassDef):
            fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
            types |= {ast.unparse(each.target): each.annotation for each in fields}
    written = {name: ast.unparse(node) for name, node in types.items() if node}
    return {name: re.sub(r"\b(\w+\.)+", "", text) for name, text in written.items()}


def _call(name: str, signature: inspect.Signature) -> str:
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    line = f"{name}{inspect.Signature(bare)}"
    lines = [""]
    for argument in line.split(", "):
        if len(lines[-1] + argument) > _WIDTH:
            lines.append("    ")
        lines[-1] += f"{argument}, "
    return "\n".join(each.rstrip() for each in lines).removesuffix(",")


def _section(section: Any, types: dict[str, str]) -> str:
    kind, entries = section.kind.value, section.value
    if kind == "text":
        return str(entries)
    if kind in ("parameters", "attributes"):
        rows = [
            (f"`{each.name}`", markup.code(types.get(each.name.lstrip("*"), "")), each.description)
            for each in entries
        ]
        return markup.table(
            ["argument" if kind == "parameters" else "attribute", "type", "meaning"], rows
        )
    if kind in ("returns", "yields"):
        given = markup.code(types.get("return", ""))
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
    signature, types = public_api.signature(thing), _types(thing)
    yield f"{'#' * level} `{name}` {{#{name.replace('__', '')}}}"
    text = inspect.getdoc(thing) or ""
    if is_result := level == 2 and name not in _EXPORTED:
        yield "*This type comes only as a result: the module has no name for it.*"
    # A class of results, or a Code, comes from a function, and its fields are its attributes.
    is_record = is_result or (public_api.fields(thing) and "Args:" not in text)
    if not is_record and not isinstance(thing, property):
        yield markup.fenced(_call(prefix + name.removesuffix(".__call__"), signature), "python")
    options = {"returns_multiple_items": False, "returns_named_value": False, "warnings": False}
    # Without this, the words before a colon would be taken for a type.
    text = re.sub(r"^((?:Returns|Yields):\n +)", r"\1_: ", text, flags=re.MULTILINE)
    for section in griffe.parse_google(griffe.Docstring(text), **options):
        yield _section(section, types)
    for member_name, member in public_api.members(thing).items():
        yield from _entry(f"{name}.{member_name}", member, level=level + 1)


def _page(title: str, introduction: str, prefix: str, things: dict[str, Any]) -> str:
    exported = sorted(things.keys() & _EXPORTED, key=str.lower)
    names = exported + sorted(things.keys() - _EXPORTED)  # a result's type is described, not listed
    summaries = [
        (f"[`{name}`](#{name})", (inspect.getdoc(things[name]) or "").split("\n\n")[0])
        for name in exported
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
