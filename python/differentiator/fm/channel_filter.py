# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel filter that chooses its own width, and undoes echoes."""

import math
from collections.abc import Sequence

import numpy as np

from .._native import channel_filter
from ..chain.filters import low_pass
from ..chain.timing import Advance
from ..common.arrays import Floats, Samples

# It chooses anew for each frame, before that frame comes out. So a neighbour's first syllable is
# kept out as well as the rest.
_FRAME_SECONDS = 2e-3
_LAG = 2.5  # in 1 / the narrowest width: by then, that filter's noise has changed
_MOST_ECHO_TAPS = 98


class ChannelFilter:
    """Gives each frame through the width that leaves the steadiest envelope.

    Args:
        widths: In Hz, at half amplitude. The first is the widest, which the input has been through.
        weak_width: The widest for a signal near the FM threshold.
        skirt: From the half-amplitude point to each end of the transition.
        echo_seconds: How far back the equaliser reaches, or 0 for none.
        guards: For judging the equaliser: frequencies in Hz that are 2 kHz clear of the message.
    """

    def __init__(
        self,
        rate: float,
        widths: Sequence[float],
        weak_width: float,
        skirt: float,
        attenuation_db: float,
        echo_seconds: float = 0.0,
        guards: Sequence[float] = (),
    ) -> None:
        self._widths = [widths[0], *(width for width in widths[1:] if width < rate)]
        filters = [_taps(rate, width, skirt, attenuation_db) for width in self._widths]
        length = max(map(len, filters))
        rows = [np.pad(taps, (length - len(taps)) // 2) for taps in filters]
        frame = round(_FRAME_SECONDS * rate)
        lag = min(max(round(_LAG * rate / self._widths[-1]), 3), frame // 4)
        echo_taps = min(math.ceil(echo_seconds * rate), _MOST_ECHO_TAPS)
        when_weak = int(np.argmin(np.abs(np.subtract(self._widths, weak_width))))
        self._kernel = channel_filter(
            np.array(rows), frame, lag, when_weak, echo_taps, [each / rate for each in guards]
        )
        self._advance = Advance(self._kernel.delay())
        self.lookahead = self._kernel.delay() / rate

    @property
    def width(self) -> float:
        """The one that it has chosen most, in the last fifth of a second or so."""
        return self._widths[self._kernel.usual_filter()]

    @property
    def is_equalising(self) -> bool:
        return bool(self._kernel.is_equalising())

    def __call__(self, samples: Samples) -> Samples:
        return self._advance(self._kernel(samples))


def _taps(rate: float, width: float, skirt: float, attenuation_db: float) -> Floats:
    if width >= rate:
        return np.ones(1)
    return low_pass(rate, width / 2 - skirt, width / 2 + skirt, attenuation_db)
