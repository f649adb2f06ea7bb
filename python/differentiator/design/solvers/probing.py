# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells whether an equiripple design of some length would do, for a part of its cost."""

import math

import numpy as np

from ...common.arrays import Floats
from ..core import Design
from ..limits import reference_gain
from .least_squares import fit
from .objective import NEGLIGIBLE, Objective
from .remez import exchanges, least_peak, levelled

_COARSE = 10  # grid points for each ripple
_MARGIN = 1.0003  # for a peak that falls between two points of a grid
# The peak against its lower bound, at which to stop: once the verdict is known, and otherwise.
_CLOSE_IF_DECIDED, _CLOSE = 1.15, 1.001
_TOO_NEAR_TO_TELL = 0.99  # of the error allowed: the coarse grid misses peaks by up to 1%
_NEAR = 0.08  # in length, for one design's ripples to be a good start for another


def checked_peak(chosen: Design, objective: Objective) -> float:
    """The objective's peak error, on a dense grid that the design has not seen."""
    peak = chosen.peak_error or 0
    if chosen.attenuation_db is not None:
        reference = reference_gain(objective.passband, objective.derivative)
        peak = max(
            peak, objective.stopband_weight * reference * 10 ** (-chosen.attenuation_db / 20)
        )
    return _MARGIN * peak


class Probe:
    """Gives a `length_search.Excess`. It stops once that is plain, and starts from the last."""

    def __init__(self, max_error: float) -> None:
        self._max_error = max_error
        self._answers: dict[Objective, float] = {}
        self._last: tuple[Objective, Floats] | None = None

    def __call__(self, objective: Objective) -> float:
        if objective not in self._answers:
            start = self._start_from_last(objective)
            error, is_sure = (0.0, False) if start is None else self._level(objective, start)
            if not is_sure:
                error, _ = self._level(objective, fit(objective))
            self._answers[objective] = math.log(error / self._max_error + 1e-9)
        return self._answers[objective]

    def _level(self, objective: Objective, start: Floats) -> tuple[float, bool]:
        """The least error, and whether that is sure."""
        least = math.inf
        for each in exchanges(objective, start, _COARSE):
            least, bound = min(least, each.peak), each.lower_bound
            is_decided = each.peak < self._max_error or bound > self._max_error
            if each.peak < (_CLOSE_IF_DECIDED if is_decided else _CLOSE) * bound:
                self._last = objective, each.ripples
                if _TOO_NEAR_TO_TELL < bound / self._max_error <= 1:
                    taps = least_peak(objective, 0, start=each.half)
                    return checked_peak(objective.design("", taps), objective), True
                return bound, True
            if each.peak < min(NEGLIGIBLE, self._max_error / 2):
                return least, True
        return least, False

    def _start_from_last(self, objective: Objective) -> Floats | None:
        if self._last is None:
            return None
        last, ripples = self._last
        same_bands = last.bands == objective.bands and (last.length - objective.length) % 2 == 0
        if not same_bands or abs(last.length / objective.length - 1) > _NEAR:
            return None
        # Each band gains ripples in proportion to its width.
        bands = np.split(ripples, [np.searchsorted(ripples, objective.passband * (1 + 1e-9))])
        added = (objective.length - last.length) // 2
        in_passband = round(added * objective.passband / (math.pi - objective.transition))
        counts = len(bands[0]) + in_passband, len(bands[1]) + added - in_passband
        if len(bands[0]) == 0 or min(counts) < 0 or (counts[1] and not len(bands[1])):
            return None
        stretched = [
            np.interp(np.linspace(0, len(band) - 1, count), np.arange(len(band)), band)
            for band, count in zip(bands, counts, strict=True)
            if count
        ]
        w = np.concatenate(stretched)
        if len(w) != len(ripples) + added or np.any(np.diff(w) <= 0):
            return None
        return levelled(objective, w, (-1.0) ** np.arange(len(w)))[0]
