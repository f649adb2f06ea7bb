# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of the stereo difference to let through."""

import math

from ...common.arrays import Samples
from ...common.messages import refusal

STEREO_MODES = ("auto", "mono", "always")
FRAME_SECONDS = 0.01

# A station gives its pilot 8 to 10% of full deviation.
_STEREO_ABOVE, _MONO_BELOW = 0.04, 0.03
_PILOT_OVER_NOISE = 8.0  # in power: noise alone passes it with a probability under exp(-8)

# Of a full-deviation tone's power, with 2 dB in hand for the error in measuring it.
_MOST_HISS = 0.5 * 10 ** (-47 / 10)

_HYSTERESIS = 0.8  # the gain stays put while it is within this of the best, or it would flutter
_FASTEST_CHANGE = 0.25  # in a frame, so that a full change takes 40 ms and does not click
_UNSETTLED_FRAMES = 2  # the pilot's filter is still filling
_QUICK_FRAMES, _SLOW_FRAMES = 4, 100  # the memories of the two means: 40 ms, and a second
_RESTART = math.log(1.8)  # 2.6 dB between them, where steady noise gives about 0.5 dB rms


def check_stereo_mode(stereo: str) -> None:
    if stereo not in STEREO_MODES:
        raise refusal("{stereo} {!r} is unknown; use {}", stereo, ", ".join(STEREO_MODES))


class Blend:
    """Sets the difference signal's gain, from the pilot's and the noise's power in each frame.

    Args:
        mono_hiss, side_hiss, pilot_noise: The noise power there, for a measured noise power of 1.

    Attributes:
        has_pilot, gain: At present.
    """

    def __init__(self, mono_hiss: float, side_hiss: float, pilot_noise: float) -> None:
        self._mono_hiss, self._side_hiss, self._pilot_noise = mono_hiss, side_hiss, pilot_noise
        self._frames, self._memory = -_UNSETTLED_FRAMES, 0
        self._quick = self._slow = 0.0  # means of the noise power's logarithm
        self._pilot = self.gain = 0.0
        self.has_pilot = False

    def __call__(
        self, pilots: Samples, noises: Samples, is_weak: Samples, mode: str
    ) -> list[float]:
        """`pilots` are squared amplitudes.

        `is_weak` marks the frames in which the weak-signal filter hides the noise.
        """
        gains = []
        for pilot, noise, hides in zip(pilots.tolist(), noises.tolist(), is_weak, strict=True):
            self._frames += 1
            if self._frames > 0:
                allowed = "mono" if hides and mode == "auto" else mode
                lowest, highest = self._range(self._average(pilot, noise), allowed)
                goal = min(max(self.gain, lowest), highest, 1.0)
                step = min(max(goal - self.gain, -_FASTEST_CHANGE), _FASTEST_CHANGE)
                self.gain = goal if step == goal - self.gain else self.gain + step
            gains.append(self.gain)
        return gains

    def _average(self, pilot: float, noise: float) -> float:
        """Returns the noise power, from a long mean that starts again when the noise changes."""
        level, quick_memory = math.log(noise + 1e-20), min(self._frames, _QUICK_FRAMES)
        self._quick += (level - self._quick) / quick_memory
        self._pilot += (pilot - self._pilot) / quick_memory
        self._memory = min(self._memory + 1, _SLOW_FRAMES)
        self._slow += (level - self._slow) / self._memory
        if abs(self._quick - self._slow) > _RESTART:
            self._slow, self._memory = self._quick, _QUICK_FRAMES
        noise = math.exp(self._slow)
        least = _MONO_BELOW if self.has_pilot else _STEREO_ABOVE
        self.has_pilot = self._pilot > max(least**2, _PILOT_OVER_NOISE * self._pilot_noise * noise)
        return noise

    def _range(self, noise: float, mode: str) -> tuple[float, float]:
        if mode == "mono" or not self.has_pilot:
            return 0.0, 0.0
        if mode == "always":
            return 1.0, 1.0
        best = math.sqrt(max(_MOST_HISS / noise - self._mono_hiss, 0) / self._side_hiss)
        return _HYSTERESIS * best, best
