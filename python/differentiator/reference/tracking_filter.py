# SPDX-License-Identifier: GPL-3.0-or-later
"""Lowers the FM threshold: a filter as narrow as the message that follows the carrier about.

It is a dynamic tracking filter, whose guess comes from a Kalman filter on the phase (Kalman, "A
new approach to linear filtering and prediction problems", 1960). That keeps a path for each way
round the circle, as in per-survivor processing (Raheli, Polydoros and Tzou, 1995).
"""

import math

import numpy as np

from ..common.arrays import Floats, Samples
from .phase_tracker import ORDER, PhaseTracker

# The hand-over, in dB of carrier to noise. Tracking starts before it is needed, to settle.
_ALL_FILTERED_DB, _NONE_FILTERED_DB, _TRACKS_BELOW_DB = 10, 13, 15

_NOISE_MEMORY, _MESSAGE_MEMORY, _LOCK_MEMORY = 24, 64, 8  # in frames
_LOST_BELOW = 0.25  # the share of the input's power that the guess explains

# The tracker is told to expect more than it has heard, or it loses lock at a surprise: a message
# of this modulation index, and this share of white noise. It also trusts each sample a bit less.
_LEAST_INDEX, _WHITE_SHARE, _TRUST = 0.1, 0.015, 0.7

_AMOS_BOUND = 1.5  # the c of `_phase_variance`, which is exact for a weak sample
_BOUND_FADES_AT = 12.0  # the k^2 at which c^2 has halved: a fit to the ratio itself


def _shifted(samples: Samples, newest: Samples) -> Samples:
    return np.concatenate([samples[len(newest) :], newest])


