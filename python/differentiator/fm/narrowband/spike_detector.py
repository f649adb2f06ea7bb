# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a radio's DC spike from a narrowband carrier, for the squelch."""

import numpy as np

from ...chain.filters import shifter
from ...chain.timing import Frames
from ...common.arrays import Samples
from ..quality import FRAME_SECONDS
from ..widths import NARROW_SKIRT, VOICE_BAND
from .channel_meter import halving_filter

# In frames of 2 ms. A spike has to show in the first few, and it drifts slowly, if at all.
_LEARNING_FRAMES, _MEMORY = 4, 250
_FRAMES_TO_DISPROVE = 15  # noise alone does not break the rules below for so long

# Half of noise's variance shows in the envelope, and none of modulation's. So the ratio of the
# two is 2 for a strong spike, 1 / (1 - pi / 4) = 4.66 for noise alone, and far more for a call.
_MOST_VARIANCE_RATIO = 4.5
_MOST_NOISE_SHARE = 0.8  # of a frame's power: a spike 6 dB under the noise cannot open the squelch
_ROUNDING = 1e-7  # of the power, for an input with no noise at all

# How far the spike may seem to move from its mean: in power, and in amplitude and phase together.
# Both are about three sigmas for a spike as strong as the noise.
_MOST_POWER_RATIO, _MOST_MOVE = 1.6, 0.45
_MOST_STIRRED = 2.0  # in power: a call on top of it that is any weaker could not be heard


class SpikeDetector:
    """Marks each frame with 1 if it holds nothing but the spike, and otherwise with 0.

    A spike is there from the start, keeps its phase, and has no modulation. If what was there at
    the start ever turns or is modulated, it was a transmitter, and nothing is marked again.
    """

    def __init__(self, rate: float, bandwidth: float) -> None:
        self._rate, self._edge = rate / 2, bandwidth / 2 + NARROW_SKIRT
        widths = bandwidth, min(2 * VOICE_BAND, bandwidth)
        self._filters = [halving_filter(rate, each) for each in widths]
        self._in_frames = [Frames(round(FRAME_SECONDS * self._rate)) for _ in widths]

    def tune(self, offset: float) -> None:
        """The spike is at -`offset`, and does not matter if that is outside the channel."""
        self._is_possible, self._to_centre = abs(offset) < self._edge, shifter(self._rate, -offset)
        # Beside another signal, a quiet call at the spike's frequency would look like one in noise.
        self._looks_narrowly = abs(offset) < NARROW_SKIRT
        self._frames = self._mismatches = 0
        self._spike, self._power = 0j, 0.0

    def __call__(self, samples: Samples) -> Samples:
        wide, narrow = (
            cut(each(samples)) for cut, each in zip(self._in_frames, self._filters, strict=True)
        )
        frames = narrow if self._looks_narrowly else wide
        if not self._is_possible or len(frames) == 0:
            return np.zeros(len(frames))
        centred = self._to_centre(frames.ravel()).reshape(frames.shape).astype(complex)
        means = centred.mean(axis=1)
        spread, in_envelope = centred.var(axis=1), np.abs(centred).var(axis=1)
        powers = np.abs(means) ** 2 + spread
        still = spread < _MOST_VARIANCE_RATIO * in_envelope + _ROUNDING * powers
        still &= spread < _MOST_NOISE_SHARE * powers
        return np.array(list(map(self._mark, means.tolist(), powers.tolist(), still.tolist())))

    def _mark(self, mean: complex, power: float, is_still: bool) -> float:
        self._frames += 1
        if not self._is_possible or self._frames == 1:  # the filters are still filling
            return 0.0
        is_learning = self._frames <= _LEARNING_FRAMES
        is_as_strong = self._power / _MOST_POWER_RATIO < power < _MOST_POWER_RATIO * self._power
        is_in_place = abs(mean - self._spike) < _MOST_MOVE * abs(self._spike)
        is_same = is_as_strong and is_in_place
        if is_still and (is_same or self._power == 0):
            memory = min(self._frames - 1, _MEMORY) if self._power else 1
            self._spike += (mean - self._spike) / memory
            self._power += (power - self._power) / memory
            self._mismatches = 0
            return 1.0
        if is_as_strong:
            self._mismatches += 1
        if self._mismatches >= _FRAMES_TO_DISPROVE or not (is_learning or self._power):
            self._is_possible = False
        # A neighbour's sidebands may stir it for a moment.
        return float(self._is_possible and is_in_place and power < _MOST_STIRRED * self._power)
