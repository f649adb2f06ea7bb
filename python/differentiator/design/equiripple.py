# SPDX-License-Identifier: GPL-3.0-or-later
"""Parks-McClellan designs, by an exchange algorithm that survives easy requests.

The stock routines start from evenly spaced frequencies and interpolate, which fails once the error
nears rounding. This one starts from the ripples of the least-squares design, which already
alternate often enough, and solves for the taps directly.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from .antisymmetric import unfold
from .core import Design
from .least_squares import fit
from .objective import Objective

# Below the rounding of the blocks' 32-bit floats, so there is nothing left to level.
NEGLIGIBLE = 3e-8

_GRID_DENSITY = 40
_MOST_EXCHANGES = 40


def equiripple(
    length: int,
    passband: float | None = None,
    stopband: float | None = None,
    samp_rate: float = 1.0,
    stopband_weight: float = 1.0,
    relative: bool = True,
) -> Design:
    """The smallest peak error for a length (Parks-McClellan).

    Args:
        length: Number of taps. Only an even length can be full band.
        passband: Where the band to differentiate ends. Leave it out for the full band.
        stopband: Where the band to reject starts, if there is one.
        samp_rate: The sample rate, if the bands are in Hz.
        stopband_weight: The passband's peak error divided by the stopband's peak gain.
        relative: Minimise the relative error; otherwise the absolute error.

    >>> equiripple(31, passband=0.4).usable_bandwidth(1e-4) > 0.4
    True
    """
    objective = Objective.checked(length, passband, stopband, samp_rate, stopband_weight, relative)
    taps = unfold(objective.length, level(objective))
    return Design(taps, name=f"equiripple, {objective.length} taps")


def level(objective: Objective, negligible: float = NEGLIGIBLE) -> Floats:
    """The half of the taps with the smallest peak error, or with one that is negligible."""
    w = objective.grid(_GRID_DENSITY)
    half = best = fit(objective)
    if not objective.relative:
        negligible *= min(objective.passband, 1)
    best_peak, lower_bound = np.inf, 0.0
    for _ in range(_MOST_EXCHANGES):
        error = objective.error(half, w)
        peak = np.max(np.abs(error))
        if peak < best_peak:
            best, best_peak = half, peak
        reference = alternating_peaks(error, len(half) + 1)
        if peak < max(negligible, 1.0001 * lower_bound) or len(reference) <= len(half):
            break
        matrix, target = objective.equations(w[reference])
        solution = np.linalg.solve(np.c_[matrix, np.sign(error[reference])], target)
        half, lower_bound = solution[:-1], abs(solution[-1])
    return best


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
