# SPDX-License-Identifier: GPL-3.0-or-later
"""An antisymmetric filter as a sine series, which is how the FIR families design it.

Its response is j A(w) with a delay, where A(w) = 2 sum(half[k] sin(w offsets[k])). `half` holds
the taps that come before the centre, counted from the centre outwards.
"""

import numpy as np

from ...common.arrays import Floats


def offsets(length: int) -> Floats:
    """Each tap's distance from the centre: 1, 2, 3 ... or 0.5, 1.5, 2.5 ..."""
    return np.arange(length // 2) + (1.0 if length % 2 else 0.5)


def basis(length: int, w: Floats) -> Floats:
    """The matrix that turns `half` into A(w)."""
    return 2 * np.sin(np.outer(w, offsets(length)))


def amplitude(length: int, half: Floats, w: Floats) -> Floats:
    """`basis(length, w) @ half`, without the memory for the matrix."""
    series = np.polyval(half[::-1], np.exp(1j * w))
    return 2 * np.imag(series * np.exp(1j * w * offsets(length)[0]))


def sample_frequencies(length: int) -> Floats:
    """The frequencies of a DFT of this length that are above 0."""
    return 2 * np.pi * np.arange(1, length // 2 + 1) / length


def through_samples(length: int, samples: Floats) -> Floats:
    """The `half` whose amplitude is `samples` at `sample_frequencies`."""
    spectrum = 1j * samples * np.exp(-0.5j * (length - 1) * sample_frequencies(length))
    return np.fft.irfft(np.r_[0, spectrum], length)[: length // 2][::-1]


def unfold(length: int, half: Floats) -> Floats:
    """All of the taps, in convolution order."""
    return np.concatenate([half[::-1], np.zeros(length % 2), -half])


def symmetry_of(taps: Floats) -> int:
    """1 for symmetric taps, -1 for antisymmetric ones, and otherwise 0."""
    rounding = 1e-12 * np.abs(taps).max()
    return next((sign for sign in (-1, 1) if np.abs(taps - sign * taps[::-1]).max() <= rounding), 0)