class TrackingFilter:
    """Guesses the phase, takes that out of the input, filters what is left, and puts it back.

    The input is delayed to meet the guess exactly. As the signal grows strong, the output hands
    over to that delayed input itself. `band` is in cycles per sample.
    """

    def __init__(self, band: float) -> None:
        self._band, self._frame, self._reach = band, math.ceil(4 / band), math.ceil(3 / band)
        n = np.arange(-self._reach, self._reach + 1)
        taps = np.sinc(2.4 * band * n) * np.cos(np.pi / 2 * n / (self._reach + 1)) ** 2
        self._taps = taps / taps.sum()
        self.delay = 2 * (self._frame + self._reach)

        # Each ends with the newest frame.
        self._input = np.zeros(self.delay, complex)
        self._guess = np.zeros(self._frame + self._reach, complex)
        self._rest = np.zeros(self._frame + 2 * self._reach, complex)

        self._waiting, self._ready = np.zeros(0, complex), np.zeros(self._frame, complex)
        self._frames = 0
        self._unsteadiness = self._share = 0.0
        self._start_tracking()

    def _start_tracking(self) -> None:
        self._tracker = PhaseTracker(2 * self._frame)
        self._frames_tracked, self._phase, self._mean, self._lock = 0, 0.0, 0.0, 1.0
        self._steps, self._swing = np.zeros(len(self._rest)), np.zeros(self._frame + ORDER)
        self._lags = np.zeros(ORDER + 1)

    def carrier_to_noise(self) -> float:
        """The power of a carrier in noise has the variance N (2C + N), and its mean is C + N."""
        carrier_share = math.sqrt(min(max(1 - self._unsteadiness, 0), 1 - 1e-9))
        return carrier_share / (1 - carrier_share)

    def __call__(self, samples: Samples) -> Samples:
        waiting, outputs = np.concatenate([self._waiting, samples]), [self._ready]
        while len(waiting) >= self._frame:
            frame, waiting = waiting[: self._frame], waiting[self._frame :]
            outputs.append(self._take_frame(frame))
        given, self._ready = np.split(np.concatenate(outputs), [len(samples)])
        self._waiting = waiting
        return given

    def _take_frame(self, frame: Samples) -> Samples:
        self._input = _shifted(self._input, frame)
        power, delayed = self._measure_noise(), self._input[: self._frame]
        ratio_db, old_share = 10 * np.log10(self.carrier_to_noise()), self._share
        if ratio_db >= _TRACKS_BELOW_DB and old_share == 0:
            self._frames_tracked = 0
            return delayed
        if self._frames_tracked == 0 or self._lock < _LOST_BELOW:
            self._start_tracking()
        self._track(frame, power)
        self._frames_tracked += 1
        wanted = (_NONE_FILTERED_DB - ratio_db) / (_NONE_FILTERED_DB - _ALL_FILTERED_DB)
        goal = np.clip(wanted, 0, 1) if self._frames_tracked * self._frame > self.delay else 0
        self._share = float(np.clip(goal, old_share - 0.25, old_share + 0.25))
        filtered, shares = self._filter(), np.linspace(old_share, self._share, self._frame + 1)[1:]
        return shares * filtered + (1 - shares) * delayed if shares.any() else delayed

    def _measure_noise(self) -> float:
        """Differences of the power see the noise, and not the slower fading. Returns the power."""
        powers = np.abs(self._input[-self._frame - 4 :]) ** 2
        changes = powers[4:] - [powers[:-4], powers[1:-3]]
        unsteadiness = np.mean(changes**2) / (2 * powers.mean() ** 2)
        if np.isfinite(unsteadiness):
            has_come_on = unsteadiness < self._unsteadiness / 10
            self._frames = 1 if has_come_on else min(self._frames + 1, _NOISE_MEMORY)
            self._unsteadiness += (min(unsteadiness, 2) - self._unsteadiness) / self._frames
        return float(powers[4:].mean())

    def _track(self, frame: Samples, power: float) -> None:
        unheard = math.exp(-self._frames_tracked / 8)
        least = (2 * np.pi * _LEAST_INDEX * self._band) ** 2 + unheard / 2
        lags = self._lags + least * np.sinc(2 * self._band * np.arange(ORDER + 1))
        lags[0] *= 1 + _WHITE_SHARE
        self._tracker.expect(self._mean, lags)

        ratio = np.clip(self.carrier_to_noise(), 1, 30)
        concentrations = _TRUST * 2 * np.sqrt(ratio * (ratio + 1) / power) * np.abs(frame)
        is_sound = np.isfinite(concentrations)
        variances = _phase_variance(np.where(is_sound, concentrations, 0))
        for phase, variance in zip(np.where(is_sound, np.angle(frame), 0), variances, strict=True):
            self._tracker.measure(phase, variance)
        # The newest frame's path is still in doubt, so take the one before.
        self._steps = _shifted(self._steps, self._tracker.steps[0, : self._frame])
        self._message = np.convolve(self._steps, self._taps, "valid")

        memory = min(self._frames_tracked + 1, _MESSAGE_MEMORY)
        self._mean += (self._message.mean() - self._mean) / memory
        faded = self._swing * math.sqrt(1 - 1 / _MESSAGE_MEMORY)  # this keeps the predictor stable
        self._swing = _shifted(faded, self._message - self._mean)
        heard = np.correlate(self._swing, self._swing[ORDER:])[::-1] / self._frame
        self._lags += (heard - self._lags) / memory

    def _filter(self) -> Samples:
        phases = self._phase + np.cumsum(self._message)
        self._phase, guess = phases[-1] % (2 * np.pi), np.exp(1j * phases)
        aligned = self._input[self._reach : self._reach + self._frame]
        self._guess = _shifted(self._guess, guess)
        rest = aligned * np.conj(guess)
        self._rest = _shifted(self._rest, rest)
        if np.isfinite(lock := abs(rest.mean()) ** 2 / np.mean(np.abs(rest) ** 2)):
            self._lock += (lock - self._lock) / _LOCK_MEMORY
            self._phase += np.angle(rest.mean()) / _LOCK_MEMORY  # or its errors would add up
        return np.convolve(self._rest, self._taps, "valid") * self._guess[: self._frame]


def _phase_variance(concentrations: Floats) -> Floats:
    """Of the wrapped Gaussian that has the von Mises distribution's mean resultant length.

    That length is I1(k) / I0(k), and lies between k / (1/2 + sqrt(k^2 + c^2)) for c = 3/2 and for
    c = 1/2 (Amos, "Computation of modified Bessel functions and their ratios", 1974).
    """
    k = np.maximum(concentrations, 1e-3)
    bound = _AMOS_BOUND**2 / (1 + k**2 / _BOUND_FADES_AT)
    return -2 * np.log(k / (0.5 + np.sqrt(k**2 + bound)))
