# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters and resamplers, on the C++ kernels."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike
from scipy import signal, special

from .._native import (
    complex_filter,
    complex_interpolator,
    real_filter,
    real_interpolator,
    recursive_filter,
)
from ..common.arrays import Floats, Samples

# Keeps the ripple, and with it the crosstalk between stereo channels, near -80 dB.
ATTENUATION_DB = 80.0

_PHASES = 128  # between two inputs of a resampler; it interpolates between them
_BLANKER_SECONDS, _SHORTEST_BLANKER_BLOCK = 1e-4, 16


class Part(Protocol):
    lookahead: float

    def __call__(self, samples: Samples, /) -> Samples: ...


class Series:
    """Parts, one after another."""

    def __init__(self, *parts: Part) -> None:
        self._parts = parts
        self.lookahead = sum((part.lookahead for part in parts), 0.0)

    def __call__(self, samples: Samples) -> Samples:
        for part in self._parts:
            samples = part(samples)
        return samples


@lru_cache(maxsize=64)
def low_pass(
    rate: float, passband: float, stopband: float, attenuation_db: float = ATTENUATION_DB
) -> Floats:
    """Of odd length, so that its delay is whole. Callers share it, and must not change it."""
    length, beta = signal.kaiserord(attenuation_db, (stopband - passband) / (rate / 2))
    return signal.firwin(length | 1, (passband + stopband) / 2, window=("kaiser", beta), fs=rate)


class Filter:
    """An FIR filter that keeps one output in `decimation`. `delay` is the taps' own: half."""

    def __init__(
        self,
        taps: Floats,
        rate: float,
        dtype: DTypeLike,
        decimation: int = 1,
        delay: int | None = None,
        kernel: Any = None,
    ) -> None:
        if kernel is None:
            kernel = complex_filter if dtype == np.complex64 else real_filter
        if delay is None:
            delay = len(taps) // 2
        self._kernel = kernel(taps.tolist(), decimation, len(taps) - 1 - delay)
        self.lookahead = delay / rate

    def __call__(self, samples: Samples) -> Samples:
        return self._kernel(samples)


class ShiftingFilter(Filter):
    """Moves `offset` Hz to 0 Hz, and then filters. The phase carries on through a change."""

    def __init__(self, taps: Floats, rate: float, decimation: int = 1, offset: float = 0.0) -> None:
        super().__init__(taps, rate, np.complex64, decimation)
        self._rate, self._offset = rate, 0.0
        self.set_offset(offset)

    def add_blanker(self) -> None:
        """It then first removes impulses, and levels steps in the gain."""
        block = max(round(_BLANKER_SECONDS * self._rate), _SHORTEST_BLANKER_BLOCK)
        self._kernel.add_blanker(block)
        self.lookahead += 2 * block / self._rate

    def set_offset(self, offset: float) -> None:
        if offset != self._offset:
            self._kernel.set_shift(-offset / self._rate)
            self._offset = offset


def shifter(rate: float, offset: float) -> ShiftingFilter:
    """Only moves `offset` Hz to 0 Hz."""
    return ShiftingFilter(np.ones(1), rate, offset=offset)


class Resampler:
    """A low-pass filter whose outputs come at any other rate."""

    def __init__(
        self,
        rate: float,
        new_rate: float,
        passband: float,
        stopband: float,
        dtype: DTypeLike,
        attenuation_db: float = ATTENUATION_DB,
    ) -> None:
        length, beta = signal.kaiserord(attenuation_db, (stopband - passband) / (rate / 2))
        reach = math.ceil(length / 2)
        times = np.arange(1 - reach, reach + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
        rows = np.sinc((passband + stopband) / rate * times)
        rows *= special.i0(beta * np.sqrt(1 - (times / reach) ** 2))
        is_complex = dtype == np.complex64
        kernel = complex_interpolator if is_complex else real_interpolator
        self._kernel = kernel(rows * (_PHASES / rows[:-1].sum()))
        self._history = np.zeros(reach - 1, dtype)
        self._position, self._step = 0.0, rate / new_rate
        self.lookahead = (self._kernel.length() - reach + 1) / rate

    def __call__(self, samples: Samples) -> Samples:
        window = np.concatenate([self._history, samples])
        outputs = self._kernel(window, self._position, self._step)
        position = self._position + len(outputs) * self._step
        used = min(int(position), len(window))
        self._history, self._position = window[used:], position - used
        return outputs


class Recursive:
    """An IIR filter for real samples, from SciPy's second-order sections."""

    def __init__(self, sections: Iterable[Sequence[float]]) -> None:
        self._kernels = [recursive_filter(each[:3], each[3:]) for each in sections]

    def __call__(self, samples: Samples) -> Samples:
        for kernel in self._kernels:
            samples = kernel(samples)
        return samples
