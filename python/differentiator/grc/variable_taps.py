# SPDX-License-Identifier: GPL-3.0-or-later
"""The value of a Differentiator Taps variable: a list, since stock filters take it too."""

from collections.abc import Callable, Iterable
from typing import Any

from ..blocks.arguments import Taps, fir_taps
from ..design import Design


class VariableTaps(list[float]):
    """Taps that keep their design's delay and order.

    If the variable refuses a change, a block that it feeds then keeps the gain of the old taps.
    """

    def __init__(self, taps: Iterable[float], delay: float | None, derivative: int) -> None:
        super().__init__(taps)
        self.delay, self.derivative = delay, derivative


class Postponed(VariableTaps):
    """Stands in for taps that take too long to design in the editor: about as many zeros."""

    def __init__(
        self, length: int, delay: float | None, derivative: int, design: Callable[[], Design]
    ) -> None:
        super().__init__([0.0] * length, delay, derivative)
        self.design = design


def as_list(chosen: Taps) -> list[float]:
    """The taps. GRC would take the word in `chosen.taps` for a use of any variable of that name."""
    if isinstance(chosen, Design):
        return VariableTaps(fir_taps(chosen), chosen.delay, chosen.derivative)
    return fir_taps(chosen)


def order_of(taps: Any, typed: int) -> int:
    """The order of the derivative: the taps' own, or for a plain list, the one that was typed."""
    return taps.derivative if isinstance(taps, (Design, VariableTaps)) else typed


def delay_of(taps: Any, typed: float | None) -> float | None:
    return taps.delay if isinstance(taps, VariableTaps) else typed
