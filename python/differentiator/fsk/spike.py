# SPDX-License-Identifier: GPL-3.0-or-later
"""Removes a radio's DC spike, and leaves a tone that happens to lie at 0 Hz.

FSK lies on a circle, and noise in a cloud, and the spike is the centre of either. So each stretch
of samples gets a circle fit, and a centre is taken only if nearly all of them agree.
"""

import numpy as np

from ..chain.circle import circle_centres
from ..chain.timing import NOTHING, Frames
from ..common.arrays import Samples, phasors

_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 64
_NEW_STRETCHES = 16  # from one piece of the input: more would only cost time
_NEAR, _AGREEING_SHARE = 0.7, 0.9  # against the spike's size, and of the stretches


def without_spike(samples: Samples) -> Samples:
    """For a whole recording."""
    length = len(samples) // _MOST_STRETCHES
    if length < _FEWEST_STRETCHES:
        return samples
    rows = samples[: length * _MOST_STRETCHES].reshape(-1, length)
    return samples - _agreed(_centres(rows))


class SpikeRemover:
    """For a stream in which the spike has been moved to a frequency, in cycles per sample."""

    def __init__(self, frequency: float, stretch: int) -> None:
        self._frequency, self._turns, self._tone = frequency, 0.0, NOTHING
        self._stretches, self._centres = Frames(stretch), NOTHING

    def __call__(self, samples: Samples) -> Samples:
        if len(samples) > len(self._tone):
            self._tone = phasors(self._frequency * np.arange(len(samples) + 1))
        tone = self._tone[: len(samples)] * complex(np.exp(2j * np.pi * self._turns))
        self._turns = (self._turns + self._frequency * len(samples)) % 1
        rows = self._stretches(samples * tone.conj())
        new = _centres(rows[:: 1 + len(rows) // _NEW_STRETCHES])
        self._centres = np.concatenate([self._centres, new])[-_MOST_STRETCHES:]
        spike = _agreed(self._centres)
        return samples - spike * tone if spike else samples


def _centres(rows: Samples) -> Samples:
    means = rows.mean(axis=1, dtype=complex)
    return means + circle_centres(rows - means[:, None], damping=1e-3)


def _agreed(centres: Samples) -> complex:
    if len(centres) < _FEWEST_STRETCHES:
        return 0
    middle = complex(np.median(centres.real), np.median(centres.imag))
    is_near = np.abs(centres - middle) < _NEAR * abs(middle)
    return middle if is_near.mean() >= _AGREEING_SHARE else 0
