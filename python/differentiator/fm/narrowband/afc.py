# SPDX-License-Identifier: GPL-3.0-or-later
"""Automatic frequency control. It moves a carrier that is far off towards 0 Hz."""

import math
from collections import Counter

import numpy as np

from ...chain.timing import Ramp
from ...common.arrays import Floats, Samples, phasors
from ..quality import FRAME_SECONDS

_TOLERANCE = 600.0  # in Hz: the mean frequency wanders this far with the message
_HARMLESS_OFFSET = 0.1  # of the rate: with more, noise wraps the steps of the phase


class FrequencyControl:
    """It retunes seldom, since that disturbs the weak-signal filter.

    Attributes:
        offset: Where the latest carrier was, in Hz.
    """

    def __init__(self, rate: float, moves: bool) -> None:
        self._rate, self._moves, self._ramp = rate, moves, Ramp(round(FRAME_SECONDS * rate))
        self.offset = self._shift = self._turns = 0.0
        self._frames_at: Counter[float] = Counter()

    @property
    def usual_offset(self) -> float:
        """The median, of all the time that there has been a carrier."""
        offsets, counts = np.transpose(sorted(self._frames_at.items()) or [(0, 1)])
        return float(offsets[np.searchsorted(np.cumsum(counts), counts.sum() / 2)])

    def __call__(self, samples: Samples, carriers: Floats) -> tuple[Samples, Samples]:
        """Takes whole frames, and their `Readings.carriers`. Gives each sample's shift too."""
        shift = self._ramp(list(map(self._follow, carriers.tolist())))
        if not (self._turns or shift.any()) or len(shift) == 0:
            return samples, shift
        turns = self._turns + np.cumsum(shift, dtype=float) / self._rate
        self._turns = turns[-1] % 1
        return samples * phasors(-turns), shift

    def _follow(self, carrier: float) -> float:
        if not math.isnan(carrier):
            self.offset = carrier
            self._frames_at[carrier // 100 * 100 + 50] += 1
            excess = math.copysign(max(abs(carrier) - _HARMLESS_OFFSET * self._rate, 0), carrier)
            if self._moves and abs(excess - self._shift) > _TOLERANCE:
                self._shift = excess
        return self._shift
