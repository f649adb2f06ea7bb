# SPDX-License-Identifier: GPL-3.0-or-later
"""Automatic frequency control: it moves a carrier to 0 Hz, if that is better than leaving it."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ...chain.timing import Aligner, Ramp
from ...common.arrays import Floats, Samples, phasors
from ..quality import FRAME_SECONDS
from .channel_meter import ChannelMeter, Readings

FURTHEST = 6.25e3  # any further, and it is nearer to the next channel
_MEAN_ERROR = 300.0  # in Hz: speech moves the mean frequency by this much

_DEAD_ZONE = 400.0  # in Hz: well inside the filter's skirt, so it is not worth a retune
_FULL_FROM = 800.0  # in Hz: the correction fades in between the two
_TOLERANCE = 1.1  # of the disturbance: where it makes no difference, the shift must not flutter

# A carrier at the tuned frequency is not given up for another, however steady.
_CARRIER_BELOW = 0.5  # in disturbance, which is 3 dB of carrier to noise
_SAME_SIGNAL = 2.5e3  # in Hz, between their mean frequencies


class Tuned(NamedTuple):
    samples: Samples  # the input, with its carrier moved to 0 Hz
    shift: Samples  # how far they were moved, in Hz, at half of their rate
    readings: Readings  # of those samples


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


def to_mean_frequency(readings: Readings) -> Floats:
    size = np.abs(readings.frequency)
    return readings.frequency * np.interp(size, [_DEAD_ZONE, _FULL_FROM], [0, 1])


class FrequencyControl:
    """Tries each shift that is proposed on the side, and measures that beside doing nothing.

    Args:
        widths: As for `ChannelMeter`.
        swing: In Hz: how far data can move the mean frequency. For voice it is 0.

    Attributes:
        measure: Gives the readings of the samples as they are.
        shift: The latest, in Hz.
    """

    def __init__(self, rate: float, widths: list[float], swing: float = 0.0) -> None:
        self._furthest = FURTHEST + max(swing, _MEAN_ERROR)
        self.measure = ChannelMeter(rate, widths, self._furthest, for_data=swing > 0)
        self._on_trial = ChannelMeter(rate, widths, for_data=swing > 0)
        self._trial_shifter, self._shifter = Shifter(rate), Shifter(rate)
        self._in_step = Aligner(1 + 2 * len(Readings._fields))
        self.lookahead, self.shift = self.measure.lookahead, 0.0

    def __call__(self, samples: Samples, plain: Readings, proposed: Floats | None) -> Tuned:
        """Takes what `measure` gave, and a shift for each frame. None leaves them alone."""
        if proposed is None:
            return Tuned(*self._shifter(samples, [0.0] * len(plain.frequency)), plain)
        trial = self._on_trial(self._trial_shifter(samples, proposed.tolist())[0])
        proposed, *both = self._in_step(proposed, *plain, *trial)
        plain, trial = Readings(*both[: len(plain)]), Readings(*both[len(plain) :])
        helps = trial.disturbance <= _TOLERANCE * plain.disturbance
        found_at = proposed + trial.frequency
        is_another = np.abs(found_at - plain.frequency) > _SAME_SIGNAL
        helps &= ~(is_another & (plain.disturbance < _CARRIER_BELOW))
        helps &= np.abs(found_at) <= self._furthest
        shifts = np.where(helps, proposed, 0).tolist()
        self.shift = shifts[-1] if shifts else self.shift
        return Tuned(*self._shifter(samples, shifts), Readings(*np.where(helps, trial, plain)))
