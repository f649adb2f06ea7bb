# SPDX-License-Identifier: GPL-3.0-or-later
"""Convolution of rows in double precision, by the cheaper of two methods."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..._native import double_filter, sums_to_zero_exactly
from ...common.arrays import Floats, Samples
from .antisymmetric import symmetry_of

_MOST_MULTIPLIES = 160  # for each sample; with AVX2, fast convolution is quicker from there on
_LENGTHS_A_TRANSFORM = 8  # the overlap then wastes an eighth


class Convolution:
    """Gives the outputs whose windows lie wholly inside each row.

    Attributes:
        is_direct: Whether it needs no memory of its own.
    """

    def __init__(self, taps: Floats) -> None:
        self._taps, self._kernel = taps, double_filter(taps.tolist())
        self.sums_to_zero = sums_to_zero_exactly(taps.tolist())
        self.is_direct = len(taps) / (2 if symmetry_of(taps) else 1) <= _MOST_MULTIPLIES

    def __call__(self, rows: Samples, out: Samples, gain: float) -> bool:
        """Fills `out`, and returns whether the rows were finite. If not, `out` is spoilt."""
        if self.is_direct or out.size < len(self._taps):
            return bool(self._kernel(rows, out, gain))
        if not np.isfinite(rows).all():
            return False
        if np.iscomplexobj(rows):
            self._overlap_save(rows.imag, out.imag, gain)
        self._overlap_save(rows.real, out.real, gain)
        return True

    def _overlap_save(self, rows: Floats, out: Floats, gain: float) -> None:
        reach, count = len(self._taps) - 1, out.shape[1]
        size = fft.next_fast_len(min(_LENGTHS_A_TRANSFORM * reach, rows.shape[1]), real=True)
        hop = size - reach
        padded = np.pad(rows, [(0, 0), (0, -count % hop)], "edge")
        blocks = sliding_window_view(padded, size, axis=1)[:, ::hop]
        if self.sums_to_zero:  # an offset would only add rounding
            blocks = blocks - blocks[..., :1]
        spectra = fft.rfft(blocks)
        spectra *= fft.rfft(gain * self._taps, size)
        results = fft.irfft(spectra, size, overwrite_x=True)
        out[:] = results[..., reach:].reshape(len(rows), -1)[:, :count]
