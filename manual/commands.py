# SPDX-License-Identifier: GPL-3.0-or-later
"""A page for each command, from its --help."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from unittest import mock

from gnuradio.differentiator import cli

from .markdown import contents


def pages() -> Iterator[tuple[str, str]]:
    names = _subcommands(_help())
    for name in names:
        text = _help(name)
        parts = [f"# {name}", _verbatim(text)]
        for each in _subcommands(text):
            parts += [f"## {name} {each}", _verbatim(_help(name, each))]
        yield f"commands/{name}.md", "\n\n".join(parts)
    yield "commands/index.md", f"# Commands\n\n{_verbatim(_help())}\n{contents(names)}"


def _help(*words: str) -> str:
    wide = mock.patch.dict(os.environ, COLUMNS="90")
    with wide, redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        cli.main([*words, "--help"])
    return printed.getvalue()


def _subcommands(text: str) -> list[str]:
    return re.findall(r"^    ([a-z][\w-]+)", text, re.MULTILINE)


def _verbatim(text: str) -> str:
    return f"```text\n{text}```\n"
