# SPDX-License-Identifier: GPL-3.0-or-later
"""A test bench: signal generators and SINAD meters, for examples and benchmarks."""

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats, Samples
from .broadcast.receiver import DEVIATION


def stereo_tones(
    samp_rate: float,
    seconds: float = 1.0,
    left: float | None = 1000.0,
    right: float | None = None,
    offset: float = 0.0,
) -> Samples:
    """A broadcast station with a full-level tone, in Hz, on either channel or both.

    Whole frequencies repeat after a second, so the default length loops without a click.
    """
    t = np.arange(round(samp_rate * seconds)) / samp_rate
    # The multiplex as a sum of sines, (level, frequency, phase), each of which integrates exactly.
    sines = [(0.1, 19e3, 0.0)]
    for tone, sign in (left, 1), (right, -1):
        if tone:
            sines += [(0.45, tone, 0.0)]
            sines += [(sign * 0.225, 38e3 + side * tone, -side * np.pi / 2) for side in (-1, 1)]
    phase = 2 * np.pi * offset * t
    for level, freq, start in sines:
        phase -= level * DEVIATION / freq * np.cos(2 * np.pi * freq * t + start)
    return np.exp(1j * phase).astype(np.complex64)


def programme(
    samp_rate: float,
    seconds: float,
    deviation: float = DEVIATION,
    band: tuple[float, float] = (50.0, 15e3),
    seed: int = 0,
) -> Samples:
    """A mono station that sends pink noise in `band`, pre-emphasised by 75 us.

    Its rms deviation is 0.3 of `deviation`, as a loud programme's is. It loops without a click.
    """
    count = round(samp_rate * seconds)
    freqs = np.fft.rfftfreq(count, 1 / samp_rate)
    inside = (band[0] <= freqs) & (freqs <= band[1])
    drawn = np.random.default_rng(seed).normal(size=2 * np.count_nonzero(inside)).view(complex)
    hertz, phase = np.zeros((2, len(freqs)), complex)
    hertz[inside] = drawn * (1 + 2j * np.pi * freqs[inside] * 75e-6) / np.sqrt(freqs[inside])
    hertz *= 0.3 * deviation / np.std(np.fft.irfft(hertz, count))
    phase[inside] = hertz[inside] / (1j * freqs[inside])
    return np.exp(1j * np.fft.irfft(phase, count)).astype(np.complex64)


def programme_sinad_db(audio: ArrayLike, clean: ArrayLike) -> float:
    """The power of what `audio` shares with `clean`, the same without noise, against the rest."""
    noisy, wanted = np.array(audio, float), np.array(clean, float)
    noisy, wanted = noisy - noisy.mean(), wanted - wanted.mean()
    wanted *= (noisy @ wanted) / (wanted @ wanted)
    return float(10 * np.log10(np.sum(wanted**2) / np.sum((noisy - wanted) ** 2)))


def tone_level(samples: ArrayLike, freq: float, samp_rate: float) -> float:
    """The amplitude of the tone at `freq`."""
    return _split(samples, freq, samp_rate)[0]


def sinad_db(samples: ArrayLike, freq: float, samp_rate: float) -> float:
    """The tone's power against all the rest, DC aside."""
    level, rest = _split(samples, freq, samp_rate)
    return float(10 * np.log10(level**2 / 2 / np.mean(rest**2)))


def _split(samples: ArrayLike, freq: float, samp_rate: float) -> tuple[float, Floats]:
    values = np.asarray(samples, float)
    angle = 2 * np.pi * freq / samp_rate * np.arange(len(values))
    model = np.c_[np.cos(angle), np.sin(angle), np.ones(len(values))]
    fit = np.linalg.lstsq(model, values, rcond=None)[0]
    return float(np.hypot(*fit[:2])), values - model @ fit
