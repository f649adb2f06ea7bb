# SPDX-License-Identifier: GPL-3.0-or-later
"""The derivative of a pulse shape's matched filter."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..core import Design, label
from ..limits import MAX_LENGTH
from ..quality import faults_on_pulse, judged

# Frequencies at which the pulse is this far down, in power, count as much as noise does.
_NOISE_FLOOR = 1e-4


def matched(pulse: ArrayLike) -> Design:
    """Gives the slope, per sample, of what the pulse's matched filter gives.

    It is as long as the pulse, so the two filters have the same delay, and the product of their
    outputs is the maximum-likelihood timing error.

    Args:
        pulse: The real taps that the transmitter shapes its symbols with.

    >>> matched(np.hanning(33)).delay
    16.0
    """
    shape = np.asarray(pulse)
    if shape.ndim != 1 or shape.dtype.kind not in "iuf" or not 3 <= len(shape) <= MAX_LENGTH:
        raise ValueError(f"pulse is {pulse!r:.60}; give a list of 3 to {MAX_LENGTH} real taps")
    if not np.isfinite(shape).all() or not shape.any():
        raise ValueError(f"pulse is {pulse!r:.60}; give finite taps that are not all zero")

    # The true derivative is longer than the pulse. Fit it best where the signal has its power.
    length, points = len(shape), 64 * len(shape)
    spectrum = np.fft.rfft(shape[::-1].astype(float), points)
    weight = np.abs(spectrum / np.abs(spectrum).max()) ** 2 + _NOISE_FLOOR
    ideal = 2j * np.pi * np.fft.rfftfreq(points, 1) * spectrum
    correlation = np.fft.irfft(weight)[:length]
    taps = linalg.solve_toeplitz(correlation, np.fft.irfft(weight * ideal)[:length])
    at_dc = linalg.solve_toeplitz(correlation, np.ones(length))
    taps -= at_dc * taps.sum() / at_dc.sum()
    if np.allclose(shape, shape[::-1], 0, 1e-6 * np.abs(shape).max()):
        taps = (taps - taps[::-1]) / 2
    chosen = Design(taps, name=label("derivative matched filter", length))
    way_out = "the pulse ends abruptly, so give it with some zeros at each end, to both filters"
    return judged(chosen, way_out, faults_on_pulse(chosen, shape.astype(float)))
