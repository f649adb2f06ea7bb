# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a column of times into a sample rate, and the rows that it lacks into gaps."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...common.arrays import Floats, Samples
from ...common.messages import refusal
from ...design.taps.gaps import less_first
from .measurement import Measurement

_LONGEST_GAP = 2048  # samples: no filter bridges one as long, so more would only take memory
_LONGEST_COUNTED = 8  # a gap of more steps says nothing sure of a step's length
_ROUNDED_SHARE = 0.25  # of rows missing: so many, so regularly, are rounding
_LAG, _MOST_WANDER = 32, 0.35  # rows, and how far off their times may get, in steps rms


def on_a_grid(
    path: Path, read: Measurement, times: Samples, unit: float | None, where: Callable[[int], str]
) -> Measurement:
    """`unit` is the times' in seconds, and `where` names a row."""
    if len(times) < 2:
        raise refusal("{} has only one row of data; give more", path)
    if not np.isfinite(times).all():
        place = where(int(np.argmin(np.isfinite(times))))
        raise refusal("{} has no time at {}; fill it in, or delete the row", path, place)
    elapsed = less_first(times)
    is_reversed = elapsed[-1] < 0
    elapsed = -elapsed if is_reversed else elapsed
    places, fault = _places(elapsed)
    if fault is not None:
        before, after = np.median(np.diff(elapsed)), elapsed[fault] - elapsed[fault - 1]
        raise refusal(
            "{} has uneven times: the usual step is {:g}, but at {} it is {:g}; resample it first, "
            "with np.interp(np.arange(t[0], t[-1], np.median(np.diff(t))), t, x)",
            path,
            before * (unit or 1),
            where(fault),
            after * (unit or 1),
        )
    samp_rate = None if unit is None else float(f"{1 / (unit * _step(elapsed, places)):.9g}")
    rows = np.r_[0, np.cumsum(np.minimum(np.diff(places), _LONGEST_GAP))].astype(np.int64)
    rows = rows[-1] - rows if is_reversed else rows
    if np.array_equal(rows, np.arange(len(rows))):
        return read._replace(samp_rate=samp_rate)
    values = read.samples if read.samples.dtype.kind in "fc" else less_first(read.samples)
    samples = np.full(rows.max() + 1, np.nan, np.promote_types(values.dtype, float))
    samples[rows] = values
    return read._replace(samples=samples, samp_rate=samp_rate, rows=rows)


def _places(elapsed: Floats) -> tuple[Floats, int | None]:
    """How many steps each row is from the first, and a row that shows them to be uneven, if any."""
    steps, unbroken = np.diff(elapsed), np.arange(len(elapsed), dtype=float)
    if steps.min() < 0 or steps.max() == 0:
        return unbroken, int(np.argmin(steps)) + 1
    usual = np.quantile(steps[steps > 0], 0.4, method="lower")
    counts = np.rint(steps / np.mean(steps[np.abs(steps / usual - 1) < 0.45]))
    if np.count_nonzero(counts == 0) > 2 or np.mean(counts > 1) > _ROUNDED_SHARE:
        # Rounding keeps each time within the resolution of a straight line.
        step, resolution = _step(elapsed, unbroken), steps[steps > 0].min()
        if np.ptp(elapsed - step * unbroken) < 1.1 * resolution + step / 2:
            return unbroken, None
    places = np.r_[0, np.cumsum(counts)]
    if counts.min() == 0:
        return places, int(np.argmin(counts)) + 1
    errors = np.where(counts > _LONGEST_COUNTED, 0, steps / _step(elapsed, places) - counts)
    off, lag = np.r_[0, np.cumsum(errors)], min(_LAG, len(errors))
    is_even = np.sqrt(np.mean((off[lag:] - off[:-lag]) ** 2)) < _MOST_WANDER or np.ptp(off) < 1
    return places, None if is_even else int(np.argmax(np.abs(errors))) + 1


def _step(elapsed: Floats, places: Floats) -> float:
    """By least squares, with each stretch between long gaps free to start where it does."""
    stretch = np.r_[0, np.cumsum(np.diff(places) > _LONGEST_COUNTED)]
    centred = places - (np.bincount(stretch, places) / np.bincount(stretch))[stretch]
    return float(centred @ elapsed / (centred @ centred))
