# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps applied to a whole array, with no delay and with right ends: `Design.apply`."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from ...common.arrays import Floats, Samples
from .polynomials import fit_weights

_SETTLED = 1e-12
_LONGEST_SETTLING = 100_000


def signals_along(x: ArrayLike, axis: int, derivative: int) -> Samples:
    """Checks the array, and puts that axis last."""
    values = np.asarray(x)
    if values.dtype.kind not in "biufc" or values.ndim == 0:
        raise ValueError(f"x is {x!r:.60}; give an array of real or complex numbers")
    values = np.moveaxis(values.astype(np.result_type(values, float)), axis, -1)
    if (count := values.shape[-1]) <= derivative:
        raise ValueError(f"x has {count} samples along axis {axis}; give at least {derivative + 1}")
    return values


def filter_fir(
    values: Samples, taps: Floats, derivative: int, delay: float, order: int | None
) -> Samples:
    """`order` is that of the polynomial that the taps fit, if they fit one."""
    length, count, after = len(taps), values.shape[-1], math.ceil(delay)
    before = max(length - 1 - after, 0)
    window, degree = min(max(length, derivative + 3), count), (derivative + 1) | 1
    head = _continuation(values, before, window, degree)[..., ::-1]
    tail = _continuation(values[..., ::-1], after, window, degree)
    result = signal.lfilter(taps, 1, np.concatenate([head, values, tail], axis=-1))[..., -count:]
    if order is not None:  # the window stays put, and its polynomial is read further along
        window = min(length, count)
        weights = fit_weights(window, min(order, window - 1), np.arange(window), derivative)
        before, after = min(length - 1 - math.floor(delay), window), min(after, window)
        result[..., :before] = values[..., :window] @ weights[:before].T
        result[..., count - after :] = values[..., -window:] @ weights[window - after :].T
    return result


def filter_recursive(values: Samples, taps: Floats, feedback_taps: Floats) -> Samples:
    slowest_pole = np.clip(np.abs(np.roots(feedback_taps)).max(), 0.1, 1 - 1e-9)
    settling = len(taps) + min(math.ceil(math.log(_SETTLED, slowest_pole)), _LONGEST_SETTLING)
    head = _continuation(values, settling, 2, 1)[..., ::-1]
    extended = np.concatenate([head, values], axis=-1)
    return signal.lfilter(taps, feedback_taps, extended - head[..., :1])[..., settling:]


def _continuation(values: Samples, count: int, window: int, degree: int) -> Samples:
    """What would come before the values, nearest first.

    The signal turned about its first sample keeps its slope and its spectrum. It has the wrong
    curvature, so a polynomial through the first `window` samples is taken out, and continued.
    """
    start = values[..., :1]  # a large offset would magnify the fit's rounding
    near = values[..., : max(count + 1, window)] - start
    times = np.arange(-count, near.shape[-1])
    trend = near[..., :window] @ fit_weights(window, min(degree, window - 1), times).T
    padding = [(0, 0)] * (values.ndim - 1) + [(count, 0)]
    turned = np.pad(near - trend[..., count:], padding, "reflect", reflect_type="odd")
    return start + (trend + turned)[..., :count][..., ::-1]
