# SPDX-License-Identifier: GPL-3.0-or-later
"""A squelch that needs no setting for the radio's gain."""

import numpy as np

from ...chain.timing import Aligner, Frames, joined
from ...common.arrays import Samples
from ...common.messages import refusal
from .afc import FRAME_SECONDS, NARROWED, Tuned, halving_filter

_HYSTERESIS_DB = 3.0
_LAG = 1.3  # in 1 / bandwidth: past the first null of the noise's autocorrelation
_BEFORE, _AHEAD = 5, 4  # the frames either side of one that decide on it

# In unsteadiness. Noise is never as steady as the first for a frame, and seldom as steady as the
# second for three.
_SURELY_A_CARRIER, _SURELY_GONE = 0.15, 0.6


def check_squelch(squelch_db: float | None) -> float | None:
    if squelch_db is not None and not 0 <= squelch_db <= 40:
        raise refusal(
            "{squelch_db} is {:g}; it is a carrier-to-noise ratio, not a level, so use 0 to 40, or"
            " turn it off",
            squelch_db,
        )
    return squelch_db


class _Meter:
    """Gives each frame's unsteadiness, through a channel filter."""

    def __init__(self, rate: float, bandwidth: float) -> None:
        self._filter, rate = halving_filter(rate, bandwidth), rate / 2
        self._lag = max(round(_LAG * rate / bandwidth), 1)
        correlation = np.sinc(self._lag * bandwidth / rate) ** 2
        length = round(FRAME_SECONDS * rate)
        self._scale = length**2 / (2 * (length - self._lag) * (1 - correlation))
        self._frames, self.lookahead = Frames(length), self._filter.lookahead

    def __call__(self, samples: Samples) -> Samples:
        power = np.abs(self._frames(self._filter(samples))).astype(float) ** 2
        changes = power[:, self._lag :] - power[:, : -self._lag]
        measured = self._scale * np.sum(changes**2, axis=1) / np.sum(power, axis=1) ** 2
        return np.fmin(measured, 1.5)  # silence gives NaN


class Squelch:
    """Says, for each frame, whether it is open at that frame's end: 1 or 0.

    FM has a steady envelope and noise does not. A frame's unsteadiness is half the mean square of
    the change in power over a few samples, against the square of its power: 1 for noise and 0 for
    a clean carrier, whatever their level. Fading is far too slow to show in so short a time.

    It looks ahead, so that it has closed by the time that the carrier ends. Beside a strong
    neighbour, it also looks through a narrower filter.
    """

    def __init__(self, rate: float, bandwidth: float) -> None:
        self._meters = _Meter(rate, bandwidth), _Meter(rate, NARROWED * bandwidth)
        self._in_step = Aligner(4)
        self._recent: Samples = np.ones(_BEFORE)
        self._is_open, self._has_begun = False, False
        self.lookahead = (_AHEAD + 1) * FRAME_SECONDS + self._meters[0].lookahead

    def __call__(self, tuned: Tuned, spikes: Samples, squelch_db: float | None) -> list[float]:
        """`spikes` marks the frames that hold nothing but the radio's own DC spike."""
        usual, narrow, is_crowded, spikes = self._in_step(
            *(meter(tuned.samples) for meter in self._meters), tuned.is_crowded, spikes
        )
        measured = np.where(is_crowded, np.minimum(usual, narrow), usual)
        frames = joined(self._recent, np.maximum(measured, spikes))
        count = max(len(frames) - _BEFORE - _AHEAD, 0)
        self._recent = frames[count:]
        if squelch_db is None:
            return self._without_squelch(count)
        opens, closes = _unsteadiness(squelch_db), _unsteadiness(squelch_db - _HYSTERESIS_DB)
        if self._is_open and frames.max() < min(closes, _SURELY_GONE):
            return [1.0] * count
        values = frames.tolist()
        return [
            self._decide(values[k : k + _BEFORE + 1 + _AHEAD], opens, closes) for k in range(count)
        ]

    def _without_squelch(self, count: int) -> list[float]:
        """It is shut for the first frame alone, where the filters' start would click."""
        verdicts = [1.0] * count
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
        if self._is_open:
            self._is_open = is_lasting or not (is_ending or mean > closes)
        else:
            has_begun = previous < max(opens, _SURELY_GONE)
            self._is_open = is_plain or (mean < opens and has_begun and not is_ending)
        return float(self._is_open)


def _unsteadiness(ratio_db: float) -> float:
    """A carrier C in noise N has a power whose mean is C + N, and whose variance is N (2C + N)."""
    return float(1 - (1 + 10 ** (-ratio_db / 10)) ** -2)
