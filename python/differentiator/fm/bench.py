# SPDX-License-Identifier: GPL-3.0-or-later
"""A test bench: a stereo signal generator and a SINAD meter, for examples and benchmarks."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Samples
from .broadcast import DEVIATION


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
