# SPDX-License-Identifier: GPL-3.0-or-later
"""FM and FSK lie on a circle, and a radio's DC spike is its centre."""

import numpy as np

from ..common.arrays import Samples


def circle_centres(points: Samples, damping: float = 0.0) -> Samples:
    """Kasa's fit (1976), to each row of points whose mean is 0.

    It is the least-squares solution of |x|^2 = 2 Re(x conj(centre)) + constant. With `damping`,
    a row that lies on a line gives about 0.
    """
    powers = points.real**2 + points.imag**2
    power, square, skew = (each.mean(axis=-1) for each in (powers, points**2, powers * points))
    determinant = (1 + damping) * power**2 - np.abs(square) ** 2 + 1e-200
    return (power * skew - square * np.conj(skew)) / determinant
