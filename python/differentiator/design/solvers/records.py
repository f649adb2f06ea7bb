# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns measured data into records: runs of real samples with no gap and no wrap."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import Floats, Samples
from ..applying import checked_period, numbers
from ..taps.gaps import bridged, gaps_in, less_first, unwrapped

LONGEST_SEGMENT = 1 << 14  # four of the longest filters
FEWEST_SAMPLES = 16
_SAMPLES_AT_ONCE = 1 << 20

_USUAL_PERIODS = 2 * math.pi, 360, *(2**bits for bits in (8, 10, 12, 14, 16, 24, 32))


class Rows:
    """The real signals in an array, unwrapped, with NaN where it is masked.

    One that needs neither is not copied.
    """

    def __init__(self, x: ArrayLike, period: float | None = None) -> None:
        values, mask = numbers(x), np.ma.getmask(x)
        period, self.rows = checked_period(period, values), []
        for index in np.ndindex(values.shape[:-1]):
            row, hidden = values[index], None if mask is np.ma.nomask else mask[index]
            for part in (row.real, row.imag) if values.dtype.kind == "c" else (row,):
                self.rows.append(_prepared(part, hidden, period) if len(part) else part)
        self._gapped = [
            not all(np.isfinite(each).all() for each in pieces(row)) for row in self.rows
        ]
        gaps = (
            gaps_in(row[None]).lengths
            for row, has in zip(self.rows, self._gapped, strict=True)
            if has
        )
        self.gap_lengths = np.concatenate([[], *gaps])

    def records(self, longest_bridge: int) -> list[Samples]:
        """The longer runs, once the gaps of up to that length are filled."""
        runs = []
        for row, has_gap in zip(self.rows, self._gapped, strict=True):
            if has_gap:
                filled = np.ma.masked_invalid(bridged(row[None].astype(float), longest_bridge)[0])
                runs += [filled.data[run] for run in np.ma.clump_unmasked(filled)]
            else:
                runs.append(row)
        if (longest := max(map(len, runs), default=0)) < FEWEST_SAMPLES:
            raise ValueError(
                f"x has at most {longest} samples in a row along its last axis; give at least "
                f"{FEWEST_SAMPLES}, or choose a design such as savitzky_golay"
            )
        shortest = max(min(longest // 2, LONGEST_SEGMENT), FEWEST_SAMPLES)
        return [run for run in runs if len(run) >= shortest]


def _prepared(row: Samples, mask: Samples | None, period: float | None) -> Samples:
    if mask is None and period is None:
        return row
    row = row.astype(float) if row.dtype.kind == "f" else less_first(row, mask)
    if mask is not None:
        row[mask] = np.nan
    with np.errstate(invalid="ignore"):
        return row if period is None else unwrapped(row[None], period)[0]


def pieces(row: Samples) -> Iterator[Samples]:
    return (row[first : first + _SAMPLES_AT_ONCE] for first in range(0, len(row), _SAMPLES_AT_ONCE))


def segments(records: Sequence[Samples], length: int) -> Iterator[Floats]:
    """Gives rows of real doubles that cover the records evenly, each less its first sample."""
    for record in records:
        starts = np.linspace(0, len(record) - length, math.ceil(len(record) / length)).astype(int)
        windows = np.lib.stride_tricks.sliding_window_view(record, length)
        for some in np.array_split(starts, math.ceil(len(record) / _SAMPLES_AT_ONCE)):
            yield less_first(windows[some])


def likely_period(rows: Sequence[Samples]) -> float | None:
    """The period, if a row jumps now and then across nearly all of its range, as at a wrap."""
    for piece in chain.from_iterable(map(pieces, rows)):
        with np.errstate(invalid="ignore"):
            values = piece.astype(np.promote_types(piece.dtype, np.float32), copy=False)
            span, steps = (
                float(np.fmax.reduce(values) - np.fmin.reduce(values)),
                np.abs(np.diff(values)),
            )
            jumps = np.count_nonzero(steps > 0.75 * span)
        if jumps == 0 or np.count_nonzero(steps < 0.1 * span) < 0.6 * np.count_nonzero(steps >= 0):
            continue
        usual = min(_USUAL_PERIODS, key=lambda period: abs(span / period - 1))
        if 0.97 < span / usual < 1.05:
            return usual
        # A square wave and a lone spike jump as far, but are never in the middle.
        if np.mean(np.abs(values - np.nanmin(values) - span / 2) < span / 4) > 0.2:
            return usual if 0.85 < span / usual < 1.1 else span
    return None
