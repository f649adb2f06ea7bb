# SPDX-License-Identifier: GPL-3.0-or-later
"""Minimises the peak error, by an exchange algorithm that survives easy requests.

The stock routines start from evenly spaced frequencies and interpolate, which fails once the error
nears rounding. This one starts from the ripples of the least-squares design, which already
alternate often enough, and solves for the taps directly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats
from ..limits import reference_gain
from . import low_delay
from .least_squares import fit
from .objective import NEGLIGIBLE, Objective

_GRID_DENSITY = 40  # points for each ripple: a peak is then missed by under 0.1%
_MOST_EXCHANGES = 40  # it converges in about four
_CONVERGED = 1.0001  # the peak error, against its lower bound


def least_peak(
    objective: Objective, negligible: float = NEGLIGIBLE, start: Floats | None = None
) -> Floats:
    """The taps with the smallest peak error, or with one that is negligible."""
    if objective.delay is not None:
        return low_delay.least_peak(objective, negligible)
    if not objective.relative:
        negligible *= reference_gain(objective.passband, objective.derivative)
    best, best_peak = fit(objective) if start is None else start, np.inf
    for each in exchanges(objective, best, _GRID_DENSITY):
        if each.peak < best_peak:
            best, best_peak = each.half, each.peak
        if each.peak < max(negligible, _CONVERGED * each.lower_bound):
            break
    return objective.taps(best)


class Round(NamedTuple):
    half: Floats  # of the taps
    peak: float
    lower_bound: float  # on the peak error of any taps
    ripples: Floats  # the frequencies of the error's extremes


def exchanges(objective: Objective, half: Floats, density: int) -> Iterator[Round]:
    """Remez's algorithm: level the error at its extremes, and find the new ones."""
    w, lower_bound = objective.grid(density), 0.0
    for _ in range(_MOST_EXCHANGES):
        error = objective.error(half, w)
        peaks = alternating_peaks(error, len(half) + 1)
        yield Round(half, np.max(np.abs(error)), lower_bound, w[peaks])
        if len(peaks) <= len(half):
            return
        half, lower_bound = levelled(objective, w[peaks], np.sign(error[peaks]))


def levelled(objective: Objective, w: Floats, signs: Floats) -> tuple[Floats, float]:
    """The half whose error has one size at all of w, with these signs, and that size."""
    matrix, target = objective.equations(w)
    solution = np.linalg.solve(np.c_[matrix, signs], target)
    return solution[:-1], abs(solution[-1])


def alternating_peaks(error: Floats, count: int) -> NDArray[np.intp]:
    """The indices of up to `count` large extremes whose signs alternate."""
    size = np.abs(error)
    runs = np.split(np.arange(len(error)), np.flatnonzero(np.diff(error < 0)) + 1)
    peaks = [run[np.argmax(size[run])] for run in runs]
    while len(peaks) > count:
        sizes = size[peaks]
        smallest = int(np.argmin(sizes))
        if len(peaks) == count + 1 or smallest in (0, len(peaks) - 1):
            del peaks[0 if sizes[0] < sizes[-1] else -1]
        else:  # an inner peak takes a neighbour with it, or two of one sign would meet
            first = smallest - 1 if sizes[smallest - 1] < sizes[smallest + 1] else smallest
            del peaks[first : first + 2]
    return np.array(peaks)
