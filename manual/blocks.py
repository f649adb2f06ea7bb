# SPDX-License-Identifier: GPL-3.0-or-later
"""A page for each block, from its installed GRC definition."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import yaml
from gnuradio.differentiator.installation.places import BLOCKS

from .markdown import contents, escaped, table

_FIXED, _ADDRESS = "Fixed while it runs: ", "In the manual: "


def pages() -> Iterator[tuple[str, str]]:
    folders = defaultdict(list)
    for path in sorted(BLOCKS.glob("*differentiator*.block.yml")):
        block = yaml.safe_load(path.read_text())
        folders[block["category"].partition("/")[2] or "General"].append(block["id"])
        yield f"blocks/{block['id']}.md", _page(block)
    lists = (f"## {folder}\n\n{contents(keys)}" for folder, keys in folders.items())
    yield "blocks/index.md", "\n".join(["# GRC blocks\n", *lists])


def _page(block: Any) -> str:
    lines = [each for each in block["documentation"].splitlines() if each]
    fixed = next((each[len(_FIXED) : -1] for each in lines if each.startswith(_FIXED)), "")
    folder = re.sub(r"[\[\]]", "", block["category"])
    parts = [f"# {block['label']}", f"In GRC, it is under {folder}. Its id is `{block['id']}`."]
    parts += [_paragraph(each) for each in lines if not each.startswith((_FIXED, _ADDRESS))]
    if ports := list(_ports(block)):
        parts += ["## Ports", table(["Port", "Name", "Carries", "Needed"], ports)]
    heads = ["Parameter", "Id", "Default", "Changes while it runs"]
    parts += ["## Parameters", table(heads, _parameters(block, fixed.split(", ")))]
    return "\n\n".join(parts)


def _paragraph(line: str) -> str:
    """A line that starts with what it is about gets that in bold."""
    return re.sub(r"^([A-Z][^.:]{0,60}):(?= )", r"**\1:**", escaped(line))


def _ports(block: Any) -> Iterator[list[str]]:
    for side, usual in ("Input", "in"), ("Output", "out"):
        for port in block.get(f"{side.lower()}s", []):
            kind = port.get("dtype", "messages")
            needed = "If switched on" if "hide" in port else "No" if port.get("optional") else "Yes"
            name = port.get("label") or port.get("id", usual)
            yield [side, f"`{name}`", "the chosen type" if "$" in kind else kind, needed]


def _parameters(block: Any, fixed: list[str]) -> Iterator[list[str]]:
    (callback,) = block["templates"]["callbacks"]
    for each in block["parameters"]:
        if each["id"] == "check":
            continue
        default = f"`{each['default']}`" if each.get("default") else ""
        if each["dtype"] == "enum":
            labels = dict(zip(each["options"], each["option_labels"], strict=True))
            first = labels.pop(each.get("default", each["options"][0]))
            default = f"{first}; or {', '.join(labels.values())}"
        is_seen = each["dtype"] != "enum" and re.search(rf"\$\{{{each['id']}\b", callback)
        changes = is_seen and each["label"].partition(" (")[0] not in fixed
        yield [each["label"], f"`{each['id']}`", default, "Yes" if changes else "No"]
