# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings what the manual links to outside docs/ onto the site, under repository/.

A link that leads nowhere is left as it is, for MkDocs to report.
"""

import os
import re
from pathlib import Path
from urllib.parse import unquote

import markup

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
CODE = r"(?P<code>(?P<ticks>`+)(?s:.*?)(?<!`)(?P=ticks)(?!`))"
_LINK = re.compile(rf"{CODE}|(?<=\]\()(?P<path>[^\s():#]+)(?=[#) ])")
_PICTURES = {".png", ".jpg", ".gif", ".svg"}
_LANGUAGES = {".grc": "yaml", ".cff": "yaml", ".h": "cpp", ".cc": "cpp", "": "text"}


def _download_address(path: Path) -> str:
    """Web servers hide names that start with a dot."""
    return "repository/" + re.sub(r"(^|/)\.", r"\1_", path.relative_to(ROOT).as_posix())


def _address(path: Path) -> str:
    if path == DOCS:
        return "index.md"
    if path.is_relative_to(DOCS) and not path.is_relative_to(DOCS / "site") and path.is_file():
        return path.relative_to(DOCS).as_posix()
    return _download_address(path) + ("" if path.suffix in _PICTURES else ".md")


class Repository:
    """Collects `files`, by their addresses on the site."""

    def __init__(self) -> None:
        self.files: dict[str, str | bytes] = {}

    def relinked(self, text: str, folder: Path, address: str) -> str:
        """Markdown whose links start from `folder`, for the page at `address`."""

        def moved(match: re.Match[str]) -> str:
            if match["code"]:
                return match[0]
            path = (folder / unquote(match["path"])).resolve()
            if not path.exists() or not path.is_relative_to(ROOT):
                return match[0]
            self.add(path)
            return os.path.relpath(_address(path), Path(address).parent)

        return _LINK.sub(moved, text)

    def add(self, path: Path) -> None:
        address = _address(path)
        if address in self.files or not address.startswith("repository/"):
            return
        self.files[address] = ""  # pages may link to each other
        title = f"# `{path.relative_to(ROOT)}`"
        if path.is_dir():
            names = sorted(each.name for each in path.iterdir() if each.name[0] not in "._")
            listing = "\n".join(f"- [`{name}`]({name})" for name in names)
            self.files[address] = self.relinked(f"{title}\n\n{listing}", path, address)
        elif path.suffix == ".md":
            self.files[address] = self.relinked(path.read_text(), path.parent, address)
        else:
            download = _download_address(path)
            self.files[download] = content = path.read_bytes()
            if address != download:
                language = _LANGUAGES.get(path.suffix, path.suffix[1:])
                text = "" if b"\0" in content else content.decode(errors="replace")
                link = f"[Download](./{Path(download).name}){{download={path.name}}}"
                self.files[address] = f"{title}\n\n{link}\n\n{markup.fenced(text, language)}"
