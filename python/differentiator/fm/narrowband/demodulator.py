# SPDX-License-Identifier: GPL-3.0-or-later
"""From a filtered narrowband carrier to its frequency."""

import numpy as np

from ...chain.filters import Part, Resampler, Series
from ...chain.timing import Aligner
from ...common.arrays import Samples
from ..discriminators import discriminator

_LEAST_BAND = 5e3  # that the discriminator is designed for, in Hz


class Demodulator:
    """The weak-signal filter and the discriminator. It gives 1 at the deviation.

    Args:
        band: The edges of the output's passband and stopband.
    """

    def __init__(
        self,
        rate: float,
        tracking: Part,
        deviation: float,
        band: tuple[float, float],
        new_rate: float,
    ) -> None:
        self._to_frequency = Series(
            tracking, discriminator(rate, max(band[0], _LEAST_BAND), deviation)
        )
        self._resampler = Resampler(rate, new_rate, *band, np.float32)
        self._with_shift, self._deviation = Aligner(2), np.float32(deviation)
        self.lookahead = self._to_frequency.lookahead + self._resampler.lookahead

    def __call__(self, carrier: Samples, shift: Samples) -> Samples:
        """It puts back the `shift` that frequency control took off, so the output is true at DC."""
        frequency, shift = self._with_shift(self._to_frequency(carrier), shift)
        return self._resampler(frequency + shift / self._deviation)
