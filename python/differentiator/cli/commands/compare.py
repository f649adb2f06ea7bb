# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator compare"""

import argparse
import ast
import inspect
from typing import Any

from ...design import FAMILIES, Design
from ..formats import reports
from .design import add_common_options, draw

_ONE_OF_EACH = [
    "first_difference",
    "central_difference(3)",
    "central_difference(5)",
    "lyons(5)",
    "lyons(7)",
    "savitzky_golay(15)",
    "maximally_flat(15)",
    "windowed(15)",
    "least_squares(15, 0.35)",
    "equiripple(15, 0.35)",
    "frequency_sampling(16, 0.4, 3)",
    "al_alaoui",
    "recursive(2)",
]


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("compare", help="tabulate and overlay several designs")
    parser.set_defaults(run=run)
    parser.add_argument(
        "designs",
        nargs="*",
        metavar="DESIGN",
        help="written as in Python, such as lyons or 'equiripple(31, passband=0.4)'; "
        "by default, one of each family",
    )
    add_common_options(parser)


def run(options: argparse.Namespace) -> None:
    designs = [design_from(text, options.samp_rate) for text in options.designs]
    designs = designs or [design_from(text, 1.0) for text in _ONE_OF_EACH]
    draw(options, designs)
    print(reports.table(designs, options.samp_rate), end="")


def design_from(text: str, samp_rate: float) -> Design:
    name, _, arguments = text.strip().removesuffix(")").partition("(")
    family = FAMILIES.get(name.strip().replace("-", "_"))
    if family is None:
        raise ValueError(f"{name!r} is not a family; use {', '.join(FAMILIES)}")
    signature = inspect.signature(family)
    usage = f"{family.__name__}({', '.join(signature.parameters)})"
    try:
        call: Any = ast.parse(f"family({arguments})", mode="eval").body
        keywords = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
        bound = signature.bind(*map(ast.literal_eval, call.args), **keywords).arguments
    except (SyntaxError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"cannot read {text!r}; write {usage} with plain values") from error
    if "samp_rate" in signature.parameters:
        bound.setdefault("samp_rate", samp_rate)
    try:
        return family(**bound)
    except (TypeError, OverflowError) as error:
        raise ValueError(f"{text!r} has a value of the wrong kind; write {usage}") from error
