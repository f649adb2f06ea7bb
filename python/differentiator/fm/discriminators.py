# SPDX-License-Identifier: GPL-3.0-or-later
"""The discriminator and the weak-signal filter, as parts of a chain."""

import math

import numpy as np

from .. import design
from .._native import discriminating_filter, thorough_tracking_filter, tracking_filter
from ..chain.filters import Filter
from ..chain.timing import Advance
from ..common.arrays import Samples

_NARROWEST_BAND, WIDEST_BAND = 0.01, 0.3  # of a tracking filter, in cycles per sample


def discriminator(rate: float, message_band: float, deviation: float) -> Filter:
    """It gives 1 at the deviation."""
    # A first difference would droop by 4% at the stereo subcarrier, and that is crosstalk.
    taps = design.least_squares(15, message_band, samp_rate=rate).taps
    gain = rate / (2 * math.pi * deviation)
    return Filter(gain * taps, rate, np.complex64, kernel=discriminating_filter)


class TrackingFilter:
    """The filter of `weak_fm_demod_cf`. It passes a strong signal as it is.

    For data it searches harder, which costs about five times as much. It follows the phase in
    one sample of each `stride`.
    """

    def __init__(
        self, rate: float, message_band: float, for_data: bool = False, stride: int = 1
    ) -> None:
        kernel = thorough_tracking_filter if for_data else tracking_filter
        self._kernel = kernel(max(message_band / rate, _NARROWEST_BAND), stride)
        self._advance = Advance(self._kernel.delay())
        self.lookahead = self._kernel.delay() / rate

    def __call__(self, samples: Samples) -> Samples:
        return self.read_at([], samples)[0]

    def read_at(
        self, stops: list[int], samples: Samples, is_enabled: bool = True
    ) -> tuple[Samples, list[tuple[float, bool]]]:
        """At each stop, it also gives the carrier-to-noise ratio and whether it is filtering."""
        filtered, readings = self._kernel(samples, stops, is_enabled)
        return self._advance(filtered), readings
