# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs for a chosen delay, which fit magnitude and phase together.

With no symmetry, a small error in the band can be bought with a huge gain outside it. So the gain
above the passband is held to the ideal's own peak, pi^derivative.
"""

import warnings
from typing import Any

import numpy as np

from ...common.arrays import Floats, Samples
from ..taps.zeros import with_zeros, zero_gain
from ..warning import DesignWarning
from . import cones
from .objective import NEGLIGIBLE, Objective, crowded

_GRID_DENSITY = 14  # points for each ripple: 1 - cos(pi / 28) is 0.6%
_BETWEEN_POINTS = 1.01  # how far the gain can rise there
_CLOSE_ENOUGH = 1e-3  # of the cost
_LONG = 255  # taps, above which the time is worth saving


def least_peak(objective: Objective, negligible: float = NEGLIGIBLE) -> Floats:
    """The taps with the smallest peak error, or with one that is negligible."""
    errors, target = _equations(objective, objective.grid(_GRID_DENSITY))
    scale, top = np.abs(target).max(), np.pi
    # No filter at all has a peak error of `scale`, so the stopband is held down already.
    if objective.stopband and objective.length > _LONG and scale <= objective.stopband_weight:
        top = objective.stopband
    maps, shifts = _gain_limits(objective, top)
    # The last unknown is the peak.
    maps = np.pad(np.vstack([_as_cones(errors), maps]), [(0, 0), (0, 0), (0, 1)])
    maps[: len(errors), 0, -1] = 1
    shifts = np.vstack([_as_cones(-target), shifts])
    peak = np.eye(maps.shape[-1])[-1]

    def is_close(x: Floats, gap: float) -> bool:
        return bool(gap < _CLOSE_ENOUGH * x[-1] / scale or x[-1] < negligible * scale)

    nothing = np.zeros((0, len(peak))), np.zeros(0)
    solution = _minimise(peak / scale, nothing, (maps, shifts), 2 * scale * peak, is_close)
    return with_zeros(solution[:-1], objective.derivative)


def least_squared(objective: Objective) -> Floats:
    w, scale = objective.quadrature(3)
    errors, wanted = _equations(objective, w)
    scale /= np.linalg.norm(wanted * scale)
    errors, wanted = errors * scale[:, None], wanted * scale
    matrix, target = np.vstack([errors.real, errors.imag]), np.r_[wanted.real, wanted.imag]
    maps, shifts = _gain_limits(objective)
    if len(maps) == 0:
        return with_zeros(np.linalg.lstsq(matrix, target, rcond=None)[0], objective.derivative)

    def is_close(x: Floats, gap: float) -> bool:
        cost = np.sum((matrix @ x - target) ** 2) / 2
        return bool(gap < _CLOSE_ENOUGH * cost or cost < NEGLIGIBLE**2 / 2)

    zeros = np.zeros(matrix.shape[1])
    solution = _minimise(zeros, (matrix, target), (maps, shifts), zeros, is_close)
    return with_zeros(solution, objective.derivative)


def _minimise(*problem: Any) -> Floats:
    try:
        return cones.minimise(*problem)
    except cones.NotConverged as error:
        way_out = "a better design may exist, so try other taps or another delay"
        warnings.warn(f"{error}; {way_out}", DesignWarning, stacklevel=5)
        return error.best


def _equations(objective: Objective, w: Floats) -> tuple[Samples, Samples]:
    """A matrix and a target such that the error at w is matrix @ quotient - target."""
    weight, wanted = objective.weight_and_wanted(w)
    return _responses(objective, w) * weight[:, None], weight * wanted + 0j


def _responses(objective: Objective, w: Floats) -> Samples:
    """The matrix that turns the quotient into the response, less the ideal's phase."""
    order = objective.derivative
    lags = np.arange(objective.length - order) + order / 2 - objective.lag
    return np.exp(-1j * np.outer(w, lags)) * zero_gain(w)[:, None] ** order


def _gain_limits(objective: Objective, top: float = np.pi) -> tuple[Floats, Floats]:
    low = objective.passband
    points = _GRID_DENSITY * objective.ripples(low, top) if low < np.pi else 0
    w = crowded(low, top, points)
    # Where the passband itself comes near the ideal's peak, the limit must not cut into it.
    limit = np.maximum(np.pi**objective.derivative / _BETWEEN_POINTS, low**objective.derivative)
    return _as_cones(_responses(objective, w) / limit), np.tile([1.0, 0, 0], (points, 1))


def _as_cones(values: Samples) -> Floats:
    return np.stack([np.zeros(values.shape), values.real, values.imag], axis=1)
