# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the signal at 0 Hz, through the widest filter that has no other signal in it."""

import math
from typing import NamedTuple

import numpy as np

from ..._native import channel_meter
from ...chain.filters import Filter, low_pass
from ...common.arrays import Floats, Samples
from ..quality import FRAME_SECONDS, lag_and_scale
from ..widths import NARROW_SKIRT


def _taps(rate: float, bandwidth: float) -> Floats:
    return low_pass(rate, bandwidth / 2 - NARROW_SKIRT, bandwidth / 2 + NARROW_SKIRT)


def halving_filter(rate: float, bandwidth: float) -> Filter:
    """A channel filter that halves the rate. Those of one rate have the same delay."""
    return Filter(_taps(rate, bandwidth), rate, np.complex64, 2)


class Readings(NamedTuple):
    """Each has a value for each frame."""

    free_width: Floats  # that filter's, in Hz
    least_width: Floats  # any narrower would cut into the signal, and do more harm than noise
    unsteadiness: Floats  # of that frame alone, through it
    frequency: Floats  # the recent mean, through it, in Hz
    disturbance: Floats  # the recent noise against the carrier, through the best filter up to it


class ChannelMeter:
    """See lib/kernels/fm/channel_meter.h. `widths` and `furthest` are in Hz."""

    def __init__(
        self, rate: float, widths: list[float], furthest: float = math.inf, for_data: bool = False
    ) -> None:
        self._widths, self._rate = np.sort(widths), rate / 2
        filters = [
            (_taps(rate, width).tolist(), width / self._rate, *lag_and_scale(self._rate, width))
            for width in self._widths.tolist()
        ]
        frame = round(FRAME_SECONDS * self._rate)
        self._kernel = channel_meter(filters, frame, furthest / self._rate, for_data)
        self.lookahead = len(filters[0][0]) // 2 / rate

    def __call__(self, samples: Samples) -> Readings:
        free, whole, unsteadiness, cycles, disturbance = self._kernel(samples).T
        widest, narrowest = (self._widths[each.astype(int)] for each in (free, whole))
        return Readings(widest, narrowest, unsteadiness, cycles * self._rate, disturbance)
