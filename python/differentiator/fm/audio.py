# SPDX-License-Identifier: GPL-3.0-or-later
"""The audio filters that both receivers use."""

import math
from typing import Any

import numpy as np

from .._native import iir_ff
from ..arrays import Floats

AUDIO_RATE = 48_000

_LONGEST_DEEMPHASIS = 2e-3
_DC_CORNER = 5.0


def with_deemphasis(taps: Floats, deemphasis: float, rate: float) -> Floats:
    """A low-pass filter followed by the analogue RC network, exactly; bilinear forms droop."""
    if not 0 <= deemphasis <= _LONGEST_DEEMPHASIS:
        raise ValueError(
            f"deemphasis is {deemphasis:g}; give it in seconds, such as 50e-6 or 75e-6, up to "
            f"{_LONGEST_DEEMPHASIS:g}, or 0 for none"
        )
    length = len(taps) + math.ceil(12 * deemphasis * rate)
    freqs = np.fft.rfftfreq(4 * length, 1 / rate)
    spectrum = np.fft.rfft(taps, 4 * length) / (1 + 2j * np.pi * freqs * deemphasis)
    return np.fft.irfft(spectrum)[:length]


def dc_blocker(rate: float) -> Any:
    """Removes the offset that a tuning error leaves: a first difference, and a leaky sum."""
    return iir_ff([1, -1], [1, -math.exp(-2 * math.pi * _DC_CORNER / rate)])
