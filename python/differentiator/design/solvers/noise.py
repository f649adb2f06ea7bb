# SPDX-License-Identifier: GPL-3.0-or-later
"""Minimises the peak error and the noise together, as the root of the sum of their squares.

With t for the peak, that is the shortest vector (t, noise x taps) that keeps the error within t at
every frequency. Lawson and Hanson solve such a least-distance programme by non-negative least
squares. Each round adds the peaks of the error to the frequencies that are watched.
"""

import math

import numpy as np
from scipy import optimize, signal, special

from ...common.arrays import Floats, Samples
from ..taps.polynomials import legendre_at
from ..taps.zeros import with_zeros, without_zeros
from .objective import Objective

_GRID_DENSITY = 24  # points for each ripple: a peak is then missed by 0.2%
_MOST_ROUNDS = 40  # it usually takes under ten
_TRACE = 1e-3  # it raises the total error by under 0.05%
_CONVERGED = 1.002  # the total error, against its lower bound
_SERIES_TERMS = 18  # 1 / 18! is the rounding of a double


def least_total(objective: Objective, noise: float, expected: float) -> Floats:
    """`noise` is the error that taps of unit noise gain have, and `expected` about the total."""
    matrix, target = _equations(objective, objective.grid(_GRID_DENSITY))
    length, mirror = objective.length, (-1) ** objective.derivative
    if objective.delay is None:  # each unknown is a pair of taps, of unit norm
        pair_norms = np.where(np.arange((length + 1) // 2) == (length - 1) / 2, 1, math.sqrt(2))
        matrix = matrix[:, : len(pair_norms)] * pair_norms
    # A trace of the mean squared error joins the cost. Around the least of that quadratic, and in
    # its units, every number is of a size that the solver can work with.
    left, strengths, right = np.linalg.svd(
        np.vstack([matrix.real, matrix.imag][: 1 + np.iscomplexobj(matrix)]) / noise,
        full_matrices=False,
    )
    if np.iscomplexobj(matrix):
        left = left[: len(target)] + 1j * left[len(target) :]
    trace = _TRACE / len(target)
    units = np.sqrt(1 + trace * strengths**2)
    least = trace * strengths * (left.T.conj() @ target).real / units**2 / expected
    move = _shortest_within_peak(
        left * (strengths / units),
        target / expected - left @ (strengths * least),
        float(np.linalg.norm(least)),
    )
    taps = right.T @ (least + move / units) * expected / noise
    if objective.delay is None:
        taps = np.r_[taps / pair_norms, mirror * (taps / pair_norms)[: length // 2][::-1]]
        taps = (taps + mirror * taps[::-1]) / 2
    return with_zeros(*without_zeros(taps, objective.derivative, objective.lag))


def _shortest_within_peak(matrix: Samples, target: Samples, size: float) -> Floats:
    """The x that minimises |x|^2 + max |matrix @ x - target|^2, to which `size`^2 is added."""
    solution, watched = np.zeros(1 + matrix.shape[1]), np.zeros((0, 2 + matrix.shape[1]))
    for _ in range(_MOST_ROUNDS):
        error = matrix @ solution[1:] - target
        sizes, rest = np.abs(error), math.hypot(size, np.linalg.norm(solution[1:]))
        if math.hypot(sizes.max(), rest) <= _CONVERGED * math.hypot(solution[0], rest):
            break
        # At each of its peaks, the error must stay within bounds in the direction that it now has.
        worst = signal.find_peaks(np.r_[0, sizes, 0], solution[0])[0] - 1
        rows = -np.conj(error[worst] / sizes[worst])[:, None] * np.c_[matrix[worst], target[worst]]
        watched = np.vstack([watched, np.c_[np.ones(len(worst)), rows.real]])
        solution = _least_distance(watched)
    return solution[1:]


def noise_floor(objective: Objective, noise: float) -> float:
    """The least total error at any length: that of the noise inside the passband."""
    power = 2 * objective.derivative + 1
    floor = noise * math.sqrt(objective.passband**power / (power * math.pi))
    return floor / math.hypot(1, floor)  # a gain a little under 1 trades noise for error


def _least_distance(constraints: Floats) -> Floats:
    """The shortest z for which each row (g, h) has g @ z >= h."""
    columns = (constraints / np.linalg.norm(constraints, axis=1, keepdims=True)).T
    weights, _ = optimize.nnls(columns, np.eye(1, len(columns), len(columns) - 1)[0], maxiter=10**5)
    # Their own formula for z loses half of the digits.
    active = columns.T[weights > 0]
    return np.linalg.lstsq(active[:, :-1], active[:, -1], rcond=1e-15)[0]


def _equations(objective: Objective, w: Floats) -> tuple[Samples, Samples]:
    """A matrix and a target such that the error is matrix @ taps - target, given the zeros at DC.

    The rows have no polynomial below the derivative's degree in them, and so neither have the taps.
    """
    order, lags = objective.derivative, np.arange(objective.length) - objective.lag
    weight, wanted = objective.weight_and_wanted(w)
    turns = -1j * np.outer(w, lags)
    # Near DC the terms that those zeros cancel would leave only rounding, so they are left out.
    responses, is_near = np.exp(turns), w * np.abs(lags).max() < 1
    series = 1 / special.factorial(np.arange(order + _SERIES_TERMS, order - 1, -1))
    responses[is_near] = turns[is_near] ** order * np.polyval(series, turns[is_near])
    matrix = responses * (weight / 1j**order)[:, None]
    if objective.delay is None:
        matrix = matrix.real
    polynomials, _ = np.linalg.qr(legendre_at(len(lags), order - 1, np.arange(len(lags))).T)
    return matrix - matrix @ polynomials @ polynomials.T, weight * wanted
