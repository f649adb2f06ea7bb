# SPDX-License-Identifier: GPL-3.0-or-later
"""Words a message with the labels of a block's own fields."""

from functools import cache

from ..common.messages import PYTHON, Wording
from ..design import FAMILIES
from ..installation.places import BLOCKS


@cache
def wording_of(name: str) -> Wording:
    """`name` is the end of the block's id, after "differentiator_"."""
    import yaml  # slow to import, and needed only once a setting is refused

    labels = {}
    for definition in BLOCKS.glob(f"*differentiator_{name}.block.yml"):
        for field in yaml.safe_load(definition.read_text())["parameters"]:
            # Where a block offers every family, each id starts with its family's name.
            family = next(
                (each for each in (*FAMILIES, "from_data") if field["id"].startswith(each)), ""
            )
            labels[field["id"].removeprefix(f"{family}_")] = field["label"].partition(" (")[0]
    return Wording(labels) if labels else PYTHON
