# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for the kinds of array that pass between the modules, and a way to make one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Samples = NDArray[Any]  # a signal, real or complex


def phasors(turns: Floats) -> Samples:
    """exp(2 pi j turns) in single precision, several times as fast as NumPy's complex exp."""
    angle = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result
