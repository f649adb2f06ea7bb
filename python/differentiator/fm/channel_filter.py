# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel filter that chooses its own width, and undoes echoes."""

import math

import numpy as np

from .._native import channel_filter
from ..chain.filters import low_pass
from ..chain.timing import Advance
from ..common.arrays import Floats, Samples
from .quality import FRAME_SECONDS
from .widths import GUARD_BANDS, ChannelPlan

_LAG = 2.5  # in 1 / the narrowest width: by then, that filter's noise has changed
_MOST_ECHO_TAPS = 98


class ChannelFilter:
    """Gives each frame through the width that leaves the steadiest envelope.

    It chooses before that frame comes out, so a neighbour's first syllable is kept out too. The
    input has been through the plan's widest filter already.
    """

    def __init__(self, rate: float, plan: ChannelPlan) -> None:
        self._widths = [plan.widths[0], *(width for width in plan.widths[1:] if width < rate)]
        filters = [_taps(rate, width, plan.skirt, plan.attenuation_db) for width in self._widths]
        length = max(map(len, filters))
        rows = [np.pad(taps, (length - len(taps)) // 2) for taps in filters]
        frame = round(FRAME_SECONDS * rate)
        lag = min(max(round(_LAG * rate / self._widths[-1]), 3), frame // 4)
        echo_taps = min(math.ceil(plan.echo_seconds * rate), _MOST_ECHO_TAPS)
        when_weak = int(np.argmin(np.abs(np.subtract(self._widths, plan.weak_width))))
        guards = [each / rate for each in GUARD_BANDS if echo_taps]
        self._kernel = channel_filter(np.array(rows), frame, lag, when_weak, echo_taps, guards)
        self._advance = Advance(self._kernel.delay())
        self.lookahead = self._kernel.delay() / rate

    @property
    def width(self) -> float:
        """The one that it has chosen most, in the last fifth of a second or so."""
        return self._widths[self._kernel.usual_filter()]

    @property
    def is_equalising(self) -> bool:
        return bool(self._kernel.is_equalising())

    def keep_within(self, widths: Floats) -> None:
        """Takes the most that it may choose, for each frame that its next input ends."""
        self._kernel.limit_frames(np.searchsorted(np.negative(self._widths), -widths).tolist())

    def __call__(self, samples: Samples) -> Samples:
        return self._advance(self._kernel(samples))


def _taps(rate: float, width: float, skirt: float, attenuation_db: float) -> Floats:
    if width >= rate:
        return np.ones(1)
    return low_pass(rate, width / 2 - skirt, width / 2 + skirt, attenuation_db)
