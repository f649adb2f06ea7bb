# SPDX-License-Identifier: GPL-3.0-or-later
"""Splits a wide band into overlapping sub-bands, and remembers the last few seconds of each."""

import math
from typing import Any

import numpy as np
from scipy import fft

from ..._native import fft_rows, ifft_rows
from ...common.arrays import Floats, Samples

# In bins of the transform that is cut up. The overlap holds a signal a fifth of a sub-band wide.
_WIDTH, _STEP, _TAPER = 256, 192, 8
_WIDTHS_A_BAND = 5
_LEAST_DECIMATION = 6

# Of each sub-band's samples from one transform, the middle ones are good.
_KEPT = 192
_EDGE = (_WIDTH - _KEPT) // 2

_MOST_REMEMBERED = 1 << 24
_CACHED_SAMPLES = 1 << 17  # as many as stay in the processor's cache from step to step


class Bands:
    """With a decimation of 1, there is only the input itself.

    Attributes:
        centres: Of each sub-band, in Hz.
        rings: A row for each. Sample n is in column n % length, until it is written over.
        end: The number of samples that each has had.
    """

    def __init__(self, samp_rate: float, decimation: int, seconds: float) -> None:
        self.decimation = decimation
        self.rate, self.end = samp_rate / self.decimation, 0
        size = _WIDTH * self.decimation
        count = math.ceil(size / _STEP) if self.decimation > 1 else 1
        middles = _STEP * (np.arange(count) - count // 2)
        self.centres: Floats = middles * samp_rate / size
        around = np.fft.fftfreq(_WIDTH, 1 / _WIDTH).astype(int)
        self._bins = (middles[:, None] + around) % size
        inward = np.clip((_WIDTH / 2 - np.abs(around)) / _TAPER, 0, 1)
        self._gains = (np.sin(np.pi / 2 * inward) ** 2 / size).astype(np.float32)
        self._waiting = np.zeros(_EDGE * self.decimation, np.complex64)
        self.length = min(math.ceil(seconds * self.rate), _MOST_REMEMBERED // len(middles))
        self.rings = np.full((len(middles), self.length), 0, np.complex64)  # zeros() would grow

    def split(self, samples: Samples) -> list[Samples]:
        """Pieces for `store`, each with a row for every sub-band."""
        if self.decimation == 1:
            return [samples[None]]
        starts = range(0, len(samples), _CACHED_SAMPLES)
        return [self._split(samples[start : start + _CACHED_SAMPLES]) for start in starts]

    def store(self, rows: Samples) -> None:
        start = self.end % self.length
        first, rest = np.split(rows, [self.length - start], axis=1)
        self.rings[:, start : start + first.shape[1]], self.rings[:, : rest.shape[1]] = first, rest
        self.end += rows.shape[1]

    @property
    def oldest(self) -> int:
        return max(self.end - self.length, 0)

    def between(self, band: int, start: int, end: int) -> Samples:
        """Zeros stand for what is not remembered. Callers must not change it."""
        column = start % self.length
        if self.oldest <= start and end <= self.end and column + end - start <= self.length:
            return self.rings[band, column : column + end - start]
        first, last = min(max(start, self.oldest), end), max(min(end, self.end), start)
        kept = self.rings[band].take(np.arange(first, last), mode="wrap")
        return np.pad(kept, (first - start, end - first - len(kept)))

    def nearest(self, hertz: float) -> int:
        return int(np.argmin(np.abs(self.wrapped(self.centres - hertz))))

    def wrapped(self, hertz: Any) -> Any:
        """Into the input's band."""
        samp_rate = self.rate * self.decimation
        return (hertz + samp_rate / 2) % samp_rate - samp_rate / 2

    def _split(self, samples: Samples) -> Samples:
        """Overlap-save. Each centre turns a whole number of times in a hop, so needs no mixing."""
        size, hop = _WIDTH * self.decimation, _KEPT * self.decimation
        whole = np.concatenate([self._waiting, samples])
        count = max((len(whole) - size) // hop + 1, 0)
        self._waiting = whole[count * hop :]
        if count == 0:
            return np.zeros((len(self.centres), 0), np.complex64)
        spectra = fft_rows(np.lib.stride_tricks.sliding_window_view(whole, size)[::hop])
        slices = spectra.take(self._bins, axis=1) * self._gains
        pieces = ifft_rows(slices.reshape(-1, _WIDTH)).reshape(slices.shape)[:, :, _EDGE:-_EDGE]
        return pieces.transpose(1, 0, 2).reshape(len(self.centres), -1)


def decimation_for(samp_rate: float, bandwidth: float) -> int:
    """One that makes a quick transform. A small one would cost more than it saves."""
    wanted = range(round(samp_rate / (_WIDTHS_A_BAND * bandwidth)), _LEAST_DECIMATION - 1, -1)
    return next((each for each in wanted if fft.next_fast_len(each, True) == each), 1)
