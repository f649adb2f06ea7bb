# SPDX-License-Identifier: GPL-3.0-or-later
"""A wider narrowband filter, for when there is nothing to keep out."""

import numpy as np

from ...chain.filters import Filter, low_pass
from ...chain.timing import Aligner, Frames, Ramp
from ...common.arrays import Samples
from .afc import FRAME_SECONDS, SKIRT

_WIDER = 1.3  # takes in one more pair of sidebands of a 3 kHz tone
_FRAME_SECONDS = 5 * FRAME_SECONDS

# In the variance of the envelope, which noise and neighbours raise. The second is the hysteresis.
# 4e-4 is noise 31 dB down, since half of the noise's power shows in the envelope.
_MOST_RIPPLE = 4e-4, 8e-4
_MOST_ADDED = 2.0, 3.0  # as a ratio to the narrow filter's


class WideFilter:
    """Fades over to a wider filter while the envelope is as steady through that.

    Carson's rule cuts off enough sidebands to distort by -60 dB, which a strong signal shows.
    """

    def __init__(self, rate: float, bandwidth: float) -> None:
        edge = _WIDER * bandwidth / 2
        self._filter = Filter(low_pass(rate, edge - SKIRT, edge + SKIRT), rate, np.complex64, 2)
        length = round(_FRAME_SECONDS * rate / 2)
        self._narrow_frames, self._wide_frames = Frames(length), Frames(length)
        self._share, self._with_share = Ramp(length, late=1), Aligner(3)
        self._is_wide = False

    def __call__(self, narrow: Samples, unfiltered: Samples) -> Samples:
        """`narrow` has been through the narrow filter, which halved its rate."""
        wide, shares = self._filter(unfiltered), []
        ripples = _ripples(self._narrow_frames(narrow)), _ripples(self._wide_frames(wide))
        for in_narrow, in_wide in zip(*ripples, strict=True):
            most = min(_MOST_RIPPLE[self._is_wide], _MOST_ADDED[self._is_wide] * in_narrow)
            self._is_wide = in_wide < most
            shares.append(float(self._is_wide))
        narrow, wide, share = self._with_share(narrow, wide, self._share(shares))
        return narrow + share * (wide - narrow)


def _ripples(frames: Samples) -> list[float]:
    envelope = np.abs(frames)
    return list((envelope / envelope.mean(axis=1, keepdims=True)).var(axis=1).tolist())
