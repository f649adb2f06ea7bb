# SPDX-License-Identifier: GPL-3.0-or-later
"""The design with the least integrated squared error."""

import numpy as np
from scipy import linalg, special

from ..arrays import Floats
from .antisymmetric import unfold
from .core import Design
from .objective import Objective

# An easy request has countless answers that differ only by rounding in the band, and most have a
# huge gain outside it. This small price on the taps' energy picks the one with the least noise.
RIDGE = 1e-12


def least_squares(
    length: int,
    passband: float | None = None,
    stopband: float | None = None,
    samp_rate: float = 1.0,
    stopband_weight: float = 1.0,
    relative: bool = True,
) -> Design:
    """Least squared error: better than equiripple over most of the band, and worse at its edge.

    Args:
        length: Number of taps. Only an even length can be full band.
        passband: Where the band to differentiate ends. Leave it out for the full band.
        stopband: Where the band to reject starts, if there is one.
        samp_rate: The sample rate, if the bands are in Hz.
        stopband_weight: How much the stopband's gain counts, against the passband's error.
        relative: Minimise the relative error; otherwise the absolute error.

    >>> least_squares(15, 60e3, samp_rate=240e3).usable_bandwidth(1e-4, 240e3) > 60e3
    True
    """
    objective = Objective.checked(length, passband, stopband, samp_rate, stopband_weight, relative)
    taps = unfold(objective.length, fit(objective))
    return Design(taps, name=f"least squares, {objective.length} taps")


def fit(objective: Objective) -> Floats:
    """Integrates by Gauss-Legendre quadrature. The normal equations would lose half the digits."""
    nodes, weights = [], []
    for low, high in objective.bands:
        roots, shares = special.roots_legendre(2 * objective.ripples(low, high))
        nodes.append(low + (high - low) * (roots + 1) / 2)
        weights.append(shares * (high - low) / (2 * objective.passband))
    scale = np.sqrt(np.concatenate(weights))
    matrix, target = objective.equations(np.concatenate(nodes))
    unknowns = matrix.shape[1]
    ridge = RIDGE * np.linalg.norm(target * scale) * np.eye(unknowns)
    projected, triangle = linalg.qr_multiply(
        np.vstack([matrix * scale[:, None], ridge]), np.r_[target * scale, np.zeros(unknowns)]
    )
    return linalg.solve_triangular(triangle, projected)
