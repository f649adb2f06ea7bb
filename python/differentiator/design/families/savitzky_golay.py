# SPDX-License-Identifier: GPL-3.0-or-later
"""Savitzky-Golay differentiators."""

import numpy as np

from ...common.checks import whole_number
from ..core import Design, label
from ..limits import chosen_delay, filter_length
from ..quality import judged
from ..taps.polynomials import fit_weights

_HIGHEST_ORDER = 32


def savitzky_golay(
    length: int, order: int = 2, derivative: int = 1, delay: float | None = None
) -> Design:
    """The derivative of a fitted polynomial: the least noise for a signal that is locally one.

    Args:
        length: Number of taps, odd or even.
        order: The polynomial's degree: from the derivative up, below the length, and at most 32.
        derivative: Its order, from 1 to 4.
        delay: In samples, from 0 to length - 1; SciPy's pos is the rest. By default, centred.

    >>> (10 * savitzky_golay(5).taps).round(9).tolist()
    [2.0, 1.0, 0.0, -1.0, -2.0]
    """
    length, derivative = filter_length(length, derivative), int(derivative)
    order = whole_number("order", order, derivative, min(length - 1, _HIGHEST_ORDER))
    delay = chosen_delay(delay, length)
    taps = fit_weights(length, order, [length - 1 - delay], derivative)[0, ::-1]
    if 2 * delay == length - 1:
        taps = (taps + (-1) ** derivative * np.flip(taps)) / 2
    name = label(f"Savitzky-Golay (order {order})", length, derivative, delay)
    chosen = Design(taps, delay=delay, name=name, derivative=derivative, polynomial_order=order)
    return judged(chosen, "use a lower order, more taps, or a delay nearer the middle")
