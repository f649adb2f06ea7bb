# SPDX-License-Identifier: GPL-3.0-or-later
"""Savitzky-Golay differentiators."""

import numpy as np
from numpy.polynomial import legendre

from ..checks import whole_number
from .antisymmetric import offsets, unfold
from .core import Design
from .limits import filter_length

_HIGHEST_ORDER = 32


def savitzky_golay(length: int, order: int = 2) -> Design:
    """The slope of a fitted polynomial: the least noise for a signal that is locally one.

    Args:
        length: Number of taps, odd or even.
        order: The polynomial's degree: below the length, and at most 32. 1 and 2 are the same.

    >>> (10 * savitzky_golay(5).taps).round(9).tolist()
    [2.0, 1.0, 0.0, -1.0, -2.0]
    """
    length = filter_length(length)
    order = whole_number("order", order, 1, min(length - 1, _HIGHEST_ORDER))
    # SciPy's savgol_coeffs fits plain powers, and loses every digit on long filters.
    t = offsets(length)
    odd_polynomials = legendre.legvander(t / t[-1], order)[:, 1::2]
    slopes = legendre.legval(0, legendre.legder(np.eye(order + 1)))[1::2] / t[-1]
    half = np.linalg.lstsq(odd_polynomials.T, slopes / 2, rcond=None)[0]
    return Design(unfold(length, half), name=f"Savitzky-Golay (order {order}), {length} taps")
