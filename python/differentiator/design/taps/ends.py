# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters signals that have a start and an end, with no delay and no transient."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy import signal

from ...common.arrays import Floats, Samples
from .convolution import Convolution
from .gaps import longest_short_gap
from .polynomials import legendre_at
from .zeros import has_zero_at_dc

_LONGEST_MATRIX = 256  # samples; above it, the matrix costs more than the steps that it stands for
_SETTLED, _LONGEST_SETTLING = 1e-12, 100_000


class CurveFit(Hashable, Protocol):
    def __call__(self, length: int, /) -> tuple[Floats, Floats]:
        """Gives two matrices for a window of samples.

        One turns the samples into a curve's coefficients, and the other turns those into its
        derivative at each sample.
        """


class FirRows:
    """Filters rows with FIR taps.

    Where the window would overhang an end, it stays put if the taps fit a curve, and the curve is
    read further along. Otherwise the signal is continued past the end.

    Attributes:
        span: The outputs at either end depend on this many samples.
        longest_bridge: A gap of up to this many samples is filled.
    """

    def __init__(self, taps: Floats, derivative: int, delay: float, fit: CurveFit | None) -> None:
        self._length, self.derivative = len(taps), derivative
        self._after = math.ceil(delay)
        self._before = max(self._length - 1 - self._after, 0)
        self._at_start = max(self._length - 1 - math.floor(delay), 0)
        self._window = max(self._length, derivative + 3)
        self._convolution = Convolution(np.pad(taps, (0, max(self._after + 1 - self._length, 0))))
        self._fit = fit and lru_cache(maxsize=2)(fit)
        self._matrix = lru_cache(maxsize=16)(lambda count: self._step_by_step(np.eye(count)))
        self.span, self.is_direct = max(self._window, self._after + 1), self._convolution.is_direct
        self.ignores_offset = has_zero_at_dc(taps)
        self.longest_bridge = longest_short_gap(float(taps @ taps), derivative)

    def middle(self, rows: Samples, out: Samples, gain: float) -> bool:
        """Fills in all but the ends, and returns whether the rows were finite."""
        return self._convolution(rows, out[:, self._before : out.shape[1] - self._after], gain)

    def start(self, first: Samples) -> Samples:
        """The outputs at the start, from the first `span` samples."""
        return self.whole(first, slice(self._at_start))

    def end(self, last: Samples) -> Samples:
        return self.whole(last, slice(self.span - self._after, None))

    def whole(self, rows: Samples, wanted: slice = slice(None)) -> Samples:
        """The outputs for rows of any length, at a cost that suits short ones."""
        if self._convolution.sums_to_zero:
            rows = rows - rows[:, :1]
        if rows.shape[1] <= _LONGEST_MATRIX:
            return rows @ self._matrix(rows.shape[1])[:, wanted]
        return self._step_by_step(rows)[:, wanted]

    def _step_by_step(self, rows: Samples) -> Samples:
        count, result = rows.shape[1], np.empty_like(rows)
        if self._fit and count <= self._length:
            to_curve, to_derivative = self._fit(count)
            return rows @ to_curve @ to_derivative
        if self._fit:
            self.middle(rows, result, 1)
            first, last = (self._step_by_step(rows[:, each]) for each in self._both_windows())
            result[:, : self._at_start] = first[:, : self._at_start]
            result[:, count - self._after :] = last[:, self._length - self._after :]
            return result
        window, degree = min(self._window, count), (self.derivative + 1) | 1
        head = _continuation(rows, self._before, window, degree)[:, ::-1]
        tail = _continuation(rows[:, ::-1], self._after, window, degree)
        self._convolution(np.ascontiguousarray(np.hstack([head, rows, tail])), result, 1)
        return result

    def _both_windows(self) -> tuple[slice, slice]:
        return slice(self._length), slice(-self._length, None)


class RecursiveRows:
    """Filters rows with a recursive design, which has settled on their continuation."""

    def __init__(self, taps: Floats, feedback_taps: Floats, derivative: int) -> None:
        self._taps, self._feedback_taps, self.derivative = taps, feedback_taps, derivative
        slowest_pole = np.clip(np.abs(np.roots(feedback_taps)).max(), 0.1, 1 - 1e-9)
        settling = min(math.ceil(math.log(_SETTLED, slowest_pole)), _LONGEST_SETTLING)
        self.span, self.ignores_offset = len(taps) + settling, True
        impulse = signal.lfilter(taps, feedback_taps, signal.unit_impulse(self.span))
        self.longest_bridge = longest_short_gap(float(impulse @ impulse), derivative)

    def whole(self, rows: Samples) -> Samples:
        head = _continuation(rows, self.span, 2, 1)[:, ::-1]
        extended = np.hstack([head, rows]) - head[:, :1]
        return signal.lfilter(self._taps, self._feedback_taps, extended)[:, self.span :]


def _continuation(values: Samples, count: int, window: int, degree: int) -> Samples:
    """Gives what would come before the values, nearest first.

    The signal turned about its first sample keeps its slope and its spectrum. It has the wrong
    curvature, so a polynomial through the first `window` samples is taken out, and continued.
    """
    start = values[..., :1]  # a large offset would magnify the fit's rounding
    near = values[..., : max(count + 1, window)] - start
    times = np.arange(-count, near.shape[-1])
    degree = min(degree, window - 1)
    curve = near[..., :window] @ np.linalg.pinv(legendre_at(window, degree, np.arange(window)))
    trend = curve @ legendre_at(window, degree, times)
    padding = [(0, 0)] * (values.ndim - 1) + [(count, 0)]
    turned = np.pad(near - trend[..., count:], padding, "reflect", reflect_type="odd")
    return start + (trend + turned)[..., :count][..., ::-1]
