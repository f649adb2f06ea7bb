# SPDX-License-Identifier: GPL-3.0-or-later
"""The fixed stencils, normalised to unit gain at zero frequency."""

import math
from fractions import Fraction

import numpy as np

from ...common.messages import refusal
from ..core import Design, label
from ..limits import chosen_delay, filter_length
from ..quality import judged
from ..taps.antisymmetric import offsets, unfold

# R. Lyons, "A New Contender in the Digital Differentiator Race" (2015), from the centre outwards.
_LYONS = {5: [31 / 32, -3 / 16], 7: [1, 0, -1 / 16]}

# The longest central difference whose whole-number coefficients a float holds exactly.
_LONGEST_EXACT = 37
# Beyond this, the rounding of the taps alone outweighs the derivative.
_LARGEST_TAP = 2**53


def first_difference() -> Design:
    """x[n] - x[n - 1]: the cheapest differentiator. Its delay is half a sample.

    >>> first_difference().taps.tolist()
    [1.0, -1.0]
    """
    return Design([1, -1], name="first difference")


def central_difference(length: int = 3, derivative: int = 1) -> Design:
    """The centred stencil that is exact for polynomials of degree below `length`.

    Args:
        length: Any odd number of taps above the derivative; 5 is the five-point stencil.
        derivative: Its order, from 1 to 4.

    >>> five_point = central_difference(5)
    >>> five_point.coefficients.tolist(), five_point.gain
    ([-1.0, 8.0, 0.0, -8.0, 1.0], 12.0)
    """
    length = filter_length(length, derivative, odd=True)
    if length % 2 == 0:
        raise refusal(
            "{length} is {}, but a central difference is odd; use {} or {}",
            length,
            length - 1,
            length + 1,
        )
    return _polynomial_stencil("central difference", length, int(derivative), (length - 1) / 2)


def finite_difference(length: int = 3, derivative: int = 1, delay: float | None = None) -> Design:
    """The stencil that is exact for polynomials of degree below `length`, at any delay.

    Args:
        length: Number of taps, above the derivative. A centred first derivative has 2, or is odd.
        derivative: Its order, from 1 to 4.
        delay: In samples, from 0 (the backward difference) to length - 1. By default, centred.

    >>> backward = finite_difference(3, delay=0)
    >>> backward.coefficients.tolist(), backward.gain
    ([3.0, -4.0, 1.0], 2.0)
    """
    length = filter_length(length, derivative)
    if delay is None and (length, derivative) == (2, 1):
        return first_difference()
    if delay is None and (length % 2 or derivative == 1):
        return central_difference(length, derivative)
    chosen = _polynomial_stencil(
        "finite difference", length, int(derivative), chosen_delay(delay, length)
    )
    return judged(chosen, "use fewer taps, a delay nearer the middle, or savitzky_golay")


def lyons(length: int = 5) -> Design:
    """Rick Lyons' differentiators, which need only shifts and adds.

    Args:
        length: 5 for the wider band, or 7 for the smaller error.

    >>> lyons(7).gain
    1.625
    """
    if length not in list(_LYONS):
        raise refusal("{length} is {!r}, but Lyons' filters have 5 or 7 taps; use either", length)
    length, half = int(length), np.array(_LYONS[length], float)
    slope = 2 * half @ offsets(length)
    return Design(unfold(length, half), gain=slope, name=label("Lyons", length))


def _polynomial_stencil(family: str, length: int, derivative: int, delay: float) -> Design:
    weights = _lagrange_weights(length, derivative, Fraction(delay))
    name = label(family, length, derivative, delay)
    if any(abs(above) > _LARGEST_TAP * abs(below) for above, below in weights):
        raise refusal(
            "{length} is {} with a delay of {:g}, and that stencil would only amplify rounding; "
            "use fewer taps, or savitzky_golay",
            length,
            delay,
        )
    coefficients, gain = [above / below for above, below in weights], 1
    if length <= _LONGEST_EXACT:
        exact = [Fraction(*weight) for weight in weights]
        divisor = math.lcm(*(tap.denominator for tap in exact))
        if divisor * max(abs(tap) for tap in [Fraction(1), *exact]) <= _LARGEST_TAP:
            coefficients, gain = [int(tap * divisor) for tap in exact], divisor
    return Design(coefficients, gain=gain, delay=delay, name=name, derivative=derivative)


def _lagrange_weights(length: int, derivative: int, delay: Fraction) -> list[tuple[int, int]]:
    """The derivative of each of Lagrange's polynomials, as an exact numerator and denominator."""
    # Sample k lies at the time delay - k. In units of 1 / step, those are whole.
    step = delay.denominator
    times = [delay.numerator - k * step for k in range(length)]
    # The lowest terms of the product of every (t - time).
    product = [1] + [0] * (derivative + 1)
    for time in times:
        product = [lower - time * term for lower, term in zip([0, *product], product, strict=False)]

    weights, below = [], math.factorial(length - 1) * step ** (length - 1 - derivative)
    for k, time in enumerate(times):
        term = 0  # of the product divided by (t - time)
        for power in range(derivative + 1):
            term = (term - product[power]) // time if time else product[power + 1]
        weights.append((math.factorial(derivative) * term, below))
        below = -below * (k + 1) // max(length - 1 - k, 1)
    return weights
