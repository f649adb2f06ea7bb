# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC block definitions call, to check parameters and to write C++.

GRC's own assertions cannot say why they fail. So each block has a hidden last parameter whose type
is one of these calls: it builds what the flowgraph would, and GRC shows any error, reason and all.
`parameters` is the block's `locals()`, and a parameter's id is the name of its argument.
The call uses __import__ because GRC checks a new block once before it runs the block's imports.
"""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from . import _native
from .arguments import Taps, complete_iir_taps, fir_taps
from .checks import positive
from .design import FAMILIES, Design
from .installation.places import EXAMPLES

Parameters = Mapping[str, Any]

_ANY_TYPE = "raw"


def check(name: str, parameters: Parameters) -> str:
    block = getattr(sys.modules[__package__], name)
    with _on_a_line_of_its_own(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are for the run, not for every keystroke
        block(**_arguments(block, parameters))
    return _ANY_TYPE


def check_filter(family: str, parameters: Parameters) -> str:
    with _on_a_line_of_its_own():
        taps = _taps(family, parameters)
        if parameters["units"] == "second":
            positive("samp_rate", parameters["samp_rate"])
        _native.check_gain(parameters["gain"])
        if "aligned" in parameters:
            _check_fir(taps, parameters["aligned"])
    return _ANY_TYPE


def check_discriminator(parameters: Parameters) -> str:
    with _on_a_line_of_its_own():
        positive("samp_rate", parameters["samp_rate"])
        positive("deviation", parameters["deviation"])
        length = _check_fir(_chosen_taps(parameters), parameters["aligned"])
        _native.check_fm_method(parameters["method"], length)
    return _ANY_TYPE


def check_stencil(parameters: Parameters) -> str:
    with _on_a_line_of_its_own():
        _check_fir(_native.shift_add_si(parameters["taps"]).taps(), parameters["aligned"])
    return _ANY_TYPE


def variable_value(parameters: Parameters) -> list[float]:
    return fir_taps(_chosen_taps(parameters))


def cpp_taps(taps: Taps) -> str:
    """C++ has no designer, so a C++ flowgraph's taps are worked out as GRC generates it."""
    recursive = isinstance(taps, Design) and not taps.is_fir
    lists = complete_iir_taps(taps, None) if recursive else [fir_taps(taps)]
    return ", ".join("{" + ", ".join(map(repr, values)) + "}" for values in lists)


def example(name: str) -> str:
    """The path of an installed example file."""
    return str(EXAMPLES / name)


def _check_fir(taps: Taps, aligned: bool) -> int:
    values = fir_taps(taps)
    _native.check_fir_taps(values)
    if aligned:
        _native.check_aligned_length(len(values))
    return len(values)


def _chosen_taps(parameters: Parameters) -> Taps:
    """For the blocks that offer every family, where each id starts with its family's name."""
    family = str(parameters["family"])
    own = {name.removeprefix(f"{family}_"): value for name, value in parameters.items()}
    return _taps(family, own)


def _taps(family: str, parameters: Parameters) -> Taps:
    if family == "custom":
        return parameters["taps"]
    return _design(family, **_arguments(FAMILIES[family], parameters))


@lru_cache(maxsize=64)
def _design(family: str, **arguments: Any) -> Design:
    """GRC checks every block again after every edit."""
    return FAMILIES[family](**arguments)


def _arguments(function: Callable[..., Any], parameters: Parameters) -> dict[str, Any]:
    names = inspect.signature(function).parameters
    return {name: parameters[name] for name in names if name in parameters}


@contextmanager
def _on_a_line_of_its_own() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"\n{error}") from error
