# SPDX-License-Identifier: GPL-3.0-or-later
"""What MkDocs adds to the pages in docs/: the reference, the files that they link to, and KaTeX."""

import logging
import os
import re
from pathlib import Path
from typing import Any

import command_page
import companion_page
import python_pages
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel
from repository import CODE, DOCS, ROOT, Repository

_KATEX = Path(os.environ.get("KATEX_DIR", "/usr/share/javascript/katex"))
_log = logging.getLogger("mkdocs.hooks")


def _katex() -> dict[str, bytes]:
    if not (_KATEX / "katex.min.js").exists():
        raise PluginError(f"KaTeX is not in {_KATEX}; install it, and set KATEX_DIR to its folder")
    paths = [_KATEX / "katex.min.js", _KATEX / "katex.min.css", *_KATEX.glob("fonts/*.woff2")]
    return {f"katex/{path.relative_to(_KATEX)}": path.read_bytes() for path in paths}


def on_files(files: Files, config: Any) -> Files:
    reference = python_pages.pages() | {
        "reference-companion.md": companion_page.page(ROOT / "grc"),
        "reference-command.md": command_page.page(),
    }
    # The generated pages do not exist on a code host, so the index has only a mark for them.
    links = [f"- [{text.splitlines()[0][2:]}]({name})" for name, text in reference.items()]
    repository = Repository()
    for file in files.documentation_pages():
        text = file.content_string.replace("<!-- the generated pages -->", "\n".join(links))
        file.content_string = repository.relinked(text, DOCS, file.src_uri)
    for name in "README.md", "CHANGELOG.md", "CONTRIBUTING.md":
        repository.add(ROOT / name)
    for name, text in reference.items():
        files.append(File.generated(config, name, content=text))
    for name, content in (repository.files | _katex()).items():
        files.append(
            File.generated(config, name, content=content, inclusion=InclusionLevel.NOT_IN_NAV)
        )
    return files


def on_page_markdown(markdown: str, page: Any, **_others: Any) -> str:
    if re.search(r"<(a|img)\s[^>]*(href|src)=", re.sub(CODE, "", markdown)):
        _log.warning(f"{page.file.src_uri} has a link in HTML, which is not checked; use Markdown")
    return markdown


def _mended(cell: re.Match[str]) -> str:
    # A code host needs a backslash before a bar even in code, and MkDocs would show it.
    text = re.sub(r"<code>.*?</code>", lambda code: code[0].replace(r"\|", "|"), cell[0])
    # A browser would break the line inside 1e-5.
    return re.sub(r"(?<=[ >\[])[\d.]+e-\d+", r'<span class="number">\g<0></span>', text)


def on_page_content(html: str, **_others: Any) -> str:
    return re.sub(r"<td.*?</td>", _mended, html)
