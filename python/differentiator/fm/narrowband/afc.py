# SPDX-License-Identifier: GPL-3.0-or-later
"""Automatic frequency control: a channel filter that is retuned to a carrier off frequency."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ...chain.filters import Filter, low_pass
from ...chain.timing import Aligner, Frames, Ramp
from ...common.arrays import Samples, phasors

FRAME_SECONDS = 2e-3
SKIRT = 1e3  # from the filter's half-amplitude point to each end of its transition
FURTHEST = 6.25e3  # any further, and it is nearer to the next channel

_DEAD_ZONE = 400.0  # in Hz: well inside the filter's skirt, so it is not worth a retune
_KEPT = 0.9  # of the measurement, from one frame to the next: it remembers 20 ms


class Tuned(NamedTuple):
    carrier: Samples  # filtered, and moved to 0 Hz
    shift: Samples  # how far each sample was moved, in Hz. It comes early, but lined up.
    moved: Samples  # the input, moved but not filtered
    unmoved: Samples  # what the filter gives when it stays put, in frames


class FrequencyControl:
    """Filters to `bandwidth` around the carrier, and halves the rate.

    The carrier is looked for through a second filter that stays put. So a neighbour cannot pull
    the first away, unless it is in the channel already.
    """

    def __init__(self, rate: float, bandwidth: float) -> None:
        taps = low_pass(rate, bandwidth / 2 - SKIRT, bandwidth / 2 + SKIRT)
        self._fixed, self._moving = (Filter(taps, rate, np.complex64, 2) for _ in range(2))
        self._frames = Frames(round(FRAME_SECONDS * rate / 2))
        # Two frames late, the shift is known before the samples that it is for.
        self._ramp, self._with_shift = Ramp(round(FRAME_SECONDS * rate), late=2), Aligner(2)
        self._rate, self._mean_step, self._turns, self._made = rate, 0j, 0.0, 0
        self.lookahead = self._moving.lookahead

    def __call__(self, samples: Samples) -> Tuned:
        frames = self._frames(self._fixed(samples))
        steps = np.sum(frames[:, 1:] * np.conj(frames[:, :-1]), axis=1)
        samples, shift = self._with_shift(samples, self._ramp(self._shifts(steps.tolist())))
        if shift.any():
            turns = self._turns + np.cumsum(shift, dtype=float) / self._rate
            samples, self._turns = samples * phasors(-turns), turns[-1] % 1
        elif self._turns:
            samples = samples * np.complex64(cmath.exp(-2j * math.pi * self._turns))
        first, self._made = self._made % 2, self._made + len(shift)
        return Tuned(self._moving(samples), shift[first::2], samples, frames)

    def _shifts(self, steps: list[complex]) -> list[float]:
        """Averages the phase steps, weighted by power so that a new carrier takes over at once."""
        shifts = []
        for step in steps:
            self._mean_step = _KEPT * self._mean_step + step
            hertz = cmath.phase(self._mean_step) * self._rate / (4 * math.pi)
            # The correction fades in above the dead zone, and out again past the furthest.
            size = min(
                abs(hertz), 2 * (abs(hertz) - _DEAD_ZONE), 8 * (FURTHEST + SKIRT - abs(hertz))
            )
            shifts.append(math.copysign(size, hertz) if size > 0 else 0.0)
        return shifts
