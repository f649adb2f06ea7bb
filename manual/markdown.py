# SPDX-License-Identifier: GPL-3.0-or-later
"""Pieces of generated Markdown."""

import re
from collections.abc import Iterable, Sequence


def escaped(text: str) -> str:
    return re.sub(r"([\\`*_<>\[\]|])", r"\\\1", text)


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (f"| {' | '.join(row)} |\n" for row in (heads, ["---"] * len(heads), *rows))
    return "".join(lines)


def contents(pages: Iterable[str]) -> str:
    return "```{toctree}\n:maxdepth: 1\n\n" + "".join(f"{each}\n" for each in pages) + "```\n"
