# SPDX-License-Identifier: GPL-3.0-or-later
"""The zeros at DC. The d-th derivative has d of them, or its relative error there has no bound.

So every FIR design is a quotient times (1 - 1/z)^d, and the families design the quotient.
"""

import numpy as np

from ...common.arrays import Floats

_ROUNDING = 1e-9


def has_zero_at_dc(taps: Floats) -> bool:
    return bool(abs(taps.sum()) <= _ROUNDING * np.abs(taps).sum())


def with_zeros(quotient: Floats, count: int) -> Floats:
    """Takes differences along the first axis. That keeps a symmetry exact, and flips it."""
    for _ in range(count):
        quotient = np.diff(quotient, axis=0, prepend=0, append=0)
    return quotient


def without_zeros(taps: Floats, most: int, centre: float) -> tuple[Floats, int]:
    """The quotient, and how many zeros came out of it.

    The sums run from both ends towards `centre`, so that rounding does not grow along the tails.
    """
    for count in range(most):
        if len(taps) < 2 or not has_zero_at_dc(taps):
            return taps, count
        split = min(max(round(centre - count / 2), 0), len(taps) - 1)
        taps = np.r_[np.cumsum(taps[:split]), -np.cumsum(taps[:split:-1])[::-1]]
    return taps, most


def zero_gain(w: Floats) -> Floats:
    """The gain of one zero: the size of 1 - exp(-jw)."""
    return 2 * np.sin(w / 2)
