# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints where Python packages go under a prefix, relative to it."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [
    Path(folder).relative_to(prefix)
    for folder in (*site.getsitepackages(), site.getusersitepackages())
    if Path(folder).is_relative_to(prefix)
]
# /usr/local/lib/... is under /usr too, but is not /usr's own.
own = [folder for folder in searched if folder.parts[0].startswith("lib")]
print(own[0] if own else f"lib/python3.{sys.version_info.minor}/site-packages")
