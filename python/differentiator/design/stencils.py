# SPDX-License-Identifier: GPL-3.0-or-later
"""The fixed stencils, normalised to unit slope at zero frequency."""

import math
from fractions import Fraction

import numpy as np

from ..checks import whole_number
from .antisymmetric import offsets, unfold
from .core import Design
from .limits import MAX_LENGTH

# R. Lyons, "A New Contender in the Digital Differentiator Race" (2015), from the centre outwards.
_LYONS = {5: [31 / 32, -3 / 16], 7: [1, 0, -1 / 16]}

# The longest central difference whose whole-number coefficients a float holds exactly.
_LONGEST_EXACT = 37


def first_difference() -> Design:
    """x[n] - x[n - 1]: the cheapest differentiator. Its delay is half a sample.

    >>> first_difference().taps.tolist()
    [1.0, -1.0]
    """
    return _stencil(2, [1], "first difference")


def central_difference(length: int = 3) -> Design:
    """The stencil that is exact for polynomials of degree below `length`.

    Args:
        length: Any odd number of taps; 5 is the five-point stencil.

    >>> five_point = central_difference(5)
    >>> five_point.coefficients.tolist(), five_point.gain
    ([-1.0, 8.0, 0.0, -8.0, 1.0], 12.0)
    """
    length = whole_number("length", length, 3, MAX_LENGTH)
    if length % 2 == 0:
        raise ValueError(
            f"length is {length}, but a central difference is odd; use {length - 1} or {length + 1}"
        )
    reach = length // 2
    half, ratio = [], Fraction(-1)
    for k in range(1, reach + 1):
        ratio *= Fraction(k - reach - 1, reach + k)
        half.append(ratio / k)
    name = f"central difference, {length} taps"
    if length > _LONGEST_EXACT:
        return Design(unfold(length, np.array(half, float)), name=name)
    scale = math.lcm(*(tap.denominator for tap in half))
    return _stencil(length, [int(tap * scale) for tap in half], name)


def finite_difference(length: int = 3) -> Design:
    """The first difference for 2 taps, or the central difference for any odd length.

    Args:
        length: 2, or any odd number of taps.

    >>> finite_difference(2).delay
    0.5
    """
    return first_difference() if length == 2 else central_difference(length)


def lyons(length: int = 5) -> Design:
    """Rick Lyons' differentiators, which need only shifts and adds.

    Args:
        length: 5 for the wider band, or 7 for the smaller error.

    >>> lyons(7).gain
    1.625
    """
    if length not in list(_LYONS):
        raise ValueError(f"length is {length!r}, but Lyons' filters have 5 or 7 taps; use either")
    return _stencil(int(length), _LYONS[length], f"Lyons, {length:g} taps")


def _stencil(length: int, half: list[float], name: str) -> Design:
    slope = sum(Fraction(tap) * int(2 * k) for tap, k in zip(half, offsets(length), strict=True))
    return Design(unfold(length, np.array(half, float)), gain=float(slope), name=name)
