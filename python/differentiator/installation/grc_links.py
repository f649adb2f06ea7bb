# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator link-grc

GRC runs in the system's Python, which sees neither a venv nor a private prefix. Links in two of
the user's own folders give it the blocks and the module, with no environment variables.
"""

import argparse
from pathlib import Path
from typing import Any

from .doctor import ask, ask_grc, grc_python
from .places import BLOCKS, PACKAGE

_DEFINITIONS = "*differentiator*.block.yml"


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("link-grc", help="let GRC see an install in a venv or any prefix")
    parser.add_argument("--undo", action="store_true", help="remove the links again")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    try:
        user_blocks = Path(ask_grc("hier_block_lib_dir"))
        user_site = Path(ask(grc_python(), "site.getusersitepackages()", "import site"))
    except LookupError as error:
        raise ValueError(f"GRC does not load ({error}); run gr_differentiator doctor") from error
    package_link = user_site / "gnuradio" / "differentiator"
    links = {user_blocks / path.name: path for path in BLOCKS.glob(_DEFINITIONS)}
    if package_link.is_symlink() or package_link.resolve() != PACKAGE:
        links[package_link] = PACKAGE
    if not options.undo:
        for link in links:
            if link.exists() and not link.is_symlink():
                raise ValueError(f"{link} is in the way; remove it, and run this again")

    for old in [package_link, *user_blocks.glob(_DEFINITIONS)]:
        if old.is_symlink():
            old.unlink()
    if options.undo:
        print(f"Removed the links from {user_blocks} and {user_site}.")
        return
    for link, target in links.items():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(target)
    print(f"Linked the blocks into {user_blocks} and the module into {user_site}. Restart GRC.")
