# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a block's parameters into its design."""

import inspect
import warnings
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache, partial
from typing import Any

from .._native import check_fir_taps
from ..blocks.arguments import fir_taps, taps_and_delay
from ..design import FAMILIES, Design
from .cost import length_if_slow
from .flowgraphs import in_hertz

Parameters = Mapping[str, Any]  # a block's, evaluated, by id


class Postponed(list[float]):
    """Stands in for taps that take too long to design in the editor: about as many zeros."""

    def __init__(self, length: int, delay: float | None, design: Callable[[], Design]) -> None:
        super().__init__([0.0] * length)
        self.delay, self.design = delay, design


def chosen_design(name: str, parameters: Parameters) -> Design | Postponed:
    """`name` is the block's family. A block that offers them all has a parameter to choose one."""
    family = "from_spec" if name == "derivative" else name
    if "family" in parameters:
        family = str(parameters["family"])
        parameters = {key.removeprefix(f"{family}_"): parameters[key] for key in parameters}
    if family == "custom":
        return _custom(parameters)
    if family not in FAMILIES:
        raise ValueError(f"{family!r} is no family of designs; use {', '.join(FAMILIES)}")
    arguments = arguments_for(FAMILIES[family], parameters)
    if "passband" in arguments:
        arguments["passband"] = in_hertz(arguments["passband"], arguments["samp_rate"])
    if not all(isinstance(value, Hashable) for value in arguments.values()):
        raise ValueError("a design takes numbers, words and tuples; write a list as a tuple")
    return _design(family, **arguments)


def variable_value(parameters: Parameters) -> list[float]:
    """The value of Differentiator Taps. If it has none, the block's check says why."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            chosen = chosen_design("taps", parameters)
    except (ValueError, TypeError):
        return [0.0] * 3
    return chosen if isinstance(chosen, Postponed) else fir_taps(chosen)


def arguments_for(function: Callable[..., Any], parameters: Parameters) -> dict[str, Any]:
    names = inspect.signature(function).parameters
    return {name: parameters[name] for name in names if name in parameters}


def _custom(parameters: Parameters) -> Design | Postponed:
    taps, delay = parameters["taps"], parameters["delay"]
    if isinstance(taps, Design) and delay is None:
        return taps
    values, delay = taps_and_delay(taps, delay)
    return Design(values, delay=check_fir_taps(values, delay), derivative=parameters["derivative"])


@lru_cache(maxsize=64, typed=True)  # GRC checks every block again after every edit
def _design(family: str, **arguments: Any) -> Design | Postponed:
    every = inspect.signature(FAMILIES[family]).bind(**arguments)
    every.apply_defaults()
    make = partial(FAMILIES[family], **every.arguments)
    if length := length_if_slow(family, every.arguments):
        return Postponed(length, arguments.get("delay"), make)
    return make()
