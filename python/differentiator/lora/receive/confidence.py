# SPDX-License-Identifier: GPL-3.0-or-later
"""Says whether the evidence for a payload is good enough where no CRC vouches for it."""

import numpy as np

from ...common.arrays import Floats
from ..frame.coding import Codewords

_MOST_RISK = 0.003  # the expected number of wrong codewords in a payload that is trusted
_MOST_CORRECTED = 0.25  # of the codewords: under noise alone, a frame with more is seldom right

# Of a symbol's size. Another transmitter's chirps can win by more than noise ever does.
_LEAST_MARGIN = 0.12

# Interference may cover only some of the frame, so the noise is that of the third worst symbol.
_NOISE_RANK = 3
_LEAST_NOISE = 1e-6  # of a symbol's power, for an input that has none


def is_doubtful(codewords: Codewords, count: int, has_crc: bool, magnitudes: Floats) -> bool:
    """Judges the first `count` codewords, as decoded from these dechirped symbols."""
    peaks = magnitudes.max(axis=1)
    noises = (np.sum(magnitudes**2, axis=1) - peaks**2) / (magnitudes.shape[1] - 1)
    size, margins = np.sort(peaks)[len(peaks) // 2], codewords.margins[:count]
    noise = np.sort(noises)[-min(_NOISE_RANK, len(noises))] + _LEAST_NOISE * size**2
    if has_crc:
        margins = _margins_that_the_crc_misses(margins)
    elif codewords.corrected[:count].mean() > _MOST_CORRECTED:
        return True
    # A margin in magnitude, times 2 size / noise, is a log-likelihood ratio.
    risk = np.sum(np.exp(-2 * size / noise * margins))
    return not (risk < _MOST_RISK and np.all(margins > _LEAST_MARGIN * size))


def _margins_that_the_crc_misses(margins: Floats) -> Floats:
    """Pairs each nibble of the payload's last two bytes with the CRC's nibble that it is added to.

    The same error in both goes unseen. The CRC is sent low byte first, so its bytes are swapped.
    """
    if len(margins) < 8:
        return margins[:0]
    last_bytes, crc_bytes = margins[-8:].reshape(2, 2, 2)
    return (last_bytes + crc_bytes[::-1]).ravel()
