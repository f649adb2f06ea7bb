# SPDX-License-Identifier: GPL-3.0-or-later
"""Automatic frequency control: it follows a carrier that is off frequency."""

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
NARROWED = 0.65  # a 25 kHz channel's filter, narrowed by this, fits a 12.5 kHz channel

_CROWDED = 3.0  # the power just outside the channel against that inside. Noise gives 1.1
_SHARE_WHEN_CROWDED = 0.5  # of the correction: the rest could take the filter into the neighbour
_DEAD_ZONE = 400.0  # in Hz: well inside the filter's skirt, so it is not worth a retune
_KEPT = 0.9  # of the measurement, from one frame to the next: it remembers 20 ms


def halving_filter(rate: float, bandwidth: float) -> Filter:
    """A channel filter that halves the rate. Those of one rate have the same delay."""
    taps = low_pass(rate, bandwidth / 2 - SKIRT, bandwidth / 2 + SKIRT)
    return Filter(taps, rate, np.complex64, 2)


class Tuned(NamedTuple):
    samples: Samples  # the input, with its carrier moved to 0 Hz
    shift: Samples  # how far they were moved, in Hz, at half of their rate
    is_crowded: Samples  # for each frame: whether there is a strong signal in the next channel


class Shifter:
    """Moves samples down in frequency, by an amount that is given for each frame."""

    def __init__(self, rate: float) -> None:
        # Two frames late, the shift is known before the samples that it is for.
        self._ramp, self._with_shift = Ramp(round(FRAME_SECONDS * rate), late=2), Aligner(2)
        self._rate, self._turns, self._made = rate, 0.0, 0

    def __call__(self, samples: Samples, shifts: list[float]) -> tuple[Samples, Samples]:
        """Gives the samples, and how far they were moved, as in `Tuned`."""
        samples, shift = self._with_shift(samples, self._ramp(shifts))
        if shift.any():
            turns = self._turns + np.cumsum(shift, dtype=float) / self._rate
            samples, self._turns = samples * phasors(-turns), turns[-1] % 1
        elif self._turns:
            samples = samples * np.complex64(cmath.exp(-2j * math.pi * self._turns))
        first, self._made = self._made % 2, self._made + len(shift)
        return samples, shift[first::2]


class FrequencyControl:
    """Moves a carrier to 0 Hz, by its mean frequency.

    It looks for the carrier through a filter of `bandwidth` that stays put, so that it cannot be
    led away. That filter narrows beside a strong neighbour, whose sidebands would pull at it.
    """

    def __init__(self, rate: float, bandwidth: float) -> None:
        widths = bandwidth, NARROWED * bandwidth, bandwidth + 2 * FURTHEST
        self._filters = [halving_filter(rate, width) for width in widths]
        self._frames = [Frames(round(FRAME_SECONDS * rate / 2)) for _ in widths]
        self._rate, self._shifter = rate, Shifter(rate)
        self._mean_step, self._excess = 0j, 0.0

    def __call__(self, samples: Samples) -> Tuned:
        usual, narrow, wide = (
            frames(each(samples)) for frames, each in zip(self._frames, self._filters, strict=True)
        )
        is_crowded = self._crowding(_powers(wide) - _powers(usual), _powers(narrow))
        frames = np.where(is_crowded[:, None], narrow, usual)
        steps = np.sum(frames[:, 1:] * np.conj(frames[:, :-1]), axis=1)
        shifts = np.where(is_crowded, _SHARE_WHEN_CROWDED, 1) * self._shifts(steps.tolist())
        return Tuned(*self._shifter(samples, shifts.tolist()), is_crowded)

    def _crowding(self, outside: Samples, inside: Samples) -> Samples:
        verdicts = []
        for excess in (outside - _CROWDED * inside).tolist():
            self._excess = _KEPT * self._excess + excess
            verdicts.append(self._excess > 0)
        return np.array(verdicts, bool)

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


def _powers(frames: Samples) -> Samples:
    return np.sum(np.abs(frames) ** 2, axis=1, dtype=float)
