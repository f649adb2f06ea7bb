# SPDX-License-Identifier: GPL-3.0-or-later
"""The FM discriminator for weak signals."""

import math

import numpy as np

from .._native import checked_message_band
from ..blocks.arguments import Taps
from ..common.arrays import Samples
from .fm_demod import fm_demod_cf
from .tracking_filter import TrackingFilter


class weak_fm_demod_cf(fm_demod_cf):
    """A tracking filter, and then the discriminator. Weak signals run at only some 10 kS/s."""

    def __init__(
        self,
        taps: Taps,
        message_band: float,
        samp_rate: float = 1.0,
        gain: float = 1.0,
        decimation: int = 1,
        delay: float | None = None,
    ) -> None:
        self._band = checked_message_band(message_band, samp_rate)
        self._tracking = TrackingFilter(self._band)
        super().__init__(taps, gain, "phase", decimation, delay)
        self._delay_before_taps = self._tracking.delay
        self.set_samp_rate(0 if samp_rate == 1 else samp_rate)

    def carrier_to_noise_db(self) -> float:
        return 10 * math.log10(self._tracking.carrier_to_noise() + 1e-3)

    def begin_stream(self) -> None:
        super().begin_stream()
        self._tracking = TrackingFilter(self._band)

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        with np.errstate(all="ignore"):
            filtered = self._tracking(input_items[0]).astype(np.complex64)
        return super().work([filtered], output_items)
