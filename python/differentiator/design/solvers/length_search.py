# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the shortest length at which a design is good enough, in few tries."""

import math
from collections.abc import Callable
from dataclasses import replace

from ..limits import MAX_LENGTH
from .objective import Objective

# Gives the logarithm of a design's error over the error allowed, so 0 or less is good enough.
Excess = Callable[[Objective], float]

_MODEL_LENGTH = 100  # solves in milliseconds, and is long enough for length x transition to hold


def lengths_like(objective: Objective, longest: int = MAX_LENGTH, first: int = 0) -> range:
    """The lengths of its parity, along which the least error can only fall."""
    shortest = max(first, objective.derivative + 1)
    return range(shortest + (shortest - objective.length) % 2, longest + 1, 2)


def estimate(objective: Objective, excess: Excess, guess: float) -> float:
    """The length, from a model with wider bands that costs next to nothing. It can be infinite."""
    most_widening = math.pi / 4 / objective.transition if objective.transition else 1
    factor = max(min(guess / _MODEL_LENGTH, most_widening), 1)
    model = objective.widened(factor) if factor > 1 else objective
    found = shortest(model, excess, lengths_like(model, 4 * _MODEL_LENGTH), guess / factor)
    if found is None:
        return math.inf
    # Between two of the model's lengths lie many of the filter's.
    if factor == 1 or found - 2 <= objective.derivative:
        return found * factor
    failed, met = (excess(replace(model, length=length)) for length in (found - 2, found))
    return (found - 1 - 2 * met / min(met - failed, -1e-9)) * factor + 1


def shortest(objective: Objective, excess: Excess, lengths: range, guess: float) -> int | None:
    """Finds the first of `lengths` that will do, by the secant method on the error's logarithm."""
    failed, met = -1, len(lengths)
    tried: list[tuple[int, float]] = []
    aim = (guess - lengths.start) / lengths.step
    while met - failed > 1:
        index = min(max(math.ceil(aim), failed + 1), met - 1)
        value = excess(replace(objective, length=lengths[index]))
        failed, met = (index, met) if value > 0 else (failed, index)
        tried.append((index, value))
        aim = _next_aim(tried, objective.transition / 2 * lengths.step or 1 / (index + 1))
        if len(tried) % 4 == 0 and failed >= 0 and met < len(lengths):
            aim = (failed + met) / 2  # a plateau can stall it
    return lengths[met] if met < len(lengths) else None


def bisected(objective: Objective, excess: Excess, lengths: range) -> int | None:
    """As `shortest`, by doubling and then bisecting, for an error that falls in any way."""
    failed, met = -1, 0
    while lengths and excess(replace(objective, length=lengths[met])) > 0:
        if met == len(lengths) - 1:
            return None
        failed, met = met, min(2 * met + 4, len(lengths) - 1)
    while met - failed > 1:
        middle = (failed + met) // 2
        is_enough = excess(replace(objective, length=lengths[middle])) <= 0
        failed, met = (failed, middle) if is_enough else (middle, met)
    return lengths[met] if lengths else None


def _next_aim(tried: list[tuple[int, float]], usual_fall: float) -> float:
    """`usual_fall` is how much the excess falls from one length to the next."""
    (index, value), fall = tried[-1], usual_fall
    if len(tried) > 1:
        measured = (tried[-2][1] - value) / (index - tried[-2][0])
        fall = max(measured, usual_fall / 2 ** len(tried))
    return min(index + value / fall, 2 * index + 8)
