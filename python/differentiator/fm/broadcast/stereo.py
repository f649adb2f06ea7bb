# SPDX-License-Identifier: GPL-3.0-or-later
"""The pilot-tone stereo decoder."""

import math

import numpy as np

from ...chain.filters import Filter, Resampler, ShiftingFilter, low_pass
from ...chain.timing import Aligner, Frames, Ramp
from ...common.arrays import Floats, Samples
from ..audio import AUDIO_RATE, Centring
from ..plans import GUARD_BANDS
from .blend import FRAME_SECONDS, Blend

MULTIPLEX_RATE = 192_000
AUDIO_BAND = 15e3
MULTIPLEX_BAND = 60e3  # up to the top of RDS
_FULLEST_BAND = 0.45  # of a sample rate

PILOT, SUBCARRIER = 19e3, 38e3
_DECIMATION = MULTIPLEX_RATE // AUDIO_RATE
_FRAME = round(FRAME_SECONDS * AUDIO_RATE)

_GUARD_BAND = GUARD_BANDS[1]
_GUARD_DECIMATION = 16

# Filters that start from silence click. The audio stays off until they have, and then fades in.
_MUTED, _FADE_IN = round(1e-3 * AUDIO_RATE), round(4e-3 * AUDIO_RATE)


def multiplex_resampler(rate: float) -> Resampler:
    passband = min(MULTIPLEX_BAND, _FULLEST_BAND * rate)
    stopband = min(rate, MULTIPLEX_RATE) - passband
    return Resampler(rate, MULTIPLEX_RATE, passband, stopband, np.float32, 90)


class StereoDecoder:
    """From the multiplex at 192 kHz, M + S sin(2p) + pilot sin(p), to M + S and M - S at 48 kHz.

    The subcarrier is the square of the filtered pilot. That needs no oscillator to lock, but it
    does need the sum, the difference and the pilot to meet on the same sample.
    """

    def __init__(self, deemphasis: float) -> None:
        lower_taps = low_pass(MULTIPLEX_RATE, AUDIO_BAND, AUDIO_RATE - 17e3, 86)
        self._baseband = Filter(lower_taps, MULTIPLEX_RATE, np.float32, _DECIMATION)
        # The band around the subcarrier is wide enough to hold the pilot and the guard band too.
        upper_taps = low_pass(MULTIPLEX_RATE, PILOT, AUDIO_RATE - PILOT - 500, 86)
        self._upper_band = ShiftingFilter(upper_taps, MULTIPLEX_RATE, _DECIMATION, SUBCARRIER)
        pilot_taps, guard_taps = low_pass(AUDIO_RATE, 10, 400, 60), low_pass(AUDIO_RATE, 0, 1.9e3)
        self._pilot = ShiftingFilter(pilot_taps, AUDIO_RATE, 1, PILOT - SUBCARRIER)
        self._guard = ShiftingFilter(
            guard_taps, AUDIO_RATE, _GUARD_DECIMATION, _GUARD_BAND - SUBCARRIER
        )

        taps, slopes, delay = _audio_taps(deemphasis)
        self._middle, self._side, self._tilt = (
            Filter(each, AUDIO_RATE, np.float32, delay=delay)
            for each in (taps, -2 * taps, -2 * slopes / (2 * np.pi * SUBCARRIER))
        )
        self.blend = Blend(*_noise_gains(taps, pilot_taps, guard_taps))
        self._pilot_frames, self._guard_frames = Frames(_FRAME), Frames(_FRAME // _GUARD_DECIMATION)
        self._gain, self._left, self._right = Ramp(_FRAME, late=1), Centring(), Centring()
        self._with_pilot, self._powers, self._at_the_matrix = Aligner(2), Aligner(3), Aligner(3)
        self._fade = np.pad(Ramp(_FADE_IN)([1]), (_MUTED, 0))
        self.lookahead = self._upper_band.lookahead + self._pilot.lookahead + self._side.lookahead

    def __call__(
        self, multiplex: Samples, mode: str, is_weak: list[bool] | None = None
    ) -> list[Samples]:
        """`is_weak` is as for `Blend`, if there is a weak-signal filter."""
        upper = self._upper_band(multiplex)
        guard = self._guard(upper)
        upper, pilot = self._with_pilot(upper, self._pilot(upper))
        pilot_power = pilot.real**2 + pilot.imag**2
        sidebands = upper * np.conj(pilot * pilot)
        scale = -1 / (pilot_power + np.float32(1e-12))
        # FM noise rises with frequency, so the lower sideband is the cleaner one. The derivative
        # of the quadrature part tilts the gain towards it, and the two gains still sum to 2.
        side = self._side(scale * sidebands.imag) + self._tilt(scale * sidebands.real)

        pilots = self._pilot_frames(pilot_power).sum(axis=1) * (4 / _FRAME)
        noises = self._guard_frames(np.abs(guard) ** 2).sum(axis=1) * (_GUARD_DECIMATION / _FRAME)
        weak = np.zeros(len(pilots), bool) if is_weak is None else np.array(is_weak, bool)
        pilots, noises, weak = self._powers(pilots, noises, weak)
        gain = self._gain(self.blend(pilots, noises, weak, mode))
        middle = self._middle(self._baseband(multiplex))
        middle, side, gain = self._at_the_matrix(middle, side, gain)
        side, fade = gain * side, self._fade_in(len(middle))
        return [self._left(middle + side, fade), self._right(middle - side, fade)]

    def status(self) -> dict[str, float | bool]:
        return {"stereo": bool(self.blend.has_pilot), "stereo_blend": float(self.blend.gain)}

    def _fade_in(self, count: int) -> Samples:
        gains, self._fade = self._fade[:count], self._fade[count:]
        return np.concatenate([gains, np.ones(count - len(gains), np.float32)])


def _audio_taps(deemphasis: float) -> tuple[Floats, Floats, int]:
    """A low-pass filter and then the analogue RC network, exactly; bilinear forms droop.

    Returns its taps, those of its derivative per second, and the low-pass filter's delay.
    """
    band = low_pass(AUDIO_RATE, 14.8e3, 16.6e3)
    length = len(band) + math.ceil(12 * deemphasis * AUDIO_RATE)
    s = 2j * np.pi * np.fft.rfftfreq(4 * length, 1 / AUDIO_RATE)
    spectrum = np.fft.rfft(band, 4 * length) / (1 + s * deemphasis)
    return np.fft.irfft(spectrum)[:length], np.fft.irfft(s * spectrum)[:length], len(band) // 2


def _noise_gains(audio: Floats, pilot: Floats, guard: Floats) -> tuple[float, float, float]:
    """What `Blend` needs. FM noise has a density that rises as the square of the frequency."""
    response = np.abs(np.fft.fft(audio, 4096)) ** 2
    freqs = np.fft.fftfreq(4096, 1 / AUDIO_RATE)
    measured = _GUARD_BAND**2 * np.sum(guard**2)
    mono = np.mean(response * freqs**2)
    side = 2 * np.mean(response * ((SUBCARRIER + freqs) * (1 - freqs / SUBCARRIER)) ** 2)
    return mono / measured, side / measured, 4 * PILOT**2 * np.sum(pilot**2) / measured
