# SPDX-License-Identifier: GPL-3.0-or-later
"""A Sphinx extension that links each public name to its page, and a check of the site's links."""

from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from docutils import nodes

from .python_names import public_names


def setup(app: Any) -> None:
    pages: dict[str, str] = {}
    for name in reversed(public_names()):  # the first of two equal names is the usual one
        pages |= dict.fromkeys([name, name.rpartition(".")[2]], f"python/{name}")

    def link_names(app: Any, tree: Any, page: str) -> None:
        for code in list(tree.traverse(nodes.literal)):
            target = pages.get(code.astext().partition("(")[0], page)
            if target != page and not isinstance(code.parent, (nodes.reference, nodes.title)):
                address = app.builder.get_relative_uri(page, target)
                code.replace_self(nodes.reference("", "", code.deepcopy(), refuri=address))

    app.connect("doctree-resolved", link_names)


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.links: list[str] = []
        self.anchors = {""}
        self.feed(path.read_text())

    def handle_starttag(self, tag: str, attributes: list[tuple[str, str | None]]) -> None:
        self.links += [value for key, value in attributes if key in ("href", "src") and value]
        self.anchors |= {value for key, value in attributes if key == "id" and value}


def broken_links(site: Path) -> Iterator[str]:
    """Links to other sites are left alone."""
    pages = {path.resolve(): _Page(path) for path in site.rglob("*.html")}
    for path, page in pages.items():
        for link in map(urlsplit, set(page.links)):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            has_anchor = target not in pages or unquote(link.fragment) in pages[target].anchors
            if not link.scheme and not (target.exists() and has_anchor):
                yield f"{path}: the link {link.geturl()} leads nowhere"
