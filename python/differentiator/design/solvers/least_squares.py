# SPDX-License-Identifier: GPL-3.0-or-later
"""Minimises the integrated squared error."""

import numpy as np
from scipy import linalg

from ...common.arrays import Floats
from . import low_delay
from .objective import Objective

# An easy request has countless answers that differ only by rounding in the band, and most have a
# huge gain outside it. This small price on the taps' energy picks the one with the least noise.
_RIDGE = 1e-12


def least_squared(objective: Objective) -> Floats:
    if objective.delay is not None:
        return low_delay.least_squared(objective)
    return objective.taps(fit(objective))


def fit(objective: Objective) -> Floats:
    """Half of the taps, by QR. The normal equations would lose half the digits."""
    w, scale = objective.quadrature(2)
    matrix, target = objective.equations(w)
    unknowns = matrix.shape[1]
    ridge = _RIDGE * np.linalg.norm(target * scale) * np.eye(unknowns)
    projected, triangle = linalg.qr_multiply(
        np.vstack([matrix * scale[:, None], ridge]), np.r_[target * scale, np.zeros(unknowns)]
    )
    return linalg.solve_triangular(triangle, projected)
