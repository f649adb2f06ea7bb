# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's DC spike: the steady carrier that many add at the centre of their band."""

from collections import deque

import numpy as np

from ..chain.circle import circle_centres
from ..chain.filters import shifter
from ..chain.timing import Adaptive
from ..common.arrays import Samples, phasors
from .channel_filter import ChannelFilter
from .quality import WhileItHelps
from .widths import ChannelPlan

_FITTED_SAMPLES = 1024  # in which a programme turns the phase all round
_FIRST_SECONDS, _LATER_SECONDS = 0.01, 0.2  # between fits: quick to start, and then cheap

# Fading and echoes move the circle's centre too, but not steadily, and they explain little of the
# envelope's changes. Subtracting such a centre would add a spike.
_FEWEST_FITS, _MOST_FITS = 3, 9
_LEAST_OVER_SCATTER = 4.0
_LEAST_EXPLAINED = 0.25  # against what is left, with the noise averaged over a few samples
_AVERAGED = 4

# A bare spike in noise: the mean has half of the noise's power or more, and the rest is as round as
# noise is. A carrier with little modulation lies along an arc, which is flat.
_LEAST_SPIKE_POWER, _MOST_FLATNESS = 0.5, 0.3

# A fit needs points all round the circle: this is their variance in the thinnest direction,
# against the half of their power that it would be.
_LEAST_ROUNDNESS = 0.6
_MOST_RING_MISFIT = 0.3  # the power's relative variance: 1 for noise, and this at 7 dB above it
# A quiet programme draws only an arc. That serves if the noise across it is 1% of its own bend.
_LEAST_BEND, _MOST_ARC_MISFIT = 0.02, 0.02


class SpikeRemover(Adaptive):
    """Takes the spike from under an FM signal.

    A station's own carrier can be at 0 Hz too, so the mean is not the spike. But FM's samples lie
    on a circle, and only a spike moves its centre: fit the circle, and subtract that.

    Attributes:
        is_only_a_spike: Whether the input is noise and a bare carrier at the spike's frequency.
    """

    def __init__(
        self, rate: float, offset: float, reach: float, plan: ChannelPlan, subtracts: bool = True
    ) -> None:
        """The spike is at -`offset`, and does not matter if that is further than `reach`.

        The fit is made through a channel filter of its own. Otherwise a neighbour would draw a
        circle, around this signal's carrier.
        """
        self._channel = ChannelFilter(rate, plan)
        self._margin = round(self._channel.lookahead * rate)
        super().__init__(rate, _FITTED_SAMPLES + 2 * self._margin)
        self._to_channel = phasors(-offset / rate * np.arange(self._length))
        self._is_in_band, self._subtracts = abs(offset) < reach, subtracts
        self._to_centre, self._back = shifter(rate, -offset), shifter(rate, offset)
        self._while_it_helps = WhileItHelps(rate, plan.widths[-1])
        self._spike = 0j
        self._centres: deque[complex] = deque(maxlen=_MOST_FITS)
        self._interval = _FIRST_SECONDS
        # The tuned signal's own carrier, in a pause, looks like a spike over any weaker signal.
        self._longest_pause = plan.longest_pause if abs(offset) < plan.skirt else 0.0
        self._steady_for = 0.0
        self.is_only_a_spike = False

    def __call__(self, samples: Samples) -> Samples:
        if not self._is_in_band:
            return samples
        centred = self._to_centre(samples)
        corrected = super().__call__(centred)
        return self._back(self._while_it_helps(centred, corrected)) if self._subtracts else samples

    def apply(self, samples: Samples) -> Samples:
        return samples - np.complex64(self._spike) if self._spike else samples

    def update(self, latest: Samples) -> float:
        filtered = self._channel((latest - np.complex64(self._spike)) * self._to_channel)
        back = np.conj(self._to_channel[self._margin : self._margin + _FITTED_SAMPLES])
        latest = filtered[-_FITTED_SAMPLES:] * back + np.complex64(self._spike)
        mean = complex(latest.mean())
        points = latest.astype(complex) - mean
        spread, flatness = np.var(points), np.mean(points * points)
        self.is_only_a_spike = (
            abs(mean) ** 2 > _LEAST_SPIKE_POWER * spread
            and abs(flatness) <= _MOST_FLATNESS * spread
        )
        self._steady_for += self._interval
        self._test_on(latest)
        centre = _circle_centre(points, abs(mean))
        if centre is not None:
            self._weigh(mean + centre, latest)
        if len(self._centres) >= _FEWEST_FITS or not self._centres:
            self._interval = min(1.5 * self._interval, _LATER_SECONDS)
        else:
            self._interval = _FIRST_SECONDS
        return self._interval

    def _test_on(self, samples: Samples) -> None:
        """A pause, or the start of a burst, can look like a spike. What follows shows it up."""
        most_ripple = (1 + _LEAST_EXPLAINED) * _ripple(samples)
        if self._centres and _ripple(samples - _median(self._centres)) > most_ripple:
            self._centres.clear()
            self._spike = 0j
        if not self._centres:
            self._steady_for = 0.0

    def _weigh(self, centre: complex, samples: Samples) -> None:
        if _ripple(samples) < (1 + _LEAST_EXPLAINED) * _ripple(samples - centre):
            return
        self._centres.append(centre)
        middle = _median(self._centres)
        scatter = np.median(np.abs(np.array(self._centres) - middle))
        is_steady = abs(middle) > _LEAST_OVER_SCATTER * scatter
        if abs(middle) ** 2 > np.mean(np.abs(samples - middle) ** 2):
            is_steady &= self._steady_for >= self._longest_pause
        self._spike = middle if is_steady and len(self._centres) >= _FEWEST_FITS else 0j


def _ripple(samples: Samples) -> float:
    return float(np.var(np.mean(np.abs(samples).reshape(-1, _AVERAGED) ** 2, axis=1)))


def _median(centres: deque[complex]) -> complex:
    points = np.array(centres)
    return complex(np.median(points.real), np.median(points.imag))


def _circle_centre(points: Samples, distance: float) -> complex | None:
    """For points whose mean has been moved to 0, by `distance`. None if they are no circle."""
    spread, flatness = np.var(points), np.mean(points * points)
    thinnest = spread - abs(flatness)
    if not thinnest > _LEAST_BEND * spread:
        return None
    centre = complex(circle_centres(points))
    squared_radii = np.abs(points - centre) ** 2
    misfit = np.var(squared_radii)
    if thinnest < _LEAST_ROUNDNESS * spread:
        return centre if misfit < _MOST_ARC_MISFIT * squared_radii.mean() * thinnest else None
    # Noise around a bare carrier is round too, but it fills its circle.
    is_ring = misfit < _MOST_RING_MISFIT * spread**2
    is_around_zero = thinnest > _LEAST_ROUNDNESS * (spread + distance**2)
    return centre if is_ring or is_around_zero else None
