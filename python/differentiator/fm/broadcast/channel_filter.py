# SPDX-License-Identifier: GPL-3.0-or-later
"""A broadcast channel filter that chooses its own width."""

import numpy as np
from scipy import signal

from ..._native import complex_filter, fft_rows
from ...chain.filters import low_pass
from ...chain.timing import Adaptive
from ...common.arrays import Floats, Samples, phasors
from .stereo import AUDIO_BAND, PILOT, SUBCARRIER

SKIRT = 25e3  # from a channel filter's half-amplitude point to each end of its transition
WIDEST = 300e3
REJECTION_DB = 70.0

_WIDTHS = [260e3, 240e3, 220e3, 200e3, 180e3]
_MEASURED_SECONDS = 5e-3
_FADE_SECONDS = 4e-3

_MOST_OWN_POWER = 1.25  # that a station has, against what the narrowest filter leaves of it
_LEAST_PILOT = 2e3  # in Hz of deviation
_TREBLE = 2.5e3  # about where de-emphasis sets in

_MEMORY = 6  # in updates
_HYSTERESIS_DB = 0.4
_PRICE_OF_A_STEP_DB = 0.15  # where it is a close thing, the wider filter is the safer
_RESTART_DB = 6.0


class AdaptiveWidth(Adaptive):
    """Tries each width on a few milliseconds, and keeps the one that leaves the least noise.

    Too wide a filter lets in noise and neighbours, and too narrow a one distorts. All three
    disturb the envelope as much as they do the phase, and the envelope carries no programme. So
    what its derivative has in the audio's bands is what they add to the audio.

    Attributes:
        width: In Hz. The widest is the input as it comes.
    """

    def __init__(self, rate: float, stereo: bool) -> None:
        super().__init__(rate, round(_MEASURED_SECONDS * rate))
        self._widths = [WIDEST, *(width for width in _WIDTHS if width < rate)]
        taps = [_channel_taps(rate, width) for width in self._widths[1:]]
        self._reach = len(taps[0]) // 2
        self._filters = [complex_filter(each, 1, 2 * self._reach) for each in taps]
        self._history = np.zeros(self._reach, np.complex64)
        self._chosen = self._previous = 0
        self._fade: Samples = np.zeros(0, np.float32)  # the previous width's share, from now on

        count = self._length - 2 * self._reach - 1
        self._window = signal.get_window(("kaiser", 10), count).astype(np.float32)
        self._pilot = self._window * phasors(-PILOT / rate * np.arange(count))
        self._pilot *= rate / (np.pi * self._window.sum())
        freqs = np.fft.fftfreq(1 << count.bit_length(), 1 / rate)
        self._mono = _audio_weights(freqs)
        self._stereo = (
            self._mono + 2 * _audio_weights(abs(freqs) - SUBCARRIER) if stereo else self._mono
        )
        self._noise_db, self._updates = np.zeros(len(self._widths)), 0
        self.lookahead = self._reach / rate

    @property
    def width(self) -> float:
        return self._widths[self._chosen]

    def apply(self, samples: Samples) -> Samples:
        window = np.concatenate([self._history, samples])
        outputs = self._filtered(window, self._chosen)
        self._history = window[len(outputs) :]
        if len(self._fade):
            fade, self._fade = np.split(self._fade, [len(outputs)])
            previous = self._filtered(window, self._previous)[: len(fade)]
            start = outputs[: len(fade)]
            outputs = np.concatenate([start + fade * (previous - start), outputs[len(fade) :]])
        return outputs

    def update(self, latest: Samples) -> float:
        noise_db = self._measure(latest)
        if np.isfinite(noise_db).all():
            excess_db = noise_db - noise_db.min()
            if abs(excess_db - self._noise_db)[self._chosen] > _RESTART_DB:
                self._updates = min(self._updates, 1)
            self._updates += 1
            self._noise_db += (excess_db - self._noise_db) / min(self._updates, _MEMORY)
        best = int(np.argmin(self._noise_db))
        if self._noise_db[best] < self._noise_db[self._chosen] - _HYSTERESIS_DB:
            self._previous, self._chosen = self._chosen, best
            self._fade = np.linspace(1, 0, round(_FADE_SECONDS * self._rate), dtype=np.float32)
        if self._updates < _MEMORY:
            return 0.02
        return 0.4 if self._chosen == 0 else 0.1

    def _measure(self, latest: Samples) -> Samples:
        tried = np.array([self._filtered(latest, index) for index in range(len(self._widths))])
        envelopes = np.abs(tried)
        slopes = np.diff(np.log(envelopes)) * self._window
        padded = np.zeros((len(tried), len(self._mono)), np.complex64)
        padded[:, : slopes.shape[1]] = slopes
        # Not with @: OpenBLAS would leave its threads spinning, at many times the cost.
        steps = np.angle(tried[-1, 1:] * np.conj(tried[-1, :-1]))
        weights = self._stereo if abs(np.sum(steps * self._pilot)) > _LEAST_PILOT else self._mono
        noises = np.sum(np.abs(fft_rows(padded)) ** 2 * weights, axis=1)
        # A neighbour that is strong enough to take over has a steady envelope too.
        powers = np.sum(envelopes**2, axis=1)
        surplus = np.maximum(powers / powers[-1] - _MOST_OWN_POWER, 0)
        noises += surplus * noises.max()
        return 10 * np.log10(noises) + _PRICE_OF_A_STEP_DB * np.arange(len(tried))

    def _filtered(self, window: Samples, index: int) -> Samples:
        """The outputs that depend on this window alone."""
        if index == 0:
            return window[self._reach : max(len(window) - self._reach, self._reach)]
        return self._filters[index - 1](window)[2 * self._reach :]


def _channel_taps(rate: float, width: float) -> list[float]:
    return list(low_pass(rate, width / 2 - SKIRT, width / 2 + SKIRT, REJECTION_DB))


def _audio_weights(freqs: Floats) -> Samples:
    """How much noise at each frequency counts."""
    return ((abs(freqs) < AUDIO_BAND) / (1 + (freqs / _TREBLE) ** 2)).astype(np.float32)
