# SPDX-License-Identifier: GPL-3.0-or-later
"""Least-squares polynomials through evenly spaced samples."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from ...common.arrays import Floats


def fit_weights(length: int, degree: int, positions: ArrayLike, derivative: int = 0) -> Floats:
    """Row k turns `length` samples into their polynomial's derivative at positions[k].

    SciPy's savgol_coeffs fits plain powers, and loses every digit on long filters.
    """
    samples = legendre_at(length, degree, np.arange(length))
    wanted = legendre_at(length, degree, positions, derivative)
    return np.linalg.lstsq(samples, wanted, rcond=None)[0].T


class PolynomialFit(NamedTuple):
    """An `ends.CurveFit`."""

    degree: int
    derivative: int

    def __call__(self, length: int) -> tuple[Floats, Floats]:
        degree, positions = min(self.degree, length - 1), np.arange(length)
        to_curve = np.linalg.pinv(legendre_at(length, degree, positions))
        return to_curve, legendre_at(length, degree, positions, self.derivative)


def legendre_at(length: int, degree: int, positions: ArrayLike, derivative: int = 0) -> Floats:
    """Row k is the derivative of Legendre's polynomial k, stretched over `length` samples."""
    half = (length - 1) / 2
    slopes = legendre.legder(np.eye(degree + 1), derivative, 1 / half)
    return (legendre.legvander(np.asarray(positions) / half - 1, len(slopes) - 1) @ slopes).T


def orthonormal_polynomials(length: int, count: int) -> Floats:
    """Column k is Gram's polynomial of degree k, by Arnoldi's method, which holds at any degree."""
    times, rows = np.linspace(-1, 1, length), np.zeros((count, length))
    rows[0] = length**-0.5
    for k in range(1, count):
        row = times * rows[k - 1]
        for alike in rows[k % 2 : k : 2][-1:], rows[k % 2 : k : 2]:  # then what rounding has left
            row -= alike @ row @ alike
        rows[k] = (row + (-1) ** k * row[::-1]) / (2 * np.linalg.norm(row))
    return rows.T
