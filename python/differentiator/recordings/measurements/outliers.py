# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds wild rows: a few together that leap away from a signal, which then carries on."""

import numpy as np
from scipy import ndimage

from ...common.arrays import Floats, Samples
from ...design.solvers.records import likely_period
from ...design.taps.gaps import less_first
from .measurement import Measurement, counted, warn

_WINDOW = 11  # rows: its median passes over five wild ones, and keeps a step
_LEAP = 20  # times the usual surprise, which in Gaussian noise is about its rms
_NEARBY = 33  # surprises that show the usual one
_MOST_WILD = 1 / 3  # of the rows: more are the signal
_ROUNDING = 1e-12


def check_for_wild_rows(read: Measurement, drop: bool) -> Measurement:
    """Names them in a warning, and makes gaps of them if `drop`."""
    samples = read.samples
    if samples.dtype.kind not in "fc":
        samples = less_first(samples) if samples.itemsize == 8 else samples.astype(float)
    times = read.clock.counts if read.clock else np.arange(samples.shape[-1], dtype=float)
    is_wild = np.zeros(samples.shape, bool)
    for index in np.ndindex(samples.shape[:-1]):
        values = samples[index]
        for part in (values.real, values.imag) if values.dtype.kind == "c" else (values,):
            known = np.flatnonzero(np.isfinite(part) & np.isfinite(times))
            while len(found := _wild(times[known], part[known].astype(float), read.period)):
                is_wild[index][known[found]], known = True, np.delete(known, found)
    if not is_wild.any():
        return read
    rows = np.flatnonzero(is_wild.reshape(-1, len(times)).any(axis=0))
    facts = counted(len(rows), "wild row"), read.samples[is_wild][0], read.where(rows)
    if drop:
        warn(read.path, "has {}, such as {:.7g}, at {}, and each is now a gap", *facts)
        return read._replace(samples=np.where(is_wild, np.nan, samples))
    problem = "has {}, such as {:.7g}, at {}; each spoils the result around it, unless you give "
    warn(read.path, problem + "{drop_outliers}", *facts)
    return read._replace(has_wild_rows=True)


def _wild(times: Floats, values: Floats, period: float | None) -> Samples:
    changes, steps = np.diff(values), np.abs(np.diff(times))
    if len(changes) < _WINDOW or not changes.any():
        return np.zeros(0, int)
    # A surprise is a change that the slope around it does not explain.
    slopes = np.divide(changes, steps, np.zeros(len(steps)), where=steps > 0)
    usual_change, usual_step, slope = (
        running_median(each, _WINDOW + 4) for each in (changes, steps, slopes)
    )
    stretch = np.divide(steps, usual_step, np.ones(len(steps)), where=usual_step > 0)
    by_time, by_row = changes - slope * steps, changes - usual_change
    surprises = np.where(np.abs(by_time) < np.abs(by_row), by_time, by_row)  # times may be rounded
    level = np.median(np.abs(values))
    change = _usual(changes, level)
    least = np.fmax(_LEAP * np.fmin(_usual(surprises, level), change), change)
    least *= np.maximum(stretch, 1)
    is_leap = np.abs(surprises) > least
    if not is_leap.any():
        return np.zeros(0, int)

    levels = np.r_[0, np.cumsum(surprises * is_leap)]
    departures = levels - running_median(levels, _WINDOW)
    least = np.r_[least, least[-1]]
    is_wild = np.abs(departures) > least
    if np.mean(is_wild) > _MOST_WILD:
        return np.zeros(0, int)
    # Wild rows go and come back in one leap each. A peak, or the decay after a step, takes several.
    leaps = np.r_[np.inf, np.abs(surprises), np.inf]
    for run in np.ma.clump_masked(np.ma.masked_array(values, is_wild)):
        is_wild[run] = min(leaps[run.start], leaps[run.stop]) > np.abs(departures[run]).max() / 2
    # At an end, nothing shows that the signal comes back, so a row must lie far outside the rest.
    at_end = np.logical_and.accumulate(is_wild) | np.logical_and.accumulate(is_wild[::-1])[::-1]
    is_wild &= ~at_end | (np.abs(departures) > np.ptp(values[~is_wild]))
    if period := period or likely_period([values[~is_wild]]):  # noise may cross a wrap and return
        is_wild &= np.abs(np.abs(departures) - period) > least
    return np.flatnonzero(is_wild)


def _usual(values: Floats, level: float) -> Floats | float:
    """The size of those near each, less the zeros that held or coarse readings give.

    If the signal is flat but for wild rows, only its `level` gives a scale.
    """
    places = np.flatnonzero(np.abs(values) > _ROUNDING * level)
    sizes = np.abs(values[places])
    if len(places) >= _NEARBY:
        return np.interp(np.arange(len(values)), places, running_median(sizes, _NEARBY))
    return np.median(sizes) if len(places) > len(values) / 2 else sizes.min(initial=level or np.inf)


def running_median(values: Floats, length: int) -> Floats:
    """Of an odd length, mirrored at the ends. SciPy 1.15.2's own "mirror" corrupts the heap."""
    padded = np.pad(values, length // 2, "reflect")
    return ndimage.median_filter(padded, length)[length // 2 :][: len(values)]
