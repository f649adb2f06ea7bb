# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows a noisy FM carrier's phase without slipping turns."""

import math

import numpy as np
from scipy import linalg

from ..common.arrays import Floats

ORDER = 4

_MOST_PATHS = 4
_HOPELESS = 10.0  # a cost is minus the logarithm of a likelihood
_ALIKE = 0.5  # squared distance, in standard deviations


def _wrapped(angle: Floats) -> Floats:
    return (angle + np.pi) % (2 * np.pi) - np.pi


class PhaseTracker:
    """A Kalman filter predicts each phase from the last few frequencies.

    A sample only gives the phase to within whole turns, so both ways round are followed until
    later samples show which was right. A path's state is its phase and then its frequencies.

    Attributes:
        steps: For each path, likeliest first, its last `memory` phase steps.
    """

    def __init__(self, memory: int) -> None:
        self._states, self._costs = np.zeros((1, ORDER + 1)), np.zeros(1)
        self._covariance = np.eye(ORDER + 1)  # the paths share it
        self._transition, self._shocks = np.zeros((2, ORDER + 1, ORDER + 1))
        self._mean = 0.0
        self.steps = np.zeros((1, memory))

    def expect(self, mean: float, lags: Floats) -> None:
        """The frequency's mean, and its autocorrelation at lags 0 to `ORDER`."""
        predictor = linalg.solve_toeplitz(lags[:-1], lags[1:])
        self._transition = np.eye(ORDER + 1, k=-1)
        self._transition[:2] = [[1, *predictor], [0, *predictor]]
        self._shocks[:2, :2] = abs(lags[0] - predictor @ lags[1:])
        self._mean = mean

    def measure(self, phase: float, variance: float) -> None:
        covariance = self._transition @ self._covariance @ self._transition.T + self._shocks
        spread = covariance[0, 0] + variance
        gains = covariance[0] / spread
        covariance -= np.outer(gains, gains) * spread
        self._covariance = (covariance + covariance.T) / 2

        expected = self._states @ self._transition.T
        expected[:, 0] += self._mean
        nearest = _wrapped(phase - expected[:, 0])
        surprises = np.concatenate([nearest, nearest - np.copysign(2 * np.pi, nearest)])
        parents = np.arange(len(surprises)) % len(nearest)
        states = expected[parents] + surprises[:, None] * gains
        costs = self._costs[parents] + surprises**2 / (2 * spread)
        steps = states[:, 0] - self._states[parents, 0]
        states[:, 0] = _wrapped(states[:, 0])

        kept = self._best(states[:, :2].tolist(), costs - costs.min())
        self._states, self._costs = states[kept], costs[kept] - costs.min()
        self.steps = np.column_stack([self.steps[parents[kept], 1:], steps[kept]])

    def _best(self, places: list[list[float]], costs: Floats) -> list[int]:
        """Paths that have come together again have the same future, so only the likelier stays."""

        def distance(one: int, other: int) -> float:
            phase = math.remainder(places[one][0] - places[other][0], 2 * math.pi)
            rate = places[one][1] - places[other][1]
            return float(phase**2 / self._covariance[0, 0] + rate**2 / self._covariance[1, 1])

        kept: list[int] = []
        for index in np.argsort(costs).tolist():
            if costs[index] > _HOPELESS or len(kept) == _MOST_PATHS:
                break
            if all(distance(index, other) >= _ALIKE for other in kept):
                kept.append(index)
        return kept
