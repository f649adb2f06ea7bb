# SPDX-License-Identifier: GPL-3.0-or-later
"""A Sphinx extension that writes pybind11's signatures as the others are: no self, and no types."""

import re
from typing import Any


def setup(app: Any) -> None:
    app.connect("autodoc-process-signature", _plain)


def _plain(*details: Any) -> tuple[str, None] | None:
    signature = details[-2]
    if not (signature or "").startswith("(self: "):
        return None
    untyped = re.sub(r": [\w.]+(\[.*?\])?", "", signature)
    return re.sub(r"self(, )?", "", untyped, count=1).replace(" = ", "="), None
