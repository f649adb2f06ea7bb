# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a block's fields from its definition, to word a message with their labels."""

from functools import cache
from typing import NamedTuple

from ..common.messages import PYTHON, Wording
from ..design import FAMILIES
from ..installation.places import BLOCKS

_FAMILIES = *FAMILIES, "from_data", "custom"


class Field(NamedTuple):
    """Where a block offers every family, an id is a family's name and then an argument's."""

    id: str
    family: str
    argument: str
    label: str
    default: str


@cache
def fields_of(name: str) -> list[Field]:
    """`name` is the end of the block's id, after "differentiator_"."""
    import yaml  # slow to import, and needed only once a setting is refused

    fields = []
    for definition in BLOCKS.glob(f"*differentiator_{name}.block.yml"):
        for field in yaml.safe_load(definition.read_text())["parameters"]:
            key, label = field["id"], field["label"].partition(" (")[0]
            family = next((each for each in _FAMILIES if key.startswith(f"{each}_")), "")
            argument = key.removeprefix(f"{family}_")
            fields.append(Field(key, family, argument, label, field.get("default", "None")))
    return fields


def wording_of(name: str) -> Wording:
    labels = {field.argument: field.label for field in fields_of(name)}
    return Wording(labels) if labels else PYTHON
