# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a block's parameters into its design."""

import inspect
import warnings
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ..blocks.arguments import as_design
from ..common.checks import positive
from ..design import FAMILIES, Design
from ..design.families.from_data import checked_delay, checked_edge
from ..design.limits import derivative_order
from ..recordings.measurements import read_measurement
from .cost import is_quick_to_read, length_if_slow
from .families import for_floats, from_file, period_of
from .flowgraphs import BANDS, in_hertz
from .variable_taps import Postponed, as_list, delay_of, order_of

Parameters = Mapping[str, Any]  # a block's, evaluated, by id


_FUNCTIONS = {**FAMILIES, "derivative": for_floats}


def chosen_design(name: str, parameters: Parameters) -> Design | Postponed:
    """`name` is the block's family. A block that offers them all has a parameter to choose one."""
    family = name
    if "family" in parameters:
        family = str(parameters["family"])
        parameters = {key.removeprefix(f"{family}_"): parameters[key] for key in parameters}
    if family == "custom":
        taps = parameters["taps"]
        delay = delay_of(taps, parameters["delay"])
        return as_design(taps, delay, order_of(taps, parameters["derivative"]))
    if family == "from_data":
        return _from_file(parameters)
    if family not in _FUNCTIONS:
        raise ValueError(f"{family!r} is no family of designs; use {', '.join(FAMILIES)}")
    arguments = arguments_for(_FUNCTIONS[family], parameters)
    for band in arguments.keys() & BANDS:
        arguments[band] = in_hertz(arguments[band], arguments["samp_rate"], band)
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
    return chosen if isinstance(chosen, Postponed) else as_list(chosen)


def arguments_for(function: Callable[..., Any], parameters: Parameters) -> dict[str, Any]:
    names = inspect.signature(function).parameters
    return {name: parameters[name] for name in names if name in parameters}


def _from_file(parameters: Parameters) -> Postponed:
    """As in File Source, the file need not exist yet. Its design takes a quarter of a second."""
    given = arguments_for(from_file, parameters)
    if "wraps" in parameters:
        given["period"] = period_of(parameters["type"], parameters["wraps"], parameters["period"])
    if given.get("period") is not None:
        positive("period", given["period"])
    if given.get("stopband") is not None:
        given["stopband"] = in_hertz(given["stopband"], given["samp_rate"], "stopband")
        checked_edge(given["stopband"], given["samp_rate"])
    checked_delay(given.get("max_delay"))
    path, order = Path(given["path"]), derivative_order(given["derivative"])
    if path.is_file() and is_quick_to_read(path):
        read_measurement(path, given["sample_type"], given.get("column"))
    return Postponed((order + 1) | 1, None, order, partial(from_file, **given))


@lru_cache(maxsize=64, typed=True)  # GRC checks every block again after every edit
def _design(family: str, **arguments: Any) -> Design | Postponed:
    every = inspect.signature(_FUNCTIONS[family]).bind(**arguments)
    every.apply_defaults()
    make = partial(_FUNCTIONS[family], **every.arguments)
    if length := length_if_slow(family, every.arguments):
        return Postponed(length, arguments.get("delay"), arguments.get("derivative", 1), make)
    return make()
