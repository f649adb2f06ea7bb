# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of the example flowgraphs, from their own descriptions."""

from collections.abc import Iterator

import yaml
from gnuradio.differentiator.installation.places import EXAMPLES

from .markdown import escaped, table


def pages() -> Iterator[tuple[str, str]]:
    rows = []
    for path in sorted(EXAMPLES.glob("*.grc")):
        about = yaml.safe_load(path.read_text())["options"]["parameters"]
        rows.append([f"`{path.name}`", escaped(about["title"]), escaped(about["description"])])
    where = "They are installed in `share/gnuradio/examples/differentiator`, and need no radio."
    yield "examples.md", f"# Examples\n\n{where}\n\n{table(['File', 'Title', 'Shows'], rows)}"
