# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the GRC block definitions that depend on the design families.

Each file in families/ gives one family's own parameters and documentation. It becomes a block,
and a choice in the FM Discriminator and in Differentiator Taps. The templates hold what those
blocks share; <word> marks a place to fill, since GRC has taken ${word} for itself.

Usage: compose.py OUTPUT_FOLDER
"""

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

HERE = Path(__file__).parent
DEFAULT_FAMILY = "least_squares"
CPP_IMPORTS = "<% from gnuradio.differentiator import design, grc %>"

Parameter = dict[str, Any]


@dataclass
class Family:
    """`parameters` have the names and the order of the design function's arguments.

    The bare word samp_rate stands for the block's own. `shown_if` is a condition on the others.
    """

    name: str
    label: str
    parameters: list[Any]
    documentation: str
    recursive: bool = False

    @property
    def uses_samp_rate(self) -> bool:
        return "samp_rate" in self.parameters

    def call(self, prefix: str, argument: str) -> str:
        """By position: in a callback, GRC turns a keyword that is also a variable into self.x."""
        ids = [each if each == "samp_rate" else prefix + each["id"] for each in self.parameters]
        arguments = ", ".join(argument % each for each in ids)
        return arguments if self.name == "custom" else f"design.{self.name}({arguments})"

    def own_parameters(self, prefix: str = "", selected: str = "") -> list[Parameter]:
        own = [dict(each) for each in self.parameters if each != "samp_rate"]
        names = "|".join(each["id"] for each in own)
        for each in own:
            each["id"] = prefix + each["id"]
            shown_if = re.sub(rf"\b({names})\b", rf"{prefix}\1", each.pop("shown_if", ""))
            conditions = " and ".join(f"({part})" for part in (selected, shown_if) if part)
            if conditions:
                each["hide"] = f"${{ '{each.get('hide', 'none')}' if {conditions} else 'all' }}"
        return own


def family_block(family: Family) -> Any:
    design = family.call("", "%s()")
    block = fill(
        load("templates/filter.yml"),
        family=family.name,
        label=family.label,
        documentation=family.documentation,
        family_parameters=family.own_parameters(),
        port_parameters=load("templates/port_parameters.yml"),
        uses_samp_rate=str(family.uses_samp_rate),
        kind="iir" if family.recursive else "fir",
        design=family.call("", "${%s}"),
        gain="${gain}${' * ' + str(samp_rate) if units == 'second' else ''}",
        cpp_taps=f"{CPP_IMPORTS}${{grc.cpp_taps({design})}}",
    )
    if family.recursive:
        block["parameters"] = [each for each in block["parameters"] if each["id"] != "aligned"]
        del block["outputs"][1]
        block["documentation"] = re.sub(r"Output aligned.*\. Tags", "Tags", block["documentation"])
    return block


def chooser_block(template: str, families: list[Family]) -> Any:
    """A block in which any of `families` can be chosen."""
    choice = {
        "id": "family",
        "label": "Design",
        "dtype": "enum",
        "default": DEFAULT_FAMILY,
        "options": [family.name for family in families],
        "option_labels": [family.label for family in families],
    }
    parameters, design, cpp_taps = [choice], "", CPP_IMPORTS
    for family in families:
        prefix, selected = f"{family.name}_", f"family == '{family.name}'"
        parameters += family.own_parameters(prefix, selected)
        design += mako_if(selected, family.call(prefix, "${%s}"))
        cpp_taps += mako_if(selected, f"${{grc.cpp_taps({family.call(prefix, '%s()')})}}")
    return fill(
        load(f"templates/{template}.yml"),
        family_parameters=parameters,
        port_parameters=load("templates/port_parameters.yml"),
        uses_samp_rate=f"family in {[each.name for each in families if each.uses_samp_rate]}",
        design=design,
        cpp_taps=cpp_taps,
    )


def mako_if(condition: str, text: str) -> str:
    """The backslashes keep Mako's control lines from breaking the line of code."""
    return f"\\\n% if {condition}:\n{text}\\\n% endif\n"


def fill(template: Any, **words: Any) -> Any:
    """Replaces each <word> in the strings of a definition. A list is spliced into its list."""
    if isinstance(template, dict):
        return {key: fill(value, **words) for key, value in template.items()}
    if isinstance(template, list):
        filled = []
        for item in template:
            spliced = words.get(item[1:-1]) if isinstance(item, str) else None
            filled += spliced if isinstance(spliced, list) else [fill(item, **words)]
        return filled
    if isinstance(template, str):
        return re.sub(r"<(\w+)>", lambda word: words.get(word[1], word[0]), template)
    return template


def load(name: str | Path) -> Any:
    return yaml.safe_load((HERE / name).read_text())


def main(output: Path) -> None:
    families = [Family(path.stem, **load(path)) for path in sorted(HERE.glob("families/*.yml"))]
    fir = [family for family in families if not family.recursive]
    blocks = [
        *map(family_block, families),
        chooser_block("fm_discriminator", fir),
        chooser_block("taps_variable", [family for family in fir if family.name != "custom"]),
    ]
    output.mkdir(parents=True, exist_ok=True)
    for stale in output.glob("*.block.yml"):
        stale.unlink()
    for block in blocks:
        (output / f"{block['id']}.block.yml").write_text(yaml.safe_dump(block, sort_keys=False))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
