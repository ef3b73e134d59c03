# SPDX-License-Identifier: GPL-3.0-or-later
"""The pieces of Markdown that the generated pages share."""

import re
from collections.abc import Iterable, Sequence


def plain(text: str) -> str:
    """Text that was not written as Markdown, and must show as it is."""
    escaped = re.sub(r"([\\`*_\[\]#|$])", r"\\\1", text)
    return escaped.replace("&", "&amp;").replace("<", "&lt;")


def code(value: object) -> str:
    return f"`{value}`" if str(value) else ""


def link_pages(text: str) -> str:
    """Help texts name a page of the manual by its path."""
    return re.sub(r"(?<![(/`\[])docs/([\w-]+\.md)(#[\w-]+)?", r"[docs/\1](\1\2)", text)


def fenced(text: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, if there are no rows."""
    body = [[_cell(text) for text in row] for row in rows]
    lines = [header, ["---"] * len(header), *body] if body else []
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(text: str) -> str:
    return re.sub(r"(?<!\\)\|", r"\|", " ".join(text.split()))


def page(parts: Iterable[str]) -> str:
    return link_pages("\n\n".join(filter(None, parts))) + "\n"
