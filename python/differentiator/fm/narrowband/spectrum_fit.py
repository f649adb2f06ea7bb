# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a channel filter's centre and width to the spectrum of a data signal.

The mean frequency and the envelope, which serve for voice, both wander with the bits.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, signal

from ...chain.timing import Aligner, Frames
from ...common.arrays import Floats, Samples
from ..quality import FRAME_SECONDS
from ..widths import NARROW_SKIRT as SKIRT
from .afc import FURTHEST

# These were tuned on benchmarks/packets.py, with deviations from 2 to 6 kHz.
_KEPT = 0.96  # of the spectrum, from one frame to the next: 50 ms outlasts a run of equal bits
_STEP = 250.0  # in Hz, between the centres that it tries
_FLOOR_RANK = 0.2  # the share of the bins that are under the noise floor
_OVER_FLOOR = 1.6  # a bin with more holds signal: three sigmas
_SIGNAL_BINS = 20.0  # so does a spectrum with this many bins of noise above the floor
_WIDTH_OVER_RMS, _WIDTH_LESS = 5.5, 4.5e3  # a weak signal's best width, from its rms deviation
_CLEAR_EDGES = 0.005  # of the signal's power: a wider filter is harmless with less on its skirts

# A strong neighbour's next syllable would pull at the fit, before any filter could show it.
_CROWDED = 3.0  # the power just outside the channel, against that inside. Noise gives 1.1
_NARROWED = 0.65  # a 25 kHz channel's filter, narrowed by this, fits a 12.5 kHz channel

# A jump disturbs the weak-signal filter, so it has to gain this share of the signal's power, and
# this many bins of noise, which noise alone seldom does.
_LEAST_GAIN, _LEAST_BINS = 0.02, 5.0
_HYSTERESIS = 0.9  # in steps


class Fit(NamedTuple):
    centre: float  # in Hz
    width: int  # an index into the widths
    is_gentle: bool  # the filter cuts into the signal, and no neighbour calls for steep skirts


class SpectrumFit:
    """Gives a `Fit` for each frame. The `widths` fall.

    It looks inside `bandwidth`, and no further than is free of other signals. The input has
    nothing, not even noise, beyond `reach`.
    """

    def __init__(self, rate: float, bandwidth: float, widths: list[float], reach: float) -> None:
        length = round(FRAME_SECONDS * rate)
        self._frames, self._window = Frames(length), signal.get_window("hann", length)
        self._in_step, self._widths = Aligner(2), np.array(widths)
        freqs = fft.fftfreq(length, 1 / rate)
        self._is_heard = np.abs(freqs) <= reach
        freqs = freqs[self._is_heard]
        self._edge, self._from_middle = max(bandwidth, widths[-1]) / 2 + SKIRT, np.abs(freqs)
        is_inside = self._from_middle <= _NARROWED * self._edge
        self._crowding = (self._from_middle > self._edge) - _CROWDED * is_inside
        self._centres = _STEP * np.arange(-round(FURTHEST / _STEP), round(FURTHEST / _STEP) + 1)
        self._distances = np.abs(freqs - self._centres[:, None])
        # Rounded shoulders favour the middle, where a flat top would leave it anywhere.
        self._passed = [np.maximum(1 - (self._distances / (w / 2 + SKIRT)) ** 4, 0) for w in widths]
        self._spectrum, self._centre = np.zeros(len(freqs)), len(self._centres) // 2
        self._mean_best = float(self._centre)
        self._width = self._needed = len(widths) - 1
        self._moments, self._is_cutting = np.zeros(2), False
        self._frames_at = np.zeros(len(self._centres), int)

    def usual_centre(self) -> float:
        """The median, in Hz, of all the time that there has been a signal."""
        below = np.cumsum(self._frames_at)
        return float(self._centres[np.searchsorted(below, below[-1] / 2)]) if below[-1] else 0.0

    def __call__(self, samples: Samples, free_widths: Floats) -> list[Fit]:
        powers = np.abs(fft.fft(self._frames(samples) * self._window))[:, self._is_heard] ** 2
        return list(map(self._fit, *self._in_step(powers, free_widths)))

    def _fit(self, powers: Floats, free_width: float) -> Fit:
        if not self._spectrum.any():  # one frame of noise alone is rough enough to look like signal
            self._spectrum += powers.mean() / (1 - _KEPT)
        self._spectrum = _KEPT * self._spectrum + powers
        floor = np.sort(self._spectrum)[int(_FLOOR_RANK * len(powers))]
        is_crowded = self._crowding @ self._spectrum > 0
        edge = min(self._edge * (_NARROWED if is_crowded else 1), free_width / 2 + SKIRT)
        excess = (self._spectrum - floor) * (self._from_middle <= edge)
        if (self._passed[-1] @ excess).max() > _SIGNAL_BINS * floor:
            # Too narrow a filter would settle on one of an FSK signal's tones.
            self._move(self._passed[self._needed] @ excess, floor)
            self._choose_width(excess * (self._spectrum > _OVER_FLOOR * floor))
        return Fit(
            float(self._centres[self._centre]), self._width, self._is_cutting and not is_crowded
        )

    def _move(self, scores: Floats, floor: float) -> None:
        """It jumps to a new signal, and creeps to the middle of one that it has."""
        best = int(scores.argmax())
        if (1 - _LEAST_GAIN) * scores[best] > scores[self._centre] + _LEAST_BINS * floor:
            self._mean_best = best
        self._mean_best += (1 - _KEPT) * (best - self._mean_best)
        if abs(self._mean_best - self._centre) > _HYSTERESIS:
            self._centre = round(self._mean_best)
        self._frames_at[self._centre] += 1

    def _choose_width(self, signal_powers: Floats) -> None:
        distances, power = self._distances[self._centre], signal_powers.sum()
        on_skirts = (np.abs(distances - self._widths[:, None] / 2) <= SKIRT) @ self._spectrum
        # A second mean carries the width over a pause, in which the faint spectrum looks narrow.
        self._moments = _KEPT * self._moments + [power, signal_powers @ distances**2]
        wanted = _WIDTH_OVER_RMS * np.sqrt(self._moments[1] / self._moments[0]) - _WIDTH_LESS
        is_clear = on_skirts < _CLEAR_EDGES * power
        self._needed = int(np.abs(self._widths - wanted).argmin())
        self._is_cutting = not is_clear[: self._needed + 1].any()
        self._width = self._needed if self._is_cutting else int(is_clear.argmax())
