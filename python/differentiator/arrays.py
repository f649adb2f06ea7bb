# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for the kinds of array that pass between the modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Samples = NDArray[Any]  # a signal, real or complex
