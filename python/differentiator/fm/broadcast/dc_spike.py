# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's DC spike: the steady carrier that many add at the centre of their band."""

import numpy as np

from ...chain.filters import shifter
from ...chain.timing import Adaptive
from ...common.arrays import Samples

_FITTED_SAMPLES = 2048  # about 6 ms, in which a programme turns the phase all round
_FIRST_SECONDS, _LATER_SECONDS = 0.02, 0.2  # between fits: quick to start, and then cheap
_KEPT = 0.8  # of the evidence, from one fit to the next: it remembers about a second
_LEAST_SIGMAS = 5  # a smaller estimate may be noise, and subtracting it would add a spike

# A bare spike in noise: the mean has half of the noise's power or more, and the rest is as round as
# noise is. A carrier with little modulation lies along an arc, which is flat.
_LEAST_SPIKE_POWER, _MOST_FLATNESS = 0.5, 0.3

# A fit needs points all round the circle: this is their variance in the thinnest direction,
# against the half of their power that it would be.
_LEAST_ROUNDNESS = 0.6


class SpikeRemover(Adaptive):
    """Takes the spike from under a broadcast station.

    A station's own carrier can be at 0 Hz too, so the mean is not the spike. But FM's samples lie
    on a circle, and only a spike moves its centre: fit the circle, and subtract that.

    Attributes:
        is_all_there_is: Whether the input is little but a carrier at the spike's frequency.
    """

    def __init__(self, rate: float, offset: float, reach: float) -> None:
        """The spike is at -`offset`, and is gone already if that is further than `reach`."""
        super().__init__(rate, _FITTED_SAMPLES)
        self._is_in_band = abs(offset) < reach
        self._to_centre, self._back = shifter(rate, -offset), shifter(rate, offset)
        self._spike, self._estimate, self._precision = 0j, 0j, 0.0
        self._interval = _FIRST_SECONDS
        self.is_all_there_is = False

    def __call__(self, samples: Samples) -> Samples:
        if not self._is_in_band:
            return samples
        return self._back(super().__call__(self._to_centre(samples)))

    def apply(self, samples: Samples) -> Samples:
        return samples - np.complex64(self._spike) if self._spike else samples

    def update(self, latest: Samples) -> float:
        mean = complex(latest.mean())
        points = latest.astype(complex) - mean
        powers = points.real**2 + points.imag**2
        spread, flatness = powers.mean(), np.mean(points * points)
        self.is_all_there_is = (
            abs(mean) ** 2 > _LEAST_SPIKE_POWER * spread
            and abs(flatness) <= _MOST_FLATNESS * spread
        )
        if spread - abs(flatness) > _LEAST_ROUNDNESS * (spread + abs(mean) ** 2):
            # The least-squares solution of |x|^2 = 2 Re(x conj(centre)) + constant.
            pull = np.mean(powers * points)
            centre = (spread * pull - flatness * np.conj(pull)) / (spread**2 - abs(flatness) ** 2)
            misfit = np.var(powers - 2 * np.real(points * np.conj(centre))) + 1e-14 * spread**2
            self._average_in(mean + centre, misfit / (len(points) * spread))
        self._interval = min(1.5 * self._interval, _LATER_SECONDS)
        return self._interval

    def _average_in(self, centre: complex, variance: float) -> None:
        self._precision = _KEPT * self._precision + 1 / variance
        self._estimate += (centre - self._estimate) / (variance * self._precision)
        is_real = abs(self._estimate) ** 2 * self._precision > _LEAST_SIGMAS**2
        self._spike = self._estimate if is_real else 0j
