# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters a whole array of any type and strides, a piece at a time: `Design.apply`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import Samples
from .ends import FirRows, RecursiveRows
from .gaps import bridged, is_long_integer, less_first, reach_of_bridge, unwrapped

# A piece is converted to doubles, and may need a few arrays of its size. This keeps them all to a
# fifth of the result, and hides Python's cost for each piece.
_PIECES, _SMALLEST_PIECE = 32, 1 << 15
_SPANS_A_PIECE = 16  # at least: neighbouring pieces overlap by two


@dataclass(frozen=True)
class ArrayFilter:
    """Filters along the last axis. Samples that are masked or not finite are gaps.

    A short gap is bridged, and the edges of a long one are ends.
    """

    rows: FirRows | RecursiveRows
    gain: float
    period: float | None

    def __call__(self, values: Samples, mask: Samples | None) -> Samples:
        """The result has NaN in the gaps, and at a sample that is far from any other."""
        out = np.empty(values.shape, complex if values.dtype.kind == "c" else float)
        if out.size and not (mask is None and self._filter_where_it_lies(values, out)):
            size = max(out.size // _PIECES, _SMALLEST_PIECE, _SPANS_A_PIECE * self.rows.span)
            with np.errstate(invalid="ignore", over="ignore"):
                self._filter_pieces(values, mask, out, size)
        return out

    def _filter_where_it_lies(self, values: Samples, out: Samples) -> bool:
        """The common case, which needs no pieces: long rows of doubles, with no gap."""
        fir, count = self.rows, values.shape[-1]
        if not isinstance(fir, FirRows) or not fir.is_direct or self.period:
            return False
        is_small = values.size <= _SMALLEST_PIECE or count >= _SPANS_A_PIECE * fir.span
        is_plain = values.dtype == out.dtype and values.flags.c_contiguous and values.flags.aligned
        rows = is_small and is_plain and count > fir.span
        return rows and self._filter_long(fir, values.reshape(-1, count), out.reshape(-1, count))

    def _filter_pieces(self, values: Samples, mask: Any, out: Samples, size: int) -> None:
        def part(index: int | slice) -> tuple[Samples, Any, Samples]:
            return values[index], None if mask is None else mask[index], out[index]

        if values.size <= size:
            self._filter_piece(values, mask, out)
        elif values.ndim > 1:
            step = size * len(values) // values.size
            for first in range(0, len(values), max(step, 1)):
                self._filter_pieces(*part(slice(first, first + step) if step else first), size)
        else:
            span = self.rows.span + reach_of_bridge(self.rows.longest_bridge)
            for first in range(0, len(values), size):
                overlap = slice(max(first - span, 0), first)
                finished = out[overlap].copy()
                self._filter_piece(*part(slice(overlap.start, first + size + span)))
                out[overlap] = finished

    def _filter_piece(self, values: Samples, mask: Samples | None, out: Samples) -> None:
        if is_long_integer(values) and self.rows.ignores_offset:
            values = less_first(values, mask)
        if mask is not None:
            values = np.where(mask, np.nan, values.astype(out.dtype, copy=False))
        shape = -1, values.shape[-1]
        rows, out = np.require(values, out.dtype, ["C", "A"]).reshape(shape), out.reshape(shape)
        if self.period:
            rows = unwrapped(rows, self.period)
        if self._filter_finite(rows, out):
            return
        filled = bridged(rows, self.rows.longest_bridge, self.rows.derivative + 1)
        if not self._filter_finite(filled, out):
            self._filter_between_gaps(filled, np.isfinite(filled), out)
        out[~np.isfinite(rows)] = np.nan

    def _filter_finite(self, rows: Samples, out: Samples) -> bool:
        """Returns false, with `out` spoilt, if there is a gap."""
        fir, count = self.rows, rows.shape[1]
        if isinstance(fir, FirRows) and count > fir.span:
            return self._filter_long(fir, rows, out)
        if count <= fir.derivative or not np.isfinite(rows).all():
            return False
        out[:] = self.gain * fir.whole(rows)
        return True

    def _filter_long(self, fir: FirRows, rows: Samples, out: Samples) -> bool:
        if not fir.middle(rows, out, self.gain):
            return False
        start, end = fir.start(rows[:, : fir.span]), fir.end(rows[:, -fir.span :])
        out[:, : start.shape[1]] = self.gain * start
        out[:, out.shape[1] - end.shape[1] :] = self.gain * end
        return True

    def _filter_between_gaps(self, rows: Samples, is_finite: Samples, out: Samples) -> None:
        """Treats each run of samples as a signal of its own, and runs of one length together."""
        row, column = np.nonzero(np.diff(is_finite, prepend=False, append=False))
        starts, lengths = row[::2] * rows.shape[1] + column[::2], column[1::2] - column[::2]
        samples, results, fir = rows.ravel(), out.ravel(), self.rows
        is_long = np.zeros(len(starts), bool)
        if isinstance(fir, FirRows) and (is_long := lengths > fir.span).any():
            fir.middle(np.where(is_finite, rows, samples[starts[0]]), out, self.gain)
            first = starts[is_long, None] + np.arange(fir.span)
            last = first + (lengths[is_long, None] - fir.span)
            start, end = fir.start(samples[first]), fir.end(samples[last])
            results[first[:, : start.shape[1]]] = self.gain * start
            results[last[:, fir.span - end.shape[1] :]] = self.gain * end
        for length in np.unique(lengths[~is_long]):
            places = starts[lengths == length, None] + np.arange(length)
            has_enough = length > self.rows.derivative
            results[places] = self.gain * self.rows.whole(samples[places]) if has_enough else np.nan
