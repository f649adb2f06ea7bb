# SPDX-License-Identifier: GPL-3.0-or-later
"""Prepares rows of samples for a filter: their offset, their wraps, and their short gaps.

A gap is a run of samples that are not finite, with a sample on each side of it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Samples

_NEIGHBOURS = 8  # on each side of a gap, besides as many as it is long
_HIGHEST_DEGREE = 11
_VALUES_AT_ONCE = 1 << 15
_ALWAYS_SHORT, _SHORT_RADIANS = 4, 1.5
_BESIDE_A_LONE_SAMPLE = 64  # a gap this long is still bridged, or that sample would have no slope


class Gaps(NamedTuple):
    rows: Any
    starts: Any
    lengths: Any


def longest_short_gap(noise_gain: float, derivative: int) -> int:
    """For a filter: a gap over which nothing in its band turns by more than a radian or so."""
    power = 2 * derivative + 1
    band = (math.pi * power * noise_gain) ** (1 / power)  # as wide as an ideal filter's
    return max(_ALWAYS_SHORT, math.floor(_SHORT_RADIANS / max(band, 1e-3)))


def reach_of_bridge(longest: int) -> int:
    """How far from a sample those may be that fill it."""
    return 3 * max(longest, _BESIDE_A_LONE_SAMPLE) + 2 * _NEIGHBOURS


def less_first(values: Samples, mask: Samples | None = None) -> Samples:
    """Each row less its first sample that is not masked. A double cannot hold a 64-bit integer."""
    first = values[..., :1]
    if mask is not None:
        first = np.take_along_axis(values, mask.argmin(axis=-1)[..., None], axis=-1)
    rough = np.subtract(values, first, dtype=float)
    if not is_long_integer(values):
        return rough
    return np.where(np.abs(rough) < 2.0**62, (values - first).astype(np.int64), rough)


def is_long_integer(values: Samples) -> bool:
    return values.dtype.kind in "iu" and values.dtype.itemsize == 8


def gaps_in(rows: Samples) -> Gaps:
    row, column = np.nonzero(np.diff(~np.isfinite(rows), prepend=False, append=False))
    starts, stops = column[::2], column[1::2]
    is_inside = (starts > 0) & (stops < rows.shape[1])
    return Gaps(row[::2][is_inside], starts[is_inside], (stops - starts)[is_inside])


def unwrapped(rows: Samples, period: float) -> Samples:
    """Across a gap, the value is taken to have turned at the rate that it has on each side."""
    steps = np.diff(rows)
    is_known = np.isfinite(steps)
    turns = np.where(is_known, np.rint(steps / period), 0)
    if not is_known.all():
        row, starts, lengths = gaps_in(rows)
        sums, counts = (
            np.pad(np.cumsum(each, axis=1), [(0, 0), (1, 0)])
            for each in (np.where(is_known, steps - period * turns, 0), is_known)
        )
        first = np.maximum(starts - lengths - _NEIGHBOURS, 0)
        last = np.minimum(starts + 2 * lengths + _NEIGHBOURS, steps.shape[1])
        count = np.maximum(counts[row, last] - counts[row, first], 1)
        expected = (lengths + 1) * (sums[row, last] - sums[row, first]) / count
        across = rows[row, starts + lengths] - rows[row, starts - 1]
        turns[row, starts] = np.rint((across - expected) / period)
    return rows - period * np.pad(np.cumsum(turns, axis=1), [(0, 0), (1, 0)])


def bridged(rows: Samples, longest: int, fewest_in_a_run: int = 1) -> Samples:
    """A copy, with the gaps of up to that length filled, and those beside too short a run."""
    gaps, filled = gaps_in(rows), rows.copy()
    is_wanted = gaps.lengths <= longest
    _fill(rows, filled, Gaps(*(each[is_wanted] for each in gaps)))
    if fewest_in_a_run > 1 and not is_wanted.all():
        _fill(filled.copy(), filled, _beside_short_runs(filled, fewest_in_a_run))
    return filled


def _beside_short_runs(rows: Samples, fewest: int) -> Gaps:
    row, starts, lengths = gaps = gaps_in(rows)
    is_finite = np.pad(np.isfinite(rows), [(0, 0), (fewest, fewest)])
    sides = (first[:, None] + np.arange(fewest) for first in (starts, starts + lengths + fewest))
    before, after = (is_finite[row[:, None], each].all(axis=1) for each in sides)
    is_wanted = ~(before & after) & (lengths <= _BESIDE_A_LONE_SAMPLE)
    return Gaps(*(each[is_wanted] for each in gaps))


def _fill(rows: Samples, filled: Samples, gaps: Gaps) -> None:
    for length in np.unique(gaps.lengths):
        margin, alike = length + _NEIGHBOURS, np.flatnonzero(gaps.lengths == length)
        window, inside = np.arange(-margin, length + margin), slice(margin, -margin)
        for some in np.array_split(alike, math.ceil(len(alike) * len(window) / _VALUES_AT_ONCE)):
            row, places = gaps.rows[some, None], gaps.starts[some, None] + window
            values = rows[row, np.clip(places, 0, rows.shape[1] - 1)]
            values[(places < 0) | (places >= rows.shape[1])] = np.nan
            edge = values[:, margin - 1 : margin]
            filled[row, places[:, inside]] = edge + _predicted(values - edge, inside)


def _predicted(windows: Samples, inside: slice) -> Samples:
    """By each window's least-squares polynomial, of the degree with the least expected error there.

    The polynomials are orthonormal over the finite samples, by Forsythe's recurrence (1957).
    """
    weights = np.isfinite(windows).astype(float)
    residual, count = np.where(weights, windows, 0), weights.sum(axis=1, keepdims=True)
    times = np.linspace(-1, 1, windows.shape[1])

    def dot(one: Samples, other: Samples) -> Samples:
        return np.einsum("ij,ij,ij->i", weights, one, other)[:, None]

    earlier, term = np.zeros_like(weights), np.ones_like(weights) / np.sqrt(count)
    leverage, least = np.zeros_like(count), np.full_like(count, np.inf)
    best = np.zeros_like(residual[:, inside])
    for degree in range(_HIGHEST_DEGREE + 1):
        residual = residual - dot(residual, term) * term  # in the gap, it is minus the curve
        leverage = leverage + np.mean(term[:, inside] ** 2, axis=1, keepdims=True)
        spare = count - degree - 1
        error = dot(residual, residual.conj()).real * leverage / np.maximum(spare, 1) ** 2
        is_better = (degree == 1) | ((spare >= 2) & (error < least))
        best, least = (
            np.where(is_better, -residual[:, inside], best),
            np.where(is_better, error, least),
        )
        later = times * term
        later -= dot(later, term) * term + dot(later, earlier) * earlier
        earlier, term = term, later / np.sqrt(np.maximum(dot(later, later), 1e-20))
    return best
