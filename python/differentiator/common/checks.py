# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks on plain numbers. Each error names the value and the way out."""

import math
from numbers import Real

from .messages import argument, refusal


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
    if not isinstance(value, Real) or not 0 < value < math.inf:
        raise refusal("{} is {!r}; give a finite number above 0", argument(name), value)
    return float(value)


def within(name: str, value: float, lowest: float, highest: float) -> float:
    if not isinstance(value, Real) or not lowest <= value <= highest:
        raise refusal("{} is {!r}; give {:g} to {:g}", argument(name), value, lowest, highest)
    return float(value)
