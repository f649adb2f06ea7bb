# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks and the array types of `Design.apply`."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Samples
from ..common.checks import positive
from ..common.messages import refusal
from .taps.ends import CurveFit, FirRows, RecursiveRows
from .taps.filtering import ArrayFilter


@lru_cache(maxsize=16)  # it keeps its matrices for the ends, which a short array would wait for
def row_filter(
    forward: bytes, feedback: bytes, derivative: int, delay: float, fit: CurveFit | None
) -> FirRows | RecursiveRows:
    """Takes the taps as bytes, which can be a key."""
    taps, feedback_taps = np.frombuffer(forward), np.frombuffer(feedback)
    if len(feedback_taps) > 1:
        return RecursiveRows(taps, feedback_taps, derivative)
    return FirRows(taps / feedback_taps[0], derivative, delay, fit)


def numbers(x: ArrayLike) -> Samples:
    """The array without any mask, and with no copy."""
    values = np.asarray(x)
    if values.dtype.kind not in "biufc" or values.ndim == 0:
        raise ValueError(f"x is {x!r:.60}; give an array of real or complex numbers")
    return values


def checked_period(period: float | None, values: Samples) -> float | None:
    if period is not None and values.dtype.kind == "c":
        raise refusal("{period} is {!r}, but complex numbers do not wrap; give their angle", period)
    return None if period is None else positive("period", period)


def per_second(samp_rate: float, derivative: int) -> float:
    if not isinstance(samp_rate, (int, float)) and np.ndim(samp_rate) > 0:
        raise ValueError(
            "samp_rate is an array, but a filter needs evenly spaced samples; for uneven times, "
            "use numpy.gradient(x, times), or the derivative of a scipy.interpolate spline"
        )
    return positive("samp_rate", samp_rate) ** derivative


def apply(
    rows: FirRows | RecursiveRows, x: Any, gain: float, axis: int = -1, period: float | None = None
) -> Samples:
    values, mask, derivative = numbers(x), np.ma.getmask(x), rows.derivative
    along = ArrayFilter(rows, gain, checked_period(period, values))
    signals = values if axis == -1 else values.swapaxes(axis, -1)
    if (count := signals.shape[-1]) <= derivative:
        raise ValueError(f"x has {count} samples along axis {axis}; give at least {derivative + 1}")
    result = along(signals, None if mask is np.ma.nomask else mask.swapaxes(axis, -1))
    result = result.swapaxes(axis, -1).astype(np.promote_types(values.dtype, float), copy=False)
    if isinstance(x, np.ma.MaskedArray):
        return np.ma.MaskedArray(result, np.isnan(result))
    return result
