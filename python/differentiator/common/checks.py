# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks on plain numbers. Each error names the value and the way out."""

import sys
from numbers import Integral, Real

import numpy as np

from .messages import argument, refusal


def make_plain(settings: object) -> None:
    """Turns each field that is a number or a truth value of another kind into Python's own."""
    for name, value in vars(settings).items():
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, Real) and not isinstance(value, Integral):
            value = float(value)
        vars(settings)[name] = value


def whole_number(name: str, value: float, lowest: int, highest: int) -> int:
    """Accepts 15.0 as well as 15, since GRC's sliders give floats."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise refusal(
            "{} is {!r}; give a whole number from {} to {}", argument(name), value, lowest, highest
        )
    if not lowest <= value <= highest:
        nearest = min(max(int(value), lowest), highest)
        raise refusal(
            "{} is {}, outside {} to {}; the nearest possible is {}",
            argument(name),
            value,
            lowest,
            highest,
            nearest,
        )
    return int(value)


def positive(name: str, value: float) -> float:
    value = value.item() if isinstance(value, np.floating) else value  # or the limit would overflow
    if not isinstance(value, Real) or not 0 < value <= sys.float_info.max:
        raise refusal("{} is {!r}; give a finite number above 0", argument(name), value)
    return float(value)


def within(name: str, value: float, lowest: float, highest: float) -> float:
    if not isinstance(value, Real) or not lowest <= value <= highest:
        raise refusal("{} is {!r}; give {:g} to {:g}", argument(name), value, lowest, highest)
    return float(value)
