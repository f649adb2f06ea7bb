# SPDX-License-Identifier: GPL-3.0-or-later
"""Least-squares polynomials through evenly spaced samples."""

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from ...common.arrays import Floats


def fit_weights(length: int, degree: int, positions: ArrayLike, derivative: int = 0) -> Floats:
    """Row k turns `length` samples into their polynomial's derivative at positions[k].

    SciPy's savgol_coeffs fits plain powers, and loses every digit on long filters.
    """
    half = (length - 1) / 2
    samples = legendre.legvander(np.arange(length) / half - 1, degree)
    slopes = legendre.legder(np.eye(degree + 1), derivative, 1 / half)
    wanted = legendre.legval(np.asarray(positions) / half - 1, slopes)
    return np.linalg.lstsq(samples.T, wanted, rcond=None)[0].T
