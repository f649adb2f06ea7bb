# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for the kinds of array that pass between the modules, and helpers for samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import energy

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Samples = NDArray[Any]  # a signal, real or complex


def phasors(turns: Floats) -> Samples:
    """exp(2 pi j turns) in single precision, several times as fast as NumPy's complex exp."""
    angle = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def zero_bad_samples(samples: Samples, largest: float) -> None:
    """Zeroes, in place, the complex64 samples that are not finite or are too large."""
    if not energy(samples) < largest**2:
        samples[~(np.abs(samples) < largest)] = 0


def lower_quantile(values: Samples, share: float) -> float:
    """One of the values. NumPy has called this option `method` only since 1.22."""
    place = int(share * (len(values) - 1))
    return np.partition(values, place)[place]
