# SPDX-License-Identifier: GPL-3.0-or-later
"""A squelch that needs no setting for the radio's gain."""

from numbers import Real

import numpy as np

from ...chain.timing import joined
from ...common.arrays import Samples
from ...common.messages import refusal
from ..channel_filter import Readings
from ..quality import FRAME_SECONDS, carrier_to_noise_db, unsteadiness_at, with_more_noise

_HYSTERESIS_DB = 3.0
_BEFORE, _AHEAD = 5, 4  # the frames either side of one that decide on it

# In unsteadiness.
_SURELY_A_CARRIER = 0.15  # noise is never this steady for a frame
_SURELY_GONE = 0.6  # and seldom this steady for three


def check_squelch(squelch_db: float | None) -> None:
    if squelch_db is not None and not (isinstance(squelch_db, Real) and 0 <= squelch_db <= 40):
        raise refusal(
            "{squelch_db} is {!r}; it is a carrier-to-noise ratio, not a level, so use 0 to 40, or"
            " turn it off",
            squelch_db,
        )


class Squelch:
    """Says, for each frame, whether it is open at that frame's end: 1 or 0.

    It judges each frame through the filter that was chosen, so a neighbour does not hold it shut,
    and counts that filter's noise as if it filled the channel's `width`. It looks ahead, so that it
    has closed by the time that the carrier ends.
    """

    lookahead = _AHEAD * FRAME_SECONDS

    def __init__(self, width: float) -> None:
        self._width = width
        self._recent: Samples = np.ones(_BEFORE)
        self.is_open, self._has_begun = False, False

    def carrier_to_noise_db(self) -> float:
        return carrier_to_noise_db(float(self._recent.mean()))

    def __call__(self, readings: Readings, squelch_db: float | None) -> list[float]:
        in_channel = with_more_noise(readings.unsteadiness, self._width / readings.widths)
        frames = joined(self._recent, np.maximum(in_channel, readings.is_only_a_spike))
        count = max(len(frames) - _BEFORE - _AHEAD, 0)
        self._recent = frames[count:]
        if squelch_db is None:
            return self._without_squelch(count)
        self._has_begun |= count > 0
        opens, closes = unsteadiness_at(squelch_db), unsteadiness_at(squelch_db - _HYSTERESIS_DB)
        if self.is_open and frames.max() < min(closes, _SURELY_GONE):
            return [1.0] * count
        values = frames.tolist()
        return [
            self._decide(values[k : k + _BEFORE + 1 + _AHEAD], opens, closes) for k in range(count)
        ]

    def _without_squelch(self, count: int) -> list[float]:
        """It is shut for the first frame alone, where the filters' start would click."""
        verdicts, self.is_open = [1.0] * count, True
        if count and not self._has_begun:
            verdicts[0], self._has_begun = 0.0, True
        return verdicts

    def _decide(self, around: list[float], opens: float, closes: float) -> float:
        # A frame in which a carrier starts or stops looks steady, so it takes two to be sure.
        previous, _, *ahead = around[_BEFORE - 1 :]
        is_lasting = max(ahead[:2]) < min(closes, _SURELY_A_CARRIER)
        is_ending = not is_lasting and sum(ahead[1:]) / len(ahead[1:]) > max(closes, _SURELY_GONE)
        is_plain = max(around[_BEFORE - 1 :]) < min(opens, _SURELY_A_CARRIER)
        mean = sum(around) / len(around)
        if self.is_open:
            self.is_open = is_lasting or not (is_ending or mean > closes)
        else:
            has_begun = previous < max(opens, _SURELY_GONE)
            self.is_open = is_plain or (mean < opens and has_begun and not is_ending)
        return float(self.is_open)
